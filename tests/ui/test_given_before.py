"""What the record remembers for the official: reasons, volatilities and a contract's prices."""

from datetime import date

import pytest
from PySide6.QtWidgets import QApplication

from mxconsole.desk.opening import open_day
from mxconsole.desk.settlement import deciding, publishing
from mxconsole.ui.screens.settlement.history import HistoryDialog
from tests.support import DAY, HOSTILE, SIGNED, override, run, run_json, write_day
from tests.ui.driver import press

FRIDAY = date(2012, 2, 24)


def reasons_listed(app):
    press(QApplication.focusWidget(), "Down")
    menu = QApplication.activePopupWidget()
    return menu, [action.text().replace("&&", "&") for action in menu.actions()]


def test_an_earlier_reason_is_filled_in_only_when_chosen_and_saved_only_after(app, console):
    for symbol, price, reason in (("BAXU13", "98.61", HOSTILE), ("OBXU12C98.75", "0.110", "No market today")):
        override(app.sheet, symbol, price, reason)
    app.window.session.catch_up(announce=True)
    app.board.reveal("SXFH12")
    criteria, head = app.board.panel.decision.criteria, console.record.head()
    menu, listed = reasons_listed(app)
    assert (listed, criteria.toPlainText()) == (["No market today", HOSTILE], "")
    press(menu, "Esc")
    app.activate()
    assert criteria.toPlainText() == ""
    app.type("MARKET")
    menu, listed = reasons_listed(app)
    press(menu, "Return")
    app.activate()
    assert (listed, criteria.toPlainText(), console.record.head()) == (["No market today"], "No market today", head)
    app.press("Return")
    assert app.sheet.log.entries[-1].symbol == "SXFH12" and app.sheet.log.entries[-1].criteria == "No market today"


def options_day(day, **volatilities):
    """Four option months on four futures, each with the volatility that is named for it, or none."""
    months = {"M12": "2012-06-18", "U12": "2012-09-17", "Z12": "2012-12-17", "H13": "2013-03-18"}
    options = "".join(
        f"\nOBX{month}C98.75,BAX{month},{expiry},{volatilities.get(month, '')}" for month, expiry in months.items()
    )
    trades = "".join(f"\n{day} 14:59:10,BAX{month},98.70,200" for month in months)
    contracts = "symbol,underlying,expiry,volatility" + options
    return write_day(str(day), trades="time,symbol,price,quantity" + trades, contracts=contracts)


def sign_and_publish(sheet):
    publishing.acknowledge(sheet, [line.symbol for line in sheet.lines_in() if line.state == "review"], "Read")
    publishing.publish(sheet, [])


@pytest.fixture
def monday(console):
    """On Friday, June was amended from 0.4% to 0.5%, and March had no volatility. Today only December has one."""
    friday = open_day(console, options_day(FRIDAY, M12="0.4%", U12="0.45%", Z12="0.6%")).sheet
    override(friday, "OBXH13C98.75", "0.200")
    sign_and_publish(friday)
    deciding.save(friday, [deciding.enter_volatility(friday.find("OBXM12C98.75"), "0.5%")], "Corrected")
    publishing.acknowledge(friday, [line.symbol for line in friday.lines_in() if line.state == "review"], "Read")
    publishing.amend(friday, ["OBXM12C98.75"], "Corrected")
    return options_day(DAY, Z12="0.65%")


def volatilities(day):
    return {row["month"]: row["volatility"] for row in run_json(f"chain {day}")["months"]}


CARRIED = {"OBXM12": "0.5", "OBXU12": "0.45", "OBXZ12": "0.65", "OBXH13": None}


def test_one_action_carries_over_the_volatilities_that_today_lacks(start, monday):
    app = start(monday)
    app.press("F6")
    asked = app.answer_dialog("Return")
    app.click(app.board.chain.all_button)
    assert "2 months" in asked[0] and "OBXM12, 0.5%" in asked[0] and "for: OBXH13" in asked[0]
    assert volatilities(monday) == CARRIED and not app.board.chain.all_button.isEnabled()


def test_the_command_carries_them_over_too_and_a_second_time_saves_nothing(monday):
    command = f"settle {monday} --yesterdays-volatilities --reason Unchanged {SIGNED}"
    assert "for: OBXH13" in run(command).stderr and volatilities(monday) == CARRIED
    assert run_json(command)["entries"] == []


def test_one_key_shows_the_contracts_history(start, monday):
    app = start(monday)
    app.board.reveal("OBXM12C98.75")
    press(QApplication.focusWidget(), "Ctrl+H")
    dialog = app.window.findChild(HistoryDialog)
    (row,) = dialog.table.rows
    assert (row["date"], row["criteria"]) == (FRIDAY, "Corrected") and row["first_price"] < row["price"]
    marks = [item for item in dialog.chart.plot.items if getattr(item, "opts", {}).get("symbol") == "x"]
    assert [list(mark.getData()[1]) for mark in marks] == [[float(row["first_price"])]]
