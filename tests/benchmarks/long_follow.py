"""Follows a small day through thousands of readings, and samples the resident memory of the process that follows it."""

import json
import os
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

START = datetime.fromisoformat("2012-02-27 13:00:00")
SAMPLES = 10


def megabytes(process_id):
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(process_id)])) // 1000


def begin_day(folder):
    (folder / "contracts.csv").write_text("symbol,previous_settlement,open_interest\nCGBH12,133.20,1000\n")
    (folder / "trades.csv").write_text("time,symbol,price,quantity,trade_id\n")
    add_trade(folder, 0)


def add_trade(folder, number):
    """The trades are a second apart."""
    with (folder / "trades.csv").open("a") as stream:
        stream.write(f"{START + timedelta(seconds=number)},CGBH12,133.2{number % 2},{1 + number % 7},T{number}\n")


def sampled(folder, readings, wait_for_rows, process_id):
    """Megabytes by the number of readings. Each trade is added once the one before it has been read."""
    found = {}
    for number in range(1, readings + 1):
        wait_for_rows(number)
        if number == 1 or number % (readings // SAMPLES) == 0:
            found[number] = megabytes(process_id)
        add_trade(folder, number)
    return found


def by_command(readings):
    with tempfile.TemporaryDirectory() as scratch:
        begin_day(folder := Path(scratch))
        command = [sys.executable, "-m", "mxconsole", "follow", folder, "--format", "json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:

            def wait_for_rows(rows):
                while json.loads(process.stdout.readline())["rows"] < rows:
                    pass

            try:
                return sampled(folder, readings, wait_for_rows, process.pid)
            finally:
                process.terminate()


def in_the_window(readings):
    from PySide6.QtCore import QEventLoop, QTimer

    from mxconsole.desk.console import Console
    from mxconsole.ui.application import new_application, show_window

    with tempfile.TemporaryDirectory() as scratch:
        begin_day(folder := Path(scratch))
        window, loop = show_window(new_application(), Console()), QEventLoop()
        timer = QTimer(interval=2)
        timer.timeout.connect(loop.quit)
        timer.start()

        def wait_for_rows(rows):
            while not window.session.opened or window.session.opened.rows < rows:
                loop.exec()

        window.follow_action.trigger()
        window.open_day(folder)
        found = sampled(folder, readings, wait_for_rows, os.getpid())
        window.close()
    return found
