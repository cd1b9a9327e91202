from pathlib import Path

import pytest

from tests.support import price

FILL = "8=FIX.4.4|35=8|37=1|17=E1|150=F|39=2|55=CGBH12|54=1|31=133.21|32=5|151=0|60=20120227-19:59:30|\n"
TRADE = "time,symbol,price,quantity\n2012-02-27 14:59:30,CGBH12,133.21,5\n"
PREAMBLE = "Engine started\nConnecting\n"


def waiting(start, name, text):
    (day := Path("day")).mkdir()
    (day / name).write_text(text)
    app = start(None)
    app.press("Ctrl+L")
    app.window.open_day(day)
    app.qtbot.waitUntil(lambda: any("The day will open" in each for each in app.window.banner.messages))
    return app


@pytest.mark.parametrize(("name", "before", "after"), [("drop.log", PREAMBLE, FILL), ("trades.csv", "", TRADE)])
def test_a_followed_day_opens_when_its_rows_come(start, name, before, after):
    app = waiting(start, name, before)
    Path("day", name).write_text(before + after)
    app.qtbot.waitUntil(lambda: app.sheet is not None)
    assert price(app.sheet, "CGBH12") == "133.210"
    assert not any("The day will open" in each for each in app.window.banner.messages)


def test_to_stop_following_ends_the_wait_and_asks_how_to_read_the_file(start):
    app = waiting(start, "drop.log", PREAMBLE)
    asked = app.answer_dialog("Escape")
    app.press("Ctrl+L")
    app.qtbot.waitUntil(lambda: bool(asked))
    assert (app.sheet, "read" in asked[0]) == (None, True)
