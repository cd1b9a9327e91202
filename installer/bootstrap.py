"""Sets mxconsole up in a virtual environment, with nothing but Python 3.11 or later.

bootstrap.py run [ARGUMENTS]    open the window, or run a command; try: run --demo
bootstrap.py test [ARGUMENTS]   run the tests
bootstrap.py lint               run ruff, mypy and the import rules
bootstrap.py build              make the application folder and this system's installer, in dist/
bootstrap.py benchmark          measure speed and memory
"""

from __future__ import annotations

import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import system_packages

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
EXTRAS = {"run": "", "test": "test", "lint": "lint", "build": "build", "benchmark": "benchmark"}
OLDEST_PYTHON = (3, 11)


def call(*command: object, cwd: Path | None = None) -> int:
    return subprocess.call([str(part) for part in command], cwd=cwd)


def prepare(what: str, *command: object) -> None:
    """Run a set-up command, and exit if it fails.

    Its output goes to stderr, to keep the user's command's output clean.
    """
    if subprocess.call([str(part) for part in command], stdout=sys.stderr):
        sys.exit(f"Could not {what}. The messages above say why.")


def install(extra: str) -> None:
    """Install the project with an extra, unless that was done since pyproject.toml changed or the checkout moved."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()[:16]
    if PYTHON.exists() and any(ENVIRONMENT.glob(f"installed-{digest}-{extra}*")):
        return
    print(f"Installing into {ENVIRONMENT}. The first time takes a few minutes.", file=sys.stderr)
    if not PYTHON.exists() or subprocess.run([PYTHON, "-m", "pip", "--version"], capture_output=True).returncode:
        if importlib.util.find_spec("ensurepip") is None:  # Debian ships it in a separate package.
            system_packages.install({"apt-get": [f"python3.{sys.version_info.minor}-venv"]})
        prepare("make the virtual environment", sys.executable, "-m", "venv", "--clear", ENVIRONMENT)
    project = f"{ROOT}[{extra}]" if extra else ROOT
    prepare("install", PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", project)
    call(PYTHON, "-m", "compileall", "-q", ROOT / "mxconsole")
    (ENVIRONMENT / f"installed-{digest}-{extra}").touch()


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("mxconsole needs Python 3.11 or later.")
    if not arguments or arguments[0] not in EXTRAS:
        print(__doc__)
        return 0 if arguments[:1] in (["-h"], ["--help"]) else 2
    task, *rest = arguments
    install(EXTRAS[task])
    has_display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if sys.platform == "linux" and task != "lint" and (task != "run" or has_display):
        system_packages.install(system_packages.missing_for_qt())
    if task == "run":
        return call(PYTHON, "-P", "-m", "mxconsole", *rest)
    if task == "lint":
        tools = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"])
        return max([call(shutil.which(name, path=SCRIPTS), *options, cwd=ROOT) for name, *options in tools])
    on_every_core = ["-m", "pytest", "--numprocesses", "auto", "--dist", "worksteal"]
    entries = {"test": on_every_core, "build": ["installer/packages.py"], "benchmark": ["-m", "tests.benchmarks"]}
    return call(PYTHON, *entries[task], *rest, cwd=ROOT)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
