"""Files that would give a wrong price that looks right, if their headings were taken at their word."""

import pytest

from mxconsole.errors import InputError
from mxconsole.files.propose.questions import UnclearFileError
from mxconsole.files.propose.zones import zone_named_by
from tests.support import asked, load, run, run_json, when, write_day


def tape(header, *rows):
    """Each row starts with its clock time."""
    return "\n".join([header, *(f"2012-02-27 {row}" for row in rows)])


@pytest.mark.parametrize(
    ("title", "heading", "clock"),
    [
        ("", "Time (UTC−6)", "13:59"),
        ("", "Time (Etc/GMT+6)", "13:59"),
        ("", "Time (Etc/GMT-1)", "20:59"),
        ("", "Time (Eastern Standard Time)", "14:59"),
        ("", "Heure (heure de l'Est)", "14:59"),
        ("", "Time (yyyy-mm-dd hh:mm UTC)", "19:59"),
        ("All times UTC", "Time", "19:59"),
        ("Heures : UTC", "Heure", "19:59"),
        ("Time zone: Eastern (UTC-5)", "Time", "14:59"),
    ],
)
def test_a_zone_is_honoured(title, heading, clock):
    folder = write_day("day", trades=tape(f"{title}\n{heading},symbol,price,qty", f"{clock}:00,CGBM12,131.1,3"))
    assert load(folder).day.trades["time"].to_list() == [when("14:59")]


@pytest.mark.parametrize(
    "heading",
    [
        "Time (SAST)",
        "Time (MYT)",
        "Time (Eastern European)",
        "Time (local Dubai)",
        "TimeCST",
        "Time MSK",
        "Time_Berlin",
        "ZurichTime",
    ],
)
def test_a_heading_of_another_zone_is_never_montreal(heading):
    with pytest.raises(InputError):
        zone_named_by(heading)


@pytest.mark.parametrize("title", ["Time zone,Berlin", "All times Central", "Time zone: Eastern European Time"])
def test_a_title_of_another_zone_is_asked(title):
    with pytest.raises(UnclearFileError, match="another time zone"):
        load(write_day("day", trades=tape(f"{title}\ntime,symbol,price,qty", "14:59:00,CGBM12,131.1,3")))


@pytest.mark.parametrize("headings", ["Quantity,Size", "Volume,Trade Volume", "Volume,Size"])
@pytest.mark.parametrize("way", [1, -1])
def test_a_running_total_is_told_by_its_values_whatever_its_name(headings, way):
    rows = ["14:30:00,CGBM12,131,1004,4", "14:31:00,CGBU12,130,7,2", "14:59:10,CGBM12,131.1,1034,30"]
    rows += ["14:59:40,CGBM12,131.3,1044,10"]
    folder = write_day("day", trades=tape(f"Time,Symbol,Price,{headings}", *rows[::way]))
    assert load(folder).day.trades["quantity"].to_list() == [4, 2, 30, 10]


def test_a_fill_is_not_read_at_the_terms_of_its_order():
    rows = "14:59:10,CGBM12,131.5,100,131.1,30", "14:59:40,CGBM12,131.5,100,131.3,10"
    folder = write_day("day", trades=tape("Time,Symbol,Price,Qty,Executed Price,Fill Quantity", *rows))
    assert run_json("settle", folder)["contracts"][0]["price"] == "131.150"
    assert asked(load(write_day("day", trades=tape("Time,Symbol,Price,Qty,Executed Price,Filled", *rows)))) == [
        "Filled"
    ]


def test_a_column_of_symbols_comes_before_the_one_in_a_title():
    rows = "14:59:10,CGBM12,131.1,30", "14:59:40,CGBM12-CGBU12,0.9,10"
    day = load(write_day("day", trades=tape("Front month: CGBM12\nTime,Description,Price,Qty", *rows))).day
    assert [day.symbols[code] for code in day.trades["symbol"]] == ["CGBM12", "CGBM12-CGBU12"]


@pytest.mark.parametrize(("heading", "one", "other"), [("Month", "M12", "U12"), ("Security", "CGBH12", "CGBU12")])
def test_the_contract_in_a_name_is_not_given_to_rows_of_several(heading, one, other):
    rows = f"14:59:10,{one},131.1,30", f"14:59:40,{other},130.3,10"
    with pytest.raises(UnclearFileError, match="“symbol” is missing"):
        load(write_day("day", CGBM12=tape(f"Time,{heading},Price,Qty", *rows)) / "CGBM12.csv")


def test_a_sum_under_one_contract_s_trades_is_set_aside():
    folder = write_day("day", CGBM12=tape("Time,Price,Qty", "14:59:10,131.1,30", "14:59:40,131.3,10") + "\n,,40")
    assert load(folder).day.trades["quantity"].to_list() == [30, 10]


def test_with_no_header_whole_prices_do_not_change_places_with_sizes():
    with pytest.raises(UnclearFileError):
        load(write_day("day", trades=tape("", "14:59:10,SXFH12,720,3.0", "14:59:40,SXFH12,721,1.0")))


@pytest.mark.parametrize(
    ("heading", "one", "other"), [("Tick Type", "BID", "TRADE"), ("Record", "Order", "Trade"), ("MsgType", "A", "T")]
)
def test_quotes_and_orders_do_not_pass_for_trades(heading, one, other):
    rows = f"14:59:10,CGBM12,{one},131.1,30", f"14:59:40,CGBM12,{other},131.3,10"
    folder = write_day("day", trades=tape(f"Time,Symbol,{heading},Price,Qty", *rows))
    assert asked(load(folder)) == [heading]


def resting(folder):
    orders = load(folder).day.books_at({"CGBM12": when("15:00")})["CGBM12"]
    return [(order.id, order.quantity) for order in orders]


TRADES = tape("time,symbol,price,qty", "14:59:10,CGBM12,131.1,30")
FEED = "time,order_id,symbol,side,price,qty,action"


@pytest.mark.parametrize("tie", ["add cancel", "cancel add"])
def test_in_a_feed_sorted_newest_first_an_add_comes_before_its_cancel(tie):
    rows = [f"14:10:00,1,CGBM12,B,131.2,50,{action}" for action in tie.split()]
    orders = tape(FEED, *rows, "14:00:00,2,CGBM12,B,131,7,add")
    assert resting(write_day("day", trades=TRADES, orders=orders)) == [("2", 7)]


@pytest.mark.parametrize(
    ("name", "quotes"),
    [
        ("quotes", tape("Times are in UTC\nTime,Symbol,Bid,Ask", "19:59:00,CGBM12,131.08,131.12")),
        ("quotes", tape("Time,TZ,Symbol,Bid,Ask", "19:59:00,UTC,CGBM12,131.08,131.12")),
        ("quotes", "Root,Month,Bid,Ask\nCGB,M12,131.08,131.12"),
        ("quotes_CGBM12", tape("Time,Bid,Ask", "14:59:00,131.08,131.12")),
    ],
)
def test_quotes_give_their_zone_and_their_contract_as_any_tape_does(name, quotes):
    (settled,) = run_json("settle", write_day("day", trades=TRADES, **{name: quotes}))["contracts"]
    assert (settled["bid"], settled["offer"]) == ("131.080", "131.120")


@pytest.mark.parametrize(("heading", "cell"), [("", ""), ("Time,", "14:59:59,")])
def test_a_deeper_level_does_not_pass_for_the_closing_quote(heading, cell):
    quotes = f"{heading}Symbol,Level,Bid,Ask\n{cell}CGBM12,1,131.08,131.12\n{cell}CGBM12,2,131.0,131.2"
    with pytest.raises(InputError, match="row 3: is a second quote of “CGBM12”"):
        load(write_day("day", trades=TRADES, quotes=quotes))


@pytest.mark.parametrize("month", ["2012-06-01", "2012-05-18"])
def test_a_month_that_a_spreadsheet_made_a_date_is_no_expiry(month):
    trades = tape("Time,Root,Month,Strike,Put/Call,Price,Qty", f"14:59:10,OGB,{month},131,C,1.5,30")
    assert load(write_day("day", trades=trades)).day.symbols == ("OGBM12C131.00",)


@pytest.mark.parametrize(("far", "doubted"), [("U12", ["Month 2"]), ("", [])])
def test_a_second_month_is_a_doubt(far, doubted):
    trades = tape("Time,Root,Month,Month 2,Price,Qty", "14:59:00,CGB,M12,,131,1", f"14:59:10,CGB,M12,{far},0.9,30")
    assert asked(load(write_day("day", trades=trades))) == doubted


def test_rows_that_the_desk_says_to_ignore_are_no_trades():
    rows = "14:59:10,CGBM12,BID,131.0,300", "14:59:40,CGBM12,TRADE,131.3,10"
    folder = write_day("day", trades=tape("Time,Symbol,Tick,Price,Qty", *rows))
    assert run("map day/trades.csv trades --column action=Tick --code action:BID=ignore").exit_code == 0
    (settled,) = run_json("settle", folder)["contracts"]
    assert (settled["price"], settled["status"]) == ("131.300", "settled")


@pytest.mark.parametrize("heading", ["Trade Time", "Time_Toronto", "TransactTime", "Heure de Montréal"])
def test_a_heading_of_several_words_need_name_no_other_city(heading):
    assert str(zone_named_by(heading) or "America/Toronto") == "America/Toronto"


def test_a_call_with_no_strike_is_not_the_future():
    trades = tape("time,root,month,put/call,price,qty", "14:59:10,CGB,M12,,131.1,3", "14:59:20,CGB,M12,Call,0.5,3")
    with pytest.raises(InputError, match=r"row 3.*option with no strike"):
        load(write_day("day", trades=trades))


def with_quotes(bid):
    trades = tape("time,symbol,price,qty", "14:59:10,CGBM12,131.1,3")
    return write_day("day", trades=trades, quotes=f"symbol,bid,ask\nCGBM12,{bid},131.2")


@pytest.mark.parametrize("bid", ["", "0.00", "N/A", "--"])
def test_a_bid_that_says_nothing_is_no_quote(bid):
    (order,) = load(with_quotes(bid)).day.books_at({"CGBM12": when("15:00")})["CGBM12"]
    assert (order.is_bid, str(order.price)) == (False, "131.2")


def test_a_bid_that_is_other_text_is_a_fault():
    with pytest.raises(InputError, match=r"row 2.*MKT"):
        load(with_quotes("MKT"))


def test_a_partial_fill_that_repeats_the_orders_size_does_not_remove_it():
    rows = "14:50:00,1,CGBM12,buy,131.2,50,New", "14:55:00,1,CGBM12,buy,131.2,50,Partially Filled"
    trades = tape("time,symbol,price,qty", "14:59:10,CGBM12,131.1,3")
    with pytest.raises(UnclearFileError, match=r"row 3: .*map the column of what is left"):
        load(write_day("day", trades=trades, orders=tape("time,order_id,symbol,side,price,qty,action", *rows)))
