"""Names that are not in use yet."""

import itertools
from collections.abc import Callable
from pathlib import Path

from .files import safe_file_name


def unused_name(wanted: str, is_taken: Callable[[str], bool]) -> str:
    names = itertools.chain([wanted], (f"{wanted} {n}" for n in itertools.count(2)))
    return next(name for name in names if not is_taken(name))


def unused_job_name(jobs_folder: Path, wanted: str) -> str:
    return unused_name(safe_file_name(wanted)[:50], lambda name: (jobs_folder / name).exists())
