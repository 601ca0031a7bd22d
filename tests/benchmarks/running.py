"""Recipes run as a user runs them: by the command, in a fresh process."""

import json
import shutil
import subprocess
import sys
import time
import tomllib
from pathlib import Path
from typing import NamedTuple

import msgspec

RECIPES = Path(__file__).parent / "recipes"
# A child starts with its parent's peak memory, so a small process stands in between.
PEAK = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


class Run(NamedTuple):
    steps: list[float]  # the seconds of each
    whole: float  # from the start of the process to its end
    megabytes: float


def workload(name):
    steps = tomllib.loads((RECIPES / f"{name}.toml").read_text("utf-8"))["step"]
    steps[0]["file"] = str((RECIPES / steps[0]["file"]).resolve())
    return steps


def run(steps, folder, refused=False):
    """The job is left in folder/job."""
    shutil.rmtree(folder / "job", ignore_errors=True)
    (recipe := folder / "recipe.toml").write_bytes(msgspec.toml.encode({"step": steps}))
    command = [sys.executable, "-m", "multigeo_qt", "run", recipe, "--job", folder / "job", "--json"]
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", PEAK, *command], capture_output=True, text=True, check=False)
    seconds, (*lines, peak) = time.perf_counter() - start, done.stdout.splitlines()
    if done.returncode != 2 * refused:
        raise RuntimeError(done.stderr)
    megabytes = int(peak) / (1e6 if sys.platform == "darwin" else 1e3)
    return Run([json.loads(line)["seconds"] for line in lines], seconds, megabytes)


def median_run(steps, folder, times=3, step=-1):
    return sorted((run(steps, folder) for _ in range(times)), key=lambda each: each.steps[step])[times // 2]
