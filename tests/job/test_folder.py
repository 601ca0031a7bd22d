"""The job folder: history, undo, staleness, and what survives a failure."""

import shutil

import pandas as pd
import pytest

from multigeo_qt import Job, MultigeoError, steps
from multigeo_qt.job import storing
from tests.support import DATA, SMALL_GRID, files_of

ESTIMATE = {"do": "estimate", "name": "e", "model": "m", "target": "Cd", "on": SMALL_GRID}


def test_a_job_has_its_folders_and_opens_whole_after_a_move(modelled, tmp_path):
    modelled.apply(ESTIMATE)
    expected, history = modelled.table("e"), modelled.history
    assert {"DATA", "SUBSETS", "VARIOGRAMS", "MODELS", "ESTIMATES", "GRAPH_OUT", "job.toml"} <= {
        path.name for path in modelled.folder.iterdir()
    }
    assert str(DATA) not in (modelled.folder / "job.toml").read_text(encoding="utf-8")
    moved = Job(shutil.move(modelled.folder, tmp_path / "Другое место"))
    assert moved.history == history
    moved.rerun("data")
    pd.testing.assert_frame_equal(moved.table("e"), expected)
    assert not moved.is_out_of_date("e")


def test_undo_and_redo_survive_reopening(modelled):
    fitted = modelled.table("m")
    modelled.apply(steps.AdjustModel(model="m", structure=1, range=0.5))
    modelled.undo()
    again = Job(modelled.folder)
    pd.testing.assert_frame_equal(again.table("m"), fitted)
    again.redo()
    assert 0.5 in again.table("m")["range"].tolist()
    with pytest.raises(MultigeoError, match="no step to redo"):
        again.redo()


def test_a_new_step_drops_the_undone_ones_and_their_files(modelled):
    modelled.apply(ESTIMATE)
    modelled.undo()
    modelled.apply(steps.Histogram(name="h", variable="Cd"))
    assert modelled.names == ("data", "v", "m", "h")
    assert not list((modelled.folder / "ESTIMATES").iterdir())


def test_undo_takes_an_export_back_and_restores_what_it_replaced(jura):
    path = jura.folder / "out.csv"
    path.write_text("mine")
    jura.apply(steps.Export(what="data", file="out.csv"))
    exported = path.read_text()
    jura.undo()
    assert path.read_text() == "mine"
    jura.redo()
    assert path.read_text() == exported
    path.write_text("edited since")
    jura.undo()
    assert path.read_text() == "edited since"


def test_only_what_used_a_changed_column_goes_out_of_date(modelled, tmp_path):
    modelled.apply(ESTIMATE)
    modelled.apply(steps.Variograms(name="cobalt", variables=("Co",)))
    before, table = modelled.table("e"), pd.read_csv(DATA / "jura.csv")
    table.assign(Cd=table["Cd"] * 10).to_csv(tmp_path / "new.csv", index=False)
    modelled.apply(steps.ImportTable(file=str(tmp_path / "new.csv")))
    assert [name for name in modelled.names if modelled.is_out_of_date(name)] == ["v", "m", "e"]
    modelled.rerun("e")
    assert not any(map(modelled.is_out_of_date, modelled.names))
    assert modelled.table("e")["estimate"].tolist() == pytest.approx((10 * before["estimate"]).tolist(), rel=1e-4)


def test_a_cancelled_step_changes_nothing(modelled):
    def cancel(fraction):
        if fraction == 1:
            raise KeyboardInterrupt

    before = files_of(modelled.folder)
    with pytest.raises(KeyboardInterrupt):
        modelled.apply(ESTIMATE, cancel)
    assert files_of(modelled.folder) == before


@pytest.mark.parametrize("step", [ESTIMATE, steps.Export(what="m", file="earlier.csv")], ids=["estimate", "export"])
def test_a_full_disk_changes_nothing(modelled, monkeypatch, step):
    def fail(*_):
        raise OSError(28, "No space left on device")

    modelled.apply(steps.Export(what="v", file="earlier.csv"))
    before = files_of(modelled.folder)
    monkeypatch.setattr(storing, "write_history", fail)
    with pytest.raises(MultigeoError, match="No space left"):
        modelled.apply(step)
    assert files_of(modelled.folder) == before


def test_two_programs_on_one_job_lose_no_step(jura):
    other = Job(jura.folder)
    jura.apply(steps.Histogram(name="first", variable="Cd"))
    other.apply(steps.Histogram(name="second", variable="Ni"))
    assert Job(jura.folder).names == ("data", "first", "second")


@pytest.mark.parametrize("name", ["../../up", "CON", "a/b\\c:d", "Кадмий.", " ", "<b>&", '"\n'])
def test_any_name_is_safe(jura, name):
    jura.apply(steps.Histogram(name=name, variable="Cd"))
    assert Job(jura.folder).statistics(name)["Values"] == 259
    assert [path.name for path in jura.folder.parent.iterdir()] == ["job"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 99", "newer Multigeo"),
        ('do = "import_table"', 'do = "foresee"', "does not know.*newer Multigeo"),
        ('"DATA/0001-data"', '"DATA/0001-data/../../.."', "cannot be read"),
        ('"DATA/0001-source/jura.csv"', '"../private.csv"', "cannot be read"),
        ("done = 1", "done = ", "cannot be read"),
    ],
)
def test_a_newer_or_tampered_job_is_refused_untouched(jura, old, new, message):
    manifest = jura.folder / "job.toml"
    manifest.write_text(manifest.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    before = files_of(jura.folder)
    with pytest.raises(MultigeoError, match=message):
        Job(jura.folder)
    assert files_of(jura.folder) == before


def test_a_name_that_the_file_system_cannot_spell_is_still_stored(jura, monkeypatch):
    monkeypatch.setattr("sys.getfilesystemencoding", lambda: "ascii")
    jura.apply(steps.Variograms(name="Blei ü", variables=["Pb"]))
    assert [path.name for path in (jura.folder / "VARIOGRAMS").iterdir()] == ["0002-Blei _"]
    assert len(Job(jura.folder).table("Blei ü")) > 0


def test_a_job_without_its_history_is_not_written_over_and_the_named_backup_mends_it(modelled):
    modelled.undo()
    (modelled.folder / "job.toml").unlink()
    with pytest.raises(MultigeoError, match=r"job\.toml is missing.*backup\.toml"):
        Job(modelled.folder)
    shutil.copy(modelled.folder / ".work/backup.toml", modelled.folder / "job.toml")
    mended = Job(modelled.folder)
    assert mended.names == ("data", "v")
    mended.redo()
    assert mended.names == ("data", "v", "m")


def test_a_folder_emptied_of_all_that_shows_takes_a_new_job(jura):
    for path in jura.folder.glob("[!.]*"):
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    assert Job(jura.folder).names == ()
