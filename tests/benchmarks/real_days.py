"""Counts the doubts and marks on another exchange's real days, untouched and spoiled.

python -m tests.benchmarks.real_days DAYS FIRST COUNT [untouched | SPOILER...]

DAYS has one folder a day, as docs/another-exchange.md describes. FIRST and COUNT pick among them, in order of date.
"""

import os
import random
import shutil
import sys
import tempfile
import zipfile
from collections import Counter, defaultdict
from datetime import date
from pathlib import Path

import polars as pl

from mxconsole.desk.console import Console
from mxconsole.desk.opening import open_day
from mxconsole.errors import InputError
from mxconsole.paths import RESOURCES
from mxconsole.procedures.settlement.marks import is_doubt
from mxconsole.record.store import Record

EXAMPLE = RESOURCES / "examples" / "taifex"
COLUMNS = ("date", "root", "month", "time", "price", "quantity", "near", "far", "auction")
CLOSE_SECONDS = 13 * 3600 + 45 * 60
MOMENT = (pl.col("date") + pl.col("time").str.strip_chars().str.zfill(6)).str.to_datetime("%Y%m%d%H%M%S")
ROOT = pl.col("root").str.strip_chars()


def before_the_close(day, seconds):
    return pl.lit(day).cast(pl.Datetime) + pl.duration(seconds=CLOSE_SECONDS - seconds)


def cut_in_time(rows, day, _roots, chance):
    return rows.filter(MOMENT.lt(before_the_close(day, chance.choice([15, 45, 300, 3600]))))


def cut_short(rows, _day, _roots, chance):
    """The file is sorted by product, so one that was cut loses the last products."""
    return rows.head(int(len(rows) * chance.uniform(0.5, 0.99)))


def one_product_cut(rows, day, roots, chance):
    is_late = MOMENT.ge(before_the_close(day, chance.choice([45, 300, 3600])))
    return rows.filter(~(is_late & ROOT.eq(chance.choice(roots))))


def shifted_an_hour(rows, _day, _roots, chance):
    moved = MOMENT + pl.duration(hours=chance.choice([-1, 1]))
    return rows.with_columns(date=moved.dt.to_string("%Y%m%d"), time=moved.dt.to_string("%H%M%S"))


def overlapping_exports(rows, day, _roots, chance):
    """One export ends within the closing minute, and the next starts ten minutes before it."""
    first = rows.filter(MOMENT.lt(before_the_close(day, chance.randint(10, 50))))
    return pl.concat([first, rows.filter(MOMENT.ge(before_the_close(day, 600)))])


def fat_finger(rows, day, roots, chance):
    is_closing = MOMENT.is_between(before_the_close(day, 60), before_the_close(day, 0))
    is_a_month = pl.col("month").str.contains(r"^\d{6}\s*$")
    place = chance.choice(rows.select(is_closing & is_a_month & ROOT.eq(chance.choice(roots))).to_series().arg_true())
    wrong = round(float(rows["price"][place]) * chance.choice([0.9, 0.97, 1.03, 1.1]))
    return rows.with_columns(rows["price"].clone().scatter(place, str(wrong)))


SPOILERS = {
    each.__name__: each
    for each in (cut_in_time, cut_short, one_product_cut, shifted_an_hour, overlapping_exports, fat_finger)
}


def sheet_of(folder, day, scratch):
    console = Console(
        Record(scratch / "record.db"), rulebook=EXAMPLE / "rulebook.toml", profile=EXAMPLE / "profile.toml"
    )
    return open_day(console, folder, day).sheet


def rows_of(folder):
    with zipfile.ZipFile(next(folder.glob("*.zip"))) as archive:
        header, _end, body = archive.read(archive.namelist()[0]).partition(b"\n")
    return header, pl.read_csv(body, has_header=False, schema=dict.fromkeys(COLUMNS, pl.String))


def written(header, rows, folder, scratch):
    (copy := scratch / "spoiled").mkdir(exist_ok=True)
    (copy / "trades.csv").write_bytes(header + b"\n" + rows.write_csv(include_header=False).encode())
    shutil.copyfile(folder / "quotes.csv", copy / "quotes.csv")
    return copy


def count_untouched(day, sheet, totals):
    averages = [line.settlement for line in sheet.lines_in() if line.settlement.method == "closing_average"]
    marks = {each.symbol: own for each in averages if (own := [m.code for m in each.marks if not is_doubt(m)])}
    doubts = [f"{doubt.why.code} {doubt.why.values}" for doubt in sheet.checks.doubts]
    totals.update({"days": 1, "days with a doubt": bool(doubts), "averages": len(averages), "marked": len(marks)})
    if doubts or marks:
        print(day, *doubts, marks, flush=True)
    return sorted({sheet.lines[each.symbol].root for each in averages})


def count_spoiled(name, clean, sheet, totals):
    now = {line.symbol: line.settlement for line in sheet.lines_in()}
    changed = [each for symbol, each in now.items() if symbol in clean and each.price != clean[symbol]]
    plain = {each.symbol: f"{clean[each.symbol]} to {each.price}" for each in changed if each.status == "settled"}
    totals.update({"days": 1, "with a changed price": bool(changed), "with one left plain": bool(plain)})
    if plain:
        print(sheet.day.date, name, plain, flush=True)


def main(days, first, count, *names):
    totals = defaultdict(Counter)
    for folder in sorted(Path(days).iterdir())[int(first) : int(first) + int(count)]:
        with tempfile.TemporaryDirectory() as temporary:
            os.environ["MXCONSOLE_HOME"], scratch, day = temporary, Path(temporary), date.fromisoformat(folder.name)
            sheet = sheet_of(folder, day, scratch)
            roots = count_untouched(day, sheet, totals["untouched"])
            clean = {line.symbol: line.settlement.price for line in sheet.lines_in()}
            header, rows = rows_of(folder)
            for name in (name for name in names or SPOILERS if name != "untouched"):
                spoiled = SPOILERS[name](rows, day, roots, random.Random(f"{day} {name}"))
                try:
                    sheet = sheet_of(written(header, spoiled, folder, scratch), day, scratch)
                    count_spoiled(name, clean, sheet, totals[name])
                except InputError:
                    totals[name].update({"days": 1, "refused": 1})
    for name, counts in totals.items():
        print(name, dict(counts))


if __name__ == "__main__":
    main(*sys.argv[1:])
