"""Counts what the scan for bad trades finds on each of another exchange's real days.

python -m tests.benchmarks.real_scans DAYS [--list]

DAYS has one folder a day, as docs/another-exchange.md describes. With --list, each finding is printed too.
"""

import os
import statistics
import sys
import tempfile
import time
from datetime import date
from pathlib import Path

from mxconsole.desk.cancellation.suspects import scan_of, suspect_row
from tests.benchmarks.real_days import sheet_of


def main(days, *options):
    counts = []
    for folder in sorted(Path(days).iterdir()):
        with tempfile.TemporaryDirectory() as temporary:
            os.environ["MXCONSOLE_HOME"] = temporary
            board = sheet_of(folder, date.fromisoformat(folder.name), Path(temporary)).board
            started = time.process_time()
            found = scan_of(board)
            seconds = time.process_time() - started
        counts.append(len(found.suspects))
        print(folder.name, f"{len(board.day.trades)} trades, {counts[-1]} findings, {seconds:.2f} CPU s", flush=True)
        for suspect in found.suspects if "--list" in options else ():
            print("   ", *suspect_row(suspect).values())
    print(f"{sum(counts)} findings in {len(counts)} days: median {statistics.median(counts)}, most {max(counts)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
