import json
import os
import shlex
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path

import polars as pl
import pytest
from click.testing import CliRunner

from mxconsole.cli.program import program
from mxconsole.desk.console import Console
from mxconsole.desk.settlement import deciding, publishing
from mxconsole.files.convert.symbols import KnownRoots
from mxconsole.files.day import DeskKnowledge, load_day
from mxconsole.files.source.base import Watch
from mxconsole.files.source.folder import day_files
from mxconsole.market.spellings import parse_instant
from mxconsole.market.times import SECOND
from mxconsole.procedures.settlement.steps.catalogue import EDITION
from mxconsole.rulebook.loading import Library
from tests.tools.market_day import MARKET_2012, generate

ROOT = Path(__file__).parent.parent
DAY = date(2012, 2, 27)
EDITIONS = ("2008", "2009", "2010", "2012", "proposal")
ROOTS = KnownRoots({"CGB": 0, "BAX": 0, "OBX": 0, "OGB": -1, "SXF": 0}, dict.fromkeys(("OBX", "OGB"), Decimal(200)))
DESK = DeskKnowledge(roots=lambda: ROOTS)
SIGNED = "--commit --official 'Official A'"
HOSTILE = "=HYPERLINK(\"x\") <b>bold</b> & 'quoted'; DROP TABLE entries; --"
GOLD = 'extends = "2012"\n[products.GC]\nname = "Gold futures"\ntick = 0.1\nclose = "13:30"\ncascade = "index"\n'
# For a property test whose every example reads whole files. The benchmark runs four times as many.
FEW_EXAMPLES = 40 if os.environ.get("MXCONSOLE_THOROUGH") else 10


@dataclass
class FakeClock:
    now: int

    def __call__(self):
        return self.now

    def advance(self, seconds):
        self.now += round(seconds * SECOND)


def when(clock_time, day=DAY):
    return parse_instant(clock_time, day)


@cache
def rules(name="2012"):
    return Library(EDITION).named(name)


def codes(notes):
    return [note.code for note in notes]


def real_data(name):
    """Published data that may not be shipped with the project."""
    path = Path(os.environ.get("MXCONSOLE_REAL_DATA", ROOT.parent / "shared" / "data")) / name
    if not path.exists():
        pytest.skip(f"{name} is not at hand")
    return path


def run(command, *more):
    result = CliRunner().invoke(program, [*shlex.split(command), *map(str, more)], catch_exceptions=False)
    assert "unexpected" not in result.stderr.lower(), (Path(os.environ["MXCONSOLE_HOME"]) / "errors.log").read_text()
    return result


def run_json(command, *more, status=(0, 1)):
    result = run(command, *more, "--format", "json")
    assert result.exit_code in (status if isinstance(status, tuple) else [status]), result.stderr
    return json.loads(result.stdout)


def load(path, day=None, **watch):
    with day_files(Path(path)) as files:
        return load_day(files, day, replace(DESK, answers=Console().answers()), Watch(**watch))


def write_day(folder, **files):
    """Each file is given as lines, with its header first."""
    folder = Path(folder)
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / f"{name}.csv").write_text("".join(line.strip() + "\n" for line in text.strip().splitlines()), "utf-8")
    return folder


def cut_day(folder, at_hour):
    """A generated day of CGB, whose trades and orders stop at that hour."""
    day = generate(1, "calm", replace(MARKET_2012, futures=MARKET_2012.futures[1:2], options=()))
    kept = pl.col("time") < day.at(at_hour)
    return replace(day, trades=day.trades.filter(kept), orders=day.orders.filter(kept)).write(Path(folder))


def with_a_lost_cancel(*prices):
    """The market falls from 133.70 to 133.21, past a bid that seems to stay. Then come these prices, at noon."""
    falling = "".join(f"\n09:{10 + step}:05,CGBH12,{133.70 - step * 0.07:.2f},1" for step in range(8))
    steady = [f"\n{hour}:{minute}:05,CGBH12,133.21,1" for hour in range(10, 15) for minute in range(10, 60)]
    noon = [f"\n12:0{place}:05,CGBH12,{price},1" for place, price in enumerate(prices)]
    orders = "time,order_id,symbol,side,price,quantity\n09:00:01,1,CGBH12,buy,133.70,5"
    trades = "time,symbol,price,quantity" + falling + "".join(sorted(steady + noon))
    return write_day("day", trades=trades, orders=orders)


def price(sheet, symbol):
    value = sheet.lines[symbol].settlement.price
    return None if value is None else str(value)


def override(sheet, symbol, typed, criteria="By the neighbouring month."):
    return deciding.save(sheet, [deciding.override(sheet.lines[symbol], typed)], criteria)[0]


def clear_exceptions(sheet):
    """Of the sample day."""
    override(sheet, "BAXU13", "98.61")
    override(sheet, "OBXU12C98.75", "0.110")
    publishing.acknowledge(sheet, [line.symbol for line in sheet.lines_in() if line.state == "review"])


def panic(*_arguments):
    raise pl.exceptions.PanicException("as Polars does")


def asked(loaded):
    """The headings that a loaded day has questions about."""
    return list(dict.fromkeys(question.heading for question in loaded.questions))


def found(loaded, code, role="trades"):
    """The values of that finding, or nothing."""
    return next((each.values for each in loaded.day.files[role].findings if each.code == code), {})
