"""The window at another exchange."""

from mxconsole.wording.columns import heading
from tests.support import price, run
from tests.venues import island_day, island_rulebook


def test_the_window_keeps_the_venues_time_and_the_bourses_for_the_sample(start):
    app = start(island_day(), rulebook=island_rulebook())
    strip = app.window.strip
    assert (strip.date.text(), strip.city.text(), strip.clock.text()) == ("2024-11-11", "Taipei", "05:16:00")
    assert (price(app.sheet, "IXZ24"), heading("risk")) == ("23572", "Risk (TWD)")
    app.window.open_sample()
    app.rest()
    assert (strip.date.text(), strip.city.text(), strip.clock.text()[:5]) == ("2012-02-27", "Montréal", "16:16")
    app.window.open_day(island_day())
    app.rest()
    assert (strip.city.text(), price(app.sheet, "IXZ24")) == ("Taipei", "23572")


def test_the_window_takes_the_venue_of_its_record(start):
    run("no-cancel IXZ24 --market-price 23500 --date 2024-11-11 --commit --official A --rulebook", island_rulebook())
    app = start(island_day(), takes_venue_from_record=True)
    assert (app.window.strip.city.text(), price(app.sheet, "IXZ24")) == ("Taipei", "23572")


def test_the_window_says_that_it_leaves_another_venues_record_alone(start):
    run("no-cancel CGBH12 --market-price 133.21 --date 2012-02-27 --commit --official A")
    app = start(None, rulebook=island_rulebook())
    assert "is for Bourse de Montréal" in app.window.banner.messages[0]


def test_products_that_the_rulebook_lacks_raise_no_banner_but_other_rows_set_aside_do(start):
    app = start(island_day("2024-11-11 13:44:59,CDFZ24,1085,2"), rulebook=island_rulebook())
    assert (list(app.sheet.lines), list(app.window.banner.messages)) == (["IXZ24"], [])
    app.window.open_day(island_day("2024-11-11 13:44:59,IXZ24,23573,0"))
    app.rest()
    assert "1 row was set aside." in app.window.banner.messages[0]
