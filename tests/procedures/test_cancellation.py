from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from mxconsole.market.events import Trade
from mxconsole.market.times import MINUTE, SECOND
from mxconsole.procedures.cancellation.model import Case, CaseTrade, Ruling, TradeOutcome
from mxconsole.procedures.cancellation.no_cancel import RangeQuestion, find_range
from mxconsole.procedures.cancellation.outcome import deadlines, judge
from mxconsole.rulebook.corrections import NO_CORRECTIONS
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.sentences import sentence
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


def answered(case, buyer, seller, minutes=0):
    """The case with both parties' answers, given that many minutes after the trade."""
    time = case.traded_at + minutes * MINUTE
    held = CaseTrade(
        case.trades[0].trade,
        buyer,
        seller,
        buyer_answered_at=None if buyer is None else time,
        seller_answered_at=None if seller is None else time,
    )
    return replace(case, trades=(held,))


def judged_at(book, case, minutes):
    return judge(book, case, case.traded_at + minutes * MINUTE)[0]


@pytest.mark.parametrize("edition", ["2010", "2012"])
@pytest.mark.parametrize("called_after", [5, 16])
@pytest.mark.parametrize(
    ("price", "seller", "expected"),
    [
        (OUTSIDE, True, "cancelled"),
        (OUTSIDE, False, "adjusted"),
        (OUTSIDE, None, "adjusted"),
        (INSIDE, True, "cancelled"),
        (INSIDE, False, "stands"),
        (INSIDE, None, "stands"),
    ],
)
def test_from_2010_a_prompt_caller_fares_as_a_late_one(edition, called_after, price, seller, expected):
    judged = judged_at(rules(edition), answered(case_of(price, after=called_after), True, seller, 19), 20)
    assert (judged.ruling.outcome, "agreement_late" in codes(judged.steps)) == (expected, seller is True)


def test_an_agreement_that_came_after_the_decision_does_not_count():
    case = replace(answered(case_of(), True, True, 25), decided_at=when("10:20:00.551"))
    assert outcome("2012", case) == "adjusted"
    assert "The parties had not agreed by 10:20:00." in map(sentence, judged_at(rules(), case, 20).steps)


# The edition, the case, and its outcome six minutes after the trade.
NEEDLESS_WAITS = [
    ("2012", case_of(INSIDE, time="14:57:00"), "stands"),
    ("2012", case_of(INSIDE, time="17:50:00", same_session=False), "stands"),
    ("2009", case_of(INSIDE, standard_form=None), "stands"),
    ("2009", case_of(agrees=False, standard_form=None), "stands"),
    ("2009", replace(case_of(agrees=False), market_price=None), "stands"),
    ("2010", case_of(agrees=True, symbol="ONXM12"), "cancelled"),
]


@pytest.mark.parametrize(("edition", "case", "expected"), NEEDLESS_WAITS)
def test_a_case_waits_for_no_answer_that_cannot_change_it_though_old_entries_did(edition, case, expected):
    judged = judged_at(rules(edition), case, 6)
    assert judged.ruling.outcome == expected
    assert not {"consent_needed", "market_price_needed", "increment_needed"} & set(codes(judged.steps))
    assert judged_at(Rules(rules(edition).edition, NO_CORRECTIONS), case, 6).ruling is None


@pytest.mark.parametrize(
    ("edition", "case", "asked"),
    [
        ("2012", case_of(), ["consent_needed"]),
        ("2012", replace(case_of(agrees=True), market_price=None), ["market_price_needed"]),
        ("2012", replace(case_of(agrees=False), market_price=None), ["market_price_needed"]),
        ("2012", case_of(INSIDE, True, time="17:50:00"), ["same_session"]),
        ("2010", case_of(agrees=False, symbol="ONXM12"), ["no_increment", "increment_needed"]),
        ("2009", case_of(standard_form=None), ["consent_needed", "standard_form"]),
    ],
)
def test_a_case_waits_for_each_answer_that_can_change_it(edition, case, asked):
    judged = judged_at(rules(edition), case, 6)
    assert (judged.ruling, [step.code for step in judged.steps if step.outcome == "asked"]) == (None, asked)


@pytest.mark.parametrize(("buyer_agrees", "expected"), [(True, "cancelled"), (False, None)])
def test_a_burst_that_all_agree_to_cancel_does_not_wait_to_learn_who_is_a_market_maker(buyer_agrees, expected):
    trades = [Trade(f"T{n}", "SXO 120317C700.00", when("10:00:00") + n, Decimal(1), 5) for n in range(4)]
    held = tuple(CaseTrade(trade, buyer_agrees, True) for trade in trades)
    case = Case(day=DAY, trades=held, requested_at=trades[-1].time, market_price=Decimal(2), ground="burst")
    assert outcome("2012", case) == expected


@pytest.mark.parametrize(
    ("symbol", "increment", "readings"),
    [("BAXH12-BAXM12", "0.10", ()), ("BAXH12-2*BAXM12+BAXU12", "0.20", ("leg_ratios",))],
)
def test_a_sum_of_legs_counts_their_ratios_and_says_that_this_is_a_reading(symbol, increment, readings):
    found = find_range(rules(), RangeQuestion(symbol=symbol, day=DAY, market_price=Decimal(0), implied=True))
    (summed,) = [step for step in found.steps if step.code == "increment_sum"]
    assert (str(found.increment), summed.readings) == (increment, readings)


@pytest.mark.parametrize(
    ("case", "minutes", "code", "section"),
    [
        (case_of(agrees=True), 2, "orders_reentered", "cancellation 5.8"),
        (case_of(agrees=False, kind="implied"), 2, "implied_legs", "cancellation 5.5"),
        (case_of(), 32, "decision_overdue", "article 6385"),
    ],
)
def test_the_citations_of_2012(case, minutes, code, section):
    assert [step.section for step in judged_at(rules(), case, minutes).steps if step.code == code] == [section]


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
