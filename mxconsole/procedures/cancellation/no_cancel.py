"""Finds the no-cancel range around an acceptable market price, and where a trade stands in it."""

from dataclasses import dataclass, field, replace
from datetime import date, time
from decimal import Decimal

from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.events import Trade, TradeType
from mxconsole.market.prices import at_decimals, tick_at_or_above, tick_at_or_below
from mxconsole.market.symbols import Instrument, instrument
from mxconsole.market.times import Instant, at, day_bounds
from mxconsole.procedures.cancellation.increments import increment_for
from mxconsole.procedures.explanation import Answer, Note, Standing, as_plain, check, note, questions
from mxconsole.procedures.forms.tradability import MarketThen, Tradability, as_questions, market_notes
from mxconsole.procedures.standing import provenance_of
from mxconsole.rulebook.origins import Topic
from mxconsole.rulebook.rules import Rules


@dataclass(frozen=True, kw_only=True)
class RangeQuestion:
    symbol: str
    day: date
    market_price: Decimal
    trade_price: Decimal | None = None
    trade_time: Instant | None = None
    implied: bool = False
    leg_prices: dict[str, Decimal] = field(default_factory=dict)
    increment: Decimal | None = None
    tick: Decimal | None = None
    market: MarketThen | None = None

    @staticmethod
    def about(trade: Trade, day: date, market_price: Decimal) -> "RangeQuestion":
        return RangeQuestion(
            symbol=trade.symbol,
            day=day,
            market_price=market_price,
            trade_price=trade.price,
            trade_time=trade.time,
            implied=trade.type == TradeType.IMPLIED,
        )


@dataclass(frozen=True)
class Range:
    steps: tuple[Note, ...]
    increment: Decimal | None = None
    low: Decimal | None = None
    high: Decimal | None = None
    inside: bool | None = None
    adjusted_price: Decimal | None = None
    early_session: bool = False


def _underlying_opens(rules: Rules, subject: Instrument) -> time:
    return max(product.underlying_opens or time.min for product in rules.products_of(subject))


def early_session_of(rules: Rules, subject: Instrument, day: date) -> tuple[Instant, Instant]:
    """Return when the session without the underlying starts and ends. The span is empty if there is none."""
    opens = _underlying_opens(rules, subject)
    return (day_bounds(day)[0], at(day, opens)) if opens > time.min else (0, 0)


def is_early_session(rules: Rules, subject: Instrument, day: date, moment: Instant) -> bool:
    starts, ends = early_session_of(rules, subject, day)
    return starts <= moment < ends


def find_range(rules: Rules, question: RangeQuestion) -> Range:
    subject, sections = instrument(question.symbol), rules.edition.cancellation.sections
    products = rules.products_of(subject)
    provenance = provenance_of(rules, products, question.day, Topic.INCREMENTS)
    if question.market_price < 0 and not subject.is_strategy:
        raise InputError(_("Only a strategy can have a negative price."), field="market_price")
    if strangers := set(question.leg_prices) - {leg.contract.symbol for leg in subject.legs}:
        raise InputError(_("{symbol} is not a leg of this strategy.").format(symbol=min(strangers)), field="leg_prices")
    if question.trade_time is not None and is_early_session(rules, subject, question.day, question.trade_time):
        opens = f"{_underlying_opens(rules, subject):%H:%M}"
        why = note("early_session", "applied", sections.early_session, "early_session", opens=opens)
        return Range((why, *provenance.notes()), early_session=True)

    increment, steps = _increment(rules, subject, question, provenance.is_borrowed)
    if all(step.code != "increment_entered" for step in steps):
        steps += provenance.notes()
    if increment is None:
        return Range(tuple(steps))
    shown_like = None if subject.is_strategy else rules.instrument_tick(subject, question.day)
    low, high = (question.market_price + change for change in (-increment, increment))
    if low < 0 and products[0].is_option and not subject.is_strategy:
        low = Decimal(0)
        steps.append(note("floor_at_zero", "applied"))
    if shown_like:
        low, high = at_decimals(low, shown_like), at_decimals(high, shown_like)
    steps.append(
        note("range", "applied", sections.range, price=question.market_price, increment=increment, low=low, high=high)
    )
    price = question.trade_price
    if price is None:
        return Range(tuple(steps), increment, low, high)
    if low <= price <= high:
        reading = "limit_is_inside" if price in (low, high) else ""
        steps.append(note("trade_inside", check(True), sections.inside, reading, price=price))
        return Range(tuple(steps), increment, low, high, inside=True)

    distance = low - price if price < low else price - high
    steps.append(note("trade_outside", check(False), sections.outside, price=price, distance=distance))
    adjusted = None
    if rules.edition.cancellation.adjusts_on_refusal:
        adjusted = _last_tick_inside(rules, subject, question, low, high, below=price < low)
        if adjusted is None:
            steps.append(note("no_tick_inside", "asked", sections.outside))
        else:
            steps.append(note("adjusted_price", "applied", sections.outside, "adjusted_tick", price=adjusted))
    else:
        steps.append(note("no_adjustment", "info", sections.outside, edition=rules.name))
    return Range(tuple(steps), increment, low, high, False, adjusted)


def answer_range(rules: Rules, question: RangeQuestion) -> Answer:
    found = find_range(rules, replace(question, tick=question.market.tick if question.market else question.tick))
    limits = {"low": found.low, "high": found.high}
    if found.low is None:
        verdict = note("verdict_early_session" if found.early_session else "verdict_no_range")
    elif found.inside is None:
        verdict = note("verdict_range", **limits)
    elif found.adjusted_price is not None:
        verdict = note("verdict_adjust", price=found.adjusted_price, **limits)
    else:
        verdict = note("verdict_inside" if found.inside else "verdict_outside", **limits)
    figures = {
        "market_price": question.market_price,
        "trade_price": question.trade_price,
        "increment": found.increment,
        **limits,
        "inside": found.inside,
        "adjusted_price": found.adjusted_price,
    }
    standing: Standing = "undecided" if found.low is None else "finding" if found.inside is False else "ok"
    if doubts := _doubts(rules, question):
        standing, verdict = "undecided", replace(verdict, values=verdict.values | {"questions": questions(doubts)})
    provenance = provenance_of(rules, rules.products_of(instrument(question.symbol)), question.day, Topic.INCREMENTS)
    if any(step.code == "increment_entered" for step in found.steps):
        provenance = provenance._replace(origin=None)
    steps = *doubts, *market_notes(question.market), *found.steps
    return provenance.beside(
        Answer("undecided" if provenance.is_borrowed else standing, verdict, steps, as_plain(figures))
    )


def _doubts(rules: Rules, question: RangeQuestion) -> list[Note]:
    """Ask about anything that suggests a slip in the question. The range is given all the same."""
    checks, subject = rules.edition.checks, instrument(question.symbol)
    if checks is None:
        return []
    tradable, price, market = Tradability(rules, subject, question.day), question.trade_price, question.market_price
    found = [*tradable.listing(), *tradable.hours(question.trade_time), *tradable.tick(price, question.market)]
    found += tradable.distance(market, question.market.price if question.market else None)
    found += tradable.plausible(price, market)
    if price is not None and question.market and question.market.is_latest and market == question.market.price:
        found.append(note("market_is_the_latest", "asked"))
    elif question.market and question.market.is_old and market == question.market.price:
        found.append(note("market_is_old", "asked"))
    elif question.market and question.market.leapt_from is not None and market == question.market.price:
        found.append(note("market_leapt", "asked", older=question.market.leapt_from))
    return as_questions(found)


def _increment(
    rules: Rules, subject: Instrument, question: RangeQuestion, is_borrowed: bool
) -> tuple[Decimal | None, list[Note]]:
    found = increment_for(rules, subject, question.market_price, question.day, question.implied, question.leg_prices)
    entered, policy = question.increment, rules.edition.cancellation
    steps = list(found.notes)
    for leg in subject.legs[:1]:
        if leg.contract.listed_day and rules.known_product(leg.contract).takes_other_roots:
            steps.insert(0, note("class_assumed", root=leg.contract.root, product=rules.product_key(leg.contract)))
    if entered is None or entered == found.amount:
        return found.amount, steps
    if entered <= 0:
        raise InputError(_("An increment must be above zero."), field="increment")
    if is_borrowed or not found.stated:
        kept = [step for step in steps if step.outcome == "info"]
        return entered, [*kept, note("increment_entered", "applied", policy.sections.range, increment=entered)]
    if found.amount is None:
        raise InputError(_("The edition gives this increment: enter the legs' prices instead."), field="increment")
    if not (question.implied and policy.may_narrow_implied and found.largest_leg is not None):
        raise InputError(
            _("The edition fixes this increment at {increment}.").format(increment=found.amount), field="increment"
        )
    if not found.largest_leg <= entered <= found.amount:
        raise InputError(
            _("This increment may be narrowed only between {low} and {high}.").format(
                low=found.largest_leg, high=found.amount
            ),
            field="increment",
        )
    return entered, [*steps, note("increment_narrowed", "applied", policy.sections.implied, increment=entered)]


def _last_tick_inside(
    rules: Rules, subject: Instrument, question: RangeQuestion, low: Decimal, high: Decimal, below: bool
) -> Decimal | None:
    ticks = [question.tick or rules.instrument_tick(subject, question.day)]
    if not subject.legs and (near := rules.known_product(subject.symbol).near_tick):
        ticks.append(near.tick)
    prices = [tick_at_or_above(low, tick) if below else tick_at_or_below(high, tick) for tick in ticks]
    if len(set(prices)) > 1:
        raise InputError(_("The answer depends on the month: name a contract."), field="symbol")
    return prices[0] if low <= prices[0] <= high else None
