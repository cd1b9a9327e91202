from decimal import Decimal

import pytest

from mxconsole.market.symbols import contract
from mxconsole.procedures.options.black import black
from tests.support import SIGNED, run, run_json, write_day
from tests.tools.skewed_board import TICK, fair_price, write_skewed_board

DATE, CALL, PUT = "2012-02-29", "OGBM12C134.50", "OGBM12P134.50"


def suggested(folder, symbol, time="14:30:00"):
    return Decimal(run_json(f"no-cancel '{symbol}' --day {folder} --trade-time {time}")["market_price"])


def case_on(folder, trade_id):
    opened = run_json(f"case open --day {folder} --trade {trade_id} --requested-at 14:31 {SIGNED}")
    return opened["suggested_price"], [step["code"] for step in opened["evidence"]]


def index_option(name):
    series = contract(f"SXO 120616{name}.00")
    volatility = 0.20 - 0.0006 * (float(series.strike) - 700)
    return series.symbol, round(
        Decimal(black(series.right == "C", 703, float(series.strike), volatility, 108 / 365, 0)), 2
    )


def listed_day(quoted, trade, price, more=(), half_spread="0.10"):
    orders = ["time,order_id,symbol,side,price,quantity"]
    for symbol, fair in (*map(index_option, quoted.split()), *more):
        for side, sign in (("buy", -1), ("sell", 1)):
            orders.append(f"{DATE} 09:31:00,{len(orders)},{symbol},{side},{fair + sign * Decimal(half_spread)},10")
    trades = f"trade_id,time,symbol,price,quantity\nX,{DATE} 14:30:00,{index_option(trade)[0]},{price},5"
    return write_day("listed", trades=trades, orders="\n".join(orders))


def test_options_and_their_strategies_take_a_price_from_neighbouring_strikes():
    day = write_skewed_board("day")
    assert abs(suggested(day, CALL) - fair_price(CALL)) <= TICK
    assert abs(suggested(day, f"{CALL}+{PUT}") - fair_price(CALL) - fair_price(PUT)) <= 2 * TICK


def test_the_form_the_scan_and_the_case_agree_and_none_uses_the_bad_trade():
    trades = [f"14:30:00,{CALL},2.60", f"14:30:10,{PUT},{round(fair_price(PUT), 2)}", "14:30:20,OGBM12C135.50,0.30"]
    day = write_skewed_board("day", trades=trades)
    (found,) = run_json(f"scan {day}", status=1)["findings"]
    price = suggested(day, CALL)
    assert found["symbol"] == CALL and f"market of {price}" in found["why"]
    assert suggested(day, CALL, "14:30:30") == price
    assert case_on(day, found["id"])[0] == str(price)
    assert run("record replay").exit_code == 0


def test_a_listed_option_takes_its_forward_from_parity():
    day = listed_day("C680 P680 C700 P700 C740 P740", "C720", "30.00")
    price, codes = case_on(day, "X")
    assert abs(Decimal(price) - index_option("C720")[1]) <= Decimal("0.05")
    assert codes == ["forward_by_parity", "smile_between", "smile_gives_without_rate", "suggested_price"]
    assert run(f"scan {day}").exit_code == 1


def test_an_equity_option_is_priced_from_fresh_trades_alone():
    rows = ("14:28:00,RY 120421C54.00,2.05", "14:28:30,RY 120421P54.00,1.55", "14:29:00,RY 120421C58.00,0.55")
    day = write_day("equity", trades="\n".join(["time,symbol,price,quantity", *(f"{DATE} {row},5" for row in rows)]))
    assert Decimal("1.05") <= suggested(day, "RY 120421C56.00") <= Decimal("1.20")
    assert run(f"no-cancel 'RY 120421C56.00' --day {day} --trade-time 14:35:00").exit_code == 2


@pytest.mark.parametrize(
    ("day", "why"),
    [
        ({"quoted": "C700 C740", "trade": "C720"}, "no_forward_from_parity"),
        ({"quoted": "C700 P700 C740", "trade": "C720", "half_spread": "2"}, "no_forward_from_parity"),
        ({"quoted": "C700 P700 P560", "trade": "C580"}, "too_deep_in_the_money"),
        ({"quoted": "C700 P700", "trade": "C720", "more": [("SXO 120616C740.00", 190)]}, "mark_broken_smile"),
    ],
)
def test_missing_or_absurd_inputs_give_no_price_and_no_finding(day, why):
    folder = listed_day(price="99.00", **day)
    price, codes = case_on(folder, "X")
    assert (price, why in codes, run(f"scan {folder}").exit_code) == (None, True, 0)


def test_a_stale_underlying_gives_no_price():
    day = write_skewed_board("day", trades=[f"14:05:00,{CALL},2.60"])
    price, codes = case_on(day, "T1")
    assert (price, "no_forward_from_future" in codes) == (None, True)
    asked = run(f"no-cancel {CALL} --day {day} --trade-time 14:05:00 --trade-price 2.60")
    assert (asked.exit_code, "CGBM12, has no recent market price" in asked.stderr) == (2, True)
