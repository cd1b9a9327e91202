"""The frame around every screen: the side bar and the banner."""

from pathlib import Path

from mxconsole.ui.screens.catalogue import GROUPS, PAGES
from tests.support import write_day

TRADES = "time,symbol,price,quantity\n2012-02-27 14:59:30,CGBH12,133,1\n"


def test_the_arrow_keys_walk_through_every_screen_and_pass_over_the_headings(app):
    app.press("Ctrl+T")
    app.window.sidebar.setFocus()
    visited = [app.window.sidebar.current_name]
    for _step in range(len(PAGES) - 1):
        app.press("Down")
        visited.append(app.window.sidebar.current_name)
    assert visited == [name for names in GROUPS.values() for name in names]
    assert sorted(visited) == sorted(PAGES)


def test_the_banner_goes_once_a_followed_file_can_be_read_again(start):
    app, trades = start(write_day("day", trades=TRADES)), Path("day/trades.csv")
    app.press("Ctrl+L")
    for content, is_shown in (("nonsense\n", True), (TRADES, False)):
        trades.write_text(content)
        app.window.session.tick()
        app.rest()
        assert any("last good reading" in message for message in app.window.banner.messages) == is_shown


def test_the_banner_goes_once_the_record_can_be_read_again(app):
    session = app.window.session
    app.window.banner.clear()
    record = session.console.record.path
    sound = record.read_bytes() if record.exists() else b""
    record.write_bytes(b"This is not a record. " * 100)
    session.tick()
    assert app.window.banner.isVisible()
    record.write_bytes(sound)
    session.tick()
    assert not app.window.banner.isVisible()


def test_a_failed_action_is_forgotten_when_the_next_one_succeeds(app):
    app.window.banner.clear()
    app.window.session.warned.emit("The folder cannot be written.")
    assert app.window.banner.isVisible()
    app.press("Ctrl+T")
    app.press("Ctrl+N")
    app.type("Call the clearing house.")
    app.press("Return")
    assert not app.window.banner.isVisible()
