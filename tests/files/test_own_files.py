"""A desk's files as they are: other names, other codes, feeds of events, and what only the desk can say."""

from pathlib import Path

import pytest

from mxconsole.errors import InputError
from mxconsole.files.propose.questions import UnclearFileError
from tests.support import load, run, run_json, when, write_day

HEADER = "time,symbol,price,quantity\n"
ROW = "2012-02-27 14:59:30,CGBH12,133.2,10\n"


def book(folder):
    orders = load(folder).day.books_at({"CGBH12": when("15:00")})["CGBH12"]
    return [(order.id, order.is_bid, order.quantity) for order in orders]


def with_sides(one, other):
    rows = f"2012-02-27 14:00,1,CGBH12,{one},133,5\n2012-02-27 14:00,2,CGBH12,{other},134,6"
    return write_day("day", trades=HEADER + ROW, orders=f"time,order_id,symbol,side,price,quantity\n{rows}")


@pytest.mark.parametrize("sides", ["B A", "A V", "1 -1", "+1 −1", "1 (1)", "1 2", "bid ask", "achat vente"])
def test_a_side_is_read_beside_the_other(sides):
    assert book(with_sides(*sides.split())) == [("1", True, 5), ("2", False, 6)]


@pytest.mark.parametrize("sides", ["A A", "0 1"])
def test_a_side_that_could_be_either_is_asked(sides):
    with pytest.raises(UnclearFileError, match=r"the meaning of .* is not certain"):
        load(with_sides(*sides.split()))


def test_a_profile_gives_the_codes_the_zone_and_the_symbol():
    folder = with_sides(0, 1)
    Path("day/trades.csv").write_text("time,price,quantity\n2012-02-27 19:59:30,133.2,10\n")
    assert run("map day/orders.csv orders --code side:0=buy --code side:1=sell").exit_code == 0
    assert run("map day/trades.csv trades --symbol CGBH12 --zone UTC").exit_code == 0
    (settled,) = run_json("settle", folder)["contracts"]
    assert (settled["price"], settled["method"], settled["bid"]) == ("133.200", "closing_average", "133.000")


def test_another_code_page_is_read_by_choice():
    Path("trades.csv").write_bytes((HEADER.strip() + ",buyer\n" + ROW.strip() + ",Банк\n").encode("cp1251"))
    assert run("map trades.csv trades --encoding cp1251").exit_code == 0
    assert load("trades.csv").day.trades["buyer"].to_list() == ["Банк"]


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ("A 10, C 4", 6),
        ("A 10, M 7", 7),
        ("A 10, D 10", None),
        ("A 10, F 4, F 6", None),
        ("A 10, F 4, C 4", 6),
        ("A 10, R 0", None),
    ],
)
def test_a_feed_of_events_gives_the_trades_and_the_book(events, expected):
    rows = [f"2012-02-27 14:00:00,7,CGBH12,B,133,{e.split()[1]},{e.split()[0]}" for e in events.split(", ")]
    feed = "\n".join(["time,order_id,symbol,side,price,size,action", *rows, "2012-02-27 14:59:30,0,CGBH12,N,133.2,3,T"])
    folder = write_day("day", feed=feed)
    assert (book(folder), load(folder).day.trades["quantity"].to_list()) == (
        [("7", True, expected)] * bool(expected),
        [3],
    )


@pytest.mark.parametrize(
    "text",
    [
        ROW,
        HEADER + ROW + HEADER,
        HEADER + ROW + "heure,symbol,prix,quantité\n",
        HEADER + ROW + "Total,,,10\n",
        HEADER + ROW + ",CGBH12 Total,,10\n",
        *(
            f"time,root,month,year,price,quantity\n2012-02-27 14:59:30,CGB,{month},133.2,10\n"
            for month in ("H,2012", "3,12", "Mar,2012")
        ),
        "20120227 145930;CGBH12;133.2;10\n",
        HEADER + ROW + "2012-02-27 14:59:31,AAPL,500,1\n",
        "time,root,month,price,quantity\n2012-02-27 14:59:30,CGB,Mar 2012,133.2,10\n",
        "Trades in CGBH12\ntime,price,quantity\n2012-02-27 14:59:30,133.2,10\n",
    ],
)
def test_other_layouts_give_the_same_trade(text):
    day = load(write_day("day", MX_Trades_20120227=text)).day
    assert [(t.symbol, str(t.price), t.quantity) for t in day.as_trades(day.trades)] == [("CGBH12", "133.2", 10)]


@pytest.mark.parametrize("symbol", ["CGBH", "CGBA12", "CBGH1 2x", "CG8H12"])
def test_a_mistyped_symbol_of_ours_is_not_taken_for_a_foreign_one(symbol):
    with pytest.raises(InputError, match="row 3"):
        load(write_day("day", trades=HEADER + ROW + ROW.replace("CGBH12", symbol)))


def test_two_columns_that_could_be_the_size_are_not_chosen_between():
    with pytest.raises(UnclearFileError, match="two columns"):
        load(write_day("day", trades="time,symbol,price,lots,size\n" + ROW.strip() + ",3\n" + ROW.strip() + ",40"))


def test_a_folder_of_several_days_is_read_by_the_date_in_the_names():
    write_day(
        "day", Trades_20120227=HEADER + ROW, Trades_20120228=HEADER + ROW.replace("-27", "-28").replace(".2,", ".3,")
    )
    assert run("settle day").exit_code == 2
    assert run_json("settle day --date 2012-02-28")["contracts"][0]["price"] == "133.300"


@pytest.mark.parametrize(("bid", "status"), [("133.19", "settled"), ("133.21", "review")])
def test_closing_quotes_say_which_step_they_cannot_serve(bid, status):
    folder = write_day("day", trades=HEADER + ROW, quotes=f"symbol,bid,ask\nCGBH12,{bid},133.22")
    (settled,) = run_json("settle", folder)["contracts"]
    assert (settled["price"], settled["status"], settled["steps"][-1]["outcome"]) == ("133.200", status, "not_run")


def doubts(folder):
    checks = run_json("settle", folder)["checks"]
    return {check["code"] for check in checks if check["outcome"] == "doubt"}


@pytest.mark.parametrize(
    ("events", "letter", "meaning"),
    [("A 133, R 134", "R", "modify"), ("N 134", "N", "add"), ("A 1, D 1, A 133, C 134", "C", "modify")],
)
def test_a_letter_that_could_be_two_actions_is_asked(events, letter, meaning):
    rows = [f"2012-02-27 14:00:00,7,CGBH12,B,{e.split()[1]},5,{e.split()[0]}" for e in events.split(", ")]
    write_day("day", trades=HEADER + ROW, orders="\n".join(["time,order_id,symbol,side,price,size,action", *rows]))
    assert f"the meaning of “{letter}” is not certain" in run("settle day").stderr
    assert run(f"map day/orders.csv orders --code action:{letter}={meaning}").exit_code == 0
    assert run_json("settle day")["contracts"][0]["bid"] == "134.000"


@pytest.mark.parametrize(("traded_at", "expected"), [("14:59:10", set()), ("14:59:20", {"meaning"})])
def test_a_fill_that_no_trade_row_tells_is_a_doubt(traded_at, expected):
    feed = f"""time,order_id,symbol,side,price,quantity,action
        2012-02-27 14:50:00,1,CGBH12,B,133.20,5,Add
        2012-02-27 14:59:10,1,CGBH12,B,133.20,5,Execute
        2012-02-27 14:59:15,2,RY,B,55,5,Execute
        2012-02-27 {traded_at},,CGBH12,S,133.20,5,Trade"""
    assert doubts(write_day("day", feed=feed)) == expected


def test_new_and_cancelled_trades_are_not_taken_for_orders():
    trades = f"{HEADER.strip()},action\n{ROW.strip()},New\n{ROW.strip()},Cancel"
    assert doubts(write_day("day", trades=trades)) == {"meaning"}
    assert len(load("day").day.trades) == 2


@pytest.mark.parametrize(
    ("text", "clock_time"),
    [
        ("All times are Central Time (America/Chicago)\n" + HEADER + ROW, "15:59:30"),
        ("Fuseau horaire :,UTC\n" + HEADER + ROW, "09:59:30"),
        ("Times in GMT − 6\n" + HEADER + ROW, "15:59:30"),
        ("Time zone: (UTC-04:00) Eastern Time\n" + HEADER + ROW, "14:59:30"),
        ("All times are as traded. Generated 2012-02-27 21:05:00 UTC\n" + HEADER + ROW, "14:59:30"),
        ("Times are in exchange time (CGB futures),Account: 1234-5678\n" + HEADER + ROW, "14:59:30"),
        ("Time zone: CT\n" + HEADER + ROW.replace(":30", ":30-06:00"), "15:59:30"),
        ("Report time: 2012-02-27 21:00 UTC\n" + HEADER + ROW, "14:59:30"),
        ("Times and sales in CGB (final)\n" + HEADER + ROW, "14:59:30"),
        (f"{HEADER.strip()},tz_name\n{ROW.strip()},America/Chicago", "15:59:30"),
        (f"{HEADER.strip()},GMT Offset\n{ROW.strip()},-6", "15:59:30"),
    ],
)
def test_a_zone_in_a_title_or_a_column_is_honoured(text, clock_time):
    assert load(write_day("day", trades=text)).day.trades["time"].to_list() == [when(clock_time)]


def test_a_title_with_an_unclear_zone_is_asked():
    with pytest.raises(UnclearFileError, match="another time zone"):
        load(write_day("day", trades="All times in IST\n" + HEADER + ROW))


def test_a_file_that_is_newest_first_within_each_symbol_is_turned():
    trades = """time,symbol,price,quantity,trade_id
        2012-02-27 14:50:00,CGBH12,133.30,5,3
        2012-02-27 14:50:00,CGBH12,133.20,5,2
        2012-02-27 14:40:00,CGBH12,133.10,5,1
        2012-02-27 14:55:00,CGFH12,117.10,5,5
        2012-02-27 14:54:00,CGFH12,117.10,5,4"""
    assert load(write_day("day", trades=trades)).day.trades["trade_id"].to_list() == ["1", "2", "3", "4", "5"]


@pytest.mark.parametrize(
    "files",
    [
        {"trades": HEADER + ROW + "time,symbol,quantity,price\n2012-02-27 14:59:31,CGBH12,5,133"},
        {"trades": f"{HEADER.strip()},buyer,seller\n{ROW.strip()},A,B\n{HEADER.strip()},seller,buyer"},
        {"trades": HEADER + ROW, "contracts": "symbol,tick,oi\nCGBH12,,5\nsymbol,oi,tick\nCGBM12,5,"},
    ],
)
def test_a_second_header_with_other_columns_is_refused(files):
    with pytest.raises(InputError, match="row 3: is a header whose columns"):
        load(write_day("day", **files))


def test_bars_are_not_taken_for_trades_in_silence():
    bars = "time,symbol,Open,High,Low,Last,Volume\n2012-02-27 14:59:00,CGBH12,133.1,133.3,133.1,133.25,50"
    assert doubts(write_day("day", trades=bars)) == {"meaning"}


@pytest.mark.parametrize("name", ["CGBH12-M12", "CGBH12M12", "CGBH12 spread"])
def test_a_file_named_for_a_spread_is_not_taken_as_its_first_leg(name):
    with pytest.raises(UnclearFileError, match="symbol"):
        load(write_day("day", **{name: "time,price,quantity\n2012-02-27 14:59:30,0.7,10"}))


@pytest.mark.parametrize("name", ["CGBH12_V2", "CGBH12_2012Q1", "CGBH12_spreadsheet"])
def test_other_words_in_a_files_name_do_not_make_it_a_spread(name):
    assert load(write_day("day", **{name: "time,price,quantity\n2012-02-27 14:59:30,133,1"})).day.symbols == ("CGBH12",)


def test_a_column_of_zones_is_no_doubt_beside_times_that_carry_their_own():
    trades = f"{HEADER.strip()},GMT Offset\n2012-02-27T19:59:30Z,CGBH12,133.2,10,-5"
    assert doubts(write_day("day", trades=trades)) == set()


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,symbol,Цена,qty\n" + ROW, "--encoding cp1251 --column price=Цена"),
        ("7," + ROW, "--column quantity=5"),
    ],
)
def test_a_column_is_mapped_as_its_desk_knows_it(text, options):
    Path("trades.csv").write_bytes(text.encode("cp1251"))
    assert run(f"map trades.csv trades {options}").exit_code == 0
    assert run_json("settle trades.csv")["contracts"][0]["price"] == "133.200"
