import importlib
import subprocess
import sys

import pytest

from tests.support import ROOT


@pytest.fixture
def system_packages(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "installer")
    module = importlib.import_module("system_packages")
    monkeypatch.setattr(module, "_loads", lambda library: library != "libxcb-cursor.so.0")
    monkeypatch.setattr(module.shutil, "which", lambda name: name == "apt-get")
    return module


def test_without_a_task_it_says_how_to_use_it():
    done = subprocess.run([sys.executable, ROOT / "installer" / "bootstrap.py"], capture_output=True, text=True)
    assert (done.returncode, "run --demo" in done.stdout) == (2, True)


def test_where_it_may_not_install_a_library_it_prints_the_exact_command(system_packages, monkeypatch, capsys):
    monkeypatch.setattr(system_packages, "_as_root", lambda: None)
    system_packages.install(system_packages.missing_for_qt())
    assert "sudo apt-get update && sudo apt-get install -y libxcb-cursor0" in capsys.readouterr().err


def test_where_it_may_it_installs_only_what_is_missing(system_packages, monkeypatch):
    commands = []
    monkeypatch.setattr(system_packages, "_as_root", list)
    monkeypatch.setattr(system_packages.subprocess, "call", lambda command, **_options: commands.append(command) or 0)
    system_packages.install(system_packages.missing_for_qt())
    assert [word for word in commands[-1] if word.startswith("lib")] == ["libxcb-cursor0"]


def test_inno_setup_is_found_where_winget_puts_it_for_one_user(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(ROOT / "installer")
    compiler = tmp_path / "Programs" / "Inno Setup 6" / "ISCC.exe"
    compiler.parent.mkdir(parents=True)
    compiler.touch()
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path))
    assert importlib.import_module("packages").inno_setup() == str(compiler)
