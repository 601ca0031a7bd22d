"""The bottom of the window: what lies under the cursor, the selection, and progress with Cancel."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from .controller import Controller
from .menus.subsets import SaveSelectionForm
from .widgets import button, label


class StatusBar(QStatusBar):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.hint = label(wrap=False)
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.hint.setIndent(6)
        self.bar = QProgressBar(maximum=1000)
        self.bar.setFixedWidth(240)
        self.cancel_button = button("Cancel", self._cancel)
        self.addWidget(self.hint, 1)
        self.selected = label(wrap=False)
        actions: dict[str, Callable[[], object]] = {
            "Save as a subset…": partial(controller.tool_wanted.emit, SaveSelectionForm, {}),
            "Invert": controller.selection.invert,
            "Clear": partial(controller.selection.set, None),
        }
        self.addPermanentWidget(self.selected)
        self.buttons = {text: button(text, action) for text, action in actions.items()}
        for each in self.buttons.values():
            self.addPermanentWidget(each)
        controller.selection.changed.connect(self._show_selection)
        self._show_selection()
        self.addPermanentWidget(self.bar)
        self.addPermanentWidget(self.cancel_button)
        self.setMinimumHeight(self.cancel_button.sizeHint().height() + 6)
        # Polled, so that quick work shows no flicker and busy work floods no queue.
        self._timer = QTimer(self, interval=120)
        self._timer.timeout.connect(self._update)
        for worker in (controller.steps, controller.previews):
            worker.busy_changed.connect(self._busy_changed)
        self._update()

    @property
    def _busy(self) -> bool:
        return self._controller.steps.busy or self._controller.previews.busy

    def _show_selection(self) -> None:
        members = self._controller.selection.members
        self.selected.setText("" if members is None else f"{members.sum():,} of {len(members):,} selected ")
        for each in self.buttons.values():
            each.setVisible(members is not None)

    def _busy_changed(self) -> None:
        if not self._busy:
            self._timer.stop()
            self._update()
        elif not self._timer.isActive():
            self._timer.start()

    def _update(self) -> None:
        worker = self._controller.steps if self._controller.steps.busy else self._controller.previews
        self.bar.setMaximum(1000 if worker.fraction else 0)
        self.bar.setValue(round(1000 * worker.fraction))
        self.bar.setVisible(self._busy)
        self.cancel_button.setVisible(self._busy)

    def _cancel(self) -> None:
        self._controller.steps.cancel()
        self._controller.previews.cancel()
