from datetime import date

import pytest

from mxconsole.desk.opening import open_day
from mxconsole.procedures.cancellation.market import Market
from mxconsole.procedures.cancellation.scan import scan
from mxconsole.procedures.cancellation.tapes import Tapes, sweep_of
from mxconsole.procedures.surveillance.audit import audit
from tests.support import DAY, codes, write_day

ORDERS = "time,order_id,symbol,side,price,quantity,participant\n"
BOOK = ORDERS + "09:00:00,B,CGBH12,buy,133.00,20,P1\n09:00:00,S,CGBH12,sell,133.10,20,P2\n"


def opened(console, day=DAY, **files):
    sheet = open_day(
        console, write_day("day", **{"trades": "time,symbol,price,quantity\n09:00:00,CGBH12,133,1"} | files), day
    ).sheet
    return sheet.rules, sheet.day


def suspects(rules, day):
    return [
        (each.kind, [str(trade.price) for trade in each.trades]) for each in scan(Market(Tapes(rules, day))).suspects
    ]


def test_the_sample_days_crosses_are_judged_rightly(sheet):
    assert [
        (each.kind, each.participant, codes(each.answer.findings))
        for each in audit(sheet.rules, sheet.day)
        if each.kind != "block"
    ] == [
        ("declared", "P103", []),
        ("declared", "P107", ["too_early"]),
        ("declared", "P103", []),
        ("declared", "P110", ["bundled", "too_early"]),
        ("undeclared", "P107", ["too_early"]),
    ]


@pytest.mark.parametrize(
    ("times", "price", "later_orders", "findings", "residual"),
    [
        ("10:00:00,10:00:05", "133.05", "", [], 100),
        ("10:00:05,10:00:00", "133.05", "", ["wrong_order"], 100),
        ("10:00:00,10:00:05", "133.15", "10:00:05,S,CGBH12,sell,133.10,0,P2", ["price_outside_market"], 80),
        ("10:00:00,10:00:05", "133.00", "", ["orders_ahead_unfilled"], 80),
        ("10:00:00,10:00:05", "133.00", "10:00:05,B,CGBH12,buy,133.00,0,P1", [], 80),
        ("10:00:00,10:00:05", "133.05", "10:00:00,X,CGBH12,buy,133.05,100,P9", [], 100),
    ],
)
def test_a_cross_against_the_book_of_its_moment(console, times, price, later_orders, findings, residual):
    crosses = f"symbol,quantity,first_order,second_order,price,participant\nCGBH12,100,{times},{price},P9"
    (found,) = audit(*opened(console, orders=BOOK + later_orders, crosses=crosses))
    assert (codes(found.answer.findings), found.answer.figures["residual_quantity"]) == (findings, residual)


def test_an_undeclared_cross_that_cannot_be_timed_is_left_open(console):
    (found,) = audit(*opened(console, trades="time,symbol,price,quantity,buyer,seller\n10:00:00,CGBH12,133,5,P1,P1"))
    assert (found.kind, found.compliant) == ("undeclared", None)


def test_undersized_and_ineligible_blocks_are_flagged(console):
    trades = (
        "time,symbol,price,quantity,type\n10:00:00,CGBH12,133,1500,block\n"
        "10:01:00,CGBH12,133,1499,block\n10:02:00,SXFH12,712,9000,block"
    )
    assert [codes(each.answer.findings) for each in audit(*opened(console, trades=trades))] == [
        ["block_too_small"],
        ["block_not_eligible"],
    ]


def test_the_scan_finds_the_sample_days_one_bad_sweep(sheet):
    assert suspects(sheet.rules, sheet.day) == [("outside_range", ["704.50", "701.20"])]
    bad = scan(Market(Tapes(sheet.rules, sheet.day))).suspects[0].trades[0]
    assert [str(trade.price) for trade in sweep_of(sheet.rules, sheet.day, bad)] == ["704.50", "712.00", "701.20"]


def test_the_return_to_the_market_is_no_bad_trade(console):
    trades = "time,symbol,price,quantity\n10:00:00,CGBH12,133,1\n10:01:00,CGBH12,131,1\n10:02:00,CGBH12,133.01,1"
    assert suspects(*opened(console, trades=trades)) == [("outside_range", ["131.000"])]


@pytest.mark.parametrize(
    ("day", "expected"), [(date(2009, 4, 16), [("price_limit", ["128.005"])]), (date(2009, 4, 17), [])]
)
def test_the_price_limit_ended_in_april_2009(console, day, expected):
    files = {
        "trades": "time,symbol,price,quantity\n10:00:00,CGBM09,128,1\n10:01:00,CGBM09,128.005,1",
        "contracts": "symbol,previous_settlement\nCGBM09,125",
    }
    assert suspects(*opened(console, day, **files)) == expected


def test_a_burst_may_span_a_classs_series(console):
    rows = "".join(f"10:00:00.{n}00,SXO 120317C{700 + n % 2},5,1,MM1,MM{n + 2}\n" for n in range(5))
    assert suspects(*opened(console, trades="time,symbol,price,quantity,buyer,seller\n" + rows)) == [
        ("burst", ["5.00"] * 5)
    ]
