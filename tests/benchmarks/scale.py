"""Time and peak memory of large jobs, and of jobs a tenth their size."""

from . import simulated
from .running import run


def rows(folder):
    yield "Job", "Seconds", "Peak memory (MB)"

    def measure(title, steps, labels):
        done = run(steps, folder)
        parts = (f"{label} {seconds:.1f}" for label, seconds in zip(labels, done.steps, strict=True) if label)
        return title, ", ".join(parts), f"{done.megabytes:,.0f}"

    for samples in (100_000, 1_000_000):
        steps = [
            simulated.survey(folder, samples, 10),
            simulated.variograms(10),
            simulated.model(10),
            simulated.estimate(simulated.grid(200, 200), neighbours=8),
        ]
        yield measure(f"{samples:,} samples of 10 variables", steps, ["import", "variograms", "", "cokriging"])
    for side in (1581, 5000):
        steps = [
            simulated.survey(folder, 10_000, 3),
            simulated.model(3),
            simulated.estimate(simulated.grid(side, side), secondary=[], neighbours=16),
            {"do": "export", "what": "result", "file": "map.bmp"},
            {"do": "export", "what": "result", "file": "map.grd"},
        ]
        yield measure(f"{side**2:,} nodes", steps, ["", "", "kriging", "picture", "Surfer grid"])
    for variables in (5, 50):
        steps = [
            simulated.survey(folder, 2000, variables),
            simulated.variograms(variables),
            {"do": "fit_model", "name": "model", "variograms": "variograms"},
            simulated.estimate(simulated.grid(100, 100), neighbours=8),
        ]
        yield measure(f"{variables} variables", steps, ["", "variograms", "fit", "cokriging"])
    start = [simulated.survey(folder, 200_000, 1), simulated.model(1)]
    for title, step in {
        "All data, with 200,000 samples": simulated.estimate(simulated.grid(100, 100)),
        "A cell 1,000 times too small": simulated.estimate(simulated.grid(100_000, 100_000), neighbours=16),
    }.items():
        done = run([*start, step], folder, refused=True)
        yield title, f"refused within {done.whole - sum(done.steps):.1f}", f"{done.megabytes:,.0f}"
