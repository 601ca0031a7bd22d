"""The hot loops, compiled by numba and cached on disk.

Importing a module here loads its machine code, or takes some seconds to make it. Small jobs never do: they run the same
arithmetic in numpy. Which of the two runs depends on the job's size alone, so that a replay gives the same bits.
"""

import importlib

# In covariances or pairs: about a second's work for numpy.
LARGE_JOB = 2e7
MODULES = ("covariances", "neighbours", "pairs")


def is_large(work: float) -> bool:
    return work > LARGE_JOB


def load() -> None:
    for name in MODULES:
        importlib.import_module(f"{__name__}.{name}")
