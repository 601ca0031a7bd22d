"""The desktop bundle's entry point."""

import os
import runpy
import sys

import platformdirs

from multigeo_qt import cli
from multigeo_qt.core import compiled


def prepare_environment() -> None:
    # numba would write into the bundle, which breaks its signature on macOS.
    cache = platformdirs.user_cache_path("multigeo-qt", appauthor=False) / "compiled"
    os.environ.setdefault("NUMBA_CACHE_DIR", str(cache))
    if sys.platform == "linux":
        # Our loader has read the path by now. A file manager that we start must not get the bundle's libraries.
        os.environ.pop("LD_LIBRARY_PATH", None)
        if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
            os.environ["LD_LIBRARY_PATH"] = original
    # The background compiler then sets its own paths up, and may outlive the window.
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"


def main() -> int:
    prepare_environment()
    if sys.argv[1:] == compiled.FILL_CACHE_ARGUMENTS:
        runpy.run_module(compiled.__name__)
        return 0
    return cli.main()


if __name__ == "__main__":
    sys.exit(main())
