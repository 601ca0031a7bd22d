import ast
import importlib.util
import io
import json
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

# A project with no dependencies and its own build back end, so that the real venv and pip need no network.
PYPROJECT = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n'
BACKEND = r"""
import os, zipfile
def build_editable(folder, config_settings=None, metadata_directory=None):
    with zipfile.ZipFile(os.path.join(folder, "demo-1-py3-none-any.whl"), "w") as wheel:
        wheel.writestr("demo.pth", os.getcwd())
        wheel.writestr("demo-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: demo\nVersion: 1\n")
        wheel.writestr("demo-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr("demo-1.dist-info/RECORD", "")
    return "demo-1-py3-none-any.whl"
build_wheel = build_editable
"""
REPORT = """
import json, os, sys
print(json.dumps([sys.argv[1:], os.getcwd(), sys.prefix, os.environ.get("QT_QPA_PLATFORM")]))
sys.exit(7)
"""


@pytest.fixture
def checkout(tmp_path):
    root = tmp_path.resolve() / "my checkout"
    for name, text in {
        "packaging/start.py": (ROOT / "packaging/start.py").read_text("utf-8"),
        "multigeo_qt/system_libraries.py": (ROOT / "multigeo_qt/system_libraries.py").read_text("utf-8")
        + "\ndef missing(window): return []\n",
        "multigeo_qt/__init__.py": "",
        "multigeo_qt/__main__.py": REPORT,
        "pytest.py": REPORT,
        "pyproject.toml": PYPROJECT,
        "backend.py": BACKEND,
    }.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, "utf-8")
    return root


def load(checkout):
    """The script as a module that records its commands in `calls`, and gives them the exit `status`."""
    spec = importlib.util.spec_from_file_location("start", checkout / "packaging/start.py")
    start = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(start)
    start.calls, start.status = [], 0

    def call(*command):
        start.calls.append(" ".join(map(str, command)))
        return start.status

    start.call, start.launch = call, lambda arguments: 0
    start.can_make_venv, start.CONTAINER_MARKS = lambda: True, []
    start.PYTHON = Path(sys.executable)
    start.system.package_manager = lambda: "apt"
    start.system.is_root = lambda: True
    return start


def steps(start, *arguments):
    """Which of venv and pip one start runs. The compiler follows every install."""
    start.calls.clear()
    assert start.main(list(arguments)) == 0
    modules = [call.split(" -m ")[1].split()[0] for call in start.calls]
    if "pip" in modules:
        assert modules.pop() == "multigeo_qt.core.compiled"
    return modules


@pytest.fixture
def start(checkout):
    return load(checkout)


@pytest.fixture
def installed(start):
    if not importlib.util.find_spec("pip"):
        pytest.skip("this Python stands in for that of .venv, and has no pip")
    start.VENV.mkdir()
    start.STAMP.touch()
    assert steps(start) == ["venv", "pip"]
    return start


@pytest.mark.skipif(not importlib.util.find_spec("ensurepip"), reason="this Python cannot make a venv")
def test_sets_up_once_then_passes_on_arguments_and_status(checkout):
    elsewhere, venv = checkout.parent, str(checkout / ".venv")
    (elsewhere / "json.py").write_text("raise SystemExit('imported from the data folder')", "utf-8")

    def run(*arguments):
        settings = os.environ | {"PIP_NO_INDEX": "1", "QT_QPA_PLATFORM": "xcb"}
        command = [sys.executable, checkout / "packaging/start.py", *arguments]
        done = subprocess.run(command, cwd=elsewhere, env=settings, capture_output=True, text=True)
        assert done.returncode == 7, done.stderr
        return json.loads(done.stdout), done.stderr

    report, chatter = run("test", "--yes", "-k", "a or b")
    assert report == [["-k", "a or b"], str(checkout), venv, "offscreen"]
    assert "Setting up" in chatter
    assert run("run", "a b.toml") == ([["run", "a b.toml"], str(elsewhere), venv, "xcb"], "")


def test_installs_again_only_for_the_extra_or_a_changed_pyproject(installed, checkout):
    assert steps(installed) == []
    assert steps(installed, "test") == ["pip"]
    assert installed.calls[0].endswith(".[test]")
    assert steps(installed) == steps(installed, "test") == []
    (checkout / "pyproject.toml").write_text(PYPROJECT + "# changed\n", "utf-8")
    assert steps(installed) == ["pip"]


def test_a_moved_checkout_starts_afresh(installed, checkout):
    (installed.VENV / "stale").mkdir()
    moved = load(Path(shutil.move(checkout, checkout.with_name("moved"))))
    assert steps(moved) == ["venv", "pip"]
    assert not (moved.VENV / "stale").exists()


@pytest.mark.parametrize(("status", "next_time"), [(-9, ["venv", "pip"]), (1, [])], ids=["killed", "offline"])
def test_after_a_failed_install(installed, status, next_time):
    installed.status = status
    with pytest.raises(SystemExit, match="could not be installed"):
        installed.main(["test"])
    installed.status = 0
    assert steps(installed) == next_time


def test_a_venv_whose_python_is_gone_is_remade(installed):
    installed.PYTHON = installed.VENV / "gone"
    assert steps(installed) == ["venv", "pip"]


def test_the_users_own_venv_is_never_deleted(start):
    (start.VENV / "precious").mkdir(parents=True)
    start.PYTHON = start.VENV / "gone"
    with pytest.raises(SystemExit, match="Move or delete it"):
        start.main([])
    assert (start.VENV / "precious").exists()


def test_a_second_start_waits_for_the_first(installed):
    second = threading.Thread(target=installed.main, args=[["test"]])
    installed.calls.clear()
    with installed.only_set_up():
        second.start()
        second.join(0.3)
        assert installed.calls == []
    second.join()
    assert sum(" -m pip " in call for call in installed.calls) == 1


@pytest.mark.parametrize(
    ("arguments", "root", "ci", "typed", "installs"),
    [
        (["test"], True, "", None, True),
        ([], True, "true", None, True),
        ([], True, "", None, False),
        (["test"], False, "true", None, False),
        (["--yes"], False, "", None, True),
        ([], False, "", "\n", True),
        (["test"], True, "true", "n\n", False),
        ([], False, "", "", False),  # Ctrl+D
    ],
)
def test_system_packages_need_consent(start, monkeypatch, capsys, arguments, root, ci, typed, installs):
    stdin = io.StringIO(typed)
    stdin.isatty = lambda: typed is not None
    monkeypatch.setattr(sys, "stdin", stdin)
    monkeypatch.setattr(shutil, "which", lambda name: name)
    monkeypatch.setenv("CI", ci)
    start.system.is_root, start.system.missing = lambda: root, lambda window: ["libEGL.so.1"]
    start.is_ready = lambda testing: True
    command = ("" if root else "sudo ") + "apt-get install -y --no-install-recommends libegl1"
    if installs:
        assert start.main(arguments) == 0
    else:
        with pytest.raises(SystemExit, match="1"):
            start.main(arguments)
    assert start.calls[-1:] == ([command] if installs else [])
    assert command in capsys.readouterr().err


def test_a_recipe_is_tried_without_the_libraries(start):
    start.system.missing, start.is_ready, start.status = lambda window: ["libEGL.so.1"], lambda testing: True, 100
    assert start.main(["--yes", "run", "recipe.toml"]) == 0


def test_debians_venv_package_is_offered(start):
    start.can_make_venv, start.PYTHON = lambda: False, start.VENV / "gone"
    start.prepare_system([], yes=True)
    assert start.calls[-1].endswith(f" python3.{sys.version_info.minor}-venv")


def test_an_old_python_is_told_so(checkout, monkeypatch):
    ast.parse((checkout / "packaging/start.py").read_text("utf-8"), feature_version=(3, 7))
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"needs Python 3\.11 or later"):
        patch.setattr(sys, "version_info", (3, 10, 0))
        load(checkout)
