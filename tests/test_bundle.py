"""The parts of the desktop bundle that can be tried without building it."""

import configparser
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtGui import QImageReader

from multigeo_qt.bundled import RESOURCES
from multigeo_qt.core.compiled import FILL_CACHE_ARGUMENTS

PACKAGING = Path(__file__).parents[1] / "packaging"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="Linux only")


@pytest.mark.parametrize(
    ("kind", "sizes"), [("ico", [16, 24, 32, 48, 64, 256]), ("icns", [32, 64, 128, 256, 512, 1024])]
)
def test_qt_reads_each_size_of_the_icon(qapp, tmp_path, kind, sizes):
    file = tmp_path / f"icon.{kind}"
    file.write_bytes(runpy.run_path(str(PACKAGING / "icons.py"))[kind](RESOURCES / "icon.svg"))
    reader = QImageReader(str(file))
    images = [reader.read() for number in range(reader.imageCount()) if reader.jumpToImage(number)]
    assert [image.width() for image in images] == sizes
    for image in images:
        assert image.pixelColor(image.width() // 4, image.height() // 8).name() == "#0b6fb0"
        assert image.pixelColor(0, 0).alpha() < 128


@on_linux
@pytest.mark.parametrize(
    ("folder", "in_command", "in_icon"),
    [("my maps & é", "my maps & é", "my maps & é"), ('$a"b\\c', r'\\$a\\"b\\\\c', r'$a"b\\c')],
)
def test_the_menu_entry_points_into_the_bundle(tmp_path, folder, in_command, in_icon):
    (tmp_path / folder).mkdir()
    for name in ("add-to-menu", "multigeo.desktop"):
        shutil.copy(PACKAGING / name, tmp_path / folder)
    subprocess.run(["./add-to-menu"], cwd=tmp_path / folder, env=os.environ | {"XDG_DATA_HOME": str(tmp_path)})
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(tmp_path / "applications" / "multigeo.desktop", encoding="utf-8")
    assert entry["Desktop Entry"]["Exec"] == f'"{tmp_path}/{in_command}/multigeo" %f'
    assert entry["Desktop Entry"]["Icon"] == f"{tmp_path}/{in_icon}/icon.svg"


@pytest.fixture
def start_bundle(monkeypatch):
    """Runs the entry point, and tells whether it went on to the command line or to a module."""

    def start(arguments, **environment):
        started = []
        monkeypatch.setattr(os, "environ", environment)
        monkeypatch.setattr(sys, "argv", ["multigeo", *arguments])
        monkeypatch.setattr("multigeo_qt.cli.main", lambda: started.append("command line"))
        monkeypatch.setattr(runpy, "run_module", started.append)
        runpy.run_path(str(PACKAGING / "bundle_main.py"))["main"]()
        return started

    return start


def test_the_background_compiler_opens_no_second_window(start_bundle):
    assert start_bundle(FILL_CACHE_ARGUMENTS) == ["multigeo_qt.core.compiled"]
    assert start_bundle([]) == ["command line"]


@on_linux
def test_programs_that_the_bundle_starts_get_the_users_library_path(start_bundle):
    start_bundle([], LD_LIBRARY_PATH="/bundle:/own", LD_LIBRARY_PATH_ORIG="/own")
    assert os.environ["LD_LIBRARY_PATH"] == "/own"
    start_bundle([], LD_LIBRARY_PATH="/bundle")
    assert "LD_LIBRARY_PATH" not in os.environ
