"""Follows docs/extending.md in a copy of the package: one new module, one line in a list, and its wording."""

import shutil
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import polars as pl
import pytest
from pypdf import PdfReader

from tests.support import ROOT, write_day

TRADES = "time,symbol,price,quantity\n2012-02-27 14:57:30,CGBH12,133.25,5\n2012-02-27 14:59:30,CGBH12,133.20,5"


@pytest.fixture(autouse=True)
def package():
    shutil.copytree(ROOT / "mxconsole", "mxconsole")
    shutil.copytree(ROOT / "resources", "resources")
    write_day("day", trades=TRADES)


def insert(file, after, text):
    path = Path("mxconsole", file)
    before, found, rest = path.read_text("utf-8").partition(after)
    assert found, f"{file} has no “{after}”"
    path.write_text(before + found + text + rest, "utf-8")


def add_toy(toy, name, folder, listed_after, listed_as):
    assert f"`{folder}/`" in (ROOT / "docs" / "extending.md").read_text("utf-8")
    shutil.copy(Path(__file__).parent / "toys" / f"{toy}.py", Path("mxconsole", folder))
    insert(f"{folder}/catalogue.py", '"""\n\n', f"from mxconsole.{folder.replace('/', '.')}.{toy} import {name}\n")
    insert(f"{folder}/catalogue.py", listed_after, f"{listed_as}, ")


def python(*arguments):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    return done.stdout + done.stderr


def command(text):
    return python("-m", "mxconsole", *text.split())


def test_a_kind_of_step():
    add_toy("high", "High", "procedures/settlement/steps", "STEPS: tuple[type[Step], ...] = (", "High")
    insert(
        "wording/settlement.py",
        "NOTES: dict[str, str | Plural] = {",
        '"high": N_("The highest trade was at {price}."),',
    )
    edition = 'extends = "2012"\n[cascades.bond.steps.last_trade]\ndoes = "high"\n'
    Path("desk.toml").write_text(edition)
    assert "cascades.bond.steps.last_trade.minutes: this key is required" in command("rulebook check desk.toml")
    Path("desk.toml").write_text(edition + "minutes = 5\n[cascades.bond.steps.closing_average]\nmin_volume = 99")
    assert "The highest trade was at 133.250." in command(
        "settle day --rulebook desk.toml --explain --commit --official A"
    )
    assert "1 entry was replayed. No difference" in command("record replay")


def test_a_file_format():
    add_toy("arrow", "Arrow", "files/formats", "FORMATS: tuple[Format, ...] = (", "Arrow()")
    time = datetime.fromisoformat("2012-02-27T19:59:30.250+00:00")
    pl.DataFrame({"time": [time], "symbol": ["CGBH12"], "price": [133.215], "quantity": [5]}).write_ipc("tape")
    assert "Weighted average of the last 1 min: 133.215" in command("settle tape --explain")


def test_a_kind_of_entry():
    add_toy("closed_early", "ClosedEarly", "desk/entries", "ACTS: tuple[type[Act], ...] = (", "ClosedEarly")
    insert("wording/words.py", "WORDS = {", '"closed_early": N_("shortened day"),')
    saving = """
from pathlib import Path
from mxconsole.desk.console import Console
from mxconsole.desk.entries.closed_early import ClosedEarly
from mxconsole.desk.opening import open_day
from mxconsole.desk.settlement.deciding import save
save(open_day(Console(official="A"), Path("day")).sheet, [ClosedEarly(root="CGB", minutes=2)], "A drill.")
"""
    assert python("-c", saving) == ""
    assert "133.250" in command("settle day")
    assert "CGBH12 from 133.200 to 133.250" in command("record show 1")
    assert "1 entry was replayed. No difference" in command("record replay")
    command("report day record.pdf")
    assert "Shortened day\nCGB, 2 min" in PdfReader("record.pdf").pages[0].extract_text()
