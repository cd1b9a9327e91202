"""What a file's profile does not explain is asked once, and the answer is kept."""

import json
import tomllib
from datetime import date
from pathlib import Path

import pytest

from mxconsole.errors import InputError
from tests.support import asked, load, run, run_json, when, write_day

HEADER = "time,symbol,price,quantity"


def trades(heading, *values, name="trades"):
    """The first trade is at 133.20, and any others are at 133.30."""
    prices = ["133.20", *["133.30"] * len(values)]
    rows = (f"2012-02-27 14:59:{10 + n % 50},CGBH12,{prices[n]},20,{value}" for n, value in enumerate(values))
    return write_day("day", **{name: "\n".join([f"{HEADER},{heading}", *rows])})


def settled(options=""):
    (contract,) = run_json(f"settle day {options}")["contracts"]
    return contract["price"], contract["status"]


@pytest.mark.parametrize(
    ("values", "is_asked"),
    [
        (["", "CXL"], True),
        ([0, 1], True),
        (range(50), True),
        (range(51), False),
        (range(2000), False),
        (["X", "X"], False),
        (["x", " X "], False),
        (["", "NULL", "-"], False),
    ],
)
def test_an_unused_column_is_asked_about_if_it_varies_among_few_values(values, is_asked):
    loaded = load(trades("Ind", *values))
    assert (asked(loaded), loaded.reports[0].unused_columns) == (["Ind"] * is_asked, ["Ind"])


@pytest.mark.parametrize("more", [f"{HEADER},Ind", "Total,,,40,", "2012-02-27 14:59:30,AAPL,500,1,other", "(2 rows)"])
def test_rows_that_do_not_count_do_not_make_a_column_vary(more):
    file = trades("Ind", "MX", "MX") / "trades.csv"
    file.write_text(file.read_text() + more)
    assert asked(load("day")) == []


def test_a_column_with_no_heading_is_asked_about_unless_it_is_a_data_frames_index():
    rows = "0,2012-02-27 14:59:10,,CGBH12,133.2,5", "1,2012-02-27 14:59:11,CXL,CGBH12,133.3,5"
    assert asked(load(write_day("day", trades="\n".join([",time,,symbol,price,quantity", *rows])))) == ["3"]


def test_rows_are_left_out_by_value_and_a_new_value_is_asked_again():
    trades("Ind", "", "CXL")
    assert settled() == ("133.250", "review")
    (question,) = run_json("map day/trades.csv trades", status=1)["questions"]
    assert (question["heading"], question["values"], question["rows"]) == ("Ind", ["", "CXL"], [1, 1])
    assert run_json("map day/trades.csv trades --exclude Ind=CXL", status=0)["questions"] == []
    assert settled() == ("133.200", "settled")
    assert "left out by the profile" in run("settle day").stderr
    trades("IND", "", "cxl", "LATE")
    assert settled() == ("133.250", "review")
    assert run("map day/trades.csv trades --keep Ind=LATE").exit_code == 0
    assert settled() == ("133.250", "settled")


def test_a_mistyped_value_leaves_the_question_open():
    trades("Ind", "", "CXL")
    assert run("map day/trades.csv trades --exclude Ind=CLX").exit_code == 1
    assert settled() == ("133.250", "review")


def test_an_ignored_column_may_hold_anything_later():
    trades("Desk", "A", "B")
    assert run("map day/trades.csv trades --ignore Desk").exit_code == 0
    trades("Desk", "C", "D")
    assert settled() == ("133.250", "settled")


@pytest.mark.parametrize(("heading", "values"), [("Status", ["CONFIRMED", "CANCELLED"]), ("type", ["", "CANCELLED"])])
def test_rows_are_left_out_by_a_column_that_has_a_fields_name(heading, values):
    trades(heading, *values)
    assert run(f"map day/trades.csv trades --exclude {heading}=CANCELLED").exit_code == 0
    assert settled() == ("133.200", "settled")


def test_leaving_out_one_type_does_not_count_the_blocks():
    trades("type", "regular", "block", "test")
    (question,) = run_json("map day/trades.csv trades", status=1)["questions"]
    assert (question["heading"], question["values"]) == ("type", ["test"])
    assert run("map day/trades.csv trades --exclude type=test").exit_code == 0
    assert settled() == ("133.200", "settled")


def test_a_status_that_is_never_a_trade_is_asked_about_though_it_does_not_vary():
    assert asked(load(trades("Status", "CANCELLED"))) == ["Status"]


def test_a_second_size_is_asked_about_however_many_values_it_has():
    assert asked(load(trades("Matched Qty", *(n * 37 % 101 for n in range(100))))) == ["Matched Qty"]


def test_choosing_between_two_columns_settles_both():
    rows = "2012-02-27 14:59:10,CGBH12,133.2,1,9", "2012-02-27 14:59:11,CGBH12,133.3,9,1"
    write_day("day", trades="\n".join(["time,symbol,price,lots,size", *rows]))
    (question,) = run_json("map day/trades.csv trades", status=1)["questions"]
    assert (question["heading"], sorted(question["values"])) == ("quantity", ["lots", "size"])
    assert run("map day/trades.csv trades --column quantity=size").exit_code == 0
    assert settled() == ("133.210", "settled")


def test_a_lone_running_total_is_a_doubt():
    rows = (f"2012-02-27 14:59:{10 + n},CGBH12,133.2,{100 + 7 * n}" for n in range(10))
    write_day("day", trades="\n".join(["time,symbol,price,Volume", *rows]))
    assert settled() == ("133.200", "review")


def test_one_answer_serves_both_readings_of_a_feed():
    feed = """time,action,order_id,symbol,side,price,size,venue
        2012-02-27 14:00:00,add,1,CGBH12,B,133.25,50,TEST
        2012-02-27 14:00:01,add,2,CGBH12,B,133.00,50,MX
        2012-02-27 14:59:10,trade,,CGBH12,S,133.20,5,MX
        2012-02-27 14:59:11,trade,,CGBH12,B,133.10,5,TEST"""
    assert asked(load(write_day("day", feed=feed))) == ["venue"]
    assert run("map day/feed.csv orders --exclude venue=TEST").exit_code == 0
    assert settled() == ("133.200", "settled")


@pytest.mark.parametrize(("dates", "count"), [("trading", 2), ("calendar", 1)])
def test_an_evening_under_the_days_own_date_is_asked_about(dates, count):
    rows = "2026-12-08,20:30:00,CGBM27,120.98,5", "2026-12-08,14:59:30,CGBH27,121.50,5"
    assert asked(load(write_day("day", trades="\n".join([f"trade_date,{HEADER}", *rows])))) == ["trade_date"]
    assert run(f"map day/trades.csv trades --dates {dates}").exit_code == 0
    loaded = load("day", date(2026, 12, 8))
    assert (len(loaded.day.trades), asked(loaded)) == (count, [])


@pytest.mark.parametrize(
    ("headings", "cells", "pattern"),
    [
        ("date,time", "20120227,93003250", "%H%M%S%3f"),
        ("time", "27.02.12 09-30-03.25", "%d.%m.%y %H-%M-%S%.f"),
        ("date,time", "02272012,093003.25", "%m%d%Y %H%M%S%.f"),
    ],
)
def test_times_are_read_by_the_format_that_the_desk_gives(headings, cells, pattern):
    write_day("day", trades=f"{headings},symbol,price,quantity\n{cells},CGBH12,133.2,5")
    assert run("settle day").exit_code == 2
    assert run(f"map day/trades.csv trades --time-format '{pattern}'").exit_code == 0
    assert load("day").day.trades["time"].to_list() == [when("09:30:03.25")]


def test_figures_are_scaled_exactly_or_refused():
    write_day("day", trades="time,symbol,Px,quantity\n2012-02-27 14:59:10,CGBH12,13321,6")
    assert run("map day/trades.csv trades --scale Px=0.01 --scale quantity=0.5").exit_code == 0
    assert load("day").day.trades["price", "quantity"].row(0) == (133_210_000_000, 3)
    with pytest.raises(InputError, match="row 2: quantity"):
        load(write_day("day", trades="time,symbol,Px,quantity\n2012-02-27 14:59:10,CGBH12,13321,7"))


def test_a_saved_profile_serves_another_user(home, monkeypatch):
    trades("Ind", "", "CXL")
    assert run("map day/trades.csv trades --exclude Ind=CXL --save desk.toml").exit_code == 0
    assert tomllib.loads(Path("desk.toml").read_text())["trades"]["columns"]["Ind"] == {
        "left_out": ["CXL"],
        "kept": [""],
    }
    monkeypatch.setenv("MXCONSOLE_HOME", str(home.with_name("other")))
    assert (settled(), settled("--profile desk.toml")) == (("133.250", "review"), ("133.200", "settled"))
    trades("Flag", "", "CXL")
    assert (
        "trades.csv: lacks some of the columns that the profile names" in run("settle day --profile desk.toml").stderr
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[trades]\nzome = 'UTC'", "trades.zome: this key is not known"),
        ("[trades]\nzone = 'Mars'", "is not a time zone"),
        ("[trades.columns]\nPx = { field = 'prix' }", "“prix” is not one of"),
        ("[trades.scales]\nprice = 0", "above zero"),
        ("[deals]", "“deals” is not one of"),
        ("zone = 'UTC'", "is not a profile"),
        ("[trades", "is not a profile"),
    ],
)
def test_a_faulty_profile_is_refused_with_its_cause(text, cause):
    trades("Ind", "")
    Path("desk.toml").write_text(text)
    result = run("settle day --profile desk.toml")
    assert (result.exit_code, "desk.toml" in result.stderr, cause in result.stderr) == (2, True, True)


def test_the_mappings_of_format_1_are_carried_over(home):
    """They are as the release that wrote them stored them, with a heading that Windows-1252 had garbled."""
    mappings = {
        "trades:time,symbol,oaia,qty": {
            "time": "time",
            "symbol": "symbol",
            "price": "Öåíà",
            "quantity": "qty",
            "profile": {"encoding": "cp1251", "zone": "UTC"},
        },
        "orders:time,id,side,price,qty": {
            "time": "time",
            "order_id": "id",
            "side": "side",
            "price": "price",
            "quantity": "qty",
            "profile": {"codes": {"side": {"0": "buy", "1": "sell"}}, "symbols": {"orders.csv": "CGBH12"}},
        },
        "unused:contracts_old": {"unused": "yes"},
        "crosses:time,id,side,price,qty": {},
    }
    home.mkdir()
    (home / "mappings.json").write_text(json.dumps(mappings))
    orders = "time,id,side,price,qty\n14:00:00,1,0,133.25,50"
    write_day("day", orders=orders, contracts_old="symbol,open_interest\nCGBM12,5")
    Path("day/trades.csv").write_bytes("time,symbol,Цена,qty\n2012-02-27 19:59:30,CGBH12,133.2,5\n".encode("cp1251"))
    before = run_json("settle day")["contracts"]
    assert [(each["method"], each["bid"]) for each in before] == [("closing_average", "133.250")]
    Path("other.csv").write_text(f"{HEADER}\n")
    run("map other.csv trades --zone UTC")
    (home / "mappings.json").unlink()
    assert run_json("settle day")["contracts"] == before


@pytest.mark.parametrize("name", ["quote_CGZ", "orders", "download"])
def test_the_bourses_download_gives_contracts_under_any_name(name):
    download = """Date,Symbol,Bid Price,Ask Price,Last Close Price,Settlement Price,Open Interest
        2026-12-07,CGZH27,105.2,105.21,0,105.2,300000"""
    day = load(write_day("day", trades=f"{HEADER}\n2026-12-08 14:57:30,CGZH27,105.26,20", **{name: download})).day
    assert (len(day.orders), str(day.listings["CGZH27"].previous_settlement)) == (0, "105.2")


@pytest.mark.parametrize(("symbol", "resting"), [("CGBH12", 0), ("CGBH12-CGBM12", 1)])
@pytest.mark.parametrize("action", [("", ""), (",action", ",add")])
def test_only_a_futures_order_at_zero_is_a_market_order(symbol, resting, action):
    orders = f"time,order_id,symbol,side,price,quantity{action[0]}\n2012-02-27 14:58:00,2,{symbol},sell,0,20{action[1]}"
    trades("Ind", "")
    assert len(load(write_day("day", orders=orders)).day.resting_at(when("15:00"))) == resting


@pytest.mark.parametrize("note", ['5" disk', ' "padded"', '"a, b"', '"said ""no"""'])
def test_quotation_marks_in_a_note_do_not_spoil_its_row(note):
    assert len(load(trades("note", note, note)).day.trades) == 2
