"""The window holds back the same prices as the commands, and says the same of them."""

from dataclasses import replace

from mxconsole.desk.opening import open_day
from mxconsole.desk.settlement import publishing
from tests.small_days import add_order_log, marked_close, quiet_week
from tests.support import ROOT, SIGNED, override, run, when


def select(app, symbol):
    app.click_row(app.board.board, lambda row: row["_item"] == symbol)
    app.press("Return")


def test_acknowledging_one_contract_clears_a_doubt_only_with_a_reason(start):
    app = start(ROOT / "tests/cases/inputs/yesterdays-orders")
    select(app, "CGBH12")
    form = app.board.panel.decision
    assert "criteria" in form.criteria.placeholderText()
    app.press("Return")
    assert ("only acknowledged with a reason" in form.problem.text(), app.sheet.log.entries) == (True, [])
    app.type("Good till cancelled.")
    app.press("Return")
    assert app.board.headline.text() == "1 price is ready to publish"


def test_an_amendment_says_that_the_next_day_moved(start, console, clock):
    monday, tuesday, wednesday, _thursday = quiet_week()
    clock.now = when("2012-02-29 16:30:00")
    for day in (monday, tuesday):
        publishing.publish(open_day(replace(console), day).sheet, [])
    next_day = open_day(replace(console), wednesday).sheet
    override(open_day(replace(console), monday).sheet, "CGBM12", "132.30")
    app = start(monday)
    warned = []
    app.window.session.noticed.connect(lambda message, _topic: warned.append(message))
    select(app, "CGBM12")
    app.type("A late report.")
    app.press("Return")
    assert "2012-02-28 build on this day, and have moved: CGBM12" in " ".join(warned)
    next_day.refresh()
    assert next_day.lines["CGBM12"].state == "review"


def test_a_publication_keeps_the_alerts_that_were_open(start, console):
    day = marked_close()
    publishing.acknowledge(open_day(replace(console), day).sheet, ["CGBH12"], "A quiet afternoon.")
    app = start(day)
    app.answer_dialog("Return")
    app.press("F9")
    assert [alert.participant for alert in app.sheet.log.published["CGBH12"].open_alerts] == ["X"]


def test_a_far_override_from_a_command_waits_in_the_window_and_one_confirmed_there_does_not(start, clock):
    day = quiet_week()[0]
    app = start(day)
    select(app, "CGBH12")
    app.type("133.70", "A late report.")
    app.answer_dialog("Return")
    app.press("Return")
    assert app.board.headline.text() == "2 prices are ready to publish"
    run(f"settle {day} --override CGBH12=13.37 --reason Mistyped. {SIGNED}")
    app = start(day)
    app.press("F9")
    assert "Override far from" in app.board.problem.text() and not app.sheet.log.published


def test_a_day_whose_order_log_is_suddenly_missing_opens_on_that_doubt(start, console, clock):
    monday, tuesday, *_later = quiet_week()
    clock.now = when("2012-02-28 16:30:00")
    publishing.publish(open_day(replace(console), add_order_log(monday)).sheet, [])
    app = start(tuesday)
    assert app.board.headline.text() == "A doubt about the files holds up 2 prices"
    app.type("The vendor sent none.")
    app.press("Return")
    assert app.board.headline.text() == "2 prices are ready to publish"
