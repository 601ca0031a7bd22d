from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from multigeo_qt.core.fit_model import FreeShape, choose_model, fit_model
from multigeo_qt.core.fit_sills import WEIGHTS, SillFitter
from multigeo_qt.core.model import Model
from multigeo_qt.core.shapes import Shape
from multigeo_qt.core.variograms import ExperimentalVariograms, LagClasses, compute_variograms
from tests.support import DATA, random_model

METALS = ("Cd", "Co", "Cr", "Cu", "Ni", "Pb", "Zn")


def exact_variograms(model, angles=()):
    classes = LagClasses(0.5, 20, angles, 22.5)
    h = np.arange(20) * 0.5 + 0.25
    value = np.array([model.along(h, angle, 2) for angle in classes.directions])
    distance = np.broadcast_to(h[:, None, None], value.shape)
    return ExperimentalVariograms(model.variables, classes, 2, model.scales, 100 * np.ones_like(value), distance, value)


def jura_variograms(rows=None, metals=METALS, length=1.0, units=1.0):
    table = pd.read_csv(DATA / "jura.csv")[:rows]
    points, values = table[["Xloc", "Yloc"]].to_numpy() * length, table[list(metals)].to_numpy() * units
    return compute_variograms(metals, points, values, LagClasses(0.1503 * length, 12))


@pytest.mark.parametrize("weights", WEIGHTS)
def test_exact_variograms_give_their_sills_back(weights):
    model = random_model(np.random.default_rng(4), 4)
    fitted = SillFitter(exact_variograms(model, (35.0, 125.0)), weights).fit(model.shapes)
    np.testing.assert_allclose(fitted.sills, model.sills, atol=1e-3)


@pytest.mark.parametrize("shape", [Shape("spherical", (4.0,)), Shape("exponential", (2.0,))])
def test_the_structure_and_its_range_are_found(shape):
    model = replace(random_model(np.random.default_rng(5), 2), shapes=(Shape("nugget"), shape))
    found = choose_model(SillFitter(exact_variograms(model), "pairs"))
    assert [each.type for each in found.shapes] == ["nugget", shape.type]
    assert found.shapes[1].ranges == pytest.approx(shape.ranges, rel=0.01)


def test_a_given_range_is_held_while_another_is_fitted():
    shapes = Shape("spherical", (1.5,)), Shape("gaussian", (4.0,))
    fitter = SillFitter(exact_variograms(Model(("A",), shapes, np.ones((2, 1, 1)))), "pairs")
    found = fit_model(fitter, [shapes[0], FreeShape("gaussian")])
    assert found.shapes[0] == shapes[0]
    assert found.shapes[1].ranges[0] == pytest.approx(4, rel=0.01)


def test_the_fit_reaches_the_known_optimum_of_the_constrained_problem():
    fitter = SillFitter(jura_variograms(259), "pairs")
    model = fitter.fit([Shape("nugget"), Shape("spherical", (0.2,)), Shape("spherical", (1.3,))])
    assert fitter.misfit(model) == pytest.approx(2191.72, rel=1e-4)
    assert np.linalg.eigvalsh(model.sills).min() > 0


def test_the_fit_does_not_depend_on_units():
    metals, units = ("Cd", "Ni", "Zn"), np.array([1e-6, 1, 1e3])
    plain = choose_model(SillFitter(jura_variograms(metals=metals), "pairs"))
    scaled = choose_model(SillFitter(jura_variograms(metals=metals, length=1000, units=units), "pairs"))
    assert scaled.shapes[1].ranges[0] == pytest.approx(1000 * plain.shapes[1].ranges[0])
    np.testing.assert_allclose(scaled.sills / np.outer(units, units), plain.sills, rtol=1e-5)
