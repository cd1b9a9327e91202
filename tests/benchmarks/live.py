"""Appends trades to a day that is being followed, and times how long each takes to show."""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import polars as pl

# In the last minute before the close, when every reading has the most to price.
CUT = "2012-02-27 14:59:40"
TRADES = 15


@contextmanager
def growing_copy(day):
    """The day up to CUT, with a function that adds its next rows, a fifth of a second at a time."""
    with tempfile.TemporaryDirectory(dir=Path(day).parent) as scratch:
        folder, later = Path(scratch), {}
        shutil.copy(Path(day) / "contracts.csv", folder)
        for name in ("orders", "trades"):
            rows = pl.scan_csv(Path(day) / f"{name}.csv", infer_schema=False)
            rows.filter(pl.col("time") < CUT).sink_csv(folder / f"{name}.csv")
            later[name] = rows.filter(pl.col("time") >= CUT).head(100_000).collect()

        def grow(step):
            start, end = (f"{CUT[:-2]}{40 + each / 5:06.3f}" for each in (step, step + 1))
            for name, rows in later.items():
                new = rows.filter(pl.col("time").is_between(pl.lit(start), pl.lit(end), "left"))
                with (folder / f"{name}.csv").open("a") as stream:
                    stream.write(new.write_csv(include_header=False))
                yield len(new)

        yield folder, lambda step: sum(grow(step))


def by_command(day):
    with growing_copy(day) as (folder, grow):
        command = [sys.executable, "-m", "mxconsole", "follow", folder, "--format", "json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
            rows, delays = json.loads(process.stdout.readline())["rows"], []
            for step in range(TRADES):
                time.sleep(0.3)
                rows += grow(step)
                started = time.perf_counter()
                while json.loads(process.stdout.readline())["rows"] < rows:
                    pass
                delays.append(time.perf_counter() - started)
            process.terminate()
    return {"median": statistics.median(delays), "longest": max(delays)}


def in_the_window(day):
    from PySide6.QtCore import QEventLoop, QTimer

    from mxconsole.desk.console import Console
    from mxconsole.ui.application import new_application, show_window

    def wait(until, milliseconds=2):
        while True:
            QTimer.singleShot(milliseconds, (loop := QEventLoop()).quit)
            loop.exec()
            if until():
                return

    with growing_copy(day) as (folder, grow):
        window, delays = show_window(new_application(), Console()), []
        session = window.session
        window.follow_action.trigger()
        window.open_day(folder)
        wait(lambda: session.opened)
        for step in range(TRADES):
            wait(lambda: not session.loader.is_busy, 500)
            rows = session.opened.rows + grow(step)
            started = time.perf_counter()
            wait(lambda rows=rows: session.opened.rows >= rows)
            delays.append(time.perf_counter() - started)
        window.close()
    return {"median": statistics.median(delays), "longest": max(delays)}
