"""Storing a step's outcome: new files first, job.toml last, so that a crash leaves the job as it was."""

import shutil
import uuid
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import msgspec

from ..formats.polygons import companion_files
from ..steps import Step
from .box import SHELVES, WORK, Box, box_name, is_in_a_box
from .context import Context, Outcome
from .exports import relative_to_job, stash_folder
from .files import digest, flush, safe_file_name, writing
from .history import Entry, Exported, History, Record, write_history
from .objects import StoredModel, StoredVariograms
from .parsing import to_table, with_input_files


def store(step: Step, outcome: Outcome, context: Context) -> History:
    folder, history = context.state.folder, context.state.history
    with writing(folder), ExitStack() as cleanup:
        draft = _Draft(folder, _next_serial(folder, history))
        cleanup.callback(shutil.rmtree, draft.root, ignore_errors=True)
        step = with_input_files(step, draft.copy_input)
        records = draft.save_objects(step, outcome, context)
        exports = {path: draft.write_export(path, outcome, cleanup) for path in outcome.files}
        context.progress(1.0)  # the last chance to cancel

        with ExitStack() as rollback:
            draft.shelve(rollback)
            exported = tuple(draft.publish(n, *item, rollback) for n, item in enumerate(exports.items()))
            entry = Entry(
                serial=draft.serial,
                summary=outcome.summary,
                did=to_table(step),
                notices=tuple(dict.fromkeys(context.notices)),
                boxes=tuple(draft.boxes),
                objects=records,
                removed=outcome.removed,
                exported=exported,
            )
            write_history(folder, history.then(entry))
            rollback.pop_all()
    for dropped in history.undone:
        for path in (*(folder / box for box in dropped.boxes), stash_folder(folder, dropped.serial)):
            if relative_to_job(path, folder) is not None:
                shutil.rmtree(path, ignore_errors=True)
    return history.then(entry)


def _next_serial(folder: Path, history: History) -> int:
    """Past every box on disk too: one left by a crash, or a folder of the user's, is never written over."""
    on_disk = (path.name.partition("-")[0] for shelf in SHELVES for path in (folder / shelf).glob("*-*/"))
    serials = [int(text) for text in on_disk if text.isdecimal() and len(text) >= 4]
    return max([0, *serials, *(entry.serial for entry in history.entries)]) + 1


class _Draft:
    def __init__(self, folder: Path, serial: int) -> None:
        self.folder, self.serial, self.root = folder, serial, folder / WORK / "draft"
        self.boxes: list[str] = []
        self._copies: dict[str, str] = {}
        shutil.rmtree(self.root, ignore_errors=True)

    def new_box(self, shelf: str, name: str) -> Box:
        box = box_name(shelf, self.serial, name)
        while box.casefold() in map(str.casefold, self.boxes):
            box += "_"
        self.boxes.append(box)
        (self.root / box).mkdir(parents=True)
        return Box(self.root, box)

    def copy_input(self, file: str) -> str:
        if file not in self._copies:
            self._copies[file] = self._copied(Path(file))
        return self._copies[file]

    def _copied(self, source: Path) -> str:
        relative = relative_to_job(source, self.folder)
        if relative is not None and is_in_a_box(relative):
            return relative
        box, stem = self.new_box("DATA", "source"), safe_file_name(source.stem)[:40]
        for each in (*companion_files(source), source):
            stored = box.file(safe_file_name(stem + each.suffix[:12]))
            shutil.copyfile(each, self.root / stored)
        return stored

    def save_objects(self, step: Step, outcome: Outcome, context: Context) -> tuple[Record, ...]:
        boxes, saved = {}, dict[StoredVariograms, str]()
        for name, made in outcome.made.items():
            if isinstance(made, StoredModel) and made.variograms is not None and made.variograms in saved:
                made = replace(made, variograms=replace(made.variograms, box=saved[made.variograms]))
            if made.shelf is not None:
                box = self.new_box(made.shelf, name)
                made.save(box)
                boxes[name] = box.name
                saved |= {made: box.name} if isinstance(made, StoredVariograms) else {}
        # An object made by a step within this one names the same input files.
        return tuple(
            msgspec.structs.replace(record, made_by=to_table(self._with_copies(record.step)))
            if self._copies
            else record
            for record in context.records_of(step, outcome, self.serial, boxes)
        )

    def _with_copies(self, step: Step) -> Step:
        return with_input_files(step, lambda file: self._copies.get(file, file))

    def write_export(self, path: Path, outcome: Outcome, cleanup: ExitStack) -> Path:
        draft = path.with_name(f".draft-{uuid.uuid4().hex[:12]}{path.suffix}")
        with writing(path, "file"):
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.touch()
            cleanup.callback(draft.unlink, missing_ok=True)
            outcome.files[path](draft)
            flush(draft)
        return draft

    def shelve(self, rollback: ExitStack) -> None:
        for box in self.boxes:
            for path in (self.root / box).iterdir():
                flush(path)
            (self.folder / box).parent.mkdir(exist_ok=True)
            (self.root / box).rename(self.folder / box)
            rollback.callback(shutil.rmtree, self.folder / box, ignore_errors=True)

    def publish(self, n: int, path: Path, draft: Path, rollback: ExitStack) -> Exported:
        relative = relative_to_job(path, self.folder)
        with writing(path, "file"):
            if relative is not None and path.exists():
                earlier = stash_folder(self.folder, self.serial) / f"{n}.earlier"
                earlier.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, earlier)
                draft.replace(path)
                rollback.callback(earlier.replace, path)
            else:
                draft.replace(path)
                if relative is not None:
                    rollback.callback(path.unlink)
        return Exported(file=relative or str(path), digest=digest(path))
