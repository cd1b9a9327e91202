"""What a screen keeps when its day grows or is opened again, and drops for another day."""

from pathlib import Path

import pytest
from PySide6.QtCore import Qt

from tests.support import write_day
from tests.ui.test_changes_meanwhile import go_on_typing, select, trade_arrives


@pytest.mark.parametrize("is_reopened", [True, False])
def test_a_draft_and_its_row_outlive_another_reading_of_the_same_day(live, is_reopened):
    select(live, "CGBM12")
    form = live.board.panel.decision
    live.press("Return")
    live.type("132.40")
    live.press("Return")
    live.type("By the ")
    if is_reopened:
        live.window.open_day(Path("day"))
        live.rest()
    else:
        trade_arrives(live)
    go_on_typing(live, "spread.")
    assert (live.board.line.symbol, form.value.text(), form.criteria.toPlainText()) == (
        "CGBM12",
        "132.40",
        "By the spread.",
    )


def test_a_draft_does_not_pass_to_another_date(start):
    rows = "time,symbol,price,quantity\n2012-02-{} 14:59:30,CGBH12,133.21,20"
    app = start(write_day("monday", trades=rows.format(27)))
    select(app, "CGBH12")
    app.press("Return")
    app.type("133.20")
    app.window.open_day(write_day("tuesday", trades=rows.format(28)))
    app.rest()
    assert (app.sheet.day.date.day, app.board.panel.decision.value.text()) == (28, "")


@pytest.mark.parametrize("is_sorted", [True, False])
def test_the_tape_keeps_its_selected_trade_in_its_place_as_the_day_grows(live, is_sorted):
    live.press("Ctrl+3")
    live.click("Pick from the tape")
    table = live.screen.pages[2].content.table
    if is_sorted:
        table.horizontalHeader().setSortIndicator(3, Qt.SortOrder.DescendingOrder)
        live.rest()
    live.click_row(table, lambda row: row["id"] == table.rows[200]["id"])
    chosen, top = table.item, table.visualRect(table.currentIndex()).top()
    trade_arrives(live, "SXFH12,712.10,5000")
    assert (table.item, table.visualRect(table.currentIndex()).top()) == (chosen, top)
    assert (table.currentIndex().row(), [row["_item"] for row in table.selected_rows()]) == (201, [chosen])
    live.press("Return")
    assert live.screen.pages[0].file.case.trades[0].trade == chosen


@pytest.mark.parametrize("keys", [("Ctrl+3", "Ctrl+Tab"), ("Ctrl+4", "Ctrl+Tab")], ids=["scan", "audit"])
def test_findings_stay_while_their_day_grows_and_never_show_under_another_day(live, keys):
    live.press(*keys)
    table, session, shown = live.screen.pages[1].content.table, live.window.session, []
    for signal in (session.day_read_again, session.day_opened):
        signal.connect(lambda *_earlier: shown.append(bool(table.rows)))
    trade_arrives(live)
    assert set(shown) == {True}
    live.window.open_day(write_day("tuesday", trades="time,symbol,price,quantity\n2012-02-28 14:59:30,CGBH12,133.2,1"))
    live.rest()
    assert shown[-1] is False


def test_the_time_line_keeps_its_bars_and_tells_each_files_latest_row(live):
    live.press("F4")
    chart = live.board.checks.chart
    drawn = list(chart.plot.items)
    trade_arrives(live)
    assert chart.plot.items == drawn and chart.caption.text().splitlines()[0].endswith("to 16:14:59.")
