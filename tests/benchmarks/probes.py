"""Measurements that each need a process of their own. Each imports what it needs, and prints its result as JSON."""

import itertools
import json
import statistics
import subprocess
import sys
import time
from datetime import date, timedelta
from pathlib import Path

from mxconsole import tuning
from mxconsole.desk.entries.sign_offs import Publication

FIRST_PAINT = """
import os, sys
from PySide6.QtWidgets import QApplication, QMainWindow
QMainWindow.paintEvent = lambda *_arguments: os._exit(0)
"""
BARE = "a = QApplication([]); w = type('Window', (QMainWindow,), {})(); w.resize(1366, 740); w.show(); a.exec()"
PRODUCT = "from mxconsole.__main__ import main; main()"


def timed(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def write_day(folder, scale):
    from tests.benchmarks.heavy_day import write_heavy_day

    write_heavy_day(Path(folder), int(scale))


def write_forms(day, folder):
    from tests.benchmarks.other_forms import write_other_forms

    write_other_forms(Path(day), Path(folder))


def heavy_day(folder):
    from mxconsole.desk.cancellation.markets import market_since
    from mxconsole.desk.console import Console
    from mxconsole.desk.opening import open_day
    from mxconsole.desk.settlement import deciding
    from mxconsole.procedures.cancellation.scan import scan
    from mxconsole.procedures.surveillance.audit import audit

    sheet = open_day(Console(), Path(folder)).sheet
    lines = [sheet.lines[symbol] for symbol in ("BAXH12", "CGBH12", "SXFH12")]
    overrides = [deciding.override(line, str(line.settlement.price + 1)) for line in lines]
    trades = [
        deciding.set_disregarded(sheet.board, sheet.priced[line.root].market.trades[line.symbol][-1].key, True)
        for line in lines
    ]
    return {
        "override": max(timed(lambda change=change: sheet.board.supposing([change])) for change in overrides),
        "disregard": max(timed(lambda change=change: sheet.board.supposing([change])) for change in trades),
        "audit": statistics.median(
            timed(lambda: audit(sheet.rules, sheet.day, market=market_since(sheet.board, 0, ()))) for _run in range(3)
        ),
        "scan": statistics.median(timed(lambda: scan(market_since(sheet.board, 0, ()))) for _run in range(3)),
    }


def watching(folder):
    from PySide6.QtWidgets import QApplication

    from mxconsole.desk.console import Console
    from mxconsole.desk.surveillance.influence import Influence
    from mxconsole.ui.application import new_application, show_window
    from mxconsole.ui.screens.base import Moment

    window = show_window(new_application(), Console(), Path(folder))
    wait_until(window, lambda: window.session.alerts)
    sheet = window.session.sheet
    replay = window.go_to("replay", Moment("CGBH12", sheet.priced["CGB"].market.close - 10**11)).content
    wait_until(window, lambda: replay.ladder)

    def painted(move):
        return timed(lambda: (move(), QApplication.processEvents()))

    moments = replay.ladder.moments[:: len(replay.ladder.moments) // 20]
    found = {
        "influence": max(
            statistics.median(timed(lambda s=s: Influence(sheet.board).table(s)) for _run in range(3))
            for s in ("BAXH12", "CGBH12", "SXFH12")
        ),
        "step": statistics.median(painted(lambda: replay.step(1)) for _step in range(50)),
        "jump": statistics.median(painted(lambda each=each: replay.go(int(each))) for each in moments),
    }
    window.close()
    return found


def wait_until(window, is_ready):
    from PySide6.QtWidgets import QApplication

    from mxconsole.ui.work import Job

    while not is_ready() or any(job.is_busy for job in window.findChildren(Job)):
        QApplication.processEvents()
        time.sleep(0.01)


def following(day, where):
    from tests.benchmarks import live

    return getattr(live, where)(day)


def following_memory(where, readings="5000"):
    from tests.benchmarks import long_follow

    return getattr(long_follow, where)(int(readings))


def window_starts():
    def start(code):
        return timed(lambda: subprocess.run([sys.executable, "-c", FIRST_PAINT + code], check=True, timeout=30))

    bare, product = zip(*((start(BARE), start(PRODUCT)) for _run in range(9)), strict=True)
    return {"bare": statistics.median(bare), "product": statistics.median(product)}


def window_pauses(folder):
    """The longest gap between the ticks of a 5 ms timer, from a window that has been open for a moment."""
    from PySide6.QtCore import QEventLoop, Qt, QTimer

    from mxconsole.desk.console import Console
    from mxconsole.ui.application import new_application, show_window
    from mxconsole.ui.work import Job

    window, ticks = show_window(new_application(), Console()), []
    timer = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()

    def longest_pause(*actions):
        ticks[:] = [time.perf_counter()]
        for action in actions:
            action()
            for _quiet in range(2):
                while True:
                    QTimer.singleShot(150, (loop := QEventLoop()).quit)
                    loop.exec()
                    if not any(job.is_busy for job in window.findChildren(Job)):
                        break
        return max(later - earlier for earlier, later in itertools.pairwise(ticks))

    longest_pause(lambda: None)
    pauses = {"loading": longest_pause(lambda: window.open_day(Path(folder)))}
    board = window.screens["settlement"].content.board
    pauses["charting"] = longest_pause(
        *(lambda s=s: board.pick(s.__eq__) for s in ("CGBH12", "SXFH12", "BAXH12", "BAXM12"))
    )
    longest_pause(lambda: window.go_to("cases").turn_to(2))
    header = window.screens["cases"].pages[2].content.table.horizontalHeader()
    pauses["sorting"] = longest_pause(
        *(lambda n=n: header.setSortIndicator(n, Qt.SortOrder.AscendingOrder) for n in range(8))
    )
    window.close()
    return pauses


def option_board(folder):
    from PySide6.QtWidgets import QApplication

    from mxconsole.desk.console import Console
    from mxconsole.desk.settlement import deciding
    from mxconsole.desk.settlement.report import print_settlement_record
    from mxconsole.ui.application import new_application, show_window
    from tests.tools.option_board import write_option_board

    window = show_window(new_application(), Console(), write_option_board(folder))
    wait_until(window, lambda: window.session.sheet)
    sheet, table = window.session.sheet, window.screens["settlement"].content.board

    def scroll(place):
        table.verticalScrollBar().setValue(place)
        QApplication.processEvents()

    def reprice(decision):
        board = sheet.board.supposing([])
        return timed(lambda: board.supposing([decision]))

    series = sheet.board.find_month("OBXU12")
    decisions = (
        deciding.override(series, "0.5"),
        deciding.enter_volatility(series, "0.6%"),
        deciding.override(sheet.lines["BAXU12"], "98.75"),
    )
    found = {
        "scrolling": max(timed(lambda place=place: scroll(place)) for place in range(0, len(table.rows), 20)),
        "decision": max(map(reprice, decisions)),
        "rate": statistics.median(
            reprice(deciding.override(sheet.lines["BAXH12"], price))
            for price in ("98.75", "98.65", "98.80", "98.60", "98.70")
        ),
        "report": timed(lambda: print_settlement_record(sheet, Path(folder).parent / "board.pdf")),
    }
    window.close()
    return found


def write_record(path):
    """2,500 days of 400 prices. Each is one of the sample day's publications, with its whole explanation."""
    from dataclasses import replace

    from mxconsole import paths
    from mxconsole.desk.console import Console
    from mxconsole.desk.opening import open_day
    from mxconsole.desk.settlement.saving import Drafter
    from mxconsole.record.entries import Attachment

    console = Console.on(Path(path), official="Official A")
    sheet = open_day(console, paths.SAMPLE_DAY).sheet
    drafter = Drafter(sheet.board)
    models = [drafter.for_line(Publication, line) for line in sheet.lines_in() if line.settlement.price]
    for number in range(2500):
        day = date(2012, 1, 2) + timedelta(days=number // 5 * 7 + number % 5)
        own = {model.product: Attachment(model.attachments["market"].content + b" " * number) for model in models}
        drafts = (replace(m, trading_date=day, attachments=m.attachments | {"market": own[m.product]}) for m in models)
        console.log(list(itertools.islice(itertools.cycle(drafts), 400)))


def publish_on(path, first_saturday):
    """The median of five days of 400 prices. The two before them make the backups, which is done once."""
    import tempfile

    from mxconsole.desk.console import Console
    from mxconsole.desk.opening import open_day
    from mxconsole.desk.settlement import deciding, publishing
    from mxconsole.record.entries import Search
    from tests.tools.option_board import DATE, write_option_board

    console, seconds = Console.on(Path(path), official="Official A"), []
    # The record has no Saturday.
    days = (date.fromisoformat(first_saturday) + timedelta(weeks=n) for n in itertools.count())
    for day in itertools.islice((each for each in days if not console.record.find(Search(each, each), 1)), 7):
        with tempfile.TemporaryDirectory() as scratch:
            trades = write_option_board(scratch, 400) / "trades.csv"
            trades.write_text(trades.read_text().replace(DATE, str(day)))
            sheet = open_day(console, Path(scratch)).sheet
        unpriced = [deciding.override(line, "1") for line in sheet.lines_in() if line.settlement.price is None]
        deciding.save(sheet, unpriced, "Synthetic")
        publishing.acknowledge(sheet, list(sheet.lines), criteria="Synthetic")
        seconds.append(timed(lambda sheet=sheet: publishing.publish(sheet, [])))
    return statistics.median(seconds[2:])


def find_day(path):
    from mxconsole.record.entries import Search
    from mxconsole.record.store import Record

    def find(day):
        assert len(Record(Path(path)).find(Search(day, day))) == 400

    return max(timed(lambda day=day: find(day)) for day in (date(2012, 3, 1), date(2016, 6, 1), date(2021, 3, 1)))


if __name__ == "__main__":
    tuning.for_any_run()
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
