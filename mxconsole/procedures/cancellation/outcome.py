"""Judges whether each trade of a case stands, is cancelled or is adjusted, and the clocks that run meanwhile."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from typing import assert_never

from mxconsole.market.events import TradeType
from mxconsole.market.symbols import instrument
from mxconsole.market.times import MINUTE, SECOND, Instant
from mxconsole.procedures.cancellation.model import Case, CaseTrade, Ground, Judgement, Ruling, TradeOutcome
from mxconsole.procedures.cancellation.no_cancel import Range, RangeQuestion, find_range, is_early_session
from mxconsole.procedures.cancellation.request import (
    CANCELLED,
    STANDS,
    Derived,
    agreement_deadline,
    by_request,
    decision_deadline,
)
from mxconsole.procedures.explanation import Note, as_plain, check, note
from mxconsole.rulebook.corrections import Correction
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules

# Thousands of trades have the same notes. A copy for each would make the window pause to collect its garbage.
_shared_note = lru_cache(maxsize=4096)(note)


def deadlines(rules: Rules, case: Case) -> dict[str, Instant]:
    policy = rules.edition.cancellation
    due = {"agreement": agreement_deadline(policy, case.traded_at)}
    if policy.objection_minutes and case.warned_at is not None:
        due["objection"] = case.warned_at + int(policy.objection_minutes * MINUTE)
    return due | {"decision": decision_deadline(policy, case)}


def judge(rules: Rules, case: Case, now: Instant) -> tuple[Judgement, ...]:
    """Judge each trade of a case. A decided case is judged as of its decision, whatever the time is now."""
    moment = now if case.decided_at is None else case.decided_at
    judged: list[Judgement] = []
    by_ground: dict[str, Derived] = {}
    ranges: dict[object, Range] = {}
    for each in case.trades:
        if (symbol := each.trade.symbol) not in by_ground:
            by_ground[symbol] = _by_ground(rules, case, rules.products_of(instrument(symbol))[0])
        if (terms := _terms_of_the_range(rules, case, each)) not in ranges:
            ranges[terms] = range_of(rules, case, each)
        first = judged[0].ruling if judged else None
        judged.append(_judge_trade(rules, case, each, moment, first, by_ground[symbol], ranges[terms]))
    return tuple(judged)


def turning_points(rules: Rules, case: Case) -> list[Instant]:
    """Return, in order, the times after which the clock alone may change what `judge` says of an open case."""
    if case.ground not in (Ground.REQUEST, Ground.BURST):
        return []
    policy = rules.edition.cancellation
    times = {decision_deadline(policy, case), *(agreement_deadline(policy, each.trade.time) for each in case.trades)}
    for symbol in {each.trade.symbol for each in case.trades}:
        times.update(closes for _opens, closes in rules.sessions(rules.products_of(instrument(symbol))[0], case.day))
    return sorted(times)


def awaits_consent(judged: Judgement) -> bool:
    """Tell whether the answer of a party that is still silent could change what becomes of this trade."""
    return not judged.departs and any(step.code in ("consent_needed", "party_silent") for step in judged.steps)


def _judge_trade(
    rules: Rules, case: Case, each: CaseTrade, now: Instant, first: Ruling | None, by_ground: Derived, found: Range
) -> Judgement:
    trade, policy = each.trade, rules.edition.cancellation
    product = rules.products_of(instrument(trade.symbol))[0]
    on_stops = policy.sections.stops or policy.sections.other
    if each.triggered_stop and first == CANCELLED:
        derived: Ruling | None = CANCELLED
        steps = [note("stop_cancelled", "applied", on_stops)]
    elif each.triggered_stop and trade.symbol != case.symbol:
        derived, steps = STANDS if first else None, [note("stop_follows", "info", on_stops)]
    else:
        derived, steps = by_ground[0], list(by_ground[1])
        if derived is None and not any(step.outcome == "asked" for step in steps):
            derived, more = by_request(rules, case, each, product, found, now)
            steps += more
        elif derived is None and case.ground == Ground.BURST and rules.has(Correction.CANCELLATION_OUTCOMES):
            # Who the market makers are cannot matter once the parties' agreement cancels the trade.
            by_consent, more = by_request(rules, case, each, product, found, now)
            if by_consent == CANCELLED:
                derived, steps = by_consent, more
    own_market = case.market_price_of(each)
    suggested = each.suggested_price if case.scope else case.evidence.suggested_price
    if (
        suggested is not None
        and found.low is not None
        and found.high is not None
        and not found.low <= suggested <= found.high
    ):
        steps.insert(0, note("far_from_evidence", "asked", price=own_market, suggested=suggested))
    ruling = each.ruling or (_as_ruled_on_all(case.ruling_on_all, found) if case.ruling_on_all else derived)
    if ruling is None and case.ruling_on_all:
        steps.append(note("no_adjusted_price", "asked", policy.sections.outside))
    if ruling != derived and ruling:
        steps.append(
            _shared_note(
                "ruled", "applied", policy.sections.decision, outcome=ruling.outcome, price=as_plain(ruling.price)
            )
        )
    if ruling == CANCELLED:
        code = "stops_reinstated" if policy.bourse_reinstates_stops else "orders_reentered"
        steps.append(_shared_note(code, "info", on_stops))
    if (
        trade.type == TradeType.IMPLIED
        and policy.error_party_takes_implied_legs
        and ruling
        and ruling.outcome == TradeOutcome.ADJUSTED
    ):
        steps.append(note("implied_legs", "info", policy.sections.implied_legs or policy.sections.implied))
    if ruling == STANDS:
        steps.append(_shared_note("decision_final", "info", policy.sections.decision))

    becomes = {TradeOutcome.STANDS: trade.price, TradeOutcome.CANCELLED: own_market}
    price = becomes.get(ruling.outcome, ruling.price) if ruling else found.adjusted_price
    effect = None
    if price is not None and product.multiplier:
        effect = round(Decimal((trade.price - price) * trade.quantity * product.multiplier), 2)
    return Judgement(
        trade=trade,
        derived=derived,
        ruling=ruling,
        steps=(*_own_price_notes(rules, each), *found.steps, *steps),
        low=found.low,
        high=found.high,
        inside=found.inside,
        adjusted_price=found.adjusted_price,
        dollar_effect=effect,
    )


def _as_ruled_on_all(outcome: TradeOutcome, found: Range) -> Ruling | None:
    """Apply a ruling on all to one trade.

    An adjustment takes each trade to its own nearer limit, and leaves alone one that is inside.
    """
    if outcome != TradeOutcome.ADJUSTED:
        return Ruling(outcome)
    if found.inside or found.early_session:
        return STANDS
    return None if found.adjusted_price is None else Ruling(outcome, found.adjusted_price)


def _own_price_notes(rules: Rules, each: CaseTrade) -> list[Note]:
    if each.suggested_price is None:
        return []
    section = rules.edition.cancellation.sections.range
    return [_shared_note("suggested_price", "applied", section, price=as_plain(each.suggested_price), basis=each.basis)]


def _terms_of_the_range(rules: Rules, case: Case, each: CaseTrade) -> object:
    """Return all that `range_of` takes from one trade, so that trades that are alike can share a range."""
    trade = each.trade
    is_early = is_early_session(rules, instrument(trade.symbol), case.day, trade.time)
    return trade.symbol, trade.type, is_early, repr((trade.price, each.market_price, each.tick, each.leg_prices))


def range_of(rules: Rules, case: Case, each: CaseTrade) -> Range:
    """Return the range around one trade's market price, which is empty while the trade has no such price."""
    trade, market_price = each.trade, case.market_price_of(each)
    is_early = is_early_session(rules, instrument(trade.symbol), case.day, trade.time)
    if is_early:
        market_price = trade.price
    if market_price is None:
        return Range(())
    leg_prices = {} if is_early else each.leg_prices or case.leg_prices
    question = RangeQuestion.about(trade, case.day, market_price)
    return find_range(
        rules, replace(question, leg_prices=leg_prices, increment=case.increment, tick=each.tick or case.tick)
    )


def _by_ground(rules: Rules, case: Case, product: Product) -> Derived:
    """Return what the case's ground decides by itself.

    With no ruling and no question, the case goes on as an ordinary request.
    """
    policy = rules.edition.cancellation
    match case.ground:
        case Ground.VICE_PRESIDENT:
            return None, [note("vice_president", "asked", policy.sections.vice_president)]
        case Ground.HARMS_MARKET:
            return CANCELLED, [note("harms_market", "applied", policy.sections.harms_market)]
        case Ground.TOO_LITTLE_INFORMATION | Ground.IRREGULAR_REQUEST:
            return STANDS, [
                note("request_refused", "applied", policy.sections.too_little_information, ground=case.ground)
            ]
        case Ground.SYSTEM_FAILURE if policy.system_failure_always_cancels:
            return CANCELLED, [note("system_failure_cancels", "applied", policy.sections.other)]
        case Ground.SYSTEM_FAILURE:
            return None, [note("system_failure_may_cancel", "asked", policy.sections.other)]
        case Ground.BURST:
            return _burst(rules, case, product)
        case Ground.REQUEST:
            return None, []
    assert_never(case.ground)


def _burst(rules: Rules, case: Case, product: Product) -> Derived:
    limits, section = rules.edition.cancellation.burst, rules.edition.cancellation.sections.bursts
    trades = [each.trade for each in case.trades]
    parties = Counter(party for trade in trades for party in {trade.buyer, trade.seller} if party)
    times, count = sorted(trade.time for trade in trades), limits.min_trades
    reach = limits.within_seconds * SECOND
    has_core = any(last - first <= reach for first, last in zip(times, times[count - 1 :], strict=False))
    is_quick = has_core and all(later - earlier <= reach for earlier, later in pairwise(times))
    one_maker = not parties or max(parties.values()) == len(trades)
    in_time = case.requested_at - times[-1] <= limits.report_seconds * SECOND
    steps = [
        note("burst_product", check(product.market_maker_bursts), section),
        note("burst_shape", check(is_quick and one_maker), section, count=count, seconds=limits.within_seconds),
        note("burst_reported", check(in_time), section, seconds=limits.report_seconds),
    ]
    if all(step.outcome == "passed" for step in steps):
        steps.append(note("burst_makers", check(case.all_market_makers), section))
    return (CANCELLED if all(step.outcome == "passed" for step in steps) else None), steps
