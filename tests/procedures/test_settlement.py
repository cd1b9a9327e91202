import json
import random
from dataclasses import fields
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mxconsole.desk.entries.evidence import attach
from mxconsole.desk.opening import open_day
from mxconsole.desk.settlement import publishing
from mxconsole.errors import InputError
from mxconsole.market.prices import is_on_tick
from tests.support import DAY, EDITIONS, FEW_EXAMPLES, codes, override, price, write_day

TRADES, ORDERS = "time,symbol,price,quantity,type\n", "time,order_id,symbol,side,price,quantity\n"
CONTRACTS = "symbol,previous_settlement,open_interest\n"
MIDDLES = {
    "BAXH12": "98.7",
    "BAXM12": "98.7",
    "BAXH12-BAXM12": "0",
    "CGBH12": "133",
    "CGBM12": "132",
    "CGBH12-CGBM12": "1",
    "ONXH12": "99",
    "CGZH12": "108",
}
EVENTS = st.lists(
    st.tuples(
        st.integers(0, 400),
        st.sampled_from(list(MIDDLES)),
        st.integers(-5, 5),
        st.integers(1, 80),
        st.sampled_from(["trade", "buy", "sell"]),
    ),
    min_size=1,
    max_size=25,
    unique_by=lambda event: event[0],
)


def settle(console, trades="", orders="", contracts="CGBH12,133,10"):
    files = {"trades": TRADES + trades, "orders": ORDERS + orders, "contracts": CONTRACTS + contracts}
    return open_day(console, write_day("day", **files), DAY).sheet


def random_day(console, events, more_trades=""):
    trades, orders = [], []
    for age, symbol, ticks, size, kind in events:
        time, at = f"14:{59 - age // 60}:{59 - age % 60:02}", Decimal(MIDDLES[symbol]) + Decimal(ticks) / 100
        if kind == "trade":
            trades.append(f"{time},{symbol},{at},{size},regular\n")
        else:
            orders.append(f"{time},O{age % 7},{symbol},{kind},{at},{size}\n")
    contracts = "".join(f"{symbol},{middle},{len(symbol)}\n" for symbol, middle in MIDDLES.items() if "-" not in symbol)
    return settle(console, "".join(trades) + more_trades, "".join(orders), contracts)


def prices(sheet):
    return {symbol: price(sheet, symbol) for symbol in sheet.lines}


@settings(max_examples=FEW_EXAMPLES)
@given(EVENTS, st.sampled_from(EDITIONS))
def test_a_price_is_on_its_tick_and_heeds_neither_row_order_nor_special_terms(console, events, edition):
    console.edition = edition
    sheet = random_day(console, events)
    assert all(s.price is None or is_on_tick(s.price, s.tick) for s in (line.settlement for line in sheet.lines_in()))
    random.Random(1).shuffle(events)
    assert prices(random_day(console, events)) == prices(sheet)
    kinds = ("block", "efp", "efr", "substitution", "leg")
    special = "".join(f"14:59:59,{symbol},50,5000,{kind}\n" for kind in kinds for symbol in MIDDLES)
    assert prices(random_day(console, events, special + "14:59:59,BAXH12+BAXM12,50,900,regular")) == prices(sheet)


def test_the_closing_range_includes_both_ends(console):
    sheet = settle(
        console,
        "14:58:59.999,CGBH12,130,9,\n14:59:00,CGBH12,133.1,1,\n15:00:00,CGBH12,133.2,1,\n15:00:00.001,CGBH12,140,9,",
    )
    assert price(sheet, "CGBH12") == "133.150"


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        ("14:59:40,1,CGBH12,buy,133.2,10", "133.200"),
        ("14:59:40.001,1,CGBH12,buy,133.2,10", "133.100"),
        ("14:50:00,1,CGBH12,buy,133.2,9\n14:50:00,2,CGBH12,buy,133.2,9", "133.100"),
        ("14:50:00,1,CGBH12,buy,133.2,30\n14:59:55,1,CGBH12,buy,133.2,10", "133.200"),
        ("14:50:00,1,CGBH12,buy,133.2,10\n14:59:55,1,CGBH12,buy,133.2,11", "133.100"),
        ("14:50:00,1,CGBH12,buy,133.2,10\n14:59:55,1,CGBH12,,,0", "133.100"),
    ],
)
def test_a_booked_order_needs_its_age_and_size(console, orders, expected):
    assert price(settle(console, "14:59:30,CGBH12,133.1,5,", orders), "CGBH12") == expected


@pytest.mark.parametrize(
    ("mark", "symbol", "trades", "orders", "contracts"),
    [
        ("mark_outside_market", "CGBH12", "14:59:30,CGBH12,133.1,5,", "14:59:59,1,CGBH12,buy,133.3,1", "CGBH12,133,1"),
        (
            "mark_crossed_book",
            "CGBH12",
            "14:59:30,CGBH12,133.1,5,",
            "14:00:00,1,CGBH12,buy,133.2,1\n14:00:00,2,CGBH12,sell,133,1",
            "CGBH12,133,1",
        ),
        ("mark_carried_over", "CGBH12", "", "", "CGBH12,133,1"),
        ("mark_stale_trade", "CGBH12", "14:29:59,CGBH12,133.1,5,", "", "CGBH12,133,1"),
        ("mark_topped_up", "ONXH12", "14:59:00,ONXH12,99,5,", "14:00:00,1,ONXH12,buy,99,50", "ONXH12,99,1"),
        ("mark_one_sided", "BAXH12", "", "14:00:00,1,BAXH12,buy,98.7,1", "BAXH12,98.7,1"),
        (
            "mark_wide_market",
            "BAXH12",
            "",
            "14:00:00,1,BAXH12,buy,98.7,1\n14:00:00,2,BAXH12,sell,98.76,1",
            "BAXH12,98.7,1",
        ),
        (
            "mark_off_curve",
            "CGBM12",
            "14:59:30,CGBH12,133,5,\n14:59:30,CGBM12,132.5,5,",
            "",
            "CGBH12,133,9\nCGBM12,132,1",
        ),
        (
            "mark_roll_gap",
            "CGBM12",
            "14:59:30,CGBH12,133,5,\n14:59:30,CGBM12,132.015,5,\n14:59:30,CGBH12-CGBM12,1,5,",
            "",
            "CGBH12,133,9\nCGBM12,132,1",
        ),
        (
            "mark_below_intrinsic",
            "OBXM12C98.50",
            "14:59:30,BAXM12,98.7,50,\n14:59:30,OBXM12C98.5,0.1,5,",
            "",
            "BAXM12,98.7,1",
        ),
        (
            "mark_stray_trade",
            "CGBH12",
            "14:59:30,CGBH12,133,5,\n14:59:31,CGBH12,133,5,\n14:59:32,CGBH12,134,1,",
            "",
            "CGBH12,133,1",
        ),
        ("mark_no_open_interest", "CGBH12", "14:59:30,CGBH12,133,5,", "", "CGBH12,133,\nCGBM12,132,"),
    ],
)
def test_each_mark_for_review(console, mark, symbol, trades, orders, contracts):
    line = settle(console, trades, orders, contracts).lines[symbol]
    assert (mark in codes(line.settlement.marks), line.state) == (True, "review")


def test_an_override_reprices_what_builds_on_it(sheet):
    override(sheet, "SXFH12", "712.30")
    assert [price(sheet, symbol) for symbol in ("SXFH12", "SXMH12", "SXFM12")] == ["712.30", "712.30", "710.10"]


def test_what_has_no_procedure_needs_an_official_or_is_left_out(console):
    sheet = settle(
        console,
        "14:59:30,ZZZH12,5,1,\n14:59:30,SXO 120317C700,5,1,\n14:59:30,BAXH12C98.5,1,1,\n14:59:30,BAXH12,98.7,60,",
    )
    assert {
        s: codes(line.settlement.steps)[0] for s, line in sheet.lines.items() if line.state == "needs_official"
    } == {
        "ZZZH12": "unknown_root",
        "BAXH12C98.50": "unknown_root",
    }
    assert sheet.board.lineup.excluded == ["SXO 120317C700.00"]


def test_the_sample_day_shows_every_step_in_force_and_two_exceptions(sheet):
    steps = {code for line in sheet.lines_in() for code in codes(line.settlement.steps)}
    assert steps >= {
        *("average", "pooled_average", "nearest_bid", "last_trade", "previous_settlement", "from_spread", "change"),
        *("follows", "topped_up", "theoretical", "straddle_floor", "booked_bid", "posted_bid"),
    }
    assert [line.symbol for line in sheet.lines_in() if line.state == "needs_official"] == ["BAXU13", "OBXU12C98.75"]


@pytest.mark.parametrize(("time", "is_stale"), [("14:30:00", False), ("14:29:59.999", True)])
def test_a_last_trade_is_stale_only_beyond_thirty_minutes(console, time, is_stale):
    marks = settle(console, f"{time},CGBH12,133.1,5,").lines["CGBH12"].settlement.marks
    assert ("mark_stale_trade" in codes(marks)) == is_stale


@pytest.mark.parametrize(("time", "expected"), [("14:50:00", "133.100"), ("14:49:59.999", "133.000")])
def test_in_the_proposal_a_last_trade_counts_through_its_tenth_minute(console, time, expected):
    console.edition = "proposal"
    assert price(settle(console, f"{time},CGBH12,133.1,10,"), "CGBH12") == expected


@pytest.mark.parametrize(("time", "expected"), [("14:59:45", "98.990"), ("14:59:45.001", None)])
def test_an_order_tops_an_average_up_from_its_fifteenth_second(console, time, expected):
    sheet = settle(console, "14:59:00,ONXH12,99.000,5,", f"{time},O1,ONXH12,buy,98.990,20", "ONXH12,99,10")
    assert price(sheet, "ONXH12") == expected


STEADY = "14:58:00,CGBH12,133.1,5,\n14:58:20,CGBH12,133.1,5,\n14:58:40,CGBH12,133.1,5,\n"


@pytest.mark.parametrize(
    ("marks", "trades", "orders", "previous"),
    [
        ([], STEADY + "14:59:30,CGBH12,133.5,5,", "", "133"),
        (["mark_far_from_market", "mark_reported_trade"], STEADY + "14:59:30,CGBH12,133.505,5,", "", "133"),
        (["mark_moved_by_order"], STEADY + "14:59:10,CGBH12,133.1,5,", "14:59:20,O1,CGBH12,buy,133.505,10", "133"),
        ([], "14:59:30,CGBH12,135,5,", "", "133"),
        (["mark_large_change"], "14:59:30,CGBH12,135.005,5,", "", "133"),
        ([], "14:59:30,CGBH12,133.1,5,", "14:59:55,O1,CGBH12,buy,133.2,1", "133"),
        (["mark_outside_market"], "14:59:30,CGBH12,133.1,5,", "14:59:55,O1,CGBH12,buy,133.205,1", "133"),
        (["mark_impossible"], "14:59:30,CGBH12,0,5,", "", ""),
    ],
)
def test_a_slip_is_marked_only_beyond_its_threshold(console, marks, trades, orders, previous):
    assert codes(settle(console, trades, orders, f"CGBH12,{previous},1").lines["CGBH12"].settlement.marks) == marks


@pytest.mark.parametrize(("at", "marks"), [("98.950", []), ("96.950", ["mark_failed_top_up"])])
def test_a_slip_in_an_average_that_was_too_small_marks_the_later_steps_price(console, at, marks):
    trades = f"14:50:00,ONXJ12,98.950,5,\n14:58:00,ONXH12,99.000,30,\n14:59:00,ONXJ12,{at},3,"
    orders = "14:40:00,O1,ONXJ12,buy,98.945,5\n14:40:00,O2,ONXJ12,sell,98.955,5"
    settled = settle(console, trades, orders, "ONXH12,99,10\nONXJ12,98.95,5").lines["ONXJ12"].settlement
    assert (settled.method, codes(settled.marks)) == ("previous_month_change", marks)


def test_a_mark_passes_to_the_prices_that_build_on_it_and_clears_with_it(console):
    sheet = settle(console, "14:59:30,CGBH12,131.1,5,\n" + STEADY, contracts="CGBH12,133,9\nCGBM12,132,1")
    assert (codes(sheet.lines["CGBM12"].open_marks), sheet.lines["CGBM12"].state) == (["mark_builds_on"], "review")
    publishing.acknowledge(sheet, ["CGBH12"])
    assert publishing.obstacles(sheet, []) == []
    assert publishing.acknowledge(sheet, ["CGBM12"]) == []


def test_a_future_is_never_set_at_zero(console):
    with pytest.raises(InputError, match="zero"):
        override(settle(console), "CGBH12", "0")


def test_series_of_one_month_share_only_the_terms_that_are_listed_alike(console):
    futures = ["BAXH12,98.7,9,,,,,", "BAXM12,98.7,9,,,,,", "BAXU12,98.6,9,,,,,"]
    series = [
        "OBXM12C98.50,,1,,,0.5%,,",
        "OBXM12C98.625,,1,BAXU12,,0.5%,,",
        "OBXM12C98.75,,1,,2012-04-16,0.5%,,",
        "OBXM12P98.50,,1,,,0.9%,,",
        "OBXM12P98.625,,1,,,0.5%,rate,",
        "OBXM12P98.75,,1,,,0.5%,,0.01",
    ]

    def lines(*listed):
        header = "symbol,previous_settlement,open_interest,underlying,expiry,volatility,volatility_basis,tick"
        trades = "".join(f"14:59:30,{row[:6]},{row[7:11]},100,regular\n" for row in futures)
        day = write_day("day", trades=TRADES + trades, contracts="\n".join([header, *futures, *listed]))
        return open_day(console, day, DAY).sheet.lines

    together = lines(*series)
    for row in series:
        symbol = row.partition(",")[0]
        alone = lines(row)[symbol].settlement
        assert (alone.method, alone.steps) == ("theoretical", together[symbol].settlement.steps)


def test_a_stored_close_holds_its_fields_and_nothing_that_pricing_worked_out(sheet):
    market = sheet.priced["OBX"].market
    assert market.by_month
    assert list(json.loads(attach(market).content)) == [each.name for each in fields(market)]
