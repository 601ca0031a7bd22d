"""Set up Multigeo Qt in the checkout's .venv, then start it. See docs/install.md.

python3 packaging/start.py [--yes] [--gis] [ARGUMENTS OF multigeo]
python3 packaging/start.py [--yes] test [ARGUMENTS OF pytest]
"""

# This file keeps to the syntax of Python 3.6, so that an old Python gets as far as the message below.
import contextlib
import hashlib
import importlib.util
import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(
        f"Multigeo Qt needs Python 3.11 or later, and {sys.executable} is Python {sys.version.split()[0]}.\n"
        "Install a newer Python, and run this command with it."
    )

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
STAMP = VENV / "multigeo-set-up.json"  # what was installed; empty while a set-up is under way
LOCK = VENV / "multigeo-set-up.lock"
CONTAINER_MARKS = [Path("/.dockerenv"), Path("/run/.containerenv")]

# By path: importing the package would need what is not yet installed.
spec = importlib.util.spec_from_file_location("system_libraries", ROOT / "multigeo_qt" / "system_libraries.py")
assert spec and spec.loader
system = importlib.util.module_from_spec(spec)
spec.loader.exec_module(system)


def say(text: str, end: str = "\n") -> None:
    print(text, end=end, file=sys.stderr, flush=True)


def environment(**settings: str) -> dict[str, str]:
    """GIS programs set PYTHONPATH for everyone, and their packages would hide ours."""
    return {key: value for key, value in os.environ.items() if key != "PYTHONPATH"} | settings


def call(*command: str | Path) -> int:
    """Run a set-up command, leaving stdin and stdout to the application."""
    settings = environment(DEBIAN_FRONTEND="noninteractive", PIP_USER="0", PIP_DISABLE_PIP_VERSION_CHECK="1")
    return subprocess.call(command, stdin=subprocess.DEVNULL, stdout=sys.stderr, cwd=ROOT, env=settings)


def consents(testing: bool) -> bool:
    """Ask; or, with nobody to ask, change the system only as root on what looks like a build machine."""
    if sys.stdin and sys.stdin.isatty():
        say("Run this now? [Y/n] ", end="")
        answer = sys.stdin.readline()
        return bool(answer) and answer.strip().lower() in ("", "y", "yes")
    in_ci = os.environ.get("CI", "").lower() not in ("", "0", "false")
    if system.is_root() and (testing or in_ci or any(mark.exists() for mark in CONTAINER_MARKS)):
        return True
    say("Nothing was installed, as there is no terminal to ask on. Run that command, or add --yes to this one.")
    return False


def offer(lacking: list[str], packages: list[str], yes: bool, testing: bool) -> bool:
    """Offer to install system packages, and tell whether they were."""
    say(system.advice(lacking, packages))
    commands = system.install_commands(packages)
    if not commands or not (system.is_root() or commands[0][0] == "sudo") or not (yes or consents(testing)):
        return False
    # A refresh fails for one dead source, though the others may have all we need.
    statuses = [call(*command) for command in commands]
    if statuses[-1]:
        say("The system packages could not be installed; the reason is above.")
    return not statuses[-1]


def can_make_venv() -> bool:
    return all(importlib.util.find_spec(name) for name in ("venv", "ensurepip"))


def prepare_system(arguments: list[str], yes: bool) -> None:
    """Put all that the system lacks in one offer, and stop if we cannot go on without it."""
    command = arguments[0] if arguments else ""
    informing = command != "test" and bool({"-h", "--help", "--version"} & set(arguments))
    lacking = [] if informing else system.missing(window=command not in ("test", "run"))
    packages = system.packages(lacking) if lacking else []
    essential = command != "run"  # a recipe may draw no figure
    if not can_make_venv() and not is_usable():
        lacking, essential = [*lacking, "Python's venv and ensurepip modules"], True
        if system.package_manager() == "apt":
            packages.append(f"python3.{sys.version_info.minor}-venv")
    if lacking and not offer(lacking, packages, yes, command == "test") and essential:
        sys.exit(1)


def read_stamp() -> dict[str, str]:
    try:
        return dict(json.loads(STAMP.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def is_usable() -> bool:
    """Whether .venv can be installed into: not half made, moved, or orphaned by an upgrade of Python."""
    if STAMP.exists() and read_stamp().get("checkout") != str(ROOT):
        return False
    try:
        return subprocess.run([PYTHON, "-I", "-c", "import pip"], capture_output=True).returncode == 0
    except OSError:
        return False


def wanted_stamp(testing: bool) -> dict[str, str]:
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = {"checkout": str(ROOT), "pyproject": digest}
    return stamp | {"extra": "test"} if testing else stamp


def is_ready(testing: bool) -> bool:
    return wanted_stamp(testing).items() <= read_stamp().items() and is_usable()


@contextlib.contextmanager
def only_set_up() -> Iterator[None]:
    """Make a second start wait, or it would take the first one's work for an interrupted set-up."""
    VENV.mkdir(exist_ok=True)
    with LOCK.open("ab") as file:
        waiting = False
        while True:
            try:
                if sys.platform == "win32":
                    import msvcrt

                    msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
                else:
                    import fcntl

                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):
                if not waiting:
                    say("Waiting for another set-up of this checkout to finish.")
                waiting = True
                time.sleep(0.5)
                continue
            except OSError:
                pass  # some network drives have no locks
            break
        yield


def make_venv() -> None:
    old = [path for path in VENV.iterdir() if path not in (STAMP, LOCK)]
    if old and not STAMP.exists():
        sys.exit(f"{VENV} was not made by this set-up and has no working pip. Move or delete it, then try again.")
    STAMP.write_bytes(b"")
    for path in old:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink()
    # If .venv was activated, sys.executable has just been deleted.
    if call(getattr(sys, "_base_executable", sys.executable), "-m", "venv", VENV):
        sys.exit(f"Could not create {VENV}; the reason is above.")


def install(testing: bool, gis: bool = False) -> None:
    say(f"Setting up Multigeo Qt in {VENV}. This needs the network, and may take a few minutes.")
    if not is_usable():
        make_venv()
    before = read_stamp() or {"checkout": str(ROOT)}
    stamp = wanted_stamp(testing) | ({"gis": "yes"} if gis else {})
    STAMP.write_bytes(b"")
    status = call(PYTHON, "-m", "pip", "install", "--editable", ".[test]" if testing else ".[gis]" if gis else ".")
    if status == 1:
        # pip gave up in good order (no network, say), so what worked before still does.
        STAMP.write_text(json.dumps(before), encoding="utf-8")
    if status:
        sys.exit("The Python packages could not be installed; the reason is above. Run the same command to try again.")
    STAMP.write_text(json.dumps(stamp), encoding="utf-8")
    say("Compiling the numerical code, once.")
    call(PYTHON, "-P", "-m", "multigeo_qt.core.compiled")  # if this fails, the first large job compiles it


def launch(arguments: list[str]) -> int:
    # -P: a stray numpy.py beside the user's data must not be imported.
    command, settings = [str(PYTHON), "-P", "-m", "multigeo_qt", *arguments], environment()
    if arguments[:1] == ["test"]:
        os.chdir(ROOT)
        command, settings = [str(PYTHON), "-m", "pytest", *arguments[1:]], environment(QT_QPA_PLATFORM="offscreen")
    if sys.platform != "win32":  # whose exec returns to the shell at once, and loses the status
        os.execve(PYTHON, command, settings)
    return subprocess.call(command, env=settings)


def main(arguments: list[str]) -> int:
    yes, gis = "--yes" in arguments, "--gis" in arguments
    arguments = [argument for argument in arguments if argument not in ("--yes", "--gis")]
    testing = arguments[:1] == ["test"]
    try:
        prepare_system(arguments, yes)
        if not is_ready(testing):
            with only_set_up():
                if not is_ready(testing):
                    install(testing, gis)
        if gis and "gis" not in read_stamp():
            with only_set_up():
                install(testing, gis)
        return launch(arguments)
    except OSError as error:
        say(f"Multigeo Qt could not be set up: {error}")
        return 1
    except KeyboardInterrupt:
        say("\nInterrupted.")
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
