import gc

import pytest
from PySide6.QtGui import QGuiApplication

from tests.ui.user import User


@pytest.fixture
def user(qtbot, tmp_path, monkeypatch):
    gc.disable()  # as in the application: a collection on a worker would destroy Qt objects there
    made = User(qtbot, tmp_path, monkeypatch)
    yield made
    made.quit()
    made.window = None  # pytest still holds `made`, which would leave the widgets for a later test's worker to collect
    QGuiApplication.clipboard().clear()  # offscreen, Qt crashes at exit if it still holds data
    gc.enable()
    gc.collect()


@pytest.fixture
def on_jura(user):
    """A user who has opened the Jura example."""
    user.menu("FILE", "Open an example", "Jura")
    return user
