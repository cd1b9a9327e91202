"""Measures every speed and memory target, and prints a table: python -m tests.benchmarks [FOLDER]

It needs Linux or macOS, 8 GB of disk in FOLDER (a temporary one by default), and a display or Xvfb.
"""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.timing import PRODUCT, PYTHON, in_turn, once

PROBES = [*PYTHON, "-m", "tests.benchmarks.probes"]
MASS_CASE = [*PYTHON, "-m", "tests.benchmarks.mass_case"]
SCRIPTS = [*PYTHON, "tests/benchmarks/desk_scripts.py"]


def with_a_display():
    return ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24"] if shutil.which("xvfb-run") else []


def probe(*arguments, display=False):
    wrapper = with_a_display() if display else []
    return json.loads(subprocess.check_output([*wrapper, *PROBES, *arguments]))


def report(name, value, target, unit, beside=""):
    digits = 2 if unit == "s" else 0
    goal = f"{target:,.{digits}f} {unit}{beside} | {'met' if value <= target else '**missed**'}" if target else " | "
    print(f"| {name} | {value:,.{digits}f} {unit} | {goal} |", flush=True)


def main(folder):
    os.environ["MXCONSOLE_HOME"] = str(folder / "home")
    subprocess.run([*PYTHON, "-m", "compileall", "-q", "mxconsole"], check=True)
    print("| Measure | Result | Target | |\n|---|--:|--:|---|")
    for scale, name, runs, share, memory in ((1, "heavy day", 15, 1.4, 400), (10, "ten times", 3, 1.4, 1500)):
        day = folder / f"heavy{scale}"
        if not day.exists():
            probe("write_day", day, str(scale))
        commands = [*PRODUCT, "settle", day], [*SCRIPTS, "duckdb", day], [*PRODUCT, "alerts", day]
        ours, duckdb, alerts = in_turn(runs, *commands)
        report(f"`settle`, {name}", ours[0], share * duckdb[0], "s", f" ({share} × DuckDB)")
        report(f"The pandas script, {name}", once([*SCRIPTS, "pandas", day])[0], None, "s")
        report(f"Peak memory of `settle`, {name}", ours[1], memory, "MB")
        report(f"`alerts`, {name}", alerts[0], 2 * ours[0], "s", " (2 × `settle`)")
        watching = probe("watching", day, display=True)
        for key, title, most in (
            ("influence", "One contract's influence", 200),
            ("step", "A step of the replay", 16),
            ("jump", "A jump of the replay", 100),
        ):
            report(f"{title}, {name}", watching[key] * 1000, most * scale, "ms")
        for where, title in (("by_command", "`follow`"), ("in_the_window", "the window")):
            delay = probe("following", day, where, display=True)["median"]
            report(f"A new trade shows in {title}, {name}", delay * 1000, 250, "ms")

    for where, title in (("by_command", "`follow`"), ("in_the_window", "the window")):
        sizes = probe("following_memory", where, display=True)
        report(f"Memory of {title} after 5,000 readings", sizes["5000"], 1.25 * sizes["500"], "MB", " (1.25 × at 500)")

    if not (forms := folder / "forms").exists():
        probe("write_forms", folder / "heavy1", forms)
    for name, file in (("as Parquet", "parquet"), ("its trades as XLSX", "trades.xlsx")):
        seconds, megabytes = once([*PRODUCT, "settle", forms / file])
        print(f"| `settle`, heavy day, {name} | {seconds:.2f} s, {megabytes:,.0f} MB |  |  |", flush=True)

    ours, loop = in_turn(3, [*PRODUCT, "settle", forms / "drop.log"], [*SCRIPTS, "loop", forms / "drop.log"])
    report("`settle`, heavy day, as a FIX log", ours[0], loop[0] / 2, "s", " (half a bare loop)")
    report("Peak memory of `settle`, as a FIX log", ours[1], 1000, "MB")

    heavy = probe("heavy_day", folder / "heavy1")
    report("Repricing after an override", heavy["override"] * 1000, 50, "ms")
    report("Repricing after a disregarded trade", heavy["disregard"] * 1000, 50, "ms")
    report("Cross audit", heavy["audit"], 2, "s")
    report("Scan for bad trades", heavy["scan"], 2, "s")
    questions = (
        "no-cancel CGBH12 --market-price 133.21",
        "cross BAXM12 --quantity 5 --first-order 10:00 --second-order 10:01",
    )
    for question, (seconds, _mb) in zip(
        questions, in_turn(21, *([*PRODUCT, *q.split(), "--date", "2012-02-27"] for q in questions)), strict=True
    ):
        report(f"`{question.split()[0]}`", seconds, 0.4, "s")
    starts = probe("window_starts", display=True)
    report("Window visible", starts["product"], 3 * starts["bare"], "s", " (3 × bare)")
    pauses = [probe("window_pauses", folder / "heavy1", display=True) for _run in range(5)]
    for name in pauses[0]:
        report(f"Longest pause while {name}", statistics.median(each[name] for each in pauses) * 1000, 100, "ms")

    mass = [json.loads(subprocess.check_output([*with_a_display(), *MASS_CASE])) for _run in range(3)]
    report("A case of 5,000 trades: judged", statistics.median(each["judging"] for each in mass), 2, "s")
    pause = statistics.median(max(each["pauses"].values()) for each in mass)
    report("A case of 5,000 trades: longest pause", pause * 1000, 100, "ms")
    for kind, name in (("case_decided", "its decision"), ("case_edited", "an edit")):
        report(f"A case of 5,000 trades: size of {name}", mass[0]["bytes"][kind], None, "bytes")

    board = probe("option_board", folder / "options", display=True)
    report("4,000 series: repricing a series, a month or a future", board["decision"] * 1000, 100, "ms")
    report("4,000 series: repricing the future that gives their rate", board["rate"] * 1000, 100, "ms")
    report("4,000 series: longest pause while scrolling", board["scrolling"] * 1000, 50, "ms")
    report("4,000 series: printing the record", board["report"], 5, "s")

    record = folder / "ten-years.db"
    if not record.exists():
        probe("write_record", record)
    report("A million prices: open and find a day", probe("find_day", record) * 1000, 200, "ms")
    today = json.loads(subprocess.check_output([*PYTHON, "-m", "tests.benchmarks.today", record]))
    report("A million prices: Today opens", today["opens"] * 1000, 200, "ms")
    report("A million prices: Today is first filled, from the program's start", today["from_the_start"], None, "s")
    month = [*PRODUCT, "summary", "--from", "2021-03-01", "--to", "2021-03-31", "--record", record]
    summaries = in_turn(5, month, *([*month, "--export", folder / file] for file in ("month.pdf", "month.xlsx")))
    for form, (seconds, _megabytes) in zip(("", ", with its PDF", ", with its workbook"), summaries, strict=True):
        report(f"A million prices: a month's `summary`{form}", seconds, 2, "s")
    seconds, megabytes = once([*PRODUCT, "record", "verify", "--record", record])
    report("A million prices: `record verify`", seconds, 20, "s")
    report("A million prices: memory of `record verify`", megabytes, None, "MB")
    for saturday, which in (("2012-01-07", "an old date that a month of days follows"), ("2022-01-08", "a new date")):
        report(f"A million prices: publishing {which}", probe("publish_on", record, saturday), 1, "s")
    seconds, _megabytes = once([*PRODUCT, "record", "verify", "--quick", "--record", record])
    report("A million prices: `record verify --quick`", seconds, None, "s")
    report("A million prices: size on disk", size := record.stat().st_size / 1e6, None, "MB")
    copies = sum(each.stat().st_size for each in record.with_name("ten-years-backups").iterdir())
    report("A million prices: size of the backups", copies / 1e6, 3 * size, "MB", " (3 × the record)")

    thorough = os.environ | {"MXCONSOLE_THOROUGH": "1"}
    subprocess.run([*PYTHON, "-m", "pytest", "-m", "hypothesis", "--numprocesses", "auto"], env=thorough, check=True)


with tempfile.TemporaryDirectory() as scratch:
    main(Path(sys.argv[1] if sys.argv[1:] else scratch))
