"""What is saved is what was shown, though files grow and other consoles write while an official types."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from mxconsole import paths
from mxconsole.desk.settlement import deciding, publishing
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.market.events import Basis
from mxconsole.record.entries import Search
from tests.support import ROOT, SIGNED, cut_day, override, run, when, write_day

CTRL = Qt.KeyboardModifier.ControlModifier


def trade_arrives(app, terms="SXFH12,712.10,50", trade_id="T2491", time="16:14:59.900"):
    before = app.sheet
    with Path("day/trades.csv").open("a") as stream:
        stream.write(f"2012-02-27 {time},{trade_id},{terms},regular,P101,P102,,\n")
    app.qtbot.waitUntil(lambda: app.sheet is not before)
    app.rest()


def another_console_sets(app, symbol, price):
    override(Sheet(replace(app.sheet.console, official="Official B"), app.sheet.day), symbol, price)
    app.window.session.tick()
    app.rest()


def go_on_typing(app, text):
    QTest.keyClicks(QApplication.focusWidget(), text)
    app.rest()


def select(app, symbol, *modifier):
    app.click_row(app.board.board, lambda row: row["_item"] == symbol, *modifier)


def saved(app):
    return [(entry.kind, entry.symbol) for entry in app.window.session.console.record.find(Search())]


def test_a_reason_for_a_cause_that_has_gone_acknowledges_no_other(app):
    app.press("F5")
    app.click_row(app.board.causes.table, lambda row: "No step" in row["cause"])
    app.press("Return")
    app.type("No trade")
    another_console_sets(app, "BAXU13", "98.61")
    go_on_typing(app, " all day")
    app.press("Return")
    assert saved(app) == [("override", "BAXU13")]
    assert "has gone" in app.board.causes.form.preview.rows[0]["why"]


@pytest.mark.parametrize("by_cause", [True, False])
def test_a_price_that_moves_while_its_note_is_typed_is_shown_again_first(live, by_cause):
    live.press("F5") if by_cause else select(live, "SXFH12")
    form = live.board.causes.form if by_cause else live.board.panel.decision
    form.criteria.setFocus()
    live.type("710.80 is right")
    trade_arrives(live)
    live.press("Return")
    assert (saved(live), "is now 711.10" in form.problem.text()) == ([], True)
    trade_arrives(live, "SXFH12,712.20,900", "T2492")
    live.press("Return")
    assert (saved(live), "is now 711.10" in form.problem.text()) == ([], False)
    live.press("Return")
    assert ("acknowledgement", "SXFH12") in saved(live)


def test_criteria_that_were_drafted_from_another_market_are_not_saved(live):
    select(live, "SXFH12")
    form = live.board.panel.decision
    live.choose(form.action, "override")
    live.press("Alt+1")
    trade_arrives(live)
    live.press("Return")
    assert (saved(live), form.criteria.toPlainText(), "has changed" in form.problem.text()) == ([], "", True)


def test_a_note_stays_with_its_finding_as_the_day_grows(live):
    live.press("Ctrl+4", "Ctrl+Tab")
    live.click_row(live.screen.pages[1].content.table, lambda row: row["id"] == "T2111")
    live.press("Return")
    live.type("The size was a slip.")
    trade_arrives(live)
    live.click("Dismiss")
    assert saved(live) == [("finding_dismissed", "CGBH12")]


def test_a_consents_time_and_a_ruled_price_survive_a_refresh(live, clock):
    live.press("Ctrl+3")
    live.click("Scan the day")
    live.press("Return")
    view, clock.now = live.screen.pages[0], when("16:31:00")
    live.choose(view.answers.choices["P108"], "yes")
    view.answers.times["P108"].setFocus()
    live.type("16:25:00")
    trade_arrives(live, "BAXH12,98.715,1")
    live.press("Return")
    assert view.file.case.calls[-1].time == when("16:25:00")
    live.choose(view.ruling, "adjusted")
    live.type("706.")
    another_console_sets(live, "BAXU13", "98.61")
    go_on_typing(live, "00")
    live.press("Return")
    assert str(view.file.case.trades[0].ruling.price) == "706.00"


def test_a_time_that_is_being_typed_in_the_replay_survives_a_refresh(live):
    live.press("Ctrl+B")
    replay = live.screen.content
    replay.clock.setFocus()
    live.type("14:5")
    trade_arrives(live)
    go_on_typing(live, "9:00")
    live.press("Return")
    assert replay.time == when("14:59:00")


def test_a_row_that_was_taken_out_of_the_selection_takes_no_decision(app):
    select(app, "BAXM13")
    select(app, "BAXH13", CTRL)
    select(app, "BAXH13", CTRL)
    assert app.board.panel.title.text().startswith("BAXM13")


def test_a_corrected_file_is_read_again_and_its_old_answer_is_not_logged(app):
    held = Path("held.csv")
    held.write_text("account,symbol,long,short\nA1,SXFH12,310,0\n")
    app.press("Ctrl+7")
    app.answer_dialog("Return", text=str(held.resolve()))
    app.click("Browse")
    held.write_text("account,symbol,long,short\nA1,SXFH12,31000,0\n")
    app.press("Ctrl+Return")
    assert (saved(app), "has changed" in app.screen.problem.text()) == ([], True)
    assert app.screen.verdict.text().startswith("1 position is over a limit")
    held.write_text("account,symbol,long,short\nA1,SXFH12,3100,0\n")
    app.answer_dialog("Return", text=str(held.resolve()))
    app.click("Browse")
    assert app.screen.verdict.text().startswith("0 positions are over a limit")


def test_one_contracts_final_price_is_not_carried_to_the_next_and_a_far_one_is_questioned(start):
    rows = "2012-03-21 14:59:30,CGBH12,133.21,20\n2012-03-21 14:59:31,CGZH12,108.45,20"
    app = start(write_day("day", trades=f"time,symbol,price,quantity\n{rows}"))
    select(app, "CGBH12")
    app.click(app.board.panel.final_button)
    form = app.screen.pages[0]
    form.fields.inputs["set_price"].setFocus()
    app.type("123.20")
    assert "far from the computed price" in form.verdict.text()
    app.press("Ctrl+1")
    select(app, "CGZH12")
    app.click(app.board.panel.final_button)
    assert form.verdict.text() == "Final settlement price: 108.450"


def test_a_comparison_of_a_folder_clears_when_the_edition_changes(start):
    shutil.copytree(paths.SAMPLE_DAY, "days/2012-02-27")
    Path("reference.csv").write_text("date,symbol,settlement\n2012-02-27,CGBH12,133.21\n")
    app = start(None)
    app.press("Ctrl+R")
    app.screen.reference.setText("reference.csv")
    app.screen.days.setText("days")
    app.press("F5")
    assert app.screen.found is not None
    app.choose(app.window.strip.edition, "2008")
    assert app.screen.found is None


def test_the_smile_is_of_the_open_day(start, monkeypatch):
    app = start(ROOT / "tests/cases/inputs/option-board")
    app.board.board.setFocus()
    app.press("F6", "F6")
    app.window.open_day(paths.SAMPLE_DAY)
    app.rest()
    shown = []
    monkeypatch.setattr(app.board.tabs.smile, "show_month", lambda month: shown.append((month.sheet, month.name)))
    select(app, "OBXU12C98.75")
    app.press("F6")
    assert shown[-1] == (app.sheet, "OBXU12")


@pytest.mark.parametrize(
    ("symbol", "meanwhile"),
    [
        ("OGBM12C132.00", lambda app: another_console_sets(app, "CGBM12", "132.50")),
        ("CGBH12", lambda app: trade_arrives(app, "CGBH12,133.30,900", time="14:59:59.900")),
    ],
)
def test_prices_that_move_behind_the_question_are_not_published(live, symbol, meanwhile):
    select(live, symbol)
    live.answer_dialog("Return", then=lambda _dialog: meanwhile(live))
    live.press("F8")
    assert ("has changed" in live.board.problem.text(), live.sheet.log.published) == (True, {})


def test_amendments_that_move_while_their_reason_is_typed_are_shown_again_first(live):
    select(live, "CGBH12")
    live.answer_dialog("Return")
    live.press("F8")
    trade_arrives(live, "CGBH12,133.24,900", time="14:59:59.900")
    form = live.board.panel.decision
    live.choose(form.action, "amend_all")
    form.criteria.setFocus()
    live.type("A late trade.")
    trade_arrives(live, "CGBH12,133.20,9000", "T2492", "14:59:59.950")
    live.press("Return")
    assert ("has changed" in form.problem.text(), "amendment" in dict(saved(live))) == (True, False)


def test_a_remedy_from_the_market_is_not_saved_once_the_market_has_moved(live):
    select(live, "SXFH12")
    select(live, "SXFM12", CTRL)
    form = live.board.selection.form
    live.choose(form.choice, "last_trade")
    live.type("At the last trades.")
    trade_arrives(live)
    live.press("Return")
    assert ("has changed" in form.problem.text(), saved(live)) == (True, [])


def test_the_rest_of_a_reason_for_a_doubt_that_has_ended_reaches_no_other_field(start):
    app = start(cut_day("cut", at_hour=11))
    app.type("The ")
    other = Sheet(replace(app.sheet.console, official="Official B"), app.sheet.day)
    publishing.acknowledge_together(other, {}, [app.board.checks.table.item], "A halt.")
    app.window.session.tick()
    assert "has ended" in app.board.checks.problem.text()
    go_on_typing(app, "export")
    app.press("Return")
    assert (len(saved(app)), app.sheet.rules.name, app.board.checks.criteria.toPlainText()) == (1, "2012", "")


def test_the_option_grid_catches_up_once_its_editor_closes(app):
    app.board.board.setFocus()
    app.press("F6")
    grid = app.board.chain.grid
    grid.setCurrentIndex(grid.source.index(0, grid.source.keys.index("volatility")))
    app.press("Return")
    other = Sheet(replace(app.sheet.console, official="Official B"), app.sheet.day)
    deciding.save(
        other, [deciding.enter_volatility(other.board.find_month(grid.item), "40%", Basis.RATE)], "By the maker."
    )
    app.window.session.tick()
    app.press("Esc")
    assert grid.rows[0]["volatility"] == 40


@pytest.mark.parametrize(
    ("meanwhile", "is_saved"),
    [
        (lambda app: another_console_sets(app, "OBXM12C98.75", "0.050"), False),
        (lambda app: another_console_sets(app, "BAXM12", "98.70"), False),
        (lambda app: trade_arrives(app, "OBXM12C98.75,0.090,50", time="12:00:00.000"), False),
        (lambda app: another_console_sets(app, "CGBH12", "133.20"), True),
    ],
    ids=["its own series", "its underlying", "a trade", "another product"],
)
def test_the_implied_is_not_saved_once_its_month_has_changed_behind_the_question(live, meanwhile, is_saved):
    far_off = deciding.enter_volatility(live.sheet.board.find_month("OBXM12"), "90%", Basis.RATE)
    deciding.save(live.sheet, [far_off], "A slip, so that the way back is far enough to ask.")
    live.window.session.tick()
    live.board.board.setFocus()
    live.press("F6")
    chain = live.board.chain
    live.click_row(chain.grid, lambda row: row["month"] == "OBXM12")
    asked = live.answer_dialog("Return", then=lambda _dialog: meanwhile(live))
    live.click(chain.implied_button)
    entered = [kind for kind, _symbol in saved(live)].count(far_off.kind) - 1
    assert (len(asked), entered, "Nothing was saved" in chain.problem.text()) == (1, is_saved, not is_saved)


def test_a_colleagues_decision_behind_the_question_stops_an_alerts_disregard(start):
    app = start(paths.SAMPLE_TODAY)
    app.press("Ctrl+0")
    alerts = app.screen.content
    alerts.note.setFocus()
    app.type("It marked the close.")
    app.answer_dialog("Return", then=lambda _dialog: another_console_sets(app, alerts.listed.alert.symbol, "113.75"))
    app.click("Disregard its")
    assert ("has just changed" in alerts.problem.text(), len(saved(app))) == (True, 1)


def test_the_scan_takes_in_a_halt_that_a_colleague_declares(app):
    app.press("Ctrl+3")
    app.click("Scan the day")
    scan = app.screen.pages[1].content
    assert "in_halt" not in {row["kind"] for row in scan.table.rows}
    halt = f"halt CGB --from 14:58 --to 14:59 --date 2012-02-27 --reason Frozen {SIGNED} --record"
    assert "Saved" in run(halt, app.window.session.console.record.path).stderr
    app.window.session.tick()
    app.rest()
    assert "in_halt" in {row["kind"] for row in scan.table.rows}
