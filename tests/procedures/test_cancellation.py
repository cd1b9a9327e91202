from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from mxconsole.market.events import Trade
from mxconsole.market.times import MINUTE, SECOND
from mxconsole.procedures.cancellation.model import Case, CaseTrade, Ruling, TradeOutcome
from mxconsole.procedures.cancellation.outcome import deadlines, judge
from tests.support import DAY, EDITIONS, codes, rules, when

INSIDE, OUTSIDE = "98.66", "98.60"


def case_of(
    price=OUTSIDE, agrees=None, symbol="BAXM12", time="10:00:00", market="98.70", after=1, kind="regular", **more
):
    trade = Trade("T1", symbol, when(time), Decimal(price), 10, kind, "P1", "P2")
    return Case(
        day=DAY,
        trades=(CaseTrade(trade, agrees, True),),
        requested_at=trade.time + after * MINUTE,
        market_price=Decimal(market),
        **{"standard_form": True} | more,
    )


def outcome(edition, case, minutes_later=1):
    ruling = judge(rules(edition), case, case.requested_at + minutes_later * MINUTE)[0].ruling
    return ruling and ruling.outcome


@pytest.mark.parametrize("edition", EDITIONS)
@pytest.mark.parametrize(
    ("price", "agrees", "after", "before_2010", "from_2010"),
    [
        (OUTSIDE, True, 16, "stands", "cancelled"),
        (OUTSIDE, False, 16, "stands", "adjusted"),
        (INSIDE, True, 1, "stands", "cancelled"),
        (INSIDE, False, 1, "stands", "stands"),
        (OUTSIDE, True, 1, "cancelled", "cancelled"),
        (OUTSIDE, False, 1, "stands", "adjusted"),
        (OUTSIDE, True, 15, "cancelled", "cancelled"),
    ],
)
def test_the_outcome_table(edition, price, agrees, after, before_2010, from_2010):
    assert outcome(edition, case_of(price, agrees, after=after)) == (
        from_2010 if edition in ("2010", "2012") else before_2010
    )


@pytest.mark.parametrize("edition", EDITIONS)
@pytest.mark.parametrize(
    ("ground", "before_2010", "from_2010"),
    [
        ("system_failure", "cancelled", None),
        ("harms_market", "cancelled", "cancelled"),
        ("vice_president", None, None),
        ("too_little_information", "stands", "stands"),
        ("irregular_request", "stands", "stands"),
    ],
)
def test_other_grounds(edition, ground, before_2010, from_2010):
    assert outcome(edition, case_of(INSIDE, ground=ground)) == (
        from_2010 if edition in ("2010", "2012") else before_2010
    )


def test_an_adjustment_has_its_price_and_its_dollar_effect():
    (judged,) = judge(rules(), case_of(agrees=False, kind="implied"), when("10:02:00"))
    assert (judged.ruling, judged.dollar_effect) == (Ruling(TradeOutcome.ADJUSTED, Decimal("98.65")), Decimal(-1250))
    assert "implied_legs" in codes(judged.steps)


def test_the_clocks_decide_when_nobody_does():
    assert [outcome("2012", case_of(), minutes) for minutes in (14, 15, 30, 31)] == [
        None,
        "adjusted",
        "adjusted",
        "stands",
    ]


def test_inside_the_range_consent_cancels_only_within_the_session():
    assert [outcome("2012", case_of(INSIDE, True, time="14:57:00"), minutes) for minutes in (2, 3)] == [
        "cancelled",
        "stands",
    ]


def test_before_2010_a_request_needs_the_standard_form():
    assert [outcome("2009", case_of(agrees=True, standard_form=answer)) for answer in (None, False)] == [None, "stands"]


def test_the_early_session_has_no_range_and_no_adjustment():
    early = {"symbol": "SXFH12", "time": "09:29:59", "market": "712", "price": "600"}
    assert [outcome("2012", case_of(agrees=answer, **early)) for answer in (True, False)] == ["cancelled", "stands"]
    assert outcome("2010", case_of(agrees=False, **early)) == "adjusted"


@pytest.mark.parametrize(("edition", "afterwards"), [("2009", "stops_reinstated"), ("2012", "orders_reentered")])
def test_a_stop_trade_falls_with_the_trade_that_triggered_it(edition, afterwards):
    case = case_of(agrees=True)
    stop = CaseTrade(Trade("T2", "BAXU12", when("10:00:01"), Decimal("98.69"), 5), False, False, triggered_stop=True)
    judged = judge(rules(edition), replace(case, trades=(*case.trades, stop)), when("10:02:00"))[1]
    assert (judged.ruling.outcome, codes(judged.steps)) == ("cancelled", ["stop_cancelled", afterwards])


@pytest.mark.parametrize(
    ("edition", "symbol", "count", "gap", "reported", "expected"),
    [
        ("2012", "SXO 120317C700.00", 4, 0.33, 60, "cancelled"),
        ("2012", "SXO 120317C700.00", 3, 0.33, 30, "stands"),
        ("2012", "SXO 120317C700.00", 4, 0.34, 30, "stands"),
        ("2012", "SXO 120317C700.00", 4, 0.1, 61, "stands"),
        ("2010", "OGBM12C132.00", 4, 0.1, 30, "cancelled"),
        ("2012", "OGBM12C132.00", 4, 0.1, 30, "stands"),
    ],
)
def test_a_market_maker_burst(edition, symbol, count, gap, reported, expected):
    trades = [
        Trade(
            f"T{n}", symbol, when("10:00:00") + round(n * gap * SECOND), Decimal(2), 5, buyer="MM1", seller=f"MM{n + 2}"
        )
        for n in range(count)
    ]
    case = Case(
        day=DAY,
        trades=tuple(CaseTrade(trade, True, False) for trade in trades),
        requested_at=trades[-1].time + reported * SECOND,
        market_price=Decimal(2),
        ground="burst",
        all_market_makers=True,
    )
    assert outcome(edition, case) == expected


def test_deadlines_run_in_real_minutes_across_the_change_of_clocks():
    trade = Trade("T1", "BAXZ12", when("2012-11-04T01:50:00-04:00"), Decimal(98), 1)
    case = Case(day=date(2012, 11, 4), trades=(CaseTrade(trade),), requested_at=trade.time, warned_at=trade.time)
    expected = {"agreement": "01:05", "objection": "01:00", "decision": "01:20"}
    assert deadlines(rules("2009"), case) == {
        name: when(f"2012-11-04T{time}:00-05:00") for name, time in expected.items()
    }


def test_a_trade_from_hours_before_is_no_part_of_a_burst():
    times = [when("10:00:00"), *(when("14:00:00") + n for n in range(4))]
    trades = tuple(
        CaseTrade(Trade(f"T{time}", "SXO 120317C700.00", time, Decimal(2), 5), True, False) for time in times
    )
    assert (
        outcome(
            "2012",
            Case(
                day=DAY,
                trades=trades,
                requested_at=times[-1],
                market_price=Decimal(2),
                ground="burst",
                all_market_makers=True,
            ),
        )
        == "stands"
    )
