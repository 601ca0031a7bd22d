"""Where the files that ship with the program are: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "bundled_files" if (_PACKAGE / "bundled_files").is_dir() else _PACKAGE.parent

RESOURCES = _ROOT / "resources"
EXAMPLE_JOBS = _ROOT / "jobs"
MANUAL = _ROOT / "docs"
