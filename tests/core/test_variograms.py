import itertools

import numpy as np
import pytest

from multigeo_qt.core import variograms
from multigeo_qt.core.errors import MultigeoError
from multigeo_qt.core.variograms import LagClasses, compute_variograms, propose_lags
from tests.support import random_samples


@pytest.mark.parametrize(("dimensions", "angles"), [(2, ()), (2, (10.0, 40.0, 150.0)), (3, (0.0, 90.0))])
def test_equals_the_definition_pair_by_pair(dimensions, angles, monkeypatch):
    monkeypatch.setattr(variograms, "BLOCK", 8)
    points, values = random_samples(np.random.default_rng(1), 2, 70, dimensions)
    classes = LagClasses(0.9, 5, angles, 30.0)
    sums = np.zeros((3, len(classes.directions), 5, 2, 2))
    for a, b in itertools.combinations(range(len(points)), 2):
        offset = points[b] - points[a]
        length, product = np.linalg.norm(offset), np.outer(values[b] - values[a], values[b] - values[a])
        for n, angle in enumerate(np.radians(angles) if angles else [None]):
            off_axis = 0 if angle is None else np.arccos(abs(offset[:2] @ [np.cos(angle), np.sin(angle)]) / length)
            if length <= 4.5 and np.degrees(off_axis) <= 30:
                known = np.isfinite(product)
                sums[:, n, int(length / 0.9)] += known, known * length, np.nan_to_num(product) / 2
    found = compute_variograms(("A", "B"), points, values, classes)
    np.testing.assert_array_equal(found.pairs, sums[0])
    np.testing.assert_allclose(found.distance * found.pairs, sums[1])
    np.testing.assert_allclose(found.value * found.pairs, sums[2])


def test_a_distance_on_a_bound_belongs_to_the_lower_class_and_zero_to_none():
    x = np.array([0.0, *np.arange(11) * 0.1])
    found = compute_variograms(("A",), np.column_stack([x, 0 * x]), 3 * x[:, None], LagClasses(0.1, 4))
    assert found.pairs.ravel().tolist() == [11, 10, 9, 8]
    np.testing.assert_allclose(found.value.ravel(), (0.3 * np.arange(1, 5)) ** 2 / 2)


def test_proposed_lags_follow_the_unit_of_length():
    points, _ = random_samples(np.random.default_rng(2), 1, 200)
    lag, count = propose_lags(points)
    assert propose_lags(points * 1000 + 1e7) == (pytest.approx(lag * 1000), count)
    assert propose_lags(points, lag=1.0)[0] == 1.0
    assert propose_lags(points, count=7)[1] == 7


def test_too_many_pairs_are_refused_before_the_work():
    points = np.random.default_rng(3).random((200_000, 2))
    with pytest.raises(MultigeoError, match=r"pairs of samples.*shorter lag"):
        compute_variograms(("A",), points, points[:, :1], LagClasses(0.1, 10))
