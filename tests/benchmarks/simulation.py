"""Co-simulation beside gstlearn's turning bands. Realizations cannot agree, so each ensemble is held against theory."""

import importlib.util
import time

import numpy as np
import pandas as pd

from multigeo_qt import Job

from .running import median_run, workload

CASES = {"All data": {}, "16 neighbours": {"neighbours": 16}, "Unconditional": {"conditional": False}}


def rows(folder):
    yield "Conditioning", "Program", "Seconds", "Ratio", "Peak memory (MB)", "Mean", "Variance", "Cd × Zn"
    for name, keys in CASES.items():
        *steps, step = workload("simulation")
        step |= keys
        ours = median_run([*steps, step], folder)
        values = np.load(next((folder / "job/ESTIMATES").glob("*/realizations.npy")))
        theory = _theory(Job(folder / "job"), steps[1], step)
        yield name, "Multigeo Qt", f"{ours.steps[-1]:.1f}", "", f"{ours.megabytes:.0f}", *_errors(values, *theory)
        if importlib.util.find_spec("gstlearn") is None:
            yield name, "gstlearn", "not installed", *5 * [""]
            continue
        seconds, values = gstlearn(pd.read_csv(steps[0]["file"]), steps[1], step)
        yield name, "gstlearn", f"{seconds:.1f}", f"{seconds / ours.steps[-1]:.0f}×", "", *_errors(values, *theory)


def _theory(job, model, step):
    """Simple cokriging: the means and variances of the variables, and the error covariance of the first and last."""
    names = model["variables"]
    if not step.get("conditional", True):
        total = np.sum([each["sills"] for each in model["structures"]], axis=0)
        return np.array([[step["means"][name]] for name in names]), np.diagonal(total)[:, None], total[0, -1]
    keys, found = {key: step[key] for key in ("model", "means", "on", "neighbours") if key in step}, []
    for combination in (*({name: 1} for name in names), {names[0]: 1, names[-1]: 1}):
        job.apply({"do": "estimate", "name": "theory", "method": "simple", "combination": combination, **keys})
        found.append(job.table("theory")[["estimate", "variance"]].to_numpy().T)
    means, variances = np.swapaxes(found, 0, 1)
    return means[:-1], variances[:-1], (variances[-1] - variances[0] - variances[-2]) / 2


def _errors(values, means, variances, covariance):
    """Each should be near 1: the means' error in standard errors, and the ratios of variances and covariances."""
    centred = values - values.mean(axis=0)
    found = (
        np.sqrt(np.mean((values.mean(axis=0) - means) ** 2 / variances) * len(values)),
        np.mean(values.var(axis=0, ddof=1) / variances),
        (centred[:, 0] * centred[:, -1]).sum(axis=0).mean() / (len(values) - 1) / np.mean(covariance),
    )
    return (f"{each:.2f}" for each in found)


def gstlearn(table, model, step):
    import gstlearn as peer

    names, grid, data = model["variables"], step["on"]["grid"], peer.Db()
    for name in ("Xloc", "Yloc", *names):
        data[name] = table[name].to_numpy()
    data.setLocators(["Xloc", "Yloc"], peer.ELoc.X)
    data.setLocators(names, peer.ELoc.Z)
    nodes, theirs = peer.DbGrid.create(nx=grid["count"], dx=grid["step"], x0=grid["origin"]), peer.Model(len(names), 2)
    for each in model["structures"]:
        sills = peer.MatrixSymmetric.createFromVVD(each["sills"])
        theirs.addCovFromParam(getattr(peer.ECov, each["type"].upper()), range=each.get("ranges", [0])[0], sills=sills)
    theirs.setMeans([step["means"][name] for name in names])
    search = peer.NeighMoving.create(nmaxi=step["neighbours"]) if "neighbours" in step else peer.NeighUnique.create()
    data, search = (data, search) if step.get("conditional", True) else (None, None)
    start = time.perf_counter()
    if peer.simtub(data, nodes, theirs, search, nbsimu=step["realizations"], seed=step["seed"], nbtuba=100):
        raise RuntimeError("gstlearn's simulation failed.")
    seconds, columns = time.perf_counter() - start, [nodes[name] for name in nodes.getAllNames()[3:]]
    return seconds, np.reshape(columns, (len(names), step["realizations"], -1)).swapaxes(0, 1)
