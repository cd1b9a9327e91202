"""The shipped example of another exchange, on tiny synthetic files of that exchange's layout, and on real days."""

import gc
import weakref
import zipfile
from decimal import Decimal
from pathlib import Path

import pytest

from mxconsole.desk.settlement import reconciling
from mxconsole.paths import RESOURCES
from tests.benchmarks.another_exchange_script import prices_of
from tests.support import real_data, run, run_json, write_day

EXAMPLE = RESOURCES / "examples" / "taifex"
OPTIONS = ("--rulebook", EXAMPLE / "rulebook.toml", "--profile", EXAMPLE / "profile.toml")
HEADER = "成交日期,商品代號,到期月份(週別),成交時間,成交價格,成交數量(B+S),近月價格,遠月價格,開盤集合競價 "
# A Monday, whose night session began on Friday.
MONDAY = """
    20241108 TX 202411 150000 23000 8
    20241109 TX 202411 045900 23010 2
    20241111 TX 202411 134359 23050 2
    20241111 TX 202411 134400 23020 2
    20241111 TX 202411 134459 23021 6
    20241111 G2F 202411 134430 5001 2
    20241111 TE 202411 134430 1299.95 2
    20241111 TE 202411 134431 1300 2
"""


def write(day, trades, quotes="TXZ24,23101,23104"):
    folder = Path("days", day)
    folder.mkdir(parents=True)
    rows = [line.split() for line in trades.strip().splitlines()]
    lines = [f"{on},{root:7},{month:11},{time},{price},{size},-,-, " for on, root, month, time, price, size in rows]
    name = f"Daily_{day.replace('-', '_')}"
    with zipfile.ZipFile(folder / f"{name}.zip", "w") as archive:
        archive.writestr(f"{name}.csv", "\r\n".join([HEADER, *lines, ""]).encode("cp950"))
    return write_day(folder, quotes=f"symbol,bid,ask\n{quotes}")


def prices(folder):
    contracts = run_json("settle", folder, *OPTIONS)["contracts"]
    return {each["symbol"]: each["price"] and Decimal(each["price"]) for each in contracts}


def test_a_month_takes_its_last_minutes_average_or_else_the_midpoint_rounded_down():
    expected = {"TXX24": 23020, "TXZ24": 23102, "G2FX24": 5001, "TEX24": Decimal("1299.95")}
    assert prices(write("2024-11-11", MONDAY)) == expected


def test_other_roots_weekly_contracts_and_spreads_are_set_aside():
    others = [
        *(f"20241111 {root} 202411 134430 100 2" for root in ("TXF", "CD1", "T5F", "SXF", "CGB", "MX2")),
        "20241111 TX 202411/202412 134430 -13 400",
        "20241111 MTX 202411W2 134430 20000 400",
        "20241111 MTX 202411W2/202411 134430 5 4",
    ]
    folder = write("2024-11-11", MONDAY + "\n".join(others))
    assert prices(folder) == {"TXX24": 23020, "TXZ24": 23102, "G2FX24": 5001, "TEX24": Decimal("1299.95")}
    summary = run("settle", folder, *OPTIONS).stderr
    assert "3 rows were set aside (left out by the profile)" in summary
    assert "6 rows were set aside (not one of our instruments)" in summary


def test_an_unreadable_month_of_one_of_the_rulebooks_products_is_a_fault():
    result = run("settle", write("2024-11-11", MONDAY + "20241111 TX 202413 134430 23000 2"), *OPTIONS)
    assert result.exit_code == 2 and "row 10" in result.stderr and "202413" in result.stderr


def test_a_month_has_no_daily_price_on_its_third_wednesday():
    trades = "20241120 TX 202411 132959 22700 2\n20241120 TX 202412 134430 22779 2"
    assert prices(write("2024-11-20", trades, "TXX24,22699,22701")) == {"TXX24": None, "TXZ24": 22779}


def test_at_the_bourse_a_digit_in_a_root_is_a_slip():
    day = write_day("day", trades="time,symbol,price,quantity\n2012-02-27 14:59:10,CG8H12,133.20,20")
    result = run("settle", day)
    assert result.exit_code == 2 and "CG8" in result.stderr


@pytest.fixture
def two_days():
    write("2024-11-11", MONDAY)
    write("2024-11-12", "20241112 TX 202411 134430 23100 2\n20241112 TX 202411 134431 23101 4")
    rows = "2024-11-11,TXX24,23020\n2024-11-11,TXZ24,23102\n2024-11-12,TXX24,23101\n2024-11-12,TXZ24,23102"
    write_day(".", official=f"date,symbol,settlement\n{rows}")
    return "reconcile days --against official.csv"


def test_a_folder_of_days_is_reconciled_with_one_warning_of_the_products_that_were_not(two_days):
    found = run_json(two_days, *OPTIONS, status=1)
    assert (found["matched"], found["compared"]) == (3, 4)
    assert found["warnings"] == ["The reference has no price of these products, so they were not compared: G2F, TE."]
    # The other windows are rounded as the cascade rounds, so only rounding up explains this one.
    (different,) = (each for each in found["contracts"] if each["ticks"])
    assert different["candidates"] == ["the closing average, rounded up", "last trade"]


def test_each_day_is_freed_before_the_next_is_read(two_days, monkeypatch):
    days, still_held, open_day = [], [], reconciling.open_day

    def watched(*arguments):
        still_held.extend(day() is not None for day in days)
        opened = open_day(*arguments)
        days.append(weakref.ref(opened.sheet.day))
        return opened

    monkeypatch.setattr(reconciling, "open_day", watched)
    gc.disable()
    try:
        run(two_days, *OPTIONS)
    finally:
        gc.enable()
    assert still_held == [False]


@pytest.mark.parametrize("day", ["2024-11-11", "2024-11-20"], ids=["a Monday", "a last trading day"])
def test_a_real_days_prices_are_those_of_an_independent_script(day):
    folder = real_data("taifex") / "days" / day
    assert {symbol: price for symbol, price in prices(folder).items() if price} == prices_of(folder)
