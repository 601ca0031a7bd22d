"""The five workloads, by us and by whichever peers are installed. Every number of every answer is compared."""

import importlib.util
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import pandas as pd

from .running import median_run, workload

AGREEMENT = 1e-6  # of a column's largest value
# Ties between equally near neighbours may be broken either way.
MOST_DIFFERING = 1e-3


def rows(folder):
    yield "Workload", "Step (s)", "Whole command (s)", "Peer", "Peer (s)", "Ratio", "Answers that agree"
    for name, peers in WORKLOADS.items():
        steps = workload(name)
        ours = median_run(steps, folder, 5, -2)
        result, seconds = pd.read_csv(folder / "job/result.csv"), ours.steps[-2]
        own = name, f"{seconds:.2f}", f"{ours.whole:.1f}"
        for peer in peers:
            if not INSTALLED[peer]():
                yield *own, peer.__name__, "not installed", "", ""
                continue
            theirs, answer = peer(steps, result, folder)
            errors = (result[list(answer)] - answer).abs() / result[list(answer)].abs().max()
            share = (errors <= AGREEMENT).all(axis=1).mean()
            if share < 1 - MOST_DIFFERING:
                raise RuntimeError(f"{name}: only {share:.2%} of {peer.__name__}'s answers agree with ours.")
            yield *own, peer.__name__, f"{theirs:.1f}", f"{theirs / seconds:.1f}×", f"{share:.3%}"


def _problem(steps):
    """The samples, the variables in use, and the structures with their sills."""
    model, step = steps[1], steps[-2]
    names = model["variables"][: 1 if step.get("secondary") == [] else None]
    structures = [each | {"sills": np.array(each["sills"])[: len(names), : len(names)]} for each in model["structures"]]
    return pd.read_csv(steps[0]["file"]), names, structures


def boitata(steps, result, folder):
    import boitata as peer

    step = steps[-2]
    if step["do"] == "variograms":
        return _boitata_variograms(peer, pd.read_csv(steps[0]["file"]), step, result)
    data, names, (nugget, *structures) = _problem(steps)
    points, targets = data[["X", "Y"]].to_numpy(), result[["x", "y"]].to_numpy()
    search = peer.Search(1e9, max_samples=step["neighbours"] * len(names))
    start = time.perf_counter()
    if len(names) == 1:
        parts = [(each["type"], each["sills"].item(), each["ranges"][0]) for each in structures]
        solver = peer.OrdinaryKriging(peer.Variogram(parts, nugget=nugget["sills"].item()), search)
        found = solver.fit(points, data[names[0]].to_numpy()).predict(targets, return_variance=True)
    else:
        parts = [(each["type"], each["ranges"][0], each["sills"].tolist()) for each in structures]
        solver = peer.Cokriging(peer.Coregionalization(nugget["sills"].tolist(), structures=parts), search)
        variables = np.repeat(np.arange(len(names)), len(points))
        solver = solver.fit(np.tile(points, (len(names), 1)), data[names].to_numpy().T.ravel(), variables.tolist())
        found = solver.predict(targets, variable=0, return_variance=True)
    return time.perf_counter() - start, pd.DataFrame({"estimate": found[0], "variance": found[1]})


def _boitata_variograms(peer, data, step, result):
    names, directions = step["variables"], [((90 - angle) % 180, 0.0) for angle in step["angles"]]
    start = time.perf_counter()
    found = peer.experimental_variograms(
        data[["X", "Y"]].to_numpy(),
        [data[name].to_numpy() for name in names],
        step["lag"],
        step["lag"] * step["lags"],
        directions=directions,
        tolerance=step["tolerance"],
    )
    seconds, answer = time.perf_counter() - start, []
    for first, second, angle, k in result[["first", "second", "angle", "class"]].itertuples(index=False):
        curve = found[names.index(first), names.index(second)][step["angles"].index(angle)]
        answer.append((curve.counts[k - 1], curve.gammas[k - 1]))
    return seconds, pd.DataFrame(answer, columns=["pairs", "value"])


def gstat(steps, result, folder):
    (data, names, structures), step = _problem(steps), steps[-2]
    model = [
        (i + 1, j + 1, each["type"][:3].title(), each["sills"][i, j], major, minor, each.get("angle", 0))
        for each in structures
        for major, minor in [(2 * each.get("ranges", [0]))[:2]]
        for i, j in zip(*np.triu_indices(len(names)), strict=True)
    ]
    pd.DataFrame(model, columns=["i", "j", "type", "sill", "major", "minor", "angle"]).to_csv(folder / "model.csv")
    data[["X", "Y", *names]].to_csv(folder / "data.csv", index=False)
    result[["x", "y"]].to_csv(folder / "targets.csv", index=False, header=["X", "Y"])
    command = ["Rscript", Path(__file__).with_name("gstat.R"), step["do"], str(step.get("neighbours", "Inf"))]
    output = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    return float(output.split()[-1]), pd.read_csv(folder / "answer.csv")


def _has_gstat():
    command = ["Rscript", "-e", "library(gstat)"]
    return shutil.which("Rscript") and not subprocess.run(command, capture_output=True, check=False).returncode


INSTALLED = {boitata: lambda: importlib.util.find_spec("boitata"), gstat: _has_gstat}
# gstat would need many minutes for the variograms.
WORKLOADS = {
    "variograms": [boitata],
    "kriging-moving": [boitata, gstat],
    "cokriging-moving": [boitata, gstat],
    "cokriging-unique": [gstat],
    "validation": [gstat],
}
