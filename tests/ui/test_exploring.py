"""STATISTICS and NEW VARIABLE through their controls."""

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from multigeo_qt.plots.style import SELECTED
from tests.support import DATA
from tests.ui.user import LEFT, PLAIN

JURA = pd.read_csv(DATA / "jura.csv")
SHIFT, CTRL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier


def selected(user):
    return user.window.controller.selection.members


def shows_selection(canvas):
    image = canvas.grab().toImage()
    return (np.frombuffer(image.constBits(), np.uint32) & 0xFFFFFF == int(SELECTED[1:], 16)).any()


def pixel(frame, x, y):
    """A whole pixel, and the place that it stands for."""
    at = QPointF(frame.point(x, y).toPoint())
    return at, frame.data_x(at.x()), frame.data_y(at.y())


def test_every_figure_runs_at_once_from_its_defaults(on_jura):
    titles = ["Sample map", "Coverage map", "Histogram", "Cumulative plot", "Q-Q plot", "Box plot", "Summary table"]
    titles += ["Scatter plot", "Scatter matrix", "Correlation matrix", "Sampling network", "Overlap between variables"]
    for title in titles:
        on_jura.menu("STATISTICS", title)
        previewed = on_jura.page.figure_view.figure.title
        on_jura.run()
        assert on_jura.page.figure_view.figure.title == previewed
        assert not on_jura.canvas.grab().isNull()
        on_jura.turn_to(1)
        assert on_jura.page.table_view.cells.rowCount() > 0


def test_a_selection_made_in_one_view_shows_in_all(on_jura):
    on_jura.show("Cd histogram")
    on_jura.click(on_jura.page.buttons["Pin"])
    histogram = on_jura.window.pinned.pages["Cd histogram"].figure_view.canvas
    on_jura.show("Cd map")
    assert not shows_selection(histogram)
    on_jura.use_tool("rectangle")
    (first, west, north), (second, east, south) = (
        pixel(on_jura.canvas.frames[0], 2, 4),
        pixel(on_jura.canvas.frames[0], 4, 2),
    )
    on_jura.drag(first, second)
    box = JURA.Xloc.between(west, east) & JURA.Yloc.between(south, north)
    np.testing.assert_array_equal(selected(on_jura), box)
    assert shows_selection(histogram)
    assert shows_selection(on_jura.canvas)

    on_jura.use_tool("lasso")
    on_jura.drag(first, QPointF(second.x(), first.y()), second, modifier=CTRL)
    below = (JURA.Xloc - west) / (east - west) + (JURA.Yloc - south) / (north - south) < 1
    np.testing.assert_array_equal(selected(on_jura), box & below)

    on_jura.click(histogram.viewport(), histogram.frames[0].point(0.6, 5.0).toPoint())
    bar = JURA.Cd.between(0.5, 0.75, "left")
    np.testing.assert_array_equal(selected(on_jura), bar)

    on_jura.show("data")
    on_jura.turn_to(1)
    table = on_jura.page.table_view
    assert table.cells.highlighted is selected(on_jura)
    on_jura.click(table.viewport(), table.visualRect(table.cells.index(2, 0)).center())
    on_jura.click(table.viewport(), table.visualRect(table.cells.index(4, 0)).center(), SHIFT)
    assert np.flatnonzero(selected(on_jura)).tolist() == [2, 3, 4]

    on_jura.click(on_jura.window.status.buttons["Save as a subset…"])
    on_jura.click(on_jura.field("complement").box)
    on_jura.run()
    assert np.flatnonzero(~on_jura.state.members("Subset")).tolist() == [2, 3, 4]
    on_jura.menu("STATISTICS", "Histogram")
    assert on_jura.page.figure_view.figure.facts["Values"] == 256
    on_jura.menu("STATISTICS", "Invert the selection")
    assert selected(on_jura).sum() == 356
    on_jura.menu("STATISTICS", "Clear the selection")
    assert selected(on_jura) is None


def test_selecting_by_formula_and_by_a_drawn_polygon(on_jura):
    on_jura.menu("STATISTICS", "Select by formula")
    on_jura.type("formula", "Ni > 25")
    np.testing.assert_array_equal(selected(on_jura), JURA.Ni > 25)
    on_jura.run()

    on_jura.menu("STATISTICS", "Draw a polygon")
    viewport, frame = on_jura.canvas.viewport(), on_jura.canvas.frames[0]
    for corner in ((1, 1), (4, 1), (3, 4)):
        on_jura.click(viewport, frame.point(*corner).toPoint())
    QTest.mouseDClick(viewport, LEFT, PLAIN, frame.point(3, 4).toPoint())
    on_jura.settle()
    assert on_jura.page.name == "Polygon"
    on_jura.menu("STATISTICS", "Select by polygons")
    inside = selected(on_jura)
    assert 80 < inside.sum() < 200
    on_jura.menu("FILE", "Objects", "Kept side of polygons")
    on_jura.run()
    on_jura.menu("STATISTICS", "Select by polygons")
    np.testing.assert_array_equal(selected(on_jura), ~inside)
    on_jura.run()

    on_jura.menu("STATISTICS", "Combine subsets")
    on_jura.tick_only("subsets", "Subset", "Subset 2")
    on_jura.choose("combine", "All of them")
    on_jura.run()
    np.testing.assert_array_equal(on_jura.state.members("Subset 3"), ~inside & (JURA.Ni > 25))


def test_a_formula_previews_as_it_is_typed(on_jura):
    on_jura.menu("NEW VARIABLE", "Function of variables")
    on_jura.type("formula", "ln(Cdd)")
    assert "Cd" in on_jura.problem
    on_jura.type("formula", "ln(Rock - 1)")
    assert f"Made missing: {(JURA.Rock == 1).sum()} rows" in on_jura.page.notices.text
    on_jura.type("formula", "2 * ")
    box = on_jura.field("formula").variables
    on_jura.choose_in(box, "Landuse")
    on_jura.type("name", "Twice")
    on_jura.run()
    np.testing.assert_array_equal(on_jura.state.dataset.data["Twice"].values, 2 * JURA.Landuse)


def test_the_other_new_variables(on_jura):
    def made(name):
        on_jura.run()
        return on_jura.state.dataset.data[name].values

    on_jura.menu("NEW VARIABLE", "Transform")
    np.testing.assert_allclose(made("ln Cd"), np.log(JURA.Cd))
    on_jura.menu("NEW VARIABLE", "Indicator")
    on_jura.choose("_kind", "It is in some categories")
    on_jura.choose("variable", "Rock")
    on_jura.tick_only("categories", "2", "3")
    np.testing.assert_array_equal(made("Rock indicator"), JURA.Rock.isin([2, 3]))
    on_jura.menu("NEW VARIABLE", "Values from a grid")
    assert np.isfinite(made("Cd cokriging values")).all()
    on_jura.show("Cd map")
    on_jura.menu("STATISTICS", "Declustering weights")
    weights = made("Cd weights")
    on_jura.menu("STATISTICS", "Histogram")
    on_jura.choose("weighted_by", "Cd weights")
    assert on_jura.page.figure_view.figure.facts["Mean"] == pytest.approx(np.nanmean(weights * JURA.Cd))
