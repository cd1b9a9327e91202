"""Installs the libraries that Qt needs on Linux and that its wheels do not carry."""

from __future__ import annotations

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

# This gives each library's Debian package. dnf and zypper find a package by the library's own name.
QT_LIBRARIES = {
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}
DEBIAN_FONTS = "fonts-dejavu-core"


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_for_qt() -> dict[str, list[str]]:
    """Return the packages that Qt needs and this system lacks, as each package manager names them."""
    missing = [library for library in QT_LIBRARIES if not _loads(library)]
    fonts = [] if any(Path("/usr/share/fonts").rglob("*.[ot]tf")) else [DEBIAN_FONTS]
    by_library = [f"{library}()(64bit)" for library in missing]
    return {"apt-get": [QT_LIBRARIES[library] for library in missing] + fonts, "dnf": by_library, "zypper": by_library}


def _as_root() -> list[str] | None:
    """Return the prefix that runs a command as root without a password, or None where that is not allowed."""
    if os.geteuid() == 0:
        return []
    may_sudo = shutil.which("sudo") and subprocess.run(["sudo", "-n", "true"], capture_output=True).returncode == 0
    return ["sudo", "-n"] if may_sudo else None


def install(packages: dict[str, list[str]]) -> None:
    """Install the packages where that is allowed, and otherwise print the command that would."""
    manager = next((name for name in packages if shutil.which(name)), None)
    if manager is None:
        if any(packages.values()):
            print("Please install your system's equivalents of:", *packages["apt-get"], file=sys.stderr)
        return
    if not packages[manager]:
        return
    commands = [["apt-get", "update"]] * (manager == "apt-get") + [[manager, "install", "-y", *packages[manager]]]
    prefix = _as_root()
    if prefix is not None:
        print("Installing", *packages[manager], file=sys.stderr)
        quietly = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive"]
        if [subprocess.call([*quietly, *command], stdout=subprocess.DEVNULL) for command in commands][-1] == 0:
            return
    print("Some system packages are missing. Install them with:", file=sys.stderr)
    print("    " + " && ".join(shlex.join(["sudo", *command]) for command in commands), file=sys.stderr)
