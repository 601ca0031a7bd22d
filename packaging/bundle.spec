# PyInstaller's description of the desktop bundle. build_bundle.py runs it.
import sys
from importlib.metadata import version
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

from multigeo_qt.bundled import RESOURCES

HERE = Path(SPECPATH)
sys.path.append(str(HERE))
import icons

# Imported by name, or from compiled extensions, where PyInstaller cannot see it.
HIDDEN_PACKAGES = ("multigeo_qt", "rasterio", "pyogrio")
GIS_PACKAGES = ("rasterio", "pyogrio", "pyproj")


def is_needed(module):
    return not {"tests", "rio"} & set(module.split("."))


def icon_file():
    if sys.platform == "linux":
        return None  # the desktop entry names the SVG
    suffix, convert = ("icns", icons.icns) if sys.platform == "darwin" else ("ico", icons.ico)
    path = Path(workpath, f"icon.{suffix}")
    path.write_bytes(convert(RESOURCES / "icon.svg"))
    return str(path)


analysis = Analysis(
    [str(HERE / "bundle_main.py"), str(HERE / "check_install.py")],
    hiddenimports=["pyproj", *(name for each in HIDDEN_PACKAGES for name in collect_submodules(each, is_needed))],
    datas=[
        *(file for each in HIDDEN_PACKAGES for file in collect_data_files(each, excludes=["tests"])),
        # The packages' metadata hold their licences.
        *(file for each in ("multigeo-qt", *GIS_PACKAGES) for file in copy_metadata(each, recursive=True)),
    ],
    hookspath=[str(HERE / "hooks")],
    # pandas serves only the Python API, which the bundle does not offer.
    excludes=["pandas", "tkinter", "setuptools"],
    # Without source files, numba keys its cache by the current directory and compiles again in each new one.
    module_collection_mode={"multigeo_qt.core.compiled": "py"},
)
modules, icon = PYZ(analysis.pure), icon_file()


def program(name, script, console):
    scripts = [each for each in analysis.scripts if each[0] == script or Path(each[1]).parent != HERE]
    return EXE(modules, scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)


program("check_install", "check_install", console=True)  # stays in the work folder
programs = [program("multigeo", "bundle_main", console=True)]
if sys.platform != "linux":
    # There a program either opens a console or cannot print, so the window gets one of its own.
    programs.append(program("Multigeo Qt", "bundle_main", console=False))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="multigeo-qt", upx=False)
if sys.platform == "darwin":
    BUNDLE(
        programs[-1],
        analysis.binaries,
        analysis.datas,
        name="Multigeo Qt.app",
        icon=icon,
        version=version("multigeo-qt"),
    )
