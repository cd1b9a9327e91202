from mxconsole import paths
from mxconsole.ui.theme import colours
from tests.tools.skewed_board import TICK, UNQUOTED, fair_price, write_skewed_board
from tests.ui.test_forms import has_colour


def test_an_official_takes_the_smile_for_a_month_and_drops_it_by_keys(start):
    app = start(write_skewed_board("day"))

    def worst_miss():
        return max(abs(app.sheet.lines[symbol].settlement.price - fair_price(symbol)) for symbol in UNQUOTED)

    app.press("F6")
    app.press("Alt+M")
    app.qtbot.waitUntil(lambda: worst_miss() <= 3 * TICK)
    app.rest()
    app.press("Alt+M")
    app.qtbot.waitUntil(lambda: worst_miss() > 20 * TICK)
    assert [entry.kind for entry in app.sheet.log.entries] == ["smile", "smile"]


def test_a_bad_trade_in_an_option_is_drawn_on_its_smile_in_the_call_and_in_the_case(start):
    app = start(paths.SAMPLE_TODAY)
    app.press("Ctrl+2")
    app.screen.reveal({"symbol": "OGBH27C122.00", "trade_time": "16:27", "firm": "P117"})
    app.press("Return")
    picture = app.screen.picture
    assert "Outside the range" in app.screen.verdict.text()
    assert picture.currentWidget() is picture.smile and has_colour(picture, colours().bad)
    app.press("F4")
    picture = app.screen.pages[0].evidence.chart
    assert picture.currentWidget() is picture.smile


def test_a_future_is_drawn_among_its_minutes_beside_the_related_month(start):
    app = start(paths.SAMPLE_TODAY)
    app.press("Ctrl+2")
    app.screen.reveal({"symbol": "CGBM27", "trade_time": "16:25:12", "trade_price": "120.30"})
    app.rest()
    picture = app.screen.picture
    assert picture.currentWidget() is picture.minutes and has_colour(picture, colours().bad)
    (related,) = picture.minutes.plot.listDataItems()[:1]
    assert all(abs(price - 120.87) < 0.15 for price in related.getData()[1])
