# One folder with two executables: mxconsole for commands, and mxconsole-window, which opens no terminal.
import re
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

from mxconsole.version import __version__

ROOT = Path(SPECPATH).parent
UNUSED_MODULES = [
    *("pandas", "pyarrow", "duckdb", "QuantLib", "scipy", "matplotlib", "openpyxl", "hypothesis", "pytest"),
    *("mypy", "setuptools", "pip", "tkinter", "pyqtgraph.examples", "pyqtgraph.opengl", "pygments", "numpy.f2py"),
    *(f"PySide6.Qt{name}" for name in ("Network", "Qml", "Quick", "Sql", "Xml", "DBus", "UiTools", "Test")),
    *("PIL", "numpy.random", "numpy.testing", "numpy.polynomial", "numpy.fft", "unittest", "pydoc_data", "readline"),
]
UNUSED_FILES = re.compile(
    r"Qt6?(Qml|Quick|Pdf|Network|VirtualKeyboard|EglFS|EglFs)|opengl32sw"
    r"|plugins/(egldeviceintegrations|generic|tls|networkinformation|platformthemes/libqgtk3)"
    r"|plugins/platforms/.*(eglfs|linuxfb|minimal|vkkhrdisplay|vnc)|plugins/imageformats/(?!.*(qsvg|qico))"
    r"|babel/locale-data/(?!(root|en|en_001|en_CA|fr|fr_CA)[.])"
    r"|translations/qt(?!base_fr)|pyqtgraph/(examples|colors/maps)|holidays/locale/(?!en|fr)|[.]dist-info/(?!METADATA)"
)
# On Linux these come from the system, as the package's dependencies, so that they match its drivers and themes.
SYSTEM_LIBRARIES = re.compile(
    r"^lib(gtk|gdk|cairo|pango|atk|atspi|gio|glib|gthread|gobject|gmodule|epoxy|X|xcb|xkb|harfbuzz|pixman|thai|dbus"
    r"|systemd|gcrypt|gpg|fontconfig|freetype|brotli|png|pcre|mount|blkid|selinux|graphite|fribidi|stdc\+\+|gcc_s)"
)

analysis = Analysis(
    [str(ROOT / "mxconsole" / "__main__.py")],
    pathex=[str(ROOT)],
    datas=[
        (str(ROOT / "resources"), "mxconsole/resources"),
        *collect_data_files("holidays"),
        *collect_data_files("tzdata"),
        *collect_data_files("reportlab", includes=["fonts/Vera*.ttf"]),
        *copy_metadata("holidays"),
    ],
    # Commands, screens and calendars are imported by name, when they are first needed.
    hiddenimports=[
        *(".".join(path.relative_to(ROOT).with_suffix("").parts) for path in ROOT.glob("mxconsole/*/**/[!_]*.py")),
        *collect_submodules("holidays"),
        *collect_submodules("tzdata"),
    ],
    excludes=UNUSED_MODULES,
    runtime_hooks=[str(ROOT / "installer" / "without_pillow.py")],
)


def kept(files):
    names = ((entry, Path(entry[0]).as_posix()) for entry in files)
    return [entry for entry, name in names if not UNUSED_FILES.search(name) and not SYSTEM_LIBRARIES.match(name)]


details = {"exclude_binaries": True, "upx": False}
if sys.platform == "win32":
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, __version__.split(".")), 0)
    strings = [info.StringStruct("ProductName", "mxconsole"), info.StringStruct("ProductVersion", __version__)]
    details["icon"] = str(ROOT / "resources" / "icons" / "mxconsole.ico")
    details["version"] = info.VSVersionInfo(
        info.FixedFileInfo(numbers, numbers), [info.StringFileInfo([info.StringTable("040904B0", strings)])]
    )
modules = PYZ(analysis.pure)
# Only Windows and macOS tell a windowed program from a console one. On Linux the second is a link to the first.
programs = {"mxconsole": True} | ({} if sys.platform == "linux" else {"mxconsole-window": False})
COLLECT(
    *(EXE(modules, analysis.scripts, name=name, console=console, **details) for name, console in programs.items()),
    kept(analysis.binaries),
    kept(analysis.datas),
    name="mxconsole",
    upx=False,
)
