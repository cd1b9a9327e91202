"""What a supervisor sees on the settlement screen at 1366x768, without scrolling."""

import threading
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from mxconsole import paths
from mxconsole.desk import opening
from mxconsole.language import speaking
from tests.support import write_day


@pytest.fixture
def app(start):
    return start(paths.SAMPLE_TODAY)


def in_view(table):
    """Return the symbols of the rows that are wholly in view."""
    height = table.viewport().height()
    tops = [table.rowViewportPosition(place) for place in range(len(table.rows))]
    return [row["symbol"] for n, row in enumerate(table.rows) if 0 <= tops[n] <= height - table.rowHeight(n)]


def row_of(app, symbol):
    return next(row for row in app.board.board.rows if row["symbol"] == symbol)


@pytest.mark.parametrize("language", ["en", "fr"])
def test_the_board_opens_with_24_rows_and_the_selected_one_in_view(start, language):
    with speaking(language):
        app = start(paths.SAMPLE_TODAY)
    shown = in_view(app.board.board)
    assert app.window.size().toTuple() == (1366, 768)
    assert len(shown) >= 24 and app.board.line.symbol in shown


def test_a_header_gives_each_products_count_close_and_state(app):
    headers = {row["symbol"]: row["_summary"].split("  ·  ") for row in app.board.board.rows if "_summary" in row}
    assert list(headers) == list(app.sheet.priced)
    assert headers["LGB"] == ["1 contract", "Close at 15:00", "1 price is ready to publish"]
    assert headers["SXF"] == ["2 contracts", "Close assumed at 16:15", "2 prices need review"]
    assert app.board.status_line.checks.text() == "8 checks passed  ·  1 check was not run (F4)"


def test_a_change_has_a_direction_and_a_price_outside_its_quotes_is_marked(app):
    assert row_of(app, "CGBH27")["_icons"] == {"change": "rose"}
    assert row_of(app, "CRAU28")["_icons"] == {}
    below, above = row_of(app, "CRAZ27"), row_of(app, "CGFH27")
    assert (below["_icons"], below["_shaded"]) == ({"change": "fell", "price": "outside_quotes"}, ("price", "bid"))
    assert (above["_tip"], above["_icons"]["fold"]) == ("The price is above the offer of 113.71.", "alert")


def test_the_board_follows_the_selected_cause_past_a_fold_and_a_search(app):
    assert app.board.line.symbol == "COAZ26"
    app.click_row(app.board.board, lambda row: row["symbol"] == "SXF")
    assert "SXFZ26" not in [row["symbol"] for row in app.board.board.rows]
    app.press("Ctrl+F")
    app.type("ogb")
    app.press("F5")
    app.click_row(app.board.causes.table, lambda row: row["_item"] == "mark_borrowed")
    assert app.board.causes.isVisible() and app.board.line.symbol == "SXFZ26"
    assert {row["symbol"] for row in app.board.causes.form.preview.rows} <= set(in_view(app.board.board))
    app.click_row(app.board.causes.form.preview, lambda row: row["_item"] == "CRAH27")
    assert app.board.causes.isVisible() and app.board.line.symbol == "CRAH27"


def test_the_arrows_pass_over_headers_and_stop_on_a_folded_product(app):
    app.click_row(app.board.board, lambda row: row["_item"] == "CGBM27")
    visited = []
    for key in ("Down", "Up", "Left", "Down", "Up", "Right", "Ctrl+Home", "Up"):
        app.press(key)
        visited.append(app.board.board.rows[app.board.board.currentIndex().row()]["symbol"])
    first = next(iter(app.sheet.lines))
    assert visited == ["LGBH27", "CGBM27", "CGB", "LGBH27", "CGB", "CGBH27", first, first]
    assert in_view(app.board.board)[0] == app.sheet.lines[first].root


def test_sorting_keeps_the_products_together_and_a_copy_leaves_out_their_headers(app):
    table = app.board.board
    table.horizontalHeader().setSortIndicator(table.source.keys.index("price"), Qt.SortOrder.AscendingOrder)
    symbols = [row["symbol"] for row in table.rows]
    assert symbols[symbols.index("CGB") :][:4] == ["CGB", "CGBM27", "CGBH27", "LGB"]
    table.setFocus()
    app.press("Ctrl+A", "Ctrl+C")
    copied = [line.split("\t")[0] for line in QApplication.clipboard().text().splitlines()[1:]]
    assert sorted(copied) == sorted(app.sheet.lines)


def test_a_selected_trade_says_why_the_price_does_not_use_it(app):
    app.click_row(app.board.board, lambda row: row["_item"] == "CGFH27")
    app.press("Alt+T")
    events = app.board.panel.events
    app.click_row(events, lambda row: row["why"] == "before_range")
    assert app.board.panel.event_use.text() == f"Trade {events.item.id}, CGFH27: not used (before the closing range)"
    assert events.horizontalHeader().length() <= events.viewport().width()


def test_the_close_takes_nine_keys_at_most(start):
    app = start(None)
    app.click("Try a sample of today's market")
    app.type("x")
    app.press("Return")
    keys = 2
    while app.board.causes.table.rows and keys < 9:
        app.press("Return")
        keys += 1
    app.answer_dialog("Return")
    app.press("F9")
    assert app.board.headline.text() == "Every price is published" and keys + 2 <= 9


def test_the_screen_says_that_a_day_is_being_read(start, monkeypatch):
    app, release, open_day = start(None), threading.Event(), opening.open_day
    monkeypatch.setattr(opening, "open_day", lambda *arguments: release.wait(10) and open_day(*arguments))
    screen = app.window.go_to("settlement")
    app.window.open_day(paths.SAMPLE_DAY)
    said = screen.loading.isVisible(), screen.loading.text(), screen.buttons["sample"].isVisible()
    release.set()
    app.rest()
    assert said == (True, "Reading sample-day… Esc cancels.", False) and app.board.isVisible()
    app = start(Path(write_day("unreadable", trades="time,symbol,price,quantity\n")) / "missing")
    assert app.window.go_to("settlement").buttons["folder"].isVisible()


def test_quotes_with_no_time_are_not_shown_at_midnight(start):
    trades = "time,symbol,price,quantity\n2012-02-27 14:59:30,CGBH12,133.21,5"
    app = start(write_day("day", trades=trades, quotes="symbol,bid,ask\nCGBH12,133.20,133.22"))
    assert [row["time"] for row in app.board.panel.events.rows if row["kind"] != "trade"] == [None, None]
    app.press("F4")
    chart = app.board.checks.chart
    assert "quotes.csv has quotes with no time" in chart.caption.text() and "00:00" not in chart.caption.text()
    assert chart.plot.viewRange()[0][1] < 12 * 3600


def test_a_price_that_an_order_replaced_says_so_in_place_of_its_method(app):
    methods = [row_of(app, symbol)["method"] for symbol in ("COAG27", "SXFZ26", "CGBH27")]
    assert methods == ["lowered_to_offer", "raised_to_bid", app.sheet.lines["CGBH27"].settlement.method]
