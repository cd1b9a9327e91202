"""Checks the delay, price and orders ahead of a cross or prearranged trade, and shares it with market makers."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.prices import is_outside_market
from mxconsole.market.symbols import Month, instrument
from mxconsole.market.times import SECOND, Instant, date_of, iso, seconds, trading_date_of
from mxconsole.procedures.explanation import (
    Answer,
    Note,
    as_plain,
    check,
    compliance,
    failures,
    note,
    questions,
    standing_of,
    unchecked,
)
from mxconsole.procedures.forms.tradability import MarketThen, Tradability, as_questions, market_notes
from mxconsole.procedures.standing import as_suggestions
from mxconsole.rulebook.origins import Topic
from mxconsole.rulebook.products import CrossDelay
from mxconsole.rulebook.rules import Rules


@dataclass(frozen=True, kw_only=True)
class CrossQuestion:
    """Describes a cross to be checked.

    `ahead` is the quantity that rested at the cross price or better just before the second order, and `left_ahead` is
    what still did after it.
    """

    symbol: str
    day: date
    quantity: int
    first_order: Instant | None = None
    second_order: Instant | None = None
    price: Decimal | None = None
    bid: Decimal | None = None
    offer: Decimal | None = None
    bundled: bool = False
    ahead: int = 0
    left_ahead: int = 0
    through_official: bool | None = None
    market_price: Decimal | None = None
    market: MarketThen | None = None
    participant: str = ""


@dataclass(frozen=True, kw_only=True)
class AllocationQuestion:
    symbol: str
    day: date
    quantity: int
    requests: dict[str, int]
    residual: int | None = None


def delay_row(rules: Rules, question: CrossQuestion, thresholds: bool = True) -> CrossDelay | None:
    """Return the row of delays that governs a cross, or None if a leg is not eligible.

    A strategy takes the strictest row among its legs.
    """
    subject = instrument(question.symbol)
    months: list[Month | None] = [leg.contract.month for leg in subject.legs] or [None]
    residual = question.quantity - min(question.ahead, question.quantity)
    rows = []
    for product, month in zip(rules.products_of(subject), months, strict=True):
        for row in product.cross if product.listed else ():
            reaches = question.quantity >= (row.min_quantity or 0) and residual >= (row.min_residual or 0)
            if (row.min_quantity or row.min_residual) and not (thresholds and reaches):
                continue
            if row.strategy in (None, subject.is_strategy) and rules.month_fits(row, product, month, question.day):
                rows.append(row)
                break
        else:
            return None
    return max(rows, key=lambda row: (row.seconds is None, row.seconds or 0))


def check_cross(rules: Rules, question: CrossQuestion) -> Answer:
    section = rules.edition.crosses.section
    if question.quantity < 1:
        raise InputError(_("A quantity must be at least 1."), field="quantity")
    row = delay_row(rules, question, thresholds=not question.bundled)
    first, second = question.first_order, question.second_order
    elapsed = None if first is None or second is None else second - first
    residual = question.quantity - min(question.ahead, question.quantity)
    tradable = Tradability(rules, instrument(question.symbol), question.day)
    provenance = tradable.provenance(Topic.CROSS)
    steps = [*tradable.listing(), *tradable.hours(first, second), *tradable.tick(question.price, question.market)]
    if row is None and tradable.has_no_rule:
        steps.append(note("no_rule_loaded", "asked", section, symbol=question.symbol, edition=rules.name))
    elif row is None:
        steps.append(note("cross_not_eligible", "failed", section, symbol=question.symbol, edition=rules.name))
    else:
        by_the_rule = [
            *_timing(rules, question, row, elapsed),
            *market_notes(question.market),
            *_price(rules, question, row, elapsed),
        ]
        steps += as_suggestions(by_the_rule) if provenance.is_borrowed else by_the_rule
        steps += provenance.notes(if_borrowed="asked")
        steps += tradable.distance(question.price, question.market_price)
        steps += tradable.plausible(question.price, question.bid, question.offer)
        if (
            rules.edition.checks
            and first is not None
            and second is not None
            and trading_date_of(first) != trading_date_of(second)
        ):
            steps.append(note("orders_of_two_days", "asked", first=date_of(first), second=date_of(second)))
    if question.ahead:
        jumped = question.left_ahead > 0 and question.ahead - question.left_ahead < question.quantity
        code = "orders_ahead_unfilled" if jumped else "orders_ahead_filled"
        steps.append(
            note(code, check(not jumped), section, ahead=question.ahead, left=question.left_ahead, residual=residual)
        )

    compliant = compliance(steps)
    delay = row.seconds if row else None
    earliest = first + delay * SECOND if first is not None and delay is not None else None
    figures = {
        "quantity": question.quantity,
        "required_delay": delay,
        "elapsed": None if elapsed is None else seconds(elapsed),
        "earliest_second_order": None if earliest is None else iso(earliest),
        "residual_quantity": residual,
        "compliant": compliant,
    }
    return provenance.beside(
        Answer(standing_of(compliant, steps), _verdict(steps, delay), tuple(steps), as_plain(figures))
    )


def _verdict(steps: list[Note], delay: int | None) -> Note:
    if failures(steps):
        return note("verdict_breach", reasons=failures(steps))
    if doubts := [c for c in questions(steps) if c not in ("not_timed", "through_official", "figure_borrowed")]:
        return note("verdict_undecided", reasons=doubts)
    if questions(steps) == ["figure_borrowed"]:
        return note("verdict_delay_suggested", delay=delay)
    if questions(steps):
        return note("verdict_through_official") if delay is None else note("verdict_wait", delay=delay)
    return note("verdict_timing_only", unchecked=unchecked(steps)) if unchecked(steps) else note("verdict_compliant")


def _timing(rules: Rules, question: CrossQuestion, row: CrossDelay, elapsed: int | None) -> list[Note]:
    section = rules.edition.crosses.section
    steps = []
    if elapsed is not None and elapsed < 0:
        steps.append(note("wrong_order", "failed", section, seconds=seconds(-elapsed)))
    if row.seconds is None:
        percent = rules.edition.crosses.market_maker_percent
        code = "official_bypassed" if question.through_official is False else "through_official"
        return [*steps, note(code, check(question.through_official), section, row.reading, percent=percent)]

    code = "delay_after_request" if row.after_request_for_quote else "delay_required"
    values = {"symbol": question.symbol, "quantity": question.quantity, "delay": row.seconds}
    steps.insert(0, note(code, "applied", section, row.reading, **values))
    waited = elapsed is not None and elapsed >= row.seconds * SECOND
    if question.bundled and delay_row(rules, question) != row:
        steps.append(note("bundled", "info" if waited or elapsed is None else "failed", section, delay=row.seconds))
    if elapsed is None:
        steps.append(note("not_timed", "asked", section))
    elif elapsed >= 0:
        short = seconds(row.seconds * SECOND - elapsed)
        code = "delay_kept" if waited else "too_early"
        steps.append(note(code, check(waited), section, elapsed=seconds(elapsed), delay=row.seconds, short=short))
    return steps


def _price(rules: Rules, question: CrossQuestion, row: CrossDelay, elapsed: int | None) -> list[Note]:
    section = rules.edition.crosses.section
    price, bid, offer = question.price, question.bid, question.offer
    if price is None or (bid is None and offer is None):
        return [note("price_not_checked", "not_run" if rules.edition.checks else "skipped", section)]
    market = {"price": price, "bid": bid, "offer": offer}
    if is_outside_market(price, bid, offer):
        return [note("price_outside_market", "failed", section, **market)]
    if row.strictly_inside and price in (bid, offer):
        longer = delay_row(rules, question, thresholds=False)
        has_waited = longer and longer.seconds and elapsed is not None and elapsed >= longer.seconds * SECOND
        if has_waited and rules.edition.crosses.waiting_makes_it_ordinary:
            return [note("price_within_market", "passed", section, "waited_cross", **market)]
        return [note("price_on_the_quote", "failed", section, "strictly_between", **market)]
    if None in (bid, offer) and rules.edition.checks and rules.edition.checks.both_quotes and not question.market:
        return [note("one_quote_only", "not_run", section, **market)]
    return [note("price_within_market", "passed", section, **market)]


def allocate(rules: Rules, question: AllocationQuestion) -> Answer:
    """Share the market makers' part of a cross that goes through a market official."""
    policy, quantity = rules.edition.crosses, question.quantity
    residual = quantity if question.residual is None else question.residual
    if residual > quantity:
        raise InputError(_("The residual cannot exceed the quantity."), field="residual")
    row = delay_row(
        rules, CrossQuestion(symbol=question.symbol, day=question.day, quantity=quantity, ahead=quantity - residual)
    )
    if row is None or row.seconds is not None:
        why = note("no_market_maker_share", "failed", policy.section, symbol=question.symbol, edition=rules.name)
        return Answer("finding", note("verdict_no_share"), (why,), {"shown": None, "participant": None, "rows": []})

    offered = int(quantity * policy.market_maker_percent / 100)
    available = min(
        offered, int(residual * policy.market_maker_percent / 100) if policy.keeps_share_of_residual else residual
    )
    steps = as_questions(Tradability(rules, instrument(question.symbol), question.day).listing())
    steps += [note("share_shown", "applied", policy.section, percent=policy.market_maker_percent, shown=offered)]
    if available < offered:
        reading = "half_the_residual" if policy.keeps_share_of_residual else ""
        steps.append(note("share_capped", "applied", policy.section, reading, residual=residual, available=available))
    requests = {maker: wanted for maker, wanted in question.requests.items() if wanted}
    asked = sum(requests.values())
    share = available if asked <= available else available // len(requests)
    code = "share_all_filled" if asked <= available else "share_equal"
    steps.append(note(code, "applied", policy.section, "sharing", asked=asked, share=share))
    rows = [{"market_maker": maker, "requested": n, "filled": min(n, share)} for maker, n in requests.items()]
    taken = sum(min(wanted, share) for wanted in requests.values())
    verdict = note("verdict_share", taken=taken, participant=residual - taken)
    provenance = Tradability(rules, instrument(question.symbol), question.day).provenance(Topic.CROSS)
    steps += provenance.notes(if_borrowed="asked")
    figures = {"shown": offered, "participant": residual - taken, "rows": rows}
    return provenance.beside(Answer(standing_of(compliance(steps)), verdict, tuple(steps), figures))
