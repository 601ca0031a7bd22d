"""Cokriging as the books write it: one bordered system, built value by value and solved as it stands."""

import itertools

import numpy as np


def covariance(model, offsets, first, second, sills=None, nugget=True):
    total = 0.0
    for shape, matrix in zip(model.shapes, model.sills if sills is None else sills, strict=True):
        unit = shape.is_bounded - shape.variogram(np.linalg.norm(shape.reduce(offsets), axis=-1))
        total = total + unit * matrix[first, second] * (nugget or not shape.is_nugget)
    return total


def neighbours(points, values, target, rules):
    offsets = points - target
    offsets = rules.ellipse.reduce(offsets) if rules.ellipse else offsets
    apart, used = np.linalg.norm(offsets, axis=1), []
    sector = (np.arctan2(offsets[:, 1], offsets[:, 0]) % (2 * np.pi)) // (2 * np.pi / rules.sectors)
    for variable, column in enumerate(values.T):
        count = rules.count[variable] if isinstance(rules.count, tuple) else rules.count
        near = [
            a
            for a in np.argsort(apart)
            if np.isfinite(column[a]) and apart[a] <= (1 if rules.ellipse else rules.radius or np.inf)
        ]
        for n in range(rules.sectors):
            used += [(a, variable) for a in near if sector[a] == n][: count and -(-count // rules.sectors)]
    return used


def solve(
    model,
    points,
    values,
    target,
    estimator,
    *,
    mix=None,
    errors=None,
    external=None,
    at_target=(),
    block=None,
    weights=False,
):
    """`mix` are the coefficients of the variables; `at_target` the external drifts, then the collocated values."""
    count = len(model.variables)
    mix = np.eye(count)[0] if mix is None else mix
    external = np.zeros((len(points), 0)) if external is None else external
    drifts_there, collocated = np.split(np.array(at_target, float), [external.shape[1]])
    used = neighbours(points, values, target, estimator.neighbourhood)
    if estimator.collocated:
        used = [(a, 0) for a, variable in used if variable == 0]
        if estimator.collocated == "multi":
            used += [(a, v) for a, _ in used for v in range(1, count) if np.isfinite(values[a, v])]
    if not used or (estimator.method == "ordinary" and set(np.flatnonzero(mix)) - {v for _, v in used}):
        return np.nan, np.nan
    rows = [(points[a], v, values[a, v], external[a], 0 if errors is None else errors[a, v]) for a, v in used]
    rows += [(target, v, z, drifts_there, 0) for v, z in enumerate(collocated, 1) if np.isfinite(z)]
    where, of, z, drifts, noise = map(np.array, zip(*rows, strict=True))

    def basis(x, e):
        terms = itertools.chain(
            *(itertools.combinations_with_replacement(x - target, n) for n in range(estimator.drift + 1))
        )
        return np.array([*(np.prod(term) for term in terms), *e])

    groups = {"ordinary": np.eye(count), "simple": np.zeros((count, 0)), "rescaled": model.scales[:, None]}[
        estimator.method
    ]
    spread = target + (np.zeros((1, len(target))) if block is None else block)
    drift = np.array([np.kron(groups[v], basis(x, e)) for x, v, e in zip(where, of, drifts, strict=True)])
    wanted = np.kron(mix @ groups, np.mean([basis(x, drifts_there) for x in spread], axis=0))
    inner = covariance(model, where[:, None] - where, of[:, None], of) + np.diag(noise)
    right = sum(
        a * covariance(model, where[:, None] - spread, of[:, None], v, nugget=block is None).mean(axis=1)
        for v, a in enumerate(mix)
    )
    own = sum(
        mix[v] * mix[w] * covariance(model, spread[:, None] - spread, v, w, nugget=block is None).mean()
        for v in range(count)
        for w in range(count)
    )
    left, right = np.block([[inner, drift], [drift.T, np.zeros((len(wanted),) * 2)]]), np.concatenate([right, wanted])
    solution = np.linalg.lstsq(left, right, rcond=1e-13)[0]
    if not np.allclose(left @ solution, right, atol=1e-6):
        return np.nan, np.nan
    if weights:
        return solution[: len(z)]
    means = np.zeros(count) if estimator.means is None else estimator.means
    return mix @ means + solution[: len(z)] @ (z - means[of]), own - solution @ right
