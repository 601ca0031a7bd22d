"""Simulated surveys of any size, on a square of 1,000, and a model to go with them."""

import numpy as np
import pandas as pd


def names(count):
    return [f"V{n + 1}" for n in range(count)]


def survey(folder, samples, variables, missing=0.0, clustered=False, depth=0):
    """Writes the table, and gives the step that imports it."""
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 1000, (samples, 2))
    if clustered:
        points[samples // 10 :] = rng.normal(points[rng.integers(0, 30, samples - samples // 10)], 15)
    waves = np.sin(points @ rng.normal(0, 0.02, (2, 24)) + rng.uniform(0, 7, 24))
    values = 10 + waves @ rng.normal(0.2, 0.3, (24, variables)) + rng.normal(0, 0.4, (samples, variables))
    values[rng.random(values.shape) < missing] = np.nan
    table = pd.DataFrame(np.column_stack([points, values]), columns=["X", "Y", *names(variables)])
    if depth:
        table["Z"] = rng.uniform(0, depth, samples)
    table.round(4).to_csv(folder / "survey.csv", index=False)
    return {"do": "import_table", "file": str(folder / "survey.csv"), "x": "X", "y": "Y"} | dict.fromkeys(
        ["z"] * bool(depth), "Z"
    )


def model(variables, **shape):
    sills = 0.5 + 0.5 * np.eye(variables)
    structures = [{"type": "nugget", "sills": (0.16 * np.eye(variables)).tolist()}]
    for length in (60.0, 180.0):
        structure = {"type": "spherical", "ranges": [1.0], "sills": sills.tolist()} | shape
        structures.append(structure | {"ranges": [length * each for each in structure["ranges"]]})
    return {"do": "define_model", "name": "model", "variables": names(variables), "structures": structures}


def grid(*count, depth=0):
    sides = [1000, 1000, depth][: len(count)]
    step = [side / n for side, n in zip(sides, count, strict=True)]
    return {"grid": {"origin": [each / 2 for each in step], "step": step, "count": list(count)}}


def estimate(on, **keys):
    return {"do": "estimate", "name": "result", "model": "model", "target": "V1", "on": on, **keys}


def variograms(variables, **keys):
    return {"do": "variograms", "name": "variograms", "variables": names(variables), **keys}
