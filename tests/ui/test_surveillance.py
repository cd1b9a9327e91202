from mxconsole import paths
from mxconsole.desk.settlement import deciding
from tests.support import DAY, price, when, with_a_lost_cancel, write_day


def test_an_alert_leads_from_the_board_to_its_replay_and_is_referred(start):
    app = start(paths.SAMPLE_TODAY)
    app.click_row(app.board.board, lambda row: "alert" in row["_icons"].values())
    app.click("Alert")
    alerts = app.screen.content
    assert (alerts.verdict.text(), alerts.listed.alert.symbol) == ("1 alert waits for a review", "CGFH27")
    app.press("F7")
    replay = app.screen.content
    opened_at = replay.time
    assert replay.tape.rows[0]["_status"] == "review" and replay.book.rows
    app.press("Alt+Left")
    assert replay.time < opened_at
    app.press("Alt+Right")
    assert replay.time == opened_at
    app.press("Ctrl+0", "Return")
    app.type("For the regulatory division.")
    app.click("&Refer")
    assert (alerts.verdict.text(), len(alerts.history.rows)) == ("No alert waits for a review", 1)


def test_one_key_drafts_the_disregard_that_gives_the_price_without_a_participant(start):
    app = start(paths.SAMPLE_TODAY)
    app.click_row(app.board.board, lambda row: row["_item"] == "CGFH27")
    app.click_tab(app.board.panel.tabs, 2)
    first = app.board.panel.influence.table.rows[0]
    app.press("Del")
    app.type("Marking the close.")
    app.press("Return")
    assert (first["participant"], price(app.sheet, "CGFH27")) == ("P104", str(first["price_without"]))


def test_an_alert_appears_while_a_day_is_followed(start, clock):
    clock.now = when("14:59:30")
    day = write_day("day", trades="time,symbol,price,quantity,buyer,seller\n2012-02-27 14:59:10,CGBH12,133.2,1,A,B")
    app = start(day)
    app.press("Ctrl+L")
    with (day / "trades.csv").open("a") as trades:
        trades.write("2012-02-27 14:59:20,CGBH12,133.3,1,X,X\n")
    app.qtbot.waitUntil(lambda: app.window.sidebar.count_beside("alerts") == 1)


def test_the_question_before_publishing_names_an_open_alert(start):
    app = start(None)
    app.click("Try a sample of today's market")
    app.click_row(app.board.board, lambda row: row["_item"] == "CGFH27")
    asked = app.answer_dialog("Escape", then=lambda dialog: asked.append(dialog.informativeText()))
    app.press("F8")
    assert "Without that participant: 113.70." in " ".join(asked)


def test_the_question_before_publishing_does_not_rest_on_an_earlier_readings_alerts(start):
    day = write_day("day", trades="time,symbol,price,quantity,buyer,seller\n2012-02-27 14:59:10,CGBH12,133.2,1,A,B")
    app = start(day)
    app.press("Ctrl+L")
    session = app.window.session
    session.changed.disconnect(session.look_for_alerts)  # as if the search in the background were slow
    with (day / "trades.csv").open("a") as trades:
        trades.write("2012-02-27 14:59:20,CGBH12,133.3,1,X,X\n")
    app.qtbot.waitUntil(lambda: session.opened.rows == 2)
    asked = app.answer_dialog("Escape", then=lambda dialog: asked.append(dialog.informativeText()))
    app.press("F8")
    assert "Without that participant: 133.200." in " ".join(asked)


def test_an_order_that_lost_its_cancel_leaves_the_open_book_once_it_is_disregarded(start):
    app = start(with_a_lost_cancel(), DAY)
    app.press("Ctrl+B")
    replay = app.screen.content
    assert replay.book.rows
    with replay.session.saving(print):
        sheet = replay.session.sheet
        deciding.save(sheet, [deciding.set_disregarded(sheet.board, "order:CGBH12:1", True)], "Its cancel was lost")
    app.press("Ctrl+B")
    assert (replay.book.rows, "left out of the book" in replay.doubts.text()) == ([], True)
