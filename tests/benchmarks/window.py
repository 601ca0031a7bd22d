"""How the window feels. Each scene runs in a process of its own, started as the application starts."""

import subprocess
import sys
import time

from . import simulated


def rows(folder):
    yield "Measure", "Milliseconds"

    def scene(name, *arguments):
        command = [sys.executable, "-m", "tests.benchmarks.scenes", name, folder, *map(str, arguments)]
        output = subprocess.run(command, capture_output=True, text=True, check=False)
        if output.returncode:
            raise RuntimeError(output.stderr)
        return [line.split("\t") for line in output.stdout.splitlines()]

    yield from sorted((scene("launch", time.time())[0] for _ in range(5)), key=lambda row: int(row[1]))[2:3]
    yield from scene("drag")
    for samples in (100_000, 1_000_000):
        yield from scene("large_job", simulated.survey(folder, samples, 10)["file"], samples)
