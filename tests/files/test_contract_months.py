"""A contract written as a root and a month."""

from datetime import date
from decimal import Decimal

import pytest

from mxconsole.errors import InputError
from tests.support import load, run, run_json, write_day

TRADES = "time,symbol,price,quantity\n2012-02-27 14:59:30,CGBM12,133.2,10\n"


def listings(contracts):
    return load(write_day("day", trades=TRADES, contracts=contracts)).day.listings


@pytest.mark.parametrize("month", ["06/2012", "6/2012", "06-2012", "06.2012", "2012-06", "2012/6", "201206"])
@pytest.mark.parametrize("between", [",", " "])
def test_a_month_in_figures_beside_its_root(month, between):
    named = "root,month" if between == "," else "symbol"
    files = {
        "trades": f"time,{named},price,quantity\n2012-02-27 14:59:30,CGB{between}{month},133.2,10",
        "contracts": f"{named},previous_settlement\nCGB{between}{month},133",
        "crosses": f"{named},quantity,first_order,second_order\nCGB{between}{month},10,14:00:00,14:00:10",
    }
    day = load(write_day("day", **files)).day
    assert (day.symbols, list(day.listings), day.crosses[0].symbol) == (("CGBM12",), ["CGBM12"], "CGBM12")


@pytest.mark.parametrize("month", ["06/12", "13/2012", "2012.1", ""])
def test_a_month_that_is_not_certain_is_a_fault(month):
    with pytest.raises(InputError, match=r"trades\.csv, row 2"):
        load(write_day("one", trades=f"time,root,month,price,quantity\n2012-02-27 14:59:30,CGB,{month},133.2,10"))
    with pytest.raises(InputError, match=r"contracts\.csv, row 2"):
        listings(f"root,month,previous_settlement\nCGB,{month},133")


@pytest.mark.parametrize(
    ("headings", "cells", "symbol", "expiry"),
    [
        ("root,month,year", "CGB,M,2012", "CGBM12", None),
        ("produit,échéance", "CGB,06/2012", "CGBM12", None),
        ("root,expiry", "CGB,Jun-12", "CGBM12", None),
        ("root,expiry", "CGB,2012-06-01", "CGBM12", None),
        ("root,expiry", "CGB,2012-06-20", "CGBM12", date(2012, 6, 20)),
        ("root,month,right,strike,expiry", "OBX,2012-06,call,98.75,2012-06-18", "OBXM12C98.75", date(2012, 6, 18)),
        ("symbol,month", "CGBM12,June", "CGBM12", None),
    ],
)
def test_the_contracts_take_the_same_columns_as_a_tape(headings, cells, symbol, expiry):
    found = listings(f"{headings},previous_settlement\n{cells},133\n{headings},previous_settlement")
    assert {name: (each.previous_settlement, each.expiry) for name, each in found.items()} == {
        symbol: (Decimal(133), expiry)
    }


def test_a_share_among_the_contracts_is_set_aside():
    assert list(listings("root,month,previous_settlement\nAAPL,,500\nCGB,06/2012,133")) == ["CGBM12"]


def test_dated_settlements_by_root_and_month():
    contracts = "date,root,month,settlement\n2012-02-24,CGB,06/2012,133.1"
    assert listings(contracts)["CGBM12"].previous_settlement == Decimal("133.1")
    assert run_json("settle day")["contracts"][0]["price"] == "133.200"


@pytest.mark.parametrize("month", ["OGBM12", "ogb m2"])
def test_a_month_with_a_strike_beside_it_is_an_option(month):
    rows = f"CGBM12,,0,{{}}\n{month},C,133,{{}}\n{month},put,132.5,{{}}\nOGBM12C134.00,C,134,{{}}"
    trades = "symbol,right,strike,time,price,quantity\n" + rows.replace("{}", "2012-02-27 14:59:30,0.5,10")
    contracts = "symbol,right,strike,previous_settlement\n" + rows.replace("{}", "0.5")
    day = load(write_day("day", trades=trades, contracts=contracts)).day
    expected = ["CGBM12", "OGBM12C133.00", "OGBM12P132.50", "OGBM12C134.00"]
    assert [each.symbol for each in day.as_trades(day.trades)] == list(day.listings) == expected


def test_a_file_that_is_named_for_a_month_of_options():
    day = load(write_day("day", OGBM12="time,price,quantity,strike,right\n2012-02-27 14:59:30,0.5,10,133,C")).day
    assert day.symbols == ("OGBM12C133.00",)


@pytest.mark.parametrize("blank", ["-", "NULL", "NaN"])
def test_a_future_beside_options_has_no_strike(blank):
    trades = f"time,root,month,right,strike,price,quantity\n2012-02-27 14:59:30,CGB,M12,{blank},{blank},133.2,10"
    assert load(write_day("day", trades=trades)).day.symbols == ("CGBM12",)


def named(name, headings, cells):
    return write_day("day", **{name: f"time,price,quantity,{headings}\n2012-02-27 14:59:30,0.5,10,{cells}"})


@pytest.mark.parametrize(
    ("name", "headings", "cells", "shown"),
    [
        ("CGBH12", "month", "M12", "CGBM12"),
        ("CGBH12", "month", "JUN", "CGBM12"),
        ("CGBH12", "month,year", "3,2013", "CGBH13"),
        ("CGBH12", "expiry", "2012-06-20", "CGBM12"),
        ("OGBM12", "month,strike,right", "U12,133,C", "OGBU12C133.00"),
        ("OGBM12C133.00", "strike,right", "134,P", "OGBM12P134.00"),
    ],
)
def test_columns_that_contradict_the_name_of_the_file(name, headings, cells, shown):
    with pytest.raises(InputError, match=f"row 2: symbol: the row is of {shown}, but the file is named for {name}"):
        load(named(name, headings, cells))
    run("map", f"day/{name}.csv", "trades", "--symbol", shown)
    assert shown in [each["symbol"] for each in run_json("settle day")["contracts"]]


@pytest.mark.parametrize(
    ("name", "headings", "cells"),
    [
        ("CGBH12", "month", "Mar-12"),
        ("CGBH12", "month", ""),
        ("CGBH12", "month", "front"),
        ("CGBH12", "month,year", "2,2012"),
        ("CGBH12", "expiry,strike", "2012-03-21,0"),
        ("OGBM12C133.00", "expiry,strike,right", "2012-05-18,133,call"),
        ("OGBM12C133.00", "strike", "133"),
        ("OGBM12C133.00", "on", "CGBM12"),
    ],
)
def test_columns_that_do_not_contradict_it(name, headings, cells):
    assert name in [each["symbol"] for each in run_json("settle", named(name, headings, cells))["contracts"]]


def test_a_column_with_another_month_of_the_product_is_asked_about():
    assert "“symbol” is missing" in run("settle", named("CGBH12", "sec", "CGBM12")).stderr
