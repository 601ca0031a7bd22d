"""Builds the desktop bundle in dist/ for this system, and checks it. See docs/install.md."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

PACKAGING = Path(__file__).resolve().parent
ROOT = PACKAGING.parent
WORK, BUNDLE = ROOT / "build", ROOT / "dist" / "multigeo-qt"
# Not .venv: PyInstaller would take along whatever else is installed there.
VENV = WORK / "venv"
PYTHON = VENV / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def run(*command: str | Path) -> None:
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    if subprocess.call(command, cwd=WORK, env=environment):
        sys.exit("The bundle could not be made; the reason is above.")


def check_bundle() -> None:
    """The frozen check finds the bundle's libraries only from inside its folder."""
    name = "check_install.exe" if sys.platform == "win32" else "check_install"
    check = Path(shutil.copy(WORK / "bundle" / name, BUNDLE))
    try:
        run(check)
    finally:
        check.unlink()


def main() -> None:
    WORK.mkdir(exist_ok=True)
    run(sys.executable, "-m", "venv", VENV)
    run(PYTHON, "-m", "pip", "install", "--disable-pip-version-check", f"{ROOT}[bundle]")
    folders = ("--workpath", WORK, "--distpath", BUNDLE.parent)
    run(PYTHON, "-m", "PyInstaller", "--noconfirm", "--clean", *folders, PACKAGING / "bundle.spec")
    if sys.platform == "linux":
        for name in ("multigeo.desktop", "add-to-menu"):
            shutil.copy(PACKAGING / name, BUNDLE)
        shutil.copy(ROOT / "resources" / "icon.svg", BUNDLE)
    check_bundle()
    print(f"The bundle is {BUNDLE}.")


if __name__ == "__main__":
    main()
