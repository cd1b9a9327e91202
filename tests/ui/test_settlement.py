from dataclasses import replace
from datetime import date
from pathlib import Path

import pypdf
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from mxconsole import paths
from mxconsole.desk.controls.policy import set_approval
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.ui.charts.close import event_tip
from tests.support import GOLD, HOSTILE, ROOT, override, price, real_data, run_json, when, write_day


def select(app, symbol):
    app.click_row(app.board.board, lambda row: row["_item"] == symbol)


def another_official(app):
    return Sheet(replace(app.sheet.console, official="Official B"), app.sheet.day)


def test_an_override_and_its_criteria_survive_a_restart(start):
    app = start()
    assert (app.board.headline.text(), app.board.line.symbol) == (
        "2 contracts need a price  ·  5 prices need review",
        "BAXU13",
    )
    app.type("98.61", HOSTILE)
    app.press("Return")
    app = start()
    select(app, "BAXU13")
    assert (price(app.sheet, "BAXU13"), HOSTILE in app.board.panel.steps.toPlainText()) == ("98.61", True)
    assert (
        next(c for c in run_json("settle", paths.SAMPLE_DAY)["contracts"] if c["symbol"] == "BAXU13")["price"]
        == "98.61"
    )
    app.press("Ctrl+8")
    assert HOSTILE in app.screen.pages[0].details.toPlainText()


def test_the_sample_day_from_opening_to_pdf_by_keyboard(start):
    app = start(None)
    app.press("Space")  # a first start offers the sample day
    assert app.sheet.console.is_practice
    app.press("F9")
    assert "Nothing was published" in app.board.problem.text()
    select(app, "BAXU13")
    app.press("Return", "Alt+2", "Return", "F3", "Alt+3", "Return")
    for _marked in range(3):
        app.press("F3", "Return")
    assert app.board.headline.text() == "34 prices are ready to publish"
    app.answer_dialog("Return")
    app.press("F9")
    assert app.board.headline.text() == "Every price is published"
    app.answer_dialog("Return", text=str(Path("record").resolve()))
    app.press("Ctrl+P")
    text = "".join(page.extract_text() for page in pypdf.PdfReader("record.pdf").pages)
    assert "Set at 98.61" in text and app.sheet.console.record.head()[1] in text
    assert not paths.default_record().exists()


def test_what_is_refused_stays_on_screen(start):
    app = start(official="")
    form = app.board.panel.decision
    app.type("98.615")
    assert "not on the tick" in form.problem.text()
    app.type("98.61", "")
    app.press("Return")
    assert "Write the criteria" in form.problem.text()
    app.type("By the curve.")
    app.press("Return")
    assert (app.window.strip.official.hasFocus(), app.sheet.log.entries) == (True, [])
    app.type("Official C")
    select(app, "CGBH12")
    select(app, "BAXU13")
    assert (form.value.text(), form.criteria.toPlainText()) == ("98.61", "By the curve.")
    app.click("Save")
    assert app.sheet.log.entries[0].official == "Official C"


def test_a_failed_save_says_so_and_keeps_what_was_typed(app):
    paths.default_record().mkdir(parents=True)
    app.type("98.61", "By the curve.")
    app.press("Return")
    form = app.board.panel.decision
    assert ("Nothing was saved" in form.problem.text(), form.criteria.toPlainText()) == (True, "By the curve.")


def test_a_doubtful_override_asks_first_and_reprices_what_builds_on_it(app):
    select(app, "CGBH12")
    app.press("Return")
    app.type("134", "A test.")
    assert "CGBM12 from 132.160 to 132.950" in app.board.panel.decision.preview.text()
    said = app.answer_dialog("Esc")
    app.press("Return")
    assert ("outside the posted market" in said[0], "no-cancel increment" in said[0], app.sheet.log.entries) == (
        True,
        True,
        [],
    )
    app.answer_dialog("Return")
    app.press("Return")
    assert next(str(row["price"]) for row in app.board.board.contract_rows if row["_item"] == "CGBM12") == "132.950"


def test_chart_and_table_share_a_selection_from_which_a_trade_is_disregarded_and_restored(app):
    select(app, "SXFH12")
    panel, before = app.board.panel, price(app.sheet, "SXFH12")
    chart = panel.chart
    event = next(each for each in chart.events.values() if str(each.price) == "701.20")
    spot = chart.view.mapFromScene(chart.plot.vb.mapViewToScene(QPointF(chart.seconds(event.time), 701.2)))
    QTest.mouseMove(chart.view.viewport(), spot)
    QTest.mouseClick(chart.view.viewport(), Qt.MouseButton.LeftButton, pos=spot)
    assert (panel.events.item, panel.decision.action.key, event_tip(event).endswith("Used")) == (
        event,
        "disregard",
        True,
    )
    assert f"SXFH12 from {before}" in panel.decision.preview.text()
    panel.decision.criteria.setFocus()
    app.type("A slip.")
    app.press("Return")
    assert (price(app.sheet, "SXFH12") > before, chart.events[event.key].role) == (True, "disregarded")
    app.choose(panel.decision.action, "restore")
    app.press("Tab")
    app.type("It stands.")
    app.press("Return")
    assert price(app.sheet, "SXFH12") == before


def test_a_volatility_and_a_moved_close_show_their_effect_before_they_are_saved(app):
    form = app.board.panel.decision
    app.press("F3", "Alt+D")
    app.choose(form.action, "volatility")
    app.press("Tab")
    app.type("0.3%")
    assert "OBXU12C98.75 to 0.1" in form.preview.text()
    select(app, "MCXM12")
    app.choose(form.action, "close")
    app.press("Tab")
    app.type("16:10")
    app.press("Return")
    app.type("A late session.")
    assert (form.preview.text(), price(app.sheet, "MCXM12")) == ("This would move MCXM12 from 9.55 to 9.56.", "9.55")
    app.press("Return")
    assert price(app.sheet, "MCXM12") == "9.56"


def test_another_writers_entries_appear_and_a_stale_override_is_stopped_once(app):
    app.type("98.61", "By the curve.")
    override(another_official(app), "BAXU13", "98.60")
    app.window.session.tick()
    form = app.board.panel.decision
    assert ("Official B" in app.board.panel.steps.toPlainText(), form.value.text()) == (True, "98.61")
    app.press("Return")
    assert ("Official B has just changed BAX" in form.problem.text(), price(app.sheet, "BAXU13")) == (True, "98.60")
    app.press("Return")
    assert price(app.sheet, "BAXU13") == "98.61"


def test_approval_publication_by_product_and_amendment(start, console):
    set_approval(console, True)
    app = start()
    select(app, "MCXM12")
    app.answer_dialog("Return")
    app.press("F8")
    override(another_official(app), "MCXM12", "9.56")
    app.window.session.tick()
    app.press("Return", "Return")
    assert app.board.line.state == "needs_amendment"
    app.type("A late report.")
    app.press("Return")
    assert [entry.kind for entry in app.sheet.log.entries[1:]] == ["publication", "override", "approval", "amendment"]


def test_the_edition_in_the_strip_settles_the_day_again(app):
    app.choose(app.window.strip.edition, "proposal")
    assert price(app.sheet, "CGBU12") == "130.950"


def test_real_gold_trades_settle_in_the_window(start):
    Path("gold.toml").write_text(GOLD)
    app = start(real_data("comex-gold-trades.csv"), date(2013, 10, 7), rulebook=Path("gold.toml"))
    assert [(row["symbol"], str(row["price"])) for row in app.board.board.contract_rows] == [("GCZ13", "1325.1")]


def test_a_candidate_keeps_the_officials_words_and_its_draft_goes_when_the_price_changes(app):
    form = app.board.panel.decision
    app.type("", "My own note.")
    app.press("Alt+1", "Alt+2")
    assert form.criteria.toPlainText().startswith("Set at 98.61.") and form.criteria.toPlainText().endswith(
        ". My own note."
    )
    form.value.setFocus()
    app.type("98.62")
    assert form.criteria.toPlainText() == "My own note."


def test_one_reason_typed_at_the_board_amends_every_price_that_moved(app):
    select(app, "CGBH12")
    app.answer_dialog("Return")
    app.press("F8")
    override(app.sheet, "CGBH12", "133.215")
    app.window.session.tick()
    app.choose(app.board.panel.decision.action, "amend_all")
    app.board.board.setFocus()
    app.press("X", "Return")
    assert [row["state"] for row in app.board.board.contract_rows if row["_item"].startswith("CGB")] == ["revised"] * 3


def test_a_day_in_utc_opens_on_its_doubt_and_one_key_mends_it(start):
    app = start(ROOT / "tests/cases/inputs/utc-no-zone")
    assert (app.board.headline.text(), app.board.checks.isVisible()) == (
        "A doubt about the files holds up 1 price",
        True,
    )
    assert "probably in UTC" in app.board.checks.table.rows[0]["why"]
    app.press("F7")
    assert (price(app.sheet, "CGBH12"), app.sheet.open_doubts, app.sheet.log.entries[0].kind) == ("133.210", [], "zone")
    assert "were not run" in app.board.unchecked.text()


def test_a_doubt_is_acknowledged_with_a_reason_and_then_the_day_publishes(start):
    app = start(ROOT / "tests/cases/inputs/yesterdays-orders")
    app.press("Return")
    assert "criteria" in app.board.checks.problem.text()
    app.type("They are good till cancelled.")
    app.press("Return")
    assert app.board.headline.text() == "1 price is ready to publish"
    assert "1 check was acknowledged" in app.board.status_line.checks.text()


def test_a_volatility_without_its_percent_sign_asks_first(app):
    select(app, "OBXM12P98.75")
    app.choose(app.board.panel.decision.action, "volatility")
    app.press("Tab")
    app.type("0.5")
    app.board.panel.decision.criteria.setFocus()
    app.type("From the market maker.")
    said = app.answer_dialog("Esc")
    app.press("Return")
    assert ("50% of the price" in said[0], app.sheet.log.entries) == (True, [])


def test_a_day_that_was_read_before_its_close_is_read_again_after_it(start, clock):
    clock.now = when("14:59:40")
    day = write_day("day", trades="time,symbol,price,quantity\n2012-02-27 14:59:30,CGBH12,133.2,1")
    app = start(day)
    assert app.board.headline.text() == "1 price is provisional until the close"
    with (day / "trades.csv").open("a") as trades:
        trades.write("2012-02-27 14:59:50,CGBH12,133.3,1\n")
    clock.advance(30)
    app.window.session.tick()
    app.rest()
    assert (app.board.headline.text(), price(app.sheet, "CGBH12")) == ("1 price is ready to publish", "133.250")
