"""Freezes the application into dist/mxconsole, then wraps it in this system's installer."""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from system_packages import DEBIAN_FONTS, QT_LIBRARIES

from mxconsole.version import __version__

HERE = Path(__file__).resolve().parent
DIST = HERE.parent / "dist"
APPLICATION = DIST / "mxconsole"


def size_of(folder: Path) -> int:
    return sum(path.lstat().st_size for path in folder.rglob("*") if not path.is_dir())


def freeze() -> None:
    folders = ["--distpath", str(DIST), "--workpath", str(HERE.parent / "build")]
    options = ["--noconfirm", "--clean", "--log-level", "WARN", *folders]
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, HERE / "mxconsole.spec"], check=True)
    if platform.system() == "Linux":
        (APPLICATION / "mxconsole-window").symlink_to("mxconsole")
        # Only these carry symbols worth removing, and strip breaks the libraries that numpy's wheel has patched.
        patterns = ("libpython*", "_polars*/*.so", "fastexcel/*.so", "python3*/lib-dynload/*.so")
        libraries = [path for pattern in patterns for path in (APPLICATION / "_internal").glob(pattern)]
        subprocess.run(["strip", "--strip-unneeded", *libraries], check=True)
    print(f"{APPLICATION}: {size_of(APPLICATION) / 1e6:.0f} MB")


def debian_package() -> Path:
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    target = DIST / f"mxconsole_{__version__}_{architecture}.deb"
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        root.chmod(0o755)
        shutil.copytree(APPLICATION, root / "opt/mxconsole", symlinks=True)
        for folder in ("DEBIAN", "usr/bin", "usr/share/applications", "usr/share/icons/hicolor/scalable/apps"):
            (root / folder).mkdir(parents=True)
        (root / "usr/bin/mxconsole").symlink_to("/opt/mxconsole/mxconsole")
        shutil.copy(HERE / "mxconsole.desktop", root / "usr/share/applications")
        shutil.copy(HERE.parent / "resources/icons/mxconsole.svg", root / "usr/share/icons/hicolor/scalable/apps")
        fields = {
            "Package": "mxconsole",
            "Version": __version__,
            "Architecture": architecture,
            "Maintainer": "The mxconsole project",
            "Section": "misc",
            "Priority": "optional",
            "Installed-Size": size_of(root) // 1024,
            # A frozen program needs a C library at least as new as the one that it was built against.
            "Depends": ", ".join(
                [f"libc6 (>= {platform.libc_ver()[1]})", "libstdc++6", *QT_LIBRARIES.values(), DEBIAN_FONTS]
            ),
            "Recommends": "libnotify-bin",
            "Description": "Console for market supervisors\n Daily settlement, no-cancel ranges and cross checks.",
        }
        (root / "DEBIAN/control").write_text("".join(f"{name}: {value}\n" for name, value in fields.items()))
        subprocess.run(["dpkg-deb", "--root-owner-group", "-Zgzip", "-z6", "--build", root, target], check=True)
    return target


def inno_setup() -> str | None:
    """Find Inno Setup's compiler: on the path, installed for every user, or for this one as winget does by default."""
    places = {"ProgramFiles(x86)": "", "ProgramFiles": "", "LOCALAPPDATA": "Programs"}
    folders = (Path(os.environ[name], below) for name, below in places.items() if name in os.environ)
    installed = (str(path) for folder in folders for path in sorted(folder.glob("Inno Setup */ISCC.exe"), reverse=True))
    return shutil.which("ISCC") or next(installed, None)


def windows_installer() -> Path:
    compiler = inno_setup()
    if compiler is None:
        sys.exit("The installer needs Inno Setup. Install it with: winget install JRSoftware.InnoSetup")
    subprocess.run([compiler, "/Q", f"/DVersion={__version__}", HERE / "mxconsole.iss"], check=True)
    return DIST / f"mxconsole-{__version__}-setup.exe"


if __name__ == "__main__":
    freeze()
    if platform.system() == "Windows":
        print(windows_installer())
    elif shutil.which("dpkg-deb"):
        print(debian_package())
    else:
        print("This system has no installer format here: copy the folder.")
