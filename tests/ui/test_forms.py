from pathlib import Path

import pytest
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QApplication

from mxconsole.record.entries import Search
from mxconsole.ui.theme import colours
from tests.support import GOLD, when, write_day


@pytest.fixture
def bare(start):
    return start(None)


def logged(app):
    return [entry.kind for entry in app.window.session.console.record.find(Search())]


def has_colour(widget, colour):
    image = widget.grab().toImage()
    return any(
        image.pixelColor(x, y) == QColor(colour)
        for x in range(0, image.width(), 3)
        for y in range(0, image.height(), 3)
    )


def test_a_range_appears_as_one_types_and_is_drawn(bare):
    bare.press("Ctrl+2")
    view = bare.screen
    bare.type("cgb")
    assert view.fields.inputs["symbol"].completer().currentCompletion() == "CGBH12"
    bare.type("cgbh2", "133,21")
    assert (view.verdict.text(), has_colour(view.picture, colours().bad)) == (
        "No-cancel range: 132.810 to 133.610",
        False,
    )
    assert view.verdict.status == "info"
    bare.press("Tab")
    bare.type("132.5x")
    assert (view.fields.problems["trade_price"].text(), view.log_button.isEnabled()) == (
        "“132.5x” is not a number",
        False,
    )
    bare.type("132.5")
    assert (view.verdict.text(), has_colour(view.picture, colours().bad)) == (
        "Outside the range: adjust to 132.810",
        True,
    )
    bare.press("Ctrl+Return", "Ctrl+Return")
    assert logged(bare) == ["no_cancel"]


def test_a_cross_in_progress_counts_down(bare, clock):
    clock.now = when("10:00:00")
    bare.press("Ctrl+4")
    view = bare.screen.pages[0]
    bare.type("BAXJ12", "10")
    assert view.verdict.text() == "Wait 15 s before the second order"
    bare.press("F5")
    clock.advance(11.25)
    view.count_down()
    assert view.countdown.text() == "Wait 3.8 s"
    bare.press("F6", "Ctrl+Return")
    assert (view.verdict.text(), "Only 11.25 s elapsed" in view.steps.toPlainText(), logged(bare)) == (
        "In breach: too early",
        True,
        ["cross"],
    )


def test_a_finding_is_dismissed_with_a_note_and_copied_into_a_spreadsheet(app):
    app.press("Ctrl+4", "Ctrl+Tab")
    audit = app.screen.pages[1].content
    app.click_row(audit.table, lambda row: row["id"] == "X4")
    app.click("Dismiss")
    assert ("criteria" in audit.problem.text(), audit.timeline.isVisible()) == (True, True)
    audit.note.setFocus()
    app.type("One client's order.")
    app.click("Dismiss")
    audit.table.setFocus()
    app.press("Ctrl+C")
    heading, cells = (line.split("\t") for line in QApplication.clipboard().text().splitlines())
    assert (heading[1], cells[1], cells[-1]) == ("ID", "X4", "Finding dismissed")


def test_the_checklist_adapts_and_takes_the_officials_answers(bare):
    bare.press("Ctrl+5", "Ctrl+Tab")
    view = bare.screen.pages[1]
    view.setFocus()
    bare.type("WCHJ12")
    bare.choose(view.fields.inputs["leg"], "crude_oil")
    assert [view.fields.inputs[name].isVisible() for name in ("sulphur", "correlation")] == [True, False]
    bare.choose(view.checklist.choices["fair_price"], "no")
    assert view.verdict.text() == "Refuse: a condition is not met"
    view.setFocus()
    bare.type("WCHK12")
    assert view.checklist.text() == ""


def test_the_board_leads_to_a_final_settlement_which_comes_back_to_it(start):
    app = start(write_day("day", trades="time,symbol,price,quantity\n2012-03-19 09:00,BAXH12,98.7,60"))
    assert app.board.board.contract_rows[0]["symbol"] == "BAXH12 (last day)"
    assert app.board.board.contract_rows[0]["state"] == "awaits_final_price"
    assert "1 month awaits its final price" in app.board.headline.text()
    app.click("Final settlement")
    app.press("Tab")
    app.type("1.270 1.280 1.281 1.282 1.283 1.300")
    assert [row["dropped"] for row in app.screen.pages[0].table.rows] == [True, False, False, False, False, True]
    app.press("Ctrl+Return", "Ctrl+1")
    assert str(app.board.board.contract_rows[0]["price"]) == "98.718"


def test_a_holiday_added_at_the_desk_moves_an_expiry(bare):
    bare.press("Ctrl+6")
    bare.click_tab(bare.screen.tabs, 3)
    bare.screen.pages[3].fields.inputs["date"].setFocus()
    bare.type("2012-02-29")
    bare.press("Return")
    bare.click_tab(bare.screen.tabs, 2)
    assert bare.screen.pages[2].table.rows[0]["last_trading_day"] == "2012-02-28"


def test_positions_from_a_file_whose_columns_are_named_in_a_dialog(bare):
    Path("held.csv").write_text("Client,symbol,long,short\n<b>A1</b>,SXFH12,31000,0")
    bare.press("Ctrl+7")
    bare.type("held.csv")
    bare.answer_dialog("Return", then=lambda dialog: bare.choose(dialog.pages[0].panel.choice, "Client"))
    bare.click("Name the columns")
    assert (bare.screen.verdict.text(), "<b>A1</b> holds" in bare.screen.steps.toPlainText()) == (
        "1 position is over a limit, and 1 must be reported",
        True,
    )


def test_a_desk_edition_is_checked_as_it_is_typed_and_installed(app):
    app.press("Ctrl+9")
    app.click_tab(app.screen.tabs, 3)
    assert [row["symbol"] for row in app.screen.pages[3].content.table.rows] == ["OISH12", "OISJ12", "SXMH12"]
    app.click_tab(app.screen.tabs, 5)
    view = app.screen.pages[5]
    view.editor.setPlainText("in_force_from = 2012-02-20\n" + GOLD.replace("tick", "tikc"))
    assert ("products.GC.tikc" in view.problem.text(), view.install_button.isEnabled()) == (True, False)
    view.editor.setPlainText("in_force_from = 2012-02-20\n" + GOLD)
    app.click("Install")
    assert (app.sheet.rules.name, app.window.strip.edition.currentText()) == ("desk-1", "desk-1, by date")
