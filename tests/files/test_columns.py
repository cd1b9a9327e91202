"""What a day's columns mean: their dates, zones and ids."""

from datetime import date

import pytest

from mxconsole.errors import InputError
from mxconsole.files.propose.trading_date import DateNeededError
from tests.support import DAY, load, when, write_day

MARCH_1 = date(2012, 3, 1)


def trades(*rows, first="time"):
    return f"{first},symbol,price,quantity\n" + "".join(f"{row},CGBH12,133,1\n" for row in rows)


def orders(*rows):
    return "time,order_id,symbol,side,price,quantity\n" + "".join(f"{row},CGBH12,buy,133,1\n" for row in rows)


@pytest.mark.parametrize(
    ("traded", "ordered", "asked"),
    [
        ("01/03/2012", "03/01/2012", MARCH_1),
        ("01/03/2012", "2012-03-01", None),
        ("03/01/2012", "2012-03-01", None),
        ("2012-03-01", "03/01/2012", None),
    ],
)
def test_each_file_has_its_own_order_of_day_and_month(traded, ordered, asked):
    day = load(write_day("day", trades=trades(f"{traded} 10:00"), orders=orders(f"{ordered} 10:00,A")), asked).day
    assert (day.date, *day.trades["time"], *day.orders["time"]) == (MARCH_1, *[when("10:00", MARCH_1)] * 2)


def test_orders_of_another_date_do_not_decide_day_and_month():
    with pytest.raises(DateNeededError, match="could be 2012-03-01 or 2012-01-03"):
        load(write_day("day", trades=trades("01/03/2012 10:00"), orders=orders("02/28/2012 10:00,A")))


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Heure (TU)", "2012-02-27 15:00"),
        ("TimeUTC", "2012-02-27 15:00"),
        ("Time [GMT]", "2012-02-27 15:00"),
        ("Date (UTC),Time", "2012-02-27,15:00"),
        ("Date (UTC),Time (ET)", "2012-02-27,10:00"),
        ("time,utc_time", "2012-02-27 10:00,2012-02-27 15:00"),
        ("Time (America/Chicago)", "2012-02-27 09:00"),
        ("Time (UTC+1)", "2012-02-27 16:00"),
        ("Time,Time zone", "2012-02-27 09:00,America/Chicago"),
        ("Date", "27/02/2012 10h00"),
        ("Date,Time", "2/27/2012 12:00:00 AM,10:00"),
        ("Date,Time", "2012-02-27,0 days 10:00:00"),
        ("Date,Time", "2012-02-27,1900-01-01 10:00:00"),
        ("Date,Time", "20120227,100000"),
        ("Date,Time", "2012-02-27,1330354800000"),
        ("Transaction Date,Time", "2012-02-27,10:00"),
    ],
)
def test_headings_and_date_columns_place_a_time(headings, cells):
    assert load(write_day("day", trades=trades(cells, first=headings))).day.trades["time"].to_list() == [when("10:00")]


@pytest.mark.parametrize("heading", ["Time (Central)", "Time (IST)", "Time (UTC+5:30)", "Heure (HNP)"])
def test_another_zone_is_refused(heading):
    with pytest.raises(InputError, match="names another time zone"):
        load(write_day("day", trades=trades("2012-02-27 10:00", first=heading)))


def test_a_column_with_decimal_points_does_not_spoil_one_with_commas():
    contracts = "symbol;previous_settlement;volatility\nBAXH12;98,715;\nOGBM12C132.00;1,32;5.5%"
    listings = load(write_day("day", trades=trades("2012-02-27 10:00"), contracts=contracts)).day.listings
    assert [str(each.previous_settlement) for each in listings.values()] == ["98.715", "1.32"]


def test_crosses_may_be_in_gmt():
    crosses = "symbol,quantity,first_order (GMT),second_order (GMT)\nCGBH12,5,15:00:00,15:00:05"
    (cross,) = load(write_day("day", trades=trades("2012-02-27 10:00"), crosses=crosses)).day.crosses
    assert cross.first_order == when("10:00")


def test_the_date_column_serves_every_row_that_needs_it():
    rows = "2012-02-27,2012-02-27 10:00", "2012-02-24,10:01", "2012-02-27,10:02"
    day = load(write_day("day", trades=trades(*rows, first="date,time")), DAY).day
    assert day.trades["time"].to_list() == [when("10:00"), when("10:02")]


def test_a_fill_s_terms_and_what_remains_come_before_an_order_s_terms():
    day = load(
        write_day(
            "day",
            trades=trades("2012-02-27 10:00,132,7", first="time,LastPx,LastQty"),
            orders="time,order_id,symbol,side,price,quantity,LeavesQty\n10:00,A,CGBH12,buy,133,50,43",
        )
    ).day
    assert (day.trades["price", "quantity"].row(0), day.orders["quantity"][0]) == ((132 * 10**9, 7), 43)


@pytest.mark.parametrize("no_id", ["NULL", "NA", r"\N", "1.20227E+13"])
def test_trades_without_a_real_id_are_not_repeats(no_id):
    rows = (f"2012-02-27 10:00,{name}" for name in ("A", no_id, no_id, "B"))
    day = load(write_day("day", trades=trades(*rows, first="time,trade_id"))).day
    assert [trade.id for trade in day.as_trades(day.trades)] == ["A", "#3", "#4", "B"]


@pytest.mark.parametrize(("no_id", "words"), [("NA", "is blank"), ("1.20227E+13", "lost its last digits")])
def test_orders_without_a_real_id_are_refused(no_id, words):
    with pytest.raises(InputError, match=f"orders.csv, row 2: order_id: .*{words}"):
        load(write_day("day", trades=trades("2012-02-27 10:00"), orders=orders(f"10:00,{no_id}")))
