"""Two officials, each with a folder of their own, work one record through three days by keys and clicks."""

from datetime import date
from pathlib import Path

import pytest

from mxconsole.record.entries import Search
from tests.support import price, run_json, when, write_day

MONDAY, TUESDAY, WEDNESDAY = (date(2012, 2, day) for day in (27, 28, 29))
NOTE = "SXF is not published: the index was late."


def write_trades(day, *rows):
    return write_day(str(day), trades="\n".join(["time,symbol,price,quantity", *(f"{day} {row}" for row in rows)]))


@pytest.fixture
def shift(start, clock, monkeypatch, tmp_path):
    """Give a function that starts an official's window after a day's close, from that official's own folder."""

    def shift(official, day, files=None):
        monkeypatch.setenv("MXCONSOLE_HOME", str(tmp_path / official))
        clock.now = max(clock.now, when("16:30:00", day))
        return start(files, official=official)

    return shift


def outstanding(app):
    app.press("Ctrl+T")
    items = (row["_whole"] for row in app.screen.table.rows)
    return [(item.kind, item.date) for item in items if item.kind in ("unpublished", "needs_amendment")]


def enter(app, kind, day):
    app.click_row(app.screen.table, lambda row: (row["_whole"].kind, row["_whole"].date) == (kind, day))
    app.press("Return")
    app.rest()


def select(app, symbol):
    app.click_row(app.board.board, lambda row: row["_item"] == symbol)


def previous(app, symbol):
    return next(str(row["previous_settlement"]) for row in app.board.board.rows if row["_item"] == symbol)


def publish(app, key):
    app.answer_dialog("Return")
    app.press(key)


def verdict_on_a_trade(app):
    """It is 0.45 from the market, and the shipped increment is 0.40."""
    app.press("Ctrl+2")
    app.type("CGBH12", "133.20", "133.65")
    return app.screen.verdict.text()


def test_two_officials_share_one_desk_for_three_days(shift, console):
    monday = write_trades(MONDAY, "14:59:30,CGBH12,133.20,20", "16:14:30,SXFH12,720.0,20")
    tuesday = write_trades(TUESDAY, "14:59:30,CGBH12,133.25,20", "16:14:30,SXFH12,720.5,20")
    wednesday = write_trades(WEDNESDAY, "14:59:30,CGBH12,133.30,20", "16:14:30,SXFH12,721.0,20")

    # On Monday, A publishes CGB, leaves SXF, and says why.
    a = shift("Official A", MONDAY, monday)
    assert "Outside" in verdict_on_a_trade(a)
    a.press("Ctrl+1")
    select(a, "CGBH12")
    publish(a, "F8")
    a.press("Ctrl+T", "Ctrl+N")
    a.type(NOTE)
    a.press("Return")

    # On Tuesday, B finds both with no day open, and deals with them.
    b = shift("Official B", TUESDAY)
    assert ("unpublished", MONDAY) in outstanding(b)
    assert [row["note"] for row in b.screen.notes.rows] == [f"{NOTE}  (Official A, {MONDAY})"]
    enter(b, "unpublished", MONDAY)
    assert b.sheet.day.date == MONDAY
    publish(b, "F9")
    b.press("Ctrl+T")
    b.click_row(b.screen.notes, lambda _row: True)
    b.click("Mark done")

    # B then widens CGB's no-cancel range from Tuesday, and publishes the day.
    b = shift("Official B", TUESDAY, tuesday)
    assert previous(b, "SXFH12") == "720.00"
    b.press("Ctrl+9")
    page = b.screen.pages[0]
    b.choose(page.product, "CGB")
    b.click(page.fields["increments.1.amount"])
    b.type("0.50")
    b.press("Alt+S")
    b.type("A circular")
    b.press("Return")
    assert "Inside" in verdict_on_a_trade(b)
    b.press("Ctrl+1")
    publish(b, "F9")

    # On Wednesday, A has B's rule, though Monday keeps its own.
    assert "Outside" in verdict_on_a_trade(shift("Official A", WEDNESDAY, monday))
    a = shift("Official A", WEDNESDAY, tuesday)
    assert "Inside" in verdict_on_a_trade(a)

    # A late report makes A override Tuesday's price. B is told, and amends it.
    a.press("Ctrl+1")
    select(a, "CGBH12")
    a.press("Return")
    a.type("133.26", "A late report.")
    a.press("Return")
    b = shift("Official B", WEDNESDAY)
    assert ("needs_amendment", TUESDAY) in outstanding(b)
    enter(b, "needs_amendment", TUESDAY)
    b.press("F5")
    b.type("A late report.")
    b.press("Return")

    # A's Wednesday starts from the amended price, and leaves nothing behind.
    a = shift("Official A", WEDNESDAY, wednesday)
    assert (previous(a, "CGBH12"), price(a.sheet, "CGBH12")) == ("133.260", "133.300")
    publish(a, "F9")
    for official in ("Official A", "Official B"):
        app = shift(official, WEDNESDAY)
        assert (app.screen.verdict.text(), app.screen.notes.rows) == ("Nothing is due", [])
        assert {path.name for path in Path(official).iterdir()} <= {"settings.json", "heads"}

    assert [(entry.official[-1], entry.kind, entry.product) for entry in console.record.find(Search())] == [
        ("A", "publication", "CGB"),
        ("A", "note", ""),
        ("B", "publication", "SXF"),
        ("B", "note_done", ""),
        ("B", "rules_changed", "CGB"),
        ("B", "publication", "CGB"),
        ("B", "publication", "SXF"),
        ("A", "override", "CGB"),
        ("B", "amendment", "CGB"),
        ("A", "publication", "CGB"),
        ("A", "publication", "SXF"),
    ]
    for check in ("verify", "replay"):
        run_json(f"record {check} --record", console.record.path, status=0)
