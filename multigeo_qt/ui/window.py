"""The main window: the job on the left, its figures in the centre, the current tool on the right."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QPoint, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QMainWindow,
    QMenu,
    QMessageBox,
    QSplitter,
    QStackedWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..core.errors import MultigeoError
from ..figures import Figure, PanelFigure
from ..job.backup import Restorable
from ..job.history import Entry
from ..job.objects import EstimateResult
from ..job.state import DATA
from .controller import Controller
from .faults import FaultDialog
from .forms.form import Form, Preview
from .help import ManualWindow
from .history_list import HistoryList
from .job_tree import JobTree
from .live_map import LiveMap
from .menu_bar import MenuBar
from .menus.editing import DeleteForm, DuplicateForm, RenameForm
from .menus.exporting import ExportFigureForm
from .menus.jobs import FileCommands
from .pages.pinned import PinnedPages
from .pages.result_page import DETAILS, FIGURE
from .pages.tabs import Tabs
from .pages.welcome import WelcomePage
from .preferences import Preferences
from .status_bar import StatusBar
from .tool_panel import ToolPanel
from .widgets import STYLE_SHEET, Banner, button, label, row
from .worker import Cancelled

WORTH_ASKING_SECONDS = 30  # before a running step is given up


class MainWindow(QMainWindow):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.setStyleSheet(STYLE_SHEET)
        self.setAcceptDrops(True)
        self.controller = controller = Controller(preferences, self)
        self.files = FileCommands(self)
        self.banner = Banner(closable=True)
        self._to_restore = Path()
        self.restore_button = button("Restore", lambda: self.files.restore_job(self._to_restore))
        self._rescue = Banner(closable=True, action=self.restore_button)
        self.welcome, self.tabs = WelcomePage(preferences), Tabs(controller)
        self.tree, self.history = JobTree(controller), HistoryList(controller)
        self.tools, self.status = ToolPanel(controller), StatusBar(controller)
        self.pinned = PinnedPages(controller)
        self.menus = MenuBar(self)
        self.manual: ManualWindow | None = None
        self.faults = FaultDialog(self, preferences.log)
        self.setMenuBar(self.menus)
        self.setStatusBar(self.status)
        self._lay_out()
        self._connect()
        LiveMap(controller, self).drawn.connect(self._show_preview)
        self._job_opened()

    def open_path(self, path: Path) -> None:
        self.files.open_path(path)

    def open_tool(
        self, kind: type[Form], settings: dict[str, Any] | None = None, filled_from: str | None = None
    ) -> None:
        with self.reporting():
            if reason := kind.lacks(self.controller):
                raise MultigeoError(f"'{kind.title}' cannot be used yet.", reason)
            if kind is ExportFigureForm and self.tabs.currentWidget() is self.tabs.preview_page:
                raise MultigeoError("This figure is only a preview.", "Keep it first, with the button on the right.")
            form = kind(self.controller, filled_from or self.tabs.subject)
            if filled_from is not None:
                form.fill(self.controller.state.records[filled_from].step)
            form.take(settings or {})
            self.banner.say("")
            if kind.selects and not self.tabs.shows_samples:
                self.tabs.show_object(DATA)
            self.tools.set_form(form)

    def inspect(self, name: str | None = None) -> None:
        if name := name or self.tabs.subject:
            self.tabs.show_object(name)
            self.tabs.pages[name].switch.setCurrentIndex(DETAILS)

    def draw_polygon(self) -> None:
        figure = self.tabs.figure
        if not isinstance(figure, PanelFigure) or not any(panel.is_map for panel in figure.panels):
            self.tabs.show_object(DATA)
            self.tabs.pages[DATA].switch.setCurrentIndex(FIGURE)
        self.controller.selection.set_tool("polygon")
        self.banner.say("Click each corner on the map, and double-click to keep the polygon.")

    def copy_figure(self) -> None:
        from .printing import copy_figure  # Qt's printing module is slow to load

        with self.reporting():
            copy_figure(self._figure())
            self.status.hint.setText("The figure is on the clipboard.")

    def print_figure(self) -> None:
        from .printing import PrintPreview

        with self.reporting():
            PrintPreview(self._figure(), self).open()

    def show_manual(self, page: str) -> None:
        self.manual = self.manual or ManualWindow(self)
        self.manual.show_page(page)

    def show_help(self) -> None:
        """On the current tool, or else on the one that made the object on view."""
        record = self.controller.state.records.get(self.tabs.subject or "") if self.controller.job else None
        form = self.tools.form or (record and self.menus.form_for(record.made_by))
        self.show_manual(form.manual if form else "index")

    def report(self, error: BaseException) -> None:
        if isinstance(error, Cancelled):
            self.status.hint.setText("Cancelled.")
        elif isinstance(error, Restorable):
            self._to_restore = error.folder
            self._rescue.say(f"{error.cause} The job keeps a backup of this file.", "problem")
        elif isinstance(error, MultigeoError):
            self.banner.say(str(error), "problem")
        else:
            raise error  # to the application's hook

    @contextmanager
    def reporting(self) -> Iterator[None]:
        try:
            yield
        except MultigeoError as error:
            self.report(error)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = next(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile())
        if (form := self.tools.form) is not None and form.waits_for_a_file and path.is_file():
            form.take({"file": str(path)})
            form.changed.emit()
        else:
            self.open_path(path)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.controller.steps.seconds > WORTH_ASKING_SECONDS and not self._may_stop():
            event.ignore()
            return
        settings = self.controller.preferences.settings
        settings.setValue("geometry", self.saveGeometry())
        for key, splitter in self._splitters.items():
            settings.setValue(key, splitter.saveState())
        self.tools.set_form(None)
        self.controller.shut_down()
        self.files.close()
        super().closeEvent(event)

    def _may_stop(self) -> bool:
        box = QMessageBox(
            QMessageBox.Icon.NoIcon, "Multigeo Qt", "A step is still running. Those before it are stored.", parent=self
        )
        stop = box.addButton("Stop it and quit", QMessageBox.ButtonRole.DestructiveRole)
        box.setDefaultButton(box.addButton("Let it run", QMessageBox.ButtonRole.RejectRole))
        box.exec()
        box.deleteLater()
        return box.clickedButton() is stop

    def _figure(self) -> Figure:
        if self.tabs.figure is None:
            raise MultigeoError("No figure is on view.", "Click an object in the job's tree, and its Figure tab.")
        return self.tabs.figure

    def _lay_out(self) -> None:
        undo, redo = QToolButton(autoRaise=True), QToolButton(autoRaise=True)
        undo.setDefaultAction(self.menus.undo)
        redo.setDefaultAction(self.menus.redo)
        history = QWidget()
        column = _column(history)
        column.addLayout(row(label(" History", bold=True, wrap=False), None, undo, redo))
        column.addWidget(self.history)
        self._left = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._left.addWidget(self.tree)
        self._left.addWidget(history)
        self._left.setSizes([3000, 2000])
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.tabs)
        centre = QWidget()
        column = _column(centre)
        self._beside = QSplitter(childrenCollapsible=False)
        self._beside.addWidget(self._pages)
        self._beside.addWidget(self.pinned)
        column.addWidget(self._beside, 1)
        column.addWidget(self._rescue)
        column.addWidget(self.banner)
        splitter = QSplitter(childrenCollapsible=False)
        for widget in (self._left, centre, self.tools):
            splitter.addWidget(widget)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([210, 800, 345])
        self.setCentralWidget(splitter)
        self._splitters = {"columns": splitter, "left_column": self._left}
        for key, each in self._splitters.items():
            if isinstance(sizes := self.controller.preferences.settings.value(key), QByteArray):
                each.restoreState(sizes)
        self.resize(self.screen().availableSize().boundedTo(QSize(1360, 820)))
        if isinstance(geometry := self.controller.preferences.settings.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)
        elif self.screen().availableSize().height() < 900:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _connect(self) -> None:
        self.controller.opened.connect(self._job_opened)
        self.controller.finished.connect(self._finished)
        self.controller.failed.connect(self.report)
        self.faults.refused.connect(self.report)
        self.controller.noticed.connect(self.banner.say_all)
        self.welcome.table_wanted.connect(self.files.choose_table)
        self.welcome.tutorial_wanted.connect(lambda: self.show_manual("tutorial"))
        self.welcome.example_wanted.connect(self.files.open_example)
        self.welcome.job_wanted.connect(self.files.open_job)
        self.tree.chosen.connect(self.tabs.show_object)
        self.tree.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.tree.customContextMenuRequested.connect(self._show_object_menu)
        self.tabs.tool_wanted.connect(self.open_tool)
        self.controller.tool_wanted.connect(self.open_tool)
        self.tabs.pin_wanted.connect(self._pin)
        self.pinned.hint.connect(self.status.hint.setText)
        self.tabs.hint.connect(self.status.hint.setText)
        self.tabs.currentChanged.connect(lambda: self.tree.mark(self.tabs.subject))
        self.tabs.tabBarClicked.connect(lambda: self.banner.say(""))
        self.tree.chosen.connect(lambda: self.banner.say(""))
        self.controller.changed.connect(self._choose_centre)
        self.tools.previewed.connect(self._show_preview)

    def _job_opened(self) -> None:
        job = self.controller.job
        # Qt reads [*] in a title as its own placeholder.
        self.setWindowTitle(f"{job.folder.name.replace('[*]', '[*][*]')} – Multigeo Qt" if job else "Multigeo Qt")
        self._left.setVisible(job is not None)
        self.banner.say("")
        self._rescue.say("")
        self.welcome.refresh()
        self.tree.mark(self.tabs.subject)
        self._show_preview(None)

    def _pin(self, name: str, face: int) -> None:
        self.pinned.pin(name, face)
        self._beside.setSizes([1000, 900])

    def _show_preview(self, preview: Preview | None) -> None:
        self.tabs.show_preview(preview)
        self._choose_centre()

    def _choose_centre(self) -> None:
        has_data = self.controller.job is not None and self.controller.state.has_data
        self._pages.setCurrentWidget(self.tabs if has_data or self.tabs.count() else self.welcome)

    def _finished(self, entries: list[Entry]) -> None:
        state = self.controller.state
        made = [record.name for entry in entries for record in entry.objects if record.name in state.records]
        if entries and "to" in entries[-1].did:
            made = [name for name in made if name == entries[-1].did["to"]]  # a renaming touches its users too
        if made:
            self.tabs.show_object(made[-1])
        written = [f"Written: {state.folder / each.file}" for entry in entries for each in entry.exported]
        notices = [notice for entry in entries for notice in entry.notices]
        if made and entries[-1].did["do"] == "auto_estimate":  # its page lists the choices
            notices = [notice for notice in notices if notice not in state.get(made[-1], EstimateResult).choices]
        self.banner.say_all([*written, *notices])
        if entries:
            self.status.hint.setText(entries[-1].summary)

    def _show_object_menu(self, at: QPoint) -> None:
        name = self.tree.name_of(self.tree.itemAt(at))
        if name is None:
            return
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Show", lambda: self.tabs.show_object(name))
        menu.addAction("Inspect", lambda: self.inspect(name))
        if name != DATA:
            if (form := self.menus.form_for(self.controller.state.records[name].made_by)) is not None:
                menu.addAction("Change its settings…", partial(self.open_tool, form, None, name))
            menu.addAction("Run again", lambda: self.controller.rerun(name))
            menu.addSeparator()
            for text, kind in {"Rename…": RenameForm, "Duplicate…": DuplicateForm, "Delete…": DeleteForm}.items():
                menu.addAction(text, partial(self.open_tool, kind, {"what": name}))
        menu.popup(self.tree.viewport().mapToGlobal(at))


def _column(holder: QWidget) -> QVBoxLayout:
    layout = QVBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(2)
    return layout
