"""Times a mass case of 5,000 trades among 60 firms, by itself and in the window.

python -m tests.benchmarks.mass_case
"""

import itertools
import json
import statistics
import tempfile
import time
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from mxconsole import tuning
from mxconsole.desk.cancellation import effects, mass
from mxconsole.desk.cancellation.cases import CaseBook
from mxconsole.desk.console import Console
from mxconsole.desk.opening import open_day
from mxconsole.market.times import clock_from
from mxconsole.procedures.cancellation.outcome import judge
from mxconsole.record.entries import Search
from mxconsole.ui.application import new_application, show_window
from mxconsole.ui.work import Job
from tests.support import when
from tests.tools.failed_engine import write_failed_engine

TEXTS = {"products": "CGB BAX", "start": "14:55", "end": "15:00", "ground": "request"}


def new_console(folder):
    return Console.on(folder / "record.db", official="Official A", clock=clock_from(when("15:20:00")))


def judging(folder):
    """The seconds from an open day to every trade's market price and outcome, and the effect on firms and prices."""
    console = new_console(folder)
    board = open_day(console, folder / "day").sheet.board
    started, started_cpu = time.perf_counter(), time.process_time()
    judged = judge(board.rules, mass.mass_case(CaseBook(console), board, TEXTS), console.clock())
    firms, moves = effects.firm_rows(board.rules, judged), effects.settlement_moves(board, judged)
    assert (len(judged), len(firms), bool(moves), all(each.ruling for each in judged)) == (5000, 60, True, True)
    return time.perf_counter() - started, time.process_time() - started_cpu


def pauses(folder):
    """By action: the longest gap between the ticks of a 5 ms timer."""
    window, ticks = show_window(new_application(), new_console(folder), folder / "day"), []
    timer = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)

    def tick():
        ticks.append(time.perf_counter())
        if isinstance(question := QApplication.activeModalWidget(), QMessageBox):
            question.defaultButton().click()

    def longest_pause(*actions):
        ticks[:] = [time.perf_counter()]
        for action in actions:
            action()
            quiet_turns = 0
            while quiet_turns < 2:
                QTimer.singleShot(150, (loop := QEventLoop()).quit)
                loop.exec()
                quiet_turns += not any(job.is_busy for job in window.findChildren(Job))
        return max(later - earlier for earlier, later in itertools.pairwise(ticks))

    def choose(choice, key):
        choice.choose(key)
        choice.activated.emit(choice.currentIndex())

    timer.timeout.connect(tick)
    timer.start()
    longest_pause(lambda: None, lambda: window.go_to("cases").turn_to(4))
    view, form = window.screens["cases"].pages[0], window.screens["cases"].pages[4].content
    form.fields.set_texts(TEXTS | {"ground": "system_failure"})
    view.reason.setText("The engine froze.")
    header = view.trades.horizontalHeader()
    found = {
        "opening": longest_pause(form.refresh, form.fields.entered.emit),
        "ruling": longest_pause(lambda: choose(view.mass.ruling, "cancelled"), lambda: choose(view.ruling, "stands")),
        "browsing": longest_pause(
            *(lambda n=n: view.details.setCurrentIndex(n) for n in range(view.details.count())),
            *(lambda n=n: header.setSortIndicator(n, Qt.SortOrder.AscendingOrder) for n in range(4)),
            lambda: view.mass.filter.setText("P101"),
            view.mass.filter.clear,
        ),
        "deciding": longest_pause(lambda: view.reason.setText("The engine froze."), view.decide),
        "afterwards": longest_pause(*(lambda name=name: window.go_to(name) for name in ("settlement", "today"))),
    }
    assert view.verdict.text() == "Decided. 1 trade stands  ·  4,999 trades cancelled"
    window.close()
    return found


def measure(folder):
    write_failed_engine(folder / "day")
    seconds, cpu_seconds = map(statistics.median, zip(*(judging(folder) for _run in range(3)), strict=True))
    found = {"judging": seconds, "judging_cpu": cpu_seconds, "pauses": pauses(folder)}
    return found | {"bytes": {each.kind: len(each.body) for each in new_console(folder).record.find(Search())}}


if __name__ == "__main__":
    tuning.for_any_run()
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(measure(Path(scratch))))
