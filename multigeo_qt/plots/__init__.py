"""Figures drawn with pyqtgraph from plain values. Qt is loaded by the modules inside, not by this one."""

from pathlib import Path

from ..core.errors import MultigeoError
from ..figures import Document, Figure, Picture
from ..system_libraries import startup_problem


def render_without_window(figure: Figure | Document, path: Path, picture: Picture) -> None:
    """The renderer for recipes and scripts, which pay for Qt only when they export a figure."""
    if problem := startup_problem(window=False):
        raise MultigeoError("Figures cannot be drawn on this machine yet.", problem)
    from .export import ensure_application, render

    ensure_application()
    render(figure, path, picture)
