"""Takes the manual's screenshots, on the sample day with a throwaway record.

    xvfb-run -s "-screen 0 1366x768x24" python -m tests.tools.screenshots docs/images

With --all it takes every screen, empty and full, to look them over; --lang and --theme choose how.
"""

import argparse
import os
import tempfile
import time
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from unittest.mock import patch

import polars as pl
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QDialog

from mxconsole import paths
from mxconsole.desk.console import Console, remember
from mxconsole.desk.today.notes import write_note
from mxconsole.language import set_language
from mxconsole.ui.application import show_window
from mxconsole.ui.file_setup.setup_dialog import SetupDialog
from mxconsole.ui.screens.catalogue import PAGES
from mxconsole.ui.work import Job
from tests.tools.market_day import generate

IN_THE_MANUAL = (
    "settlement",
    "no-cancel",
    "case",
    "audit",
    "checks",
    "setup",
    "causes",
    "product",
    "reconcile",
    "alerts",
    "replay",
    "today",
    "outstanding",
)


def refuse(case, firm):
    case.answers.choices[firm].choose("no")
    case.answers.choices[firm].activated.emit(2)


def tour(window, home):
    """Yields a name whenever the window is ready to be photographed, and None to let it finish its work."""
    yield None
    for name in PAGES:
        window.go_to(name)
        yield f"empty-{name}"
    window.go_to("settlement")
    window.open_day(paths.SAMPLE_DAY)
    yield "needs-official"
    board = window.screens["settlement"].content
    board.panel.decision.offers.buttons[0].click()
    yield "candidate"
    board.panel.decision.save()
    board.board.pick(lambda symbol: symbol == "SXFH12")
    yield "settlement"
    board.panel.tabs.setCurrentIndex(1)
    board.panel.events.pick(lambda event: str(event.price) == "701.20")
    yield "disregard"
    window.go_to("no_cancel", {"symbol": "SXFH12", "trade_time": "16:14:50", "trade_price": "701.20", "firm": "P108"})
    yield "no-cancel"

    cases = window.go_to("cases")
    cases.turn_to(2)
    yield "tape"
    cases.turn_to(1)
    yield "scan"
    cases.pages[1].content.table.entered.emit()
    yield None
    case = cases.pages[0]
    refuse(case, "P111")
    yield "case"
    refuse(case, "P108")
    with patch("mxconsole.ui.screens.cancellation.deciding.confirm", return_value=True):
        case.decide()
    yield "notices"

    times = {"first_order": "10:31:44", "second_order": "10:31:47.1"}
    window.go_to("crosses", {"symbol": "BAXH12", "quantity": "1000", **times})
    yield "cross"
    window.screens["crosses"].turn_to(1)
    yield "audit"
    times = {"arranged": "10:00", "reported": "10:12"}
    negotiated = window.go_to("negotiated", {"symbol": "CGBH12-CGBM12", "quantity": "1500", **times})
    yield "block"
    negotiated.turn_to(1)
    negotiated.pages[1].reveal({"symbol": "SXFH12", "quantity": "300", "price": "712.3", **times})
    negotiated.pages[1].reveal({"leg": "stock_basket", "correlation": "0.93", "accounts": "separate_control"})
    yield "efp"

    days = (date(2012, 1, 30) + timedelta(days=n) for n in range(40))
    (home / "rates.csv").write_text("date,rate\n" + "".join(f"{day},{1 + day.day % 7 / 500:.4f}\n" for day in days))
    contracts = window.go_to("contracts", {"symbol": "ONXG12", "rates": str(home / "rates.csv")})
    yield "final"
    contracts.pages[1].reveal({"symbol": "BAXH12"})
    for place, name in enumerate(("terms", "expiries", "dates"), 1):
        contracts.turn_to(place)
        yield name
    (home / "positions.csv").write_text("account,symbol,long,short\nA1,SXFH12,31000,200\nA2,WCHJ12,30,0\nA3,SXFM12,5,0")
    window.go_to("positions", {"positions": str(home / "positions.csv")})
    yield "positions"
    record = window.go_to("record")
    yield None
    record.pages[0].table.pick(lambda entry: entry.kind == "override")
    yield "record"
    record.turn_to(1)
    yield "summary"
    record.pages[1].contents.pick(lambda key: key == "overrides_by_size")
    yield "summary-chart"
    rulebook = window.go_to("rulebook")
    for place, name in enumerate(("figures", "compare", "what-if", "readings", "desk-edition")):
        rulebook.turn_to(place)
        yield name

    day = generate(3)
    window.open_day(
        replace(day, trades=day.trades.with_columns(pl.col("time") + timedelta(hours=5))).write(home / "utc")
    )
    yield None
    window.go_to("settlement")
    yield "checks"

    window.open_day(Path(__file__).parent.parent / "cases/inputs/option-board")
    yield "causes"
    board.tabs.bar.setCurrentIndex(1)
    yield "chain"

    window.open_day(paths.SAMPLE_TODAY)
    yield "today"
    window.go_to("rulebook", "CRA")
    yield "product"
    window.go_to("reconcile").compare()
    yield "reconcile"
    alerts = window.go_to("alerts")
    yield "alerts"
    alerts.content.replay_button.click()
    yield "replay"
    write_note(window.session.console, "P108 will call back about CGBM27. Ask for the number of its order.")
    window.session.catch_up()
    window.go_to("today")
    yield "outstanding"

    own = home / "own"
    own.mkdir()
    flags = pl.Series(["CXL" if row % 400 == 7 else "LATE" if row % 150 == 3 else "" for row in range(len(day.trades))])
    day.trades.with_columns(Ind=flags).write_csv(own / "MX_Trades_20120227.csv")
    day.orders.write_csv(own / "MX_Book_20120227.csv")
    dialog = SetupDialog(window, window.session.console, own)
    dialog.show()
    dialog.tabs.currentWidget().panel.values.item(1, 0).setCheckState(Qt.CheckState.Checked)
    yield "setup"
    dialog.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--all", action="store_true")
    parser.add_argument("--lang", default="en")
    parser.add_argument("--theme", default="light")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ["MXCONSOLE_HOME"] = home
        set_language(options.lang)
        remember(theme=options.theme)
        application = QApplication([])
        window = show_window(application, Console.practice())
        window.setGeometry(window.screen().geometry())
        for name in tour(window, Path(home)):
            calm_since = time.monotonic()
            while time.monotonic() - calm_since < 0.25:
                application.processEvents()
                time.sleep(0.005)
                calm_since = time.monotonic() if any(job.is_busy for job in window.findChildren(Job)) else calm_since
            if name and (options.all or name in IN_THE_MANUAL):
                shown = next((each for each in window.findChildren(QDialog) if each.isVisible()), window)
                shown.grab().save(str(options.folder / f"{name}.png"))
            if (
                window.stack.width() > window.width() - window.sidebar.width()
                or window.stack.height() > window.sidebar.height()
            ):
                print(f"{name} does not fit: it needs {window.stack.minimumSizeHint().toTuple()}")
        window.close()


if __name__ == "__main__":
    main()
