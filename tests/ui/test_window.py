import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import polars as pl
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage
from PySide6.QtWidgets import QAbstractItemView, QApplication, QComboBox, QHeaderView, QLabel, QLineEdit, QPlainTextEdit

from mxconsole import paths
from mxconsole.desk import opening as loading
from mxconsole.desk.console import settings
from mxconsole.desk.settlement import publishing
from mxconsole.language import set_language
from mxconsole.style import DARK
from mxconsole.ui import notifier
from mxconsole.ui.application import show_unexpected
from mxconsole.ui.screens.base import Tabbed
from mxconsole.ui.tables import Table
from mxconsole.ui.theme import colours
from tests.support import ROOT, clear_exceptions, panic, price, run_json, write_day

TRADES = "time,symbol,price,quantity\n2012-02-27 14:59:30,CGBH12,133,1\n"


def drop(app, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(Path(path).resolve()))])
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(
            app.window,
            kind(
                QPointF(600, 400),
                Qt.DropAction.CopyAction,
                data,
                Qt.MouseButton.LeftButton,
                Qt.KeyboardModifier.NoModifier,
            ),
        )
    app.activate()


def told():
    return QApplication.activeModalWidget().findChild(QPlainTextEdit).toPlainText()


def test_a_dropped_day_opens_is_summed_up_and_is_remembered(start):
    app = start(None)
    drop(app, write_day("day", trades=TRADES + "2012-02-27 14:59:31,CGBH12,140,0"))
    assert (price(app.sheet, "CGBH12"), "zero quantity" in app.window.banner.messages[0]) == ("133.000", True)
    assert settings()["recent"] == [str(Path("day").resolve())]


def test_a_bad_file_lists_its_problems_and_leaves_the_open_day(app):
    app.window.session.loader.open(write_day("day", trades=TRADES + "2012-02-27 14:59:31,CGBH12,<b>,1"))
    app.rest()
    assert "trades.csv, row 3: price: “<b>” is not a number" in told()
    assert len(app.sheet.lines) == 34


def test_unknown_headings_are_mapped_in_a_dialog_and_remembered(start):
    app, folder = start(None), write_day("day", trades=TRADES.replace("time", "Quand"))
    said = app.answer_dialog("Return")
    drop(app, folder)
    assert (said, price(app.sheet, "CGBH12"), price(start(folder).sheet, "CGBH12")) == (
        ["How to read these files"],
        "133.000",
        "133.000",
    )


def test_a_file_of_several_dates_asks_which(start):
    app = start(None)
    app.answer_dialog("Return", text="2012-02-28")
    drop(app, write_day("day", trades=TRADES + "2012-02-28 14:59:30,CGBH12,134,1"))
    assert price(app.sheet, "CGBH12") == "134.000"


def test_a_followed_folder_waits_for_a_half_written_line_and_goes_on_past_a_malformed_one(start):
    app, seen = start(write_day("day", trades=TRADES)), []
    app.press("Ctrl+L")
    for piece in (
        "2012-02-27 14:59:40,CGBH12,13",
        "3.2,1\n",
        "2012-02-27 14:59:45,CGBH12,x,1\n2012-02-27 14:59:50,CGBH12,133.1,2\n",
    ):
        append(app, piece)
        seen.append((str(app.board.board.contract_rows[0]["price"]), app.sheet.lines["CGBH12"].state))
    assert seen == [("133.000", "settled"), ("133.100", "settled"), ("133.100", "review")]
    assert "trades.csv, row 4" in app.window.banner.messages[0]


def append(app, text):
    with Path("day/trades.csv").open("a") as stream:
        stream.write(text)
    app.window.session.tick()
    app.rest()


def test_a_trade_outside_its_range_raises_a_badge_on_any_screen_and_one_key_opens_its_case(start, monkeypatch):
    app, told = start(write_day("day", trades=TRADES)), []
    monkeypatch.setattr(app.window.badge, "notify", told.append)
    app.press("Ctrl+L", "Ctrl+4")
    append(app, "2012-02-27 14:59:40,CGBH12,133.05,1\n")
    assert not app.window.badge.isVisible()
    append(app, "2012-02-27 14:59:50,CGBH12,131,1\n")
    append(app, "2012-02-27 14:59:55,CGBH12,133.05,1\n")
    assert told == [app.window.badge.words.text()] == ["Outside its range: CGBH12 at 131.000, at 14:59:50"]
    app.press("F2")
    (file,) = app.window.session.cases.files.values()
    assert (app.screen, str(file.case.market_price), app.window.badge.isVisible()) == (
        app.window.screens["cases"],
        "133.050",
        False,
    )


@pytest.mark.skipif(sys.platform != "linux", reason="other desktops have a tray")
def test_a_desktop_with_no_tray_is_notified_too(start, monkeypatch, qtbot):
    sender, told = Path("notify-send").absolute(), Path("told").absolute()
    sender.write_text(f"#!/bin/sh\nprintf '%s\\n' \"$@\" > '{told}.part' && mv '{told}.part' '{told}'\n")
    sender.chmod(0o755)
    monkeypatch.setenv("PATH", str(sender.parent), prepend=os.pathsep)
    monkeypatch.setattr(notifier, "is_a_linux_desktop", lambda: True)
    app = start(write_day("day", trades=TRADES))
    app.press("Ctrl+L")
    append(app, "2012-02-27 14:59:50,CGBH12,131,1\n")
    qtbot.waitUntil(told.exists)
    assert told.read_text().splitlines()[-2:] == ["--", "Outside its range: CGBH12 at 131.000, at 14:59:50"]


def test_a_desks_own_folder_is_set_up_in_one_dialog(start):
    app, folder = (
        start(None),
        write_day(
            "day",
            MX_Trades_20120227="Stamp,Contract,Px,Lots\n2012-02-27 19:59:30,CGBH12,133,1",
            MX_Book_20120227="Time,Order,Contract,Side,Px,Lots\n2012-02-27 14:00:00,7,CGBH12,A,133.1,50",
        ),
    )

    def fill_in(dialog):
        book, trades = dialog.pages
        app.rest()
        assert (book.kind.key, trades.kind.key) == ("orders", "trades")
        assert trades.panel.choice.key == "Stamp"  # by its values
        app.choose(book.panel.meanings["A"], "buy")
        app.click_tab(dialog.tabs, 1)
        app.choose(trades.settings.choices["zone"], "UTC")

    app.answer_dialog("Return", then=fill_in)
    drop(app, folder)
    assert price(app.sheet, "CGBH12") == run_json("settle day")["contracts"][0]["price"] == "133.100"


def test_a_followed_folder_counts_its_rows_and_says_once_what_it_sets_aside(start):
    app, said = start(write_day("day", trades=TRADES)), []
    app.press("Ctrl+L")
    for ending in ("133,1\n", "133,0\n", "133,0\n", "133.001,1\n", "13"):
        with Path("day/trades.csv").open("a") as stream:
            stream.write(f"2012-02-27 14:59:40,CGBH12,{ending}")
        app.window.banner.clear()
        app.window.session.tick()
        app.rest()
        said.append("".join(app.window.banner.messages).partition("\n")[0][:43])
    first, second = "1 row was set aside.", "2 rows were set aside. CGBH12: the trade at"
    assert said == ["", first, "", second, ""]
    status = " ".join(label.text() for label in app.window.statusBar().findChildren(QLabel))
    assert "5 rows were read  ·  An unfinished last line is left out" in status


def test_a_load_can_be_cancelled(start, monkeypatch):
    app, may_go_on, open_day = start(None), threading.Event(), loading.open_day
    monkeypatch.setattr(loading, "open_day", lambda *arguments: may_go_on.wait(10) and open_day(*arguments))
    app.window.open_day(paths.SAMPLE_DAY)
    app.click(app.window.status_bar.cancel_button)
    may_go_on.set()
    app.window.session.close()
    assert (app.sheet, app.window.status_bar.cancel_button.isVisible()) == (None, False)


def test_an_unexpected_error_goes_to_the_log_and_the_window_stays(app, home):
    app.type("98.61", "Half written")
    show_unexpected(app.window, ValueError, ValueError("deep inside"), None)
    assert ("errors.log" in told(), "deep inside" in (home / "errors.log").read_text()) == (True, True)
    assert (app.window.isVisible(), app.board.panel.decision.criteria.toPlainText()) == (True, "Half written")


def test_settings_and_the_officials_name_are_remembered(start):
    app = start(None, official="")
    app.press("Alt+O")
    app.type("Official C")
    app.press("Tab")
    app.answer_dialog("Return", then=lambda dialog: (dialog.theme.choose("dark"), dialog.language.choose("fr")))
    app.press("Ctrl+,")
    assert (colours(), settings()["language"], start(None, official="").window.strip.official.text()) == (
        DARK,
        "fr",
        "Official C",
    )


def test_the_record_is_searched_verified_and_replayed(app):
    clear_exceptions(app.sheet)
    publishing.publish(app.sheet, [])
    app.press("Ctrl+8")
    record = app.screen.pages[0]
    record.contract.setFocus()
    app.type("baxu13")
    assert [row["kind"] for row in record.table.rows] == ["publication", "override"]
    assert [record.charts.isTabVisible(place) for place in range(3)] == [True, False, True]
    app.click("Replay")
    assert record.verdict.text() == "2 entries were replayed. No difference was found."
    app.click("Verify")
    assert record.verdict.text().startswith("The record is sound. It has 41 entries.")


def test_the_french_window_takes_and_shows_decimal_commas(start):
    set_language("fr")
    app = start(None)
    app.press("Ctrl+2")
    app.type("BAXH12", "98,735")
    assert app.screen.verdict.text() == "Fourchette de non-annulation\u00a0: 98,685 à 98,785"


@pytest.mark.parametrize("language", ["en", "fr"])
def test_every_screen_fits_has_help_names_its_controls_and_has_sound_models(start, qtmodeltester, language):
    set_language(language)
    app = start()
    for number in range(1, 10):
        app.press(f"Ctrl+{number}", "F1")
        assert len(told()) > 200
        app.press("Esc")
        for place in range(app.screen.tabs.count()) if isinstance(app.screen, Tabbed) else ():
            app.click_tab(app.screen.tabs, place)
    needed = app.window.stack.minimumSizeHint()
    assert needed.width() <= 1180 and needed.height() <= 600
    controls = [
        each
        for kind in (QLineEdit, QComboBox, QPlainTextEdit, QAbstractItemView)
        for each in app.window.findChildren(kind)
    ]
    assert [
        c for c in controls if not c.accessibleName() and c.window() is app.window and not isinstance(c, QHeaderView)
    ] == []
    for table in app.window.findChildren(Table):
        qtmodeltester.check(table.source)


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs Xvfb")
def test_on_a_real_display_the_chart_of_the_close_is_drawn(tmp_path):
    command = [
        "xvfb-run",
        "-a",
        "-s",
        "-screen 0 1366x768x24",
        sys.executable,
        "-m",
        "tests.tools.screenshots",
        tmp_path,
    ]
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | {"QT_QPA_PLATFORM": "xcb"}, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout, "Traceback" in done.stderr) == (0, "", False), done.stderr
    image = QImage(str(tmp_path / "settlement.png"))
    chart = (image.pixelColor(x, y) for x in range(760, 1340, 2) for y in range(460, 630, 2))
    assert sum(pixel.blue() - pixel.red() > 60 for pixel in chart) > 100


def test_a_polars_panic_ends_the_wait(app):
    with pytest.raises(pl.exceptions.PanicException):
        app.window.session.wait_for("Settling", lambda _progress: time.sleep(0.4) or panic())
    app.rest()
    assert QApplication.activeModalWidget() is None
