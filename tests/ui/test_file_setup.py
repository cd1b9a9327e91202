"""The dialog asks what a file leaves open, and shows what each answer would do."""

from pathlib import Path

from PySide6.QtWidgets import QApplication, QPushButton

from mxconsole.ui.file_setup.subjects import Subject
from tests.support import run, run_json, write_day
from tests.ui.driver import press

FLAGGED = """time,symbol,price,quantity,Ind
    2012-02-27 14:59:10,CGBH12,133.20,20,
    2012-02-27 14:59:11,CGBH12,133.30,10,CXL
    2012-02-27 14:59:12,CGBH12,133.30,10,cxl"""


def settled(app):
    return str(app.sheet.lines["CGBH12"].settlement.price), len(app.sheet.open_doubts)


def cells(table, *columns):
    return [tuple(table.item(line, each).text() for each in columns) for line in range(table.rowCount())]


def in_dialog(app, act, key=None, drop=None):
    """Open the dialog by a key, by opening a day, or from the menu. Then act on its page, and press Enter."""
    failures = []

    def work(dialog):
        try:
            dialog.activateWindow()
            app.qtbot.waitUntil(dialog.isActiveWindow)
            app.rest()
            act(dialog.tabs.currentWidget())
        except Exception as error:  # the test fails with it, once the dialog has closed
            failures.append(error)

    said = app.answer_dialog("Return", then=work)
    if drop:
        app.window.open_day(drop)
    elif key:
        app.press(key)
    else:
        app.window.session.question_wanted.emit(None)
    app.activate()
    app.rest()
    if failures:
        raise failures[0]
    assert said == ["How to read these files"]


def test_a_doubt_opens_its_question_which_shows_the_rows_that_a_tick_leaves_out(start):
    app = start(write_day("day", trades=FLAGGED))
    assert settled(app) == ("133.250", 1)

    def tick(page):
        assert cells(page.panel.values, 0, 1) == [("(blank)", "1"), ("CXL", "2")]
        app.press("Down", "Space")
        assert page.panel.sample.caption.text() == "2 rows of 3 would be left out"
        assert cells(page.panel.sample.table, 0, 1, 4) == [("3", "CXL", "133.30"), ("4", "cxl", "133.30")]
        assert (cells(page.list, 0, 1)[0], page.trial.questions) == (("Ind", "Leave out CXL"), [])

    in_dialog(app, tick, "F7")
    assert settled(app) == ("133.200", 0)

    def change(page):
        page.turn_to(Subject("column", "Ind"))
        assert (page.panel.ticked, page.panel.leave_out.isChecked()) == (["CXL"], True)
        page.panel.ignore.setFocus()
        app.press("Space")

    in_dialog(app, change)
    assert settled(app) == ("133.250", 0)


def test_a_dialog_in_which_nothing_was_changed_stores_nothing(start, home):
    app = start(write_day("day", trades=FLAGGED, notes="a,b\n1,2"))
    in_dialog(app, lambda page: None, "F7")
    assert ((home / "profiles.json").exists(), settled(app)) == (False, ("133.250", 1))


def test_tab_reaches_the_buttons_and_comes_back_to_the_list(start):
    def go_round(page):
        visited = []
        for _stop in range(16):
            app.press("Tab")
            visited.append(QApplication.focusWidget())
        assert {page.list, page.settings.time_format, *page.window().findChildren(QPushButton)} <= set(visited)
        page.list.setFocus()

    app = start(write_day("day", trades=FLAGGED))
    in_dialog(app, go_round, "F7")


def test_the_question_is_also_the_remedy_of_its_cause(start):
    app = start(write_day("day", trades=FLAGGED))
    app.press("F5")
    in_dialog(app, lambda page: app.choose(page.panel.field, "buyer"), "Return")
    assert (settled(app), app.sheet.day.trades["buyer"].cast(str).to_list()[1]) == (("133.250", 0), "CXL")


def test_one_of_two_rival_columns_is_chosen(start):
    rows = "time,symbol,price,lots,size\n2012-02-27 14:59:10,CGBH12,133.2,1,9\n2012-02-27 14:59:11,CGBH12,133.3,9,1"
    app = start(None)
    in_dialog(app, lambda page: app.choose(page.panel.choice, "size"), drop=write_day("day", trades=rows))
    assert settled(app) == ("133.210", 0)


def test_evening_dates_are_answered_from_their_doubt(start):
    rows = "date,time,symbol,price,quantity\n2026-12-08,20:30:00,CGBM27,120.98,5\n2026-12-08,14:59:30,CGBH27,121.50,5"
    app = start(write_day("day", trades=rows))
    app.click_row(app.board.checks.table, lambda row: "evening" in row["why"])
    in_dialog(app, lambda page: app.choose(page.panel.choice, "trading"), "F7")
    assert len(app.sheet.day.trades) == 2


def test_a_time_format_and_a_scale_are_typed_and_a_wrong_one_is_refused(start):
    app = start(write_day("day", trades="time,symbol,price,quantity\n2012-02-27 14:59:10,CGBH12,13320,5"))

    def type_them(page):
        page.settings.time_format.setFocus()
        app.type("soon")
        press(QApplication.focusWidget(), "Return")
        app.rest()
        assert page.isVisible()
        assert "is not a time format" in page.window().problem.text()
        app.type("%Y-%m-%d %H:%M:%S")
        page.settings.scales["price"].setFocus()
        app.type("0,01")

    in_dialog(app, type_them)
    assert settled(app)[0] == "133.200"
    assert run_json("map day/trades.csv trades")["profile"]["time_format"] == "%Y-%m-%d %H:%M:%S"


def test_a_code_page_spells_the_headings_again(start):
    folder = write_day("day", trades="")
    Path("day/trades.csv").write_bytes("time,symbol,Цена,qty\n2012-02-27 14:59:30,CGBH12,133.2,5\n".encode("cp1251"))
    app = start(None)

    def choose(page):
        app.choose(page.settings.choices["encoding"], "cp1251")
        app.choose(page.panel.choice, "Цена")

    in_dialog(app, choose, drop=folder)
    assert settled(app)[0] == "133.200"


def test_one_tick_serves_both_readings_of_a_feed(start):
    feed = """time,action,order_id,symbol,side,price,size,venue
        2012-02-27 14:00:00,add,1,CGBH12,B,133.25,50,TEST
        2012-02-27 14:00:01,add,2,CGBH12,B,133.00,50,MX
        2012-02-27 14:59:10,trade,,CGBH12,S,133.20,5,MX
        2012-02-27 14:59:11,trade,,CGBH12,B,133.10,5,TEST"""
    app = start(write_day("day", feed=feed))
    app.click_row(app.board.checks.table, lambda row: "venue" in row["why"])
    in_dialog(app, lambda page: app.press("Down", "Space"), "F7")
    assert settled(app) == ("133.200", 0)


def test_a_followed_day_picks_up_an_answer_given_by_command(start):
    app = start(write_day("day", trades=FLAGGED))
    app.press("Ctrl+L")
    assert "Answer the question: mxconsole map trades.csv trades" in run("settle day").stdout
    assert run_json("causes day")["causes"][0]["remedies"] == ["map", "acknowledge"]
    run("map day/trades.csv trades --exclude Ind=CXL")
    app.window.session.tick()
    app.rest()
    assert settled(app)[0] == "133.200"


def test_a_profile_is_never_saved_over_a_tape():
    tape = write_day("day", trades=FLAGGED) / "trades.csv"
    before = tape.read_bytes()
    assert (run("map day/trades.csv trades --save day/trades.csv").exit_code, tape.read_bytes()) == (2, before)
