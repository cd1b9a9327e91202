"""Checks a block trade's eligibility, minimum size, reporting time and form."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.symbols import instrument
from mxconsole.market.times import MINUTE, Instant, at, iso, seconds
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
from mxconsole.procedures.forms.tradability import MarketThen, Tradability, market_notes
from mxconsole.procedures.standing import as_suggestions
from mxconsole.rulebook.origins import Topic
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules


@dataclass(frozen=True, kw_only=True)
class BlockQuestion:
    symbol: str
    day: date
    quantity: int
    arranged: Instant | None = None
    reported: Instant | None = None
    price: Decimal | None = None
    leg_prices: dict[str, Decimal] = field(default_factory=dict)
    leg_quantities: dict[str, int] = field(default_factory=dict)
    bundled: bool = False
    buyer: str = ""
    buyer_clearing: str = ""
    seller: str = ""
    seller_clearing: str = ""
    # For a block on a tape, only the time of its print is known.
    printed: Instant | None = None
    market_price: Decimal | None = None
    market: MarketThen | None = None


def check_block(rules: Rules, question: BlockQuestion) -> Answer:
    policy, subject = rules.edition.blocks, instrument(question.symbol)
    ratios = {leg.contract.symbol: abs(leg.ratio) for leg in subject.legs} or {subject.symbol: 1}
    for name, given in (("leg_prices", question.leg_prices), ("leg_quantities", question.leg_quantities)):
        if unknown_legs := set(given) - set(ratios):
            raise InputError(_("{symbol} is not a leg of this strategy.").format(symbol=min(unknown_legs)), field=name)

    tradable = Tradability(rules, subject, question.day)
    steps = [
        *tradable.listing(),
        *tradable.hours(question.arranged or _presumed_time(rules, question)),
        *_prices(tradable, question),
    ]
    legs, minimums, provenance = [], [], tradable.provenance(Topic.BLOCK_MINIMUM)
    for (symbol, ratio), product in zip(ratios.items(), rules.products_of(subject), strict=True):
        quantity = question.leg_quantities.get(symbol, ratio * question.quantity)
        price = question.leg_prices.get(symbol, None if subject.is_strategy else question.price)
        minimum, reading = _minimum(product, question)
        legs.append({"symbol": symbol, "quantity": quantity, "minimum": minimum, "price": price})
        minimums.append(minimum or 0)
        values = {"symbol": symbol, "quantity": quantity, "minimum": minimum, "edition": rules.name}
        if minimum:
            code = "block_size_met" if quantity >= minimum else "block_too_small"
            section = "terms" if Topic.BLOCK_MINIMUM in product.origins and not provenance.notes() else policy.section
            size = note(
                code, check(quantity >= minimum), section, reading, "block_legs" * subject.is_strategy, **values
            )
            steps += as_suggestions([size]) if provenance.is_borrowed else [size]
        elif tradable.has_no_rule:
            steps.append(note("no_rule_loaded", "asked", policy.section, **values))
        elif policy.has_table or product.blocks_barred or not product.listed:
            steps.append(note("block_not_eligible", "failed", policy.section, **values))
        else:
            steps.append(note("block_no_table", "asked", policy.section, **values))
    if question.bundled:
        steps.append(note("block_bundled", "failed", policy.section))
    steps += [_timing(rules, question), *provenance.notes(if_borrowed="asked")]

    compliant = compliance(steps)
    parties = ("buyer", "buyer_clearing", "seller", "seller_clearing")
    blank = [name for name in parties if not getattr(question, name)]
    blank += ["price"] if any(leg["price"] is None for leg in legs) else []
    steps.append(
        note("form_incomplete" if blank else "form_complete", check(not blank or None), policy.section, blank=blank)
    )
    accepted = compliance(steps)
    if accepted and question.arranged is not None:
        steps += [note("publish_line", "applied", policy.section, time=iso(question.arranged), **leg) for leg in legs]
    doubts = [code for code in questions(steps) if code not in ("not_timed", "form_incomplete", "block_no_table")]
    verdict = {
        True: note("verdict_accept_in_part", unchecked=unchecked(steps))
        if unchecked(steps)
        else note("verdict_accept"),
        False: note("verdict_refuse", reasons=failures(steps)),
        None: note("verdict_undecided", reasons=doubts)
        if doubts
        else note("verdict_complete_form" if compliant else "verdict_open_questions"),
    }[accepted]
    figures = {
        "minimum": max(minimums) if all(minimums) else None,
        "compliant": compliant,
        "accepted": accepted,
        "rows": legs,
    }
    return provenance.beside(Answer(standing_of(accepted, steps), verdict, tuple(steps), as_plain(figures)))


def _minimum(product: Product, question: BlockQuestion) -> tuple[int | None, str]:
    """Return the minimum size of a block, and the reading of the rules on which it rests, if any."""
    extended, moment = product.extended_block, question.arranged or question.printed
    if extended and moment and moment < at(question.day, extended.until):
        return extended.minimum, "extended_hours"
    return product.block_minimum if product.listed else None, ""


def _presumed_time(rules: Rules, question: BlockQuestion) -> Instant | None:
    """Return the time at which to check a printed block against the trading hours.

    One that printed soon after the close may have been arranged before it, so it is taken as made at the close.
    """
    if question.printed is None:
        return None
    _opens, closes = rules.trading_hours(rules.products_of(instrument(question.symbol))[0], question.day)
    is_soon_after = closes < question.printed <= closes + rules.edition.blocks.report_minutes * MINUTE
    return closes if is_soon_after else question.printed


def _prices(tradable: Tradability, question: BlockQuestion) -> Iterator[Note]:
    rules, legs, price = tradable.rules, tradable.subject.legs, question.price
    yield from tradable.tick(price, question.market)
    for symbol, leg_price in question.leg_prices.items():
        leg = Tradability(rules, instrument(symbol), question.day)
        yield from (*leg.tick(leg_price), *leg.plausible(leg_price))
        yield from leg.distance(leg_price, question.market.legs.get(symbol) if question.market else None)
    yield from tradable.leg_total(price, question.leg_prices)
    if price is None and len(question.leg_prices) == len(legs) > 0:
        price = sum((ratio * question.leg_prices[leg.symbol] for ratio, leg in legs), Decimal(0))
    yield from market_notes(question.market)
    yield from (*tradable.distance(price, question.market_price), *tradable.plausible(price))
    if rules.edition.checks and price is not None and question.market_price is None:
        yield note("market_not_known", "not_run")


def _timing(rules: Rules, question: BlockQuestion) -> Note:
    policy = rules.edition.blocks
    if question.arranged is None or question.reported is None:
        return note("not_timed", "asked", policy.section)
    lag = question.reported - question.arranged
    if lag < 0:
        return note("reported_before_arranged", "failed", policy.section)
    in_time = lag <= policy.report_minutes * MINUTE
    code = "reported_in_time" if in_time else "reported_late"
    return note(code, check(in_time), policy.section, lag=seconds(lag), minutes=policy.report_minutes)
