"""Times the Today screen on a large record, on the morning after its last day.

python -m tests.benchmarks.today RECORD
"""

import json
import os
import statistics
import sys
import time
from datetime import date
from pathlib import Path

from mxconsole import tuning


def measure(record):
    started = time.perf_counter()
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtCore import QEventLoop

    from mxconsole.desk.console import Console
    from mxconsole.desk.today.habits import Habits
    from mxconsole.market.calendars import ONE_DAY
    from mxconsole.market.times import HOUR, clock_from, day_bounds
    from mxconsole.record.store import Record
    from mxconsole.ui.application import new_application, show_window

    morning = day_bounds(next(Habits(Record(record)).worked_dates(date.max)) + ONE_DAY)[0] + 9 * HOUR
    window = show_window(new_application(), Console.on(record, clock=clock_from(morning)))
    loop = QEventLoop()
    window.today.watch.updated.connect(loop.quit)

    def seconds_until_filled(since):
        loop.exec()
        window.repaint()
        assert window.today.watch.agenda.closes or window.today.table.rows
        return time.perf_counter() - since

    def opens():
        """Each opening reads the record afresh."""
        window.go_to("settlement")
        since = time.perf_counter()
        window.go_to("today")
        return seconds_until_filled(since)

    found = {"from_the_start": seconds_until_filled(started), "opens": statistics.median(opens() for _run in range(9))}
    window.close()
    return found


if __name__ == "__main__":
    tuning.for_any_run()
    print(json.dumps(measure(Path(sys.argv[1]))))
