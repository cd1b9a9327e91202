from datetime import date
from decimal import Decimal

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QWidget

from mxconsole import paths
from mxconsole.language import speaking
from tests.support import ROOT, price, when

BOARD = ROOT / "tests/cases/inputs/option-board"


@pytest.fixture
def app(start, clock):
    clock.now = when("16:20", date(2012, 2, 29))
    return start(BOARD)


def select(app, symbol, modifier=Qt.KeyboardModifier.NoModifier):
    app.click_row(app.board.board, lambda row: row["_item"] == symbol, modifier)


def test_the_board_goes_from_opening_to_published_in_40_keys(app):
    keys = 0
    while app.board.causes.table.rows and keys < 40:
        app.type("By the desk's practice.")
        app.answer_dialog("Return")
        app.press("Return")
        keys += 2
    said = app.answer_dialog("Return")
    app.press("F9")
    assert (app.board.headline.text(), keys + 2 <= 40) == ("Every price is published", True)
    assert "844" in said[0] and len(app.sheet.log.published) == 844


def test_a_refusal_to_publish_names_the_causes_and_leads_to_the_first(app):
    select(app, "CGBH12")
    app.press("F9")
    assert "Below intrinsic value: 155" in app.board.problem.text() and app.board.causes.isVisible()


def test_an_acknowledgement_applies_to_every_selected_row(app):
    marked = [line.symbol for line in app.sheet.lines_in(["OBX"]) if line.state == "review"][:11]
    select(app, marked[0])
    for symbol in marked[1:]:
        select(app, symbol, Qt.KeyboardModifier.ControlModifier)
    app.press("Return", "Return")
    assert list(app.sheet.log.acknowledged) == marked


def test_pasted_prices_name_their_bad_rows_and_are_withdrawn_as_one(app):
    unpriced = [line.symbol for line in app.sheet.lines_in(["BAX"]) if line.settlement.price is None][:2]
    QApplication.clipboard().setText(f"{unpriced[0]}\t98,10\nBAXQ99\t98\n{unpriced[1]}\t98.05\n")
    select(app, "CGBH12")
    app.press("Ctrl+V")
    assert "row 2" in app.board.selection.form.preview.rows[0]["why"]
    app.type("From the broker's run.")
    app.answer_dialog("Return")
    app.press("Return")
    assert [price(app.sheet, symbol) for symbol in unpriced] == ["98.10", "98.05"]
    select(app, unpriced[0])
    app.choose(app.board.panel.decision.action, "withdraw_batch")
    app.board.panel.decision.criteria.setFocus()
    app.type("The wrong run.")
    app.press("Return")
    assert [price(app.sheet, symbol) for symbol in unpriced] == [None, None]


def test_an_absurd_pasted_price_comes_first_in_the_preview_with_its_whole_reason(app):
    QApplication.clipboard().setText("BAXH14\t98.31\nBAXU14\t9821\n")
    select(app, "CGBH12")
    app.press("Ctrl+V")
    preview = app.board.selection.form.preview
    assert [(row["symbol"], row["_status"]) for row in preview.rows] == [("BAXU14", "review"), ("BAXH14", None)]
    assert "far from the previous settlement" in preview.rows[0]["why"]
    assert preview.rowHeight(0) > preview.verticalHeader().defaultSectionSize()


def test_search_folding_and_columns_are_remembered(start):
    app = start(BOARD)
    select(app, "CGBH12")
    app.press("Ctrl+F")
    app.type("onx")
    assert {row["_item"][:3] for row in app.board.board.contract_rows} == {"ONX"}
    app.type("")
    select(app, "BAXH12")
    app.press("Left")
    next(each for each in app.board.prices.view_menu.actions() if each.text() == "Volume").trigger()
    app = start(BOARD)
    assert "volume" not in app.board.board.source.keys
    assert [row["symbol"] for row in app.board.board.rows if row["symbol"].startswith("BAX")] == ["BAX"]


def test_a_volatility_typed_in_the_grid_reprices_its_month(app):
    app.press("F6")
    page = app.board.chain
    month, before = page.grid.item, [row["put_price"] for row in page.chain.rows]
    page.grid.setCurrentIndex(page.grid.currentIndex().siblingAtColumn(2))
    app.press("Return")
    app.type("0.7")
    app.press("Return")
    app.type("From the market maker.")
    app.answer_dialog("Return")
    app.press("Return")
    assert (page.grid.item, page.grid.rows[0]["volatility"]) == (month, Decimal("0.7"))
    assert [row["put_price"] for row in page.chain.rows] != before


@pytest.mark.parametrize("code", ["en", "fr"])
def test_save_stays_in_view_in_a_small_window(start, code):
    with speaking(code):
        app = start(paths.SAMPLE_TODAY)
        app.window.resize(904, 560)
        app.board.reveal("COAZ26")
        app.rest()
    form = app.board.panel.decision
    assert app.window.size().toTuple() == (904, 560)
    for each in (form.save_button, *filter(QWidget.isVisible, form.offers.buttons)):
        assert each.visibleRegion().boundingRect() == each.rect()


@pytest.mark.parametrize("language", ["en", "fr"])
@pytest.mark.parametrize("day", [paths.SAMPLE_DAY, paths.SAMPLE_TODAY])
def test_every_figure_of_the_usual_columns_is_whole_and_in_view(start, language, day):
    with speaking(language):
        app = start(day)
        table = app.board.board
        app.qtbot.waitUntil(lambda: table.horizontalHeader().length() <= table.viewport().width())
        keys = table.source.keys
        assert [key for n, key in enumerate(keys) if table.columnWidth(n) < table.sizeHintForColumn(n)] in (
            [],
            ["state"],
        )
        assert (keys[-1], len(table.rows) > 30) == ("method", True)
