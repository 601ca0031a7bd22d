"""The base of every tool's form: it turns its fields into steps."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from ...core.errors import MultigeoError
from ...core.tiles import Progress
from ...figures import Figure
from ...formats.table import Table
from ...job.examples import unused_name
from ...job.objects import JobObject
from ...job.parsing import checked, verb
from ...job.state import JobState
from ...steps import Step
from ..controller import Controller
from ..widgets import Banner, label, one_line, tool_tip
from .fields import Field, Text

AnyField = TypeVar("AnyField", bound=Field)


@dataclass(frozen=True)
class Preview:
    figure: Figure | None = None
    table: Table | None = None
    notices: tuple[str, ...] = ()


@dataclass
class _Row:
    layout: QFormLayout
    field: Field
    problem: Banner
    when: Callable[[], bool] | None
    shown: bool = True


class Form(QWidget):
    title: ClassVar[str]
    intro: ClassVar[str]
    manual: ClassVar[str]
    run_label: ClassVar[str] = "Run"
    makes: ClassVar[str] = ""  # the `do` of the step that it can be filled from
    live: ClassVar[bool] = False  # cheap enough to preview at every change
    needs: ClassVar[tuple[type[JobObject], str] | None] = None  # a kind of object, and how to get one

    changed = Signal()

    def __init__(self, controller: Controller, subject: str | None) -> None:
        """`subject` is the object on view, from which the form takes its defaults where it can."""
        super().__init__()
        self.controller, self.subject = controller, subject
        self.fields: dict[str, Field] = {}
        self._rows: dict[str, _Row] = {}
        self._notes: list[tuple[QFormLayout, QLabel, Callable[[], str]]] = []
        self._usual, self._rare = _form_layout(), _form_layout()
        self.more = QToolButton(autoRaise=True)
        self.more.setText("More settings")
        self.more.setCheckable(True)
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.more.setStyleSheet("QToolButton { border: none; } QToolButton:focus { text-decoration: underline; }")
        self._folded = QWidget()
        self._folded.setLayout(self._rare)
        self.more.toggled.connect(self._unfold)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(self._usual)
        layout.addWidget(self.more)
        layout.addWidget(self._folded)
        layout.addStretch()
        self._unfold(False)
        self.build()
        self.more.setVisible(self._rare.rowCount() > 0)
        self.refresh()

    @classmethod
    def lacks(cls, controller: Controller) -> str:
        """What is missing before this tool can be used, if anything."""
        if controller.job is None or not controller.state.has_data:
            return "Make a job from a table first, or open an example (FILE menu)."
        return cls.needs[1] if cls.needs and not controller.state.names(cls.needs[0]) else ""

    @property
    def state(self) -> JobState:
        return self.controller.state

    def build(self) -> None:
        raise NotImplementedError

    def steps(self) -> list[Step]:
        """By default one step, whose keys are the fields'."""
        return [checked({"do": self.makes, **self.values()})]

    def run(self, failed: Callable[[Exception], None]) -> None:
        self.controller.apply(self.steps(), failed)

    def preview(self) -> Callable[[Progress], Preview] | None:
        """Work for another thread: it must touch no widget."""
        steps, job = self.steps(), self.controller.job
        if not self.live or job is None:
            return None

        def work(progress: Progress) -> Preview:
            state, notices = job.preview(steps, progress)
            made = state.get(state.history.done[-1].objects[-1].name, JobObject)
            return Preview(made.figure(state), notices=tuple(notices))

        return work

    def previewed(self) -> None:
        """Called when a preview has ended, well or not."""

    def fill(self, step: Step) -> None:
        """Take over the settings of an earlier step."""
        assert verb(step) == self.makes
        for key, field in self.fields.items():
            if hasattr(step, key):
                field.set_value(getattr(step, key))
        self.refresh()

    def add(
        self,
        key: str,
        text: str,
        field: AnyField,
        *,
        tip: str = "",
        wide: bool = False,
        rare: bool = False,
        when: Callable[[], bool] | None = None,
    ) -> AnyField:
        """A field may depend on those added before it. One that `when` hides gives no value."""
        layout, problem = self._rare if rare else self._usual, Banner()
        field.setToolTip(tool_tip(tip))
        (field.focusProxy() or field).setAccessibleName(text)
        if wide or not text:
            holder = QWidget()
            stack = QVBoxLayout(holder)
            stack.setContentsMargins(0, 0, 0, 0)
            stack.setSpacing(3)
            for part in ([label(text)] if text else []) + [field]:
                stack.addWidget(part)
            layout.addRow(holder)
        else:
            layout.addRow(label(text, wrap=False), field)
        layout.addRow(problem)
        layout.setRowVisible(problem, False)
        self.fields[key], self._rows[key] = field, _Row(layout, field, problem, when)
        field.changed.connect(self._edited)
        field.refresh()
        return field

    def add_name(self, suggest: Callable[[], str], key: str = "name", text: str = "Name", rare: bool = False) -> None:
        field = Text(lambda: unused_name(one_line(suggest())[:80], self.state.records.__contains__))
        self.add(key, text, field, rare=rare)
        replaces = "This replaces the object of that name. Undo brings it back."
        self.add_note(lambda: replaces if field.value() in self.state.records else "", rare)

    def add_note(self, text: Callable[[], str], rare: bool = False) -> None:
        layout, note = self._rare if rare else self._usual, label(muted=True)
        layout.addRow(note)
        self._notes.append((layout, note, text))

    def value(self, key: str) -> Any:
        try:
            return self.fields[key].value()
        except MultigeoError as error:
            raise MultigeoError(error.cause, error.remedy, key) from None

    def values(self, *keys: str) -> dict[str, Any]:
        """Of the fields on view that are not empty. A key that starts with _ is the form's own business."""
        keys = keys or tuple(key for key in self.fields if not key.startswith("_"))
        found = {key: self.value(key) for key in keys if self._rows[key].shown}
        return {key: value for key, value in found.items() if value is not None}

    def refresh(self) -> None:
        for each in self._rows.values():
            each.field.refresh()
            if each.when is not None:
                each.shown = each.when()
                each.layout.setRowVisible(each.layout.getWidgetPosition(each.problem)[0] - 1, each.shown)  # type: ignore[index]
        for layout, note, text in self._notes:
            try:
                note.setText(text())
            except MultigeoError:
                note.setText("")  # the field at fault says so itself
            layout.setRowVisible(note, bool(note.text()))

    def show_problem(self, error: MultigeoError | None) -> Banner | None:
        """Put a problem beside its field, if that is on view, and clear the others."""
        found = None
        for key, each in self._rows.items():
            here = error is not None and each.shown and error.key in (key, key.lstrip("_")) and found is None
            each.problem.say(str(error) if here else "", "problem")
            each.layout.setRowVisible(each.problem, here)
            if here:
                found = each.problem
                self.more.setChecked(self.more.isChecked() or each.layout is self._rare)
        return found

    def latest(self, kind: type[JobObject]) -> str | None:
        """The object on view if it is of this kind, else the one that it came from, else the newest."""
        names = self.state.names(kind)
        near = [self.subject, *self.state.sources(self.subject)] if self.subject in self.state.records else []
        return next((name for name in near if name in names), names[-1] if names else None)

    def variables(self) -> dict[str, str]:
        return {column.name: column.label for column in self.state.dataset.variables}

    def _edited(self) -> None:
        self.refresh()
        self.changed.emit()

    def _unfold(self, opened: bool) -> None:
        self.more.setArrowType(Qt.ArrowType.DownArrow if opened else Qt.ArrowType.RightArrow)
        self._folded.setVisible(opened)


def _form_layout() -> QFormLayout:
    layout = QFormLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    layout.setLabelAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    return layout
