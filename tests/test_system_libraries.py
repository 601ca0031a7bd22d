import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import PySide6
import pytest

from multigeo_qt import system_libraries as system

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems need no libraries")


@pytest.fixture
def absent(monkeypatch):
    """A Debian user with sudo and no display, who has every library but those added to this set."""
    names = set()
    for key in ("DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET", "XDG_SESSION_TYPE", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(key, raising=False)
    monkeypatch.setattr(system, "_present", lambda name: name not in names)
    monkeypatch.setattr(system, "_answers", lambda name: True)
    monkeypatch.setattr(platform, "freedesktop_os_release", lambda: {"ID": "debian"})
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    monkeypatch.setattr(shutil, "which", lambda name: f"/usr/bin/{name}")
    return names


@pytest.mark.parametrize(
    ("release", "command"),
    [
        ({"ID": "pop", "ID_LIKE": "ubuntu debian"}, "sudo apt-get install -y --no-install-recommends libxcb-cursor0\n"),
        ({"ID": "rocky", "ID_LIKE": "rhel fedora"}, "sudo dnf install -y 'libxcb-cursor.so.0()(64bit)'\n"),
        ({"ID": "arch"}, "sudo pacman -S --needed --noconfirm xcb-util-cursor\n"),
        ({"ID": "opensuse-leap", "ID_LIKE": "suse"}, "sudo zypper install -y 'libxcb-cursor.so.0()(64bit)'\n"),
        ({"ID": "gentoo"}, "your system's package manager"),
    ],
)
def test_names_the_library_and_the_command(absent, monkeypatch, release, command):
    monkeypatch.setattr(platform, "freedesktop_os_release", lambda: release)
    monkeypatch.setenv("DISPLAY", ":0")
    absent.add("libxcb-cursor.so.0")
    problem = system.startup_problem(window=True)
    assert "lacks: libxcb-cursor.so.0." in problem
    assert command in problem
    assert system.startup_problem(window=False) is None


def test_sudo_only_when_needed_and_there(absent, monkeypatch):
    absent.add(system.FONT)
    monkeypatch.setattr(shutil, "which", lambda name: None)
    assert "run as root:\n\n    apt-get update; apt-get install" in system.startup_problem(window=False)
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    assert "run:\n\n    apt-get update; apt-get install" in system.startup_problem(window=False)


@pytest.mark.parametrize("asked", ["", "xcb", "wayland", "wayland-egl;xcb:nograb"])
def test_no_display(absent, monkeypatch, tmp_path, asked):
    monkeypatch.setenv("QT_QPA_PLATFORM", asked)
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    assert "`multigeo run` works without one" in system.startup_problem(window=True)
    assert system.startup_problem(window=False) is None


def test_a_display_that_does_not_answer_is_named(absent, monkeypatch):
    monkeypatch.setenv("DISPLAY", ":7")
    monkeypatch.setattr(system, "_answers", lambda name: False)
    assert "DISPLAY=:7" in system.startup_problem(window=True)


def test_offscreen_needs_no_display_and_no_window_library(absent, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    absent.update(*system.WINDOW_PLATFORMS.values())
    assert system.startup_problem(window=True) is None
    absent.add("libEGL.so.1")
    assert "libegl1" in system.startup_problem(window=True)


def test_either_platform_will_do_unless_one_is_asked_for(absent, monkeypatch, tmp_path):
    (tmp_path / "wayland-1").touch()
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-1")
    monkeypatch.setenv("DISPLAY", ":0")
    absent.add("libwayland-cursor.so.0")
    assert system.startup_problem(window=True) is None
    monkeypatch.setenv("QT_QPA_PLATFORM", "wayland")
    assert "libwayland-cursor0" in system.startup_problem(window=True)


def test_nothing_to_check_off_linux(absent, monkeypatch):
    absent.update(system.EVERY_PLATFORM)
    monkeypatch.setattr(sys, "platform", "darwin")
    assert system.startup_problem(window=True) is None
    assert system.missing(window=True) == []


def test_asks_the_real_loader():
    assert system._present("libfontconfig.so.1")
    assert not system._present("libno-such-thing.so.0")


def test_notices_a_system_without_fonts(tmp_path):
    config = tmp_path / "fonts.conf"
    config.write_text(f"<fontconfig><dir>{tmp_path}</dir><cachedir>{tmp_path}</cachedir></fontconfig>", "utf-8")
    # Isolated and without site-packages, as the first-run set-up loads it.
    code = "import runpy, sys; print(runpy.run_path(sys.argv[1])['missing'](False))"
    command = [sys.executable, "-I", "-S", "-c", code, system.__file__]
    output = subprocess.check_output(command, env=os.environ | {"FONTCONFIG_FILE": str(config)}, text=True)
    assert output.strip() == str([system.FONT])


def linked(*files):
    """{library: where the loader finds it, or "not"} for all that the files link, directly or not."""
    lines = subprocess.check_output(["ldd", *files], text=True).splitlines()
    return {words[0]: words[2] for words in map(str.split, lines) if words[1:2] == ["=>"]}


@pytest.mark.parametrize("name", ["offscreen", "xcb", "wayland"])
def test_the_list_covers_what_the_wheel_links(name):
    wheel = Path(PySide6.__file__).parent
    modules = [wheel / f"Qt{module}.abi3.so" for module in ("Widgets", "Svg", "PrintSupport", "OpenGLWidgets", "Test")]
    plugins = list(wheel.glob(f"Qt/plugins/platforms/libq{name}*.so"))
    if not plugins:
        pytest.skip("this PySide6 is not the wheel")
    found = linked(*modules, *plugins)
    needed = {library for library, path in found.items() if not path.startswith(str(wheel.parent))}
    listed = {*system.EVERY_PLATFORM, *system.WINDOW_PLATFORMS.get(name, {})}
    brought_along = linked(*(found[library] for library in listed if found.get(library, "not") != "not"))
    run_time = {"libstdc++.so.6", "libgcc_s.so.1", "libpthread.so.0", "libdl.so.2", "librt.so.1"}
    assert needed - listed - set(brought_along) - run_time == set()
