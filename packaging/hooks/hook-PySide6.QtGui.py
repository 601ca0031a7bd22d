"""PyInstaller's own hook, less the GTK theme: a bundled GTK would load the modules of the user's different one."""

from PyInstaller.utils.hooks.qt import add_qt6_dependencies

hiddenimports, plug_ins, datas = add_qt6_dependencies(__file__)
binaries = [(source, folder) for source, folder in plug_ins if "libqgtk3" not in source]
