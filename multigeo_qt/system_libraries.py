"""What Qt needs from a Linux system, checked before Qt can abort for want of it.

Standard library only: packaging/start.py loads this file before anything is installed.
"""

import ctypes
import os
import platform
import shlex
import shutil
import sys
from pathlib import Path

FONT = "a font"

# What the PySide6 wheel links, the C and C++ run-times aside: {library: (apt package, pacman package)}.
# dnf and zypper need no column, as they find a package from the name of its library.
EVERY_PLATFORM = {
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype2"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libgthread-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libz.so.1": ("zlib1g", "zlib"),
    "libzstd.so.1": ("libzstd1", "zstd"),
    FONT: ("fonts-dejavu-core", "ttf-dejavu"),
}
WINDOW_PLATFORMS = {
    "xcb": {
        "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
        "libxcb.so.1": ("libxcb1", "libxcb"),
        "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
        "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
        "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
        "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
        "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
        "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
        "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
        "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
        "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
        "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
        "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
        "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
        "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
        "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    },
    "wayland": {
        "libwayland-client.so.0": ("libwayland-client0", "wayland"),
        "libwayland-cursor.so.0": ("libwayland-cursor0", "wayland"),
    },
}

_MANAGERS = {"debian": "apt", "ubuntu": "apt", "fedora": "dnf", "rhel": "dnf", "arch": "pacman", "suse": "zypper"}
_INSTALL = {
    "apt": "apt-get install -y --no-install-recommends",
    "dnf": "dnf install -y",
    "pacman": "pacman -S --needed --noconfirm",
    "zypper": "zypper install -y",
}
_RPM_FONTS = {"dnf": "dejavu-sans-fonts", "zypper": "dejavu-fonts"}


def startup_problem(window: bool) -> str | None:
    """Say why Qt cannot start, and the remedy, or None if it can. Without a window, Qt is taken to run offscreen."""
    if sys.platform != "linux":
        return None
    if lacking := missing(window):
        return advice(lacking, packages(lacking))
    if window and not any(not _lacking(name) and _answers(name) for name in _platforms()):
        named = [f"{key}={os.environ[key]}" for key in ("DISPLAY", "WAYLAND_DISPLAY") if os.environ.get(key)]
        detail = f" (cannot use {', '.join(named)})" if named else ""
        return f"There is no display to open a window on{detail}.\n`multigeo run` works without one."
    return None


def missing(window: bool) -> list[str]:
    """The libraries to install before Qt can start, on the display at hand or else offscreen."""
    if sys.platform != "linux":
        return []
    options = [_lacking(name) for name in (window and _platforms()) or ["offscreen"]]
    # Qt falls back from one platform to the next, so one that is complete is enough.
    return options[0] if all(options) else []


def package_manager() -> str | None:
    """Judged by the distribution, not by PATH: several of them package the others' tools."""
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        return None
    family = [release["ID"], *release.get("ID_LIKE", "").split()]
    return next((_MANAGERS[name] for name in family if name in _MANAGERS), None)


def packages(libraries: list[str]) -> list[str]:
    """What to ask the package manager for; nothing on a distribution we do not know."""
    manager = package_manager()
    if manager is None:
        return []
    if manager in _RPM_FONTS:
        return [_RPM_FONTS[manager] if name == FONT else f"{name}()(64bit)" for name in libraries]
    table = EVERY_PLATFORM | WINDOW_PLATFORMS["xcb"] | WINDOW_PLATFORMS["wayland"]
    return sorted({table[name][0 if manager == "apt" else 1] for name in libraries})


def is_root() -> bool:
    return sys.platform != "win32" and os.geteuid() == 0


def install_commands(names: list[str]) -> list[list[str]]:
    """The commands that install these packages. The last one's status tells whether they did."""
    manager = package_manager()
    if manager is None or not names:
        return []
    sudo = ["sudo"] if not is_root() and shutil.which("sudo") else []
    # A fresh Debian has no package lists yet.
    refresh = [[*sudo, "apt-get", "update"]] if manager == "apt" else []
    return [*refresh, [*sudo, *_INSTALL[manager].split(), *names]]


def advice(lacking: list[str], names: list[str]) -> str:
    """Name what is lacking, and the command that installs the packages `names`."""
    problem = f"Multigeo Qt needs what this system lacks: {', '.join(lacking)}."
    commands = install_commands(names)
    if not commands:
        return f"{problem}\nUse your system's package manager to install what is missing."
    who = "" if is_root() or commands[0][0] == "sudo" else " as root"
    return f"{problem}\nTo install what is missing, run{who}:\n\n    {'; '.join(map(shlex.join, commands))}\n"


def _platforms() -> list[str]:
    """The platform plug-ins Qt will try, in its order, less those for which no display is named."""
    named = {"wayland": _wayland_named(), "xcb": bool(os.environ.get("DISPLAY"))}
    asked = os.environ.get("QT_QPA_PLATFORM") or "wayland;xcb"
    # An entry may carry options ("xcb:nograb") or a variant ("wayland-egl").
    names = [entry.split(":")[0].split("-")[0].lower() for entry in asked.split(";") if entry]
    return [name for name in names if named.get(name, True)]


def _wayland_named() -> bool:
    environ = os.environ
    asked = "wayland" in environ.get("QT_QPA_PLATFORM", "").lower() or environ.get("XDG_SESSION_TYPE") == "wayland"
    if not asked and not environ.get("WAYLAND_DISPLAY"):
        return False
    socket = Path(environ.get("XDG_RUNTIME_DIR", ""), environ.get("WAYLAND_DISPLAY") or "wayland-0")
    return "WAYLAND_SOCKET" in environ or os.access(socket, os.W_OK)


def _answers(name: str) -> bool:
    """False for a DISPLAY left over from a closed connection, or one that refuses this user."""
    if name != "xcb":
        return True
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # Left open: an X server resets when its last client leaves, and would turn Qt away meanwhile.
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None)))


def _lacking(platform_name: str) -> list[str]:
    return [name for name in EVERY_PLATFORM | WINDOW_PLATFORMS.get(platform_name, {}) if not _present(name)]


def _present(name: str) -> bool:
    """Ask the loader and fontconfig, as Qt will; it then reuses what they have loaded."""
    try:
        library = ctypes.CDLL("libfontconfig.so.1" if name == FONT else name)
    except OSError:
        return False
    if name != FONT:
        return True
    library.FcConfigGetFonts.restype = ctypes.POINTER(ctypes.c_int)  # an FcFontSet begins with its count
    fonts = library.FcConfigGetFonts(None, 0)
    return bool(fonts and fonts[0])
