from pathlib import Path

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from mxconsole import paths
from mxconsole.desk.settlement import publishing
from tests.support import DAY, clear_exceptions, cut_day, price, with_a_lost_cancel


def open_the_bad_trade(app):
    app.press("Ctrl+3")
    app.click("Scan the day")
    app.press("Return")
    return app.screen.pages[0]


def test_the_bad_trade_goes_from_scan_to_case_to_adjustment_to_a_new_settlement(app):
    before = price(app.sheet, "SXFH12")
    view = open_the_bad_trade(app)
    assert (view.verdict.text(), len(view.trades.rows)) == ("Waiting for the parties' answers.", 3)
    app.type("712.30")
    app.choose(view.answers.choices["P108"], "yes")
    for buyer in ("P102", "P105", "P111"):
        app.choose(view.answers.choices[buyer], "no")
    assert [(row["outcome"], str(row["adjusted_price"]), str(row["dollar_effect"])) for row in view.trades.rows] == [
        ("adjusted", "705.20", "-1680.00"),
        ("adjusted", "705.20", "-16000.00"),
        ("stands", "None", "0.00"),
    ]
    view.fields.inputs["market_price"].setFocus()
    app.type("712.31")  # still being typed when the case is decided
    app.answer_dialog("Return")
    app.press("Ctrl+Return")
    app.choose(view.notices.party, "")
    app.press("F6")
    assert "is adjusted to 705.20" in QApplication.clipboard().text()
    app.answer_dialog("Return", text=str(Path("case").resolve()))
    app.press("Ctrl+P", "Ctrl+1")
    assert price(app.sheet, "SXFH12") > before and Path("case.pdf").exists()
    assert str(next(row["price"] for row in app.board.board.rows if row["_item"] == "SXFH12")) == price(
        app.sheet, "SXFH12"
    )
    app.press("Ctrl+8")
    record = app.screen.pages[0]
    assert (record.table.item.kind, record.case_chart.isVisible()) == ("case_decided", True)


def test_the_records_own_export_says_which_figures_a_later_case_left_blank(app):
    clear_exceptions(app.sheet)
    publishing.publish(app.sheet, ["SXF"])
    view = open_the_bad_trade(app)
    app.choose(view.answers.choices["P108"], "no")
    app.answer_dialog("Return")
    app.press("Ctrl+Return", "Ctrl+8")
    app.answer_dialog("Return", text=str(Path("prices.csv").resolve()))
    app.click("Prices of that day")
    assert "left blank: SXFH12" in app.screen.pages[0].problem.text()


def test_a_deadline_shows_on_every_screen_and_after_a_restart(start, clock):
    open_the_bad_trade(start())
    app = start(None)
    deadline = app.window.strip.deadline
    assert (deadline.text(), bool(deadline.property("urgent"))) == (
        "Case 2012-001  ·  Consent due in 13 min 20 s",
        False,
    )
    clock.advance(11 * 60)
    app.window.session.tick()
    assert (deadline.text(), deadline.property("urgent")) == ("Case 2012-001  ·  Consent due in 2 min 20 s", True)
    app.click(deadline)
    clock.advance(3 * 60)
    app.window.session.tick()
    assert app.screen.pages[0].verdict.text() == "To decide. 2 trades adjusted  ·  1 trade stands"


def test_the_scan_leaves_out_a_book_in_doubt_and_says_so(start):
    app = start(with_a_lost_cancel("133.70"), DAY)
    app.press("Ctrl+3")
    app.click("Scan the day")
    found = app.screen.pages[1].content
    assert [str(row["price"]) for row in found.table.rows] == ["133.700"]
    assert "not checked against the book" in found.unchecked.text()


def test_a_departure_needs_its_reason(app):
    view = open_the_bad_trade(app)
    app.choose(view.answers.choices["P108"], "no")
    app.choose(view.ruling, "cancelled")
    app.press("Ctrl+Return")
    assert ("needs a reason" in view.problem.text(), view.file.is_open) == (True, True)


def test_an_absurd_ruled_price_is_never_shown_as_ready(app):
    view = open_the_bad_trade(app)
    app.choose(view.answers.choices["P108"], "no")
    app.choose(view.ruling, "adjusted")

    def shown():
        return view.verdict.text(), view.ruling_problem.text()

    app.type("70.50")
    typed = shown()
    assert (typed[0], typed[1].startswith("70.50 lies beyond")) == ("Check the price ruled on T2447.", True)
    app.press("Return", "F3")
    assert shown() == typed
    view.ruled_price.setFocus()
    app.type("705.x")
    assert (shown()[0], "705.x" in shown()[1]) == ("See the marked field.", True)
    app.type("705.00")  # still being typed when the case is decided
    assert shown() == ("To decide. 2 trades adjusted  ·  1 trade stands", "")
    QTest.keyClicks(view.reason, "By the maker's quote.")
    app.answer_dialog("Return")
    app.press("Ctrl+Return")
    assert (view.file.is_open, str(view.file.case.trades[0].ruling.price)) == (False, "705.00")


def test_a_case_from_the_sorted_tape_takes_in_a_stop_trade(app):
    app.press("Ctrl+3")
    app.click("Pick from the tape")
    app.type("cgbh")
    tape = app.screen.pages[2].content
    tape.table.horizontalHeader().setSortIndicator(
        3, tape.table.horizontalHeader().sortIndicatorOrder().DescendingOrder
    )
    app.rest()
    assert [tape.table.rows[place]["quantity"] for place in range(2)] == [2000, 900]
    app.click_row(tape.table, lambda row: row["type"] == "regular")
    app.press("Return")
    app.click_tab(app.screen.tabs, 2)
    app.click_row(tape.table, lambda row: row["type"] == "implied")
    app.click("Add as a triggered stop")
    assert app.screen.pages[0].file.case.trades[-1].triggered_stop


def test_a_case_typed_in_needs_no_day(start):
    app = start(None)
    app.press("Ctrl+3")
    app.click("Type a trade")
    app.type("CGBH12", "16:10:00", "132.5", "x")
    app.press("Return")
    assert "not a number" in app.screen.pages[3].fields.problems["quantity"].text()
    app.type("25")
    app.press("Return")
    view = app.screen.pages[0]
    assert view.verdict.text() == "An acceptable market price for CGBH12 is needed."
    app.type("133.21")
    assert str(view.trades.rows[0]["adjusted_price"]) == "132.810"


def test_from_a_callers_rough_description_to_the_decision_and_its_notices(app):
    pressed = []

    def press(*keys):
        pressed.extend(keys)
        app.press(*keys)

    press("Ctrl+2")
    app.type("SXFH12")
    for skipped, text in ((2, "701"), (1, "16:15"), (1, "p108")):
        press(*["Tab"] * skipped)
        app.type(text)
    assert (str(app.screen.found.rows[0]["price"]), app.screen.found.item) == ("701.20", None)
    press("Return")
    assert "adjust" in app.screen.verdict.text() and "712.40" in app.screen.market.toPlainText()
    press("F4", "F3")
    view = app.screen.pages[0]
    for party in view.answers.choices:
        press("A" if party != "P111" else "R", "Return", "Tab")
    app.answer_dialog("Return")
    press("Ctrl+Return")
    keys_to_the_decision, texts = len(pressed) + 1, {}
    for party in view.answers.choices:
        press("F6")
        texts[party] = QApplication.clipboard().text()
        assert (view.notices.party.key, view.notices.text.toPlainText()) == (party, texts[party])
        press("Down")
    assert (view.file.is_open, view.file.case.caller, keys_to_the_decision <= 25) == (False, "p108", True)
    for party, text in texts.items():
        assert [each for each in texts if each in text] == [party]
    assert "is adjusted" in texts["P111"] and "Both parties agree" not in texts["P111"]


def test_a_trade_that_the_files_lack_is_judged_as_typed_even_after_tabbing_through_the_list(app):
    app.press("Ctrl+2")
    app.screen.reveal({"symbol": "SXFH12", "trade_time": "16:14:55", "trade_price": "690.00"})
    app.screen.fields.inputs["date"].setFocus()
    app.press("Tab", "Tab", "Tab")
    assert (bool(app.screen.found.rows), app.screen.found.selected_rows()) == (True, [])
    assert str(app.screen.asked.question.trade_price) == "690.00"
    assert f"market price: {app.screen.asked.question.market_price}" in app.screen.market.toPlainText()


def test_a_ticker_asks_which_class_it_is(app):
    app.press("Ctrl+2")
    app.type("RY", "2.50")
    app.press("Alt+1")
    assert "2.40 to 2.60" in app.screen.verdict.text() and app.screen.criteria.text() == "RY"


def test_a_click_beside_the_open_symbol_list_reaches_its_field(app):
    app.press("Ctrl+2")
    symbol, target = app.screen.fields.inputs["symbol"], app.screen.criteria
    QTest.keyClicks(symbol, "CG")
    app.rest()
    popup, spot = symbol.completer().popup(), QPointF(target.mapToGlobal(target.rect().center()))
    left, plain = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    assert popup.isVisible()
    QApplication.sendEvent(
        popup, QMouseEvent(QEvent.Type.MouseButtonPress, popup.mapFromGlobal(spot), spot, left, left, plain)
    )
    app.activate()
    assert (app.window.focusWidget(), symbol.text(), popup.isVisible()) == (target, "CG", False)


def test_the_verdict_is_that_of_the_trade_that_was_chosen(start):
    app = start(paths.SAMPLE_TODAY)
    app.press("Ctrl+2")
    app.screen.reveal({"symbol": "CGBM27", "trade_time": "16:25", "firm": "P108"})
    app.rest()
    listed = [str(row["price"]) for row in app.screen.found.rows]
    assert listed == ["120.30", "120.84", "120.85"]
    # The likeliest is highlighted, so the verdict is its own, on the one market price that is explained beside it.
    assert (app.screen.asked.answer.standing, app.screen.asked.supplied["market_price"]) == ("finding", "120.87")
    assert "Suggested acceptable market price: 120.87" in app.screen.market.toPlainText()
    app.click_row(app.screen.found, lambda row: str(row["price"]) == "120.30")
    assert "adjust to 120.47" in app.screen.verdict.text()
    app.press("Down")
    assert app.screen.asked.answer.figures["inside"] is True
    assert [str(row["price"]) for row in app.screen.found.rows] == listed


def test_the_scan_the_audit_and_the_replay_of_cut_files_name_the_doubt(start):
    app = start(cut_day("cut", at_hour=11))
    app.press("Ctrl+3")
    app.click("Scan the day")
    assert "export it again" in app.screen.pages[1].content.doubts.text()
    app.press("Ctrl+4", "Ctrl+Tab")
    assert "export it again" in app.screen.pages[1].content.doubts.text()
    app.press("Ctrl+B")
    assert "export it again" in app.screen.content.doubts.text()
