import gc
import weakref
from pathlib import Path

from tests.support import write_day

TRADES = "time,symbol,price,quantity\n2012-02-27 14:59:30,CGBH12,133,1"
CONTRACTS = "symbol,previous_settlement,open_interest\nCGBH12,133,1000"


def told_after_a_reading(app):
    app.window.banner.clear()
    app.window.session.tick()
    app.rest()
    return "".join(app.window.banner.messages)


def append(line):
    with Path("day/trades.csv").open("a") as stream:
        stream.write(line + "\n")


def test_earlier_readings_are_freed_though_they_have_few_objects(start, qtbot, monkeypatch):
    monkeypatch.setattr(gc, "get_count", lambda: (0, 0, 0))
    app, earlier = start(write_day("day", trades=TRADES)), weakref.WeakSet()
    app.press("Ctrl+L")
    for second in range(4):
        # The search for alerts may still hold the last reading but one when the window sweeps.
        earlier.update([app.sheet] if second < 3 else [])
        append(f"2012-02-27 14:59:4{second},CGBH12,133,1")
        told_after_a_reading(app)
    qtbot.waitUntil(lambda: not earlier, timeout=30_000)
    assert app.window.session.opened.rows == 5


def test_every_row_of_garbage_is_told(start):
    app = start(write_day("day", trades=TRADES))
    app.press("Ctrl+L")
    for count, garbage in enumerate(["a,b,c,d", "garbage"], 1):
        append(garbage)
        assert f"{count} row{'s' * (count > 1)} cannot be read" in told_after_a_reading(app)


def test_a_file_that_disappears_is_told_and_holds_up_the_prices(start):
    app = start(write_day("day", trades=TRADES, contracts=CONTRACTS))
    app.press("Ctrl+L")
    Path("day/contracts.csv").unlink()
    assert "contracts.csv disappeared" in told_after_a_reading(app)
    append("2012-02-27 14:59:40,CGBH12,133,1")
    assert (told_after_a_reading(app), app.sheet.lines["CGBH12"].state) == ("", "review")
