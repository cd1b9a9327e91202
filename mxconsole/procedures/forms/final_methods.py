"""Implements each method by which a product's rule finds its final price."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from statistics import median
from typing import NamedTuple

from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.prices import approximate, at_decimals, round_to_tick
from mxconsole.market.symbols import Contract, Month
from mxconsole.procedures.explanation import Json, Note, note
from mxconsole.procedures.forms import overnight_rates
from mxconsole.procedures.forms.overnight_rates import require_a_rate
from mxconsole.procedures.options.black import PAR, intrinsic_value
from mxconsole.procedures.settlement.cascade import settle_alone
from mxconsole.procedures.settlement.model import ClosingMarket, Decisions
from mxconsole.rulebook.products import FinalSettlement, Product
from mxconsole.rulebook.rules import Rules


class SpotTrade(NamedTuple):
    day: date
    price: Decimal
    quantity: int


@dataclass(frozen=True, kw_only=True)
class FinalQuestion:
    symbol: str
    day: date
    rates: dict[date, Decimal] = field(default_factory=dict)
    start: date | None = None
    end: date | None = None
    quotes: tuple[Decimal, ...] = ()
    level: Decimal | None = None
    spot: tuple[SpotTrade, ...] = ()
    market: ClosingMarket | None = None
    decisions: Decisions = field(default_factory=Decisions)
    set_price: Decimal | None = None
    # This is the daily price that the record last published before that day.
    last_settlement: Decimal | None = None
    # An option has an underlying, whose settlement price on the day of expiry is given here.
    underlying: str = ""
    underlying_price: Decimal | None = None


class _FinalContext(NamedTuple):
    """Holds the question, with its contract and the rule that gives the final price."""

    rules: Rules
    question: FinalQuestion
    contract: Contract
    product: Product
    rule: FinalSettlement


class FinalResult(NamedTuple):
    """Holds a computed final price with its steps and figures.

    `doubts` explain why the price may be odd, and replace the general warning about it. `input_doubts` concern the
    inputs, and are reported in addition.
    """

    price: Decimal | None
    steps: list[Note]
    figures: Json
    doubts: tuple[Note, ...] = ()
    input_doubts: tuple[Note, ...] = ()


def _trimmed_mean(context: _FinalContext) -> tuple[Fraction, Note, list[Json]]:
    quotes, needed = sorted(context.question.quotes), context.rule.min_quotes
    if len(quotes) < needed:
        raise InputError(
            _("At least {needed} quotes are needed: obtain {missing} more.").format(
                needed=needed, missing=needed - len(quotes)
            ),
            field="quotes",
        )
    kept = quotes[1:-1]
    mean = Fraction(sum(kept)) / len(kept)
    rows = [{"quote": quote, "dropped": place in (0, len(quotes) - 1)} for place, quote in enumerate(quotes)]
    values = {"low": quotes[0], "high": quotes[-1], "count": len(kept), "mean": approximate(mean, 8)}
    return mean, note("quotes_trimmed", "applied", context.rule.section, **values), rows


def _price_from_rate(context: _FinalContext, exact: Fraction, why: list[Note], figures: Json) -> FinalResult:
    rule = context.rule
    rate = round_to_tick(exact, rule.round_to)
    last = note("rate_to_price", "applied", rule.section, rule.reading, step=rule.round_to, rate=rate, price=PAR - rate)
    return FinalResult(PAR - rate, [*why, last], {"rate": rate, **figures})


def _rate_quotes(context: _FinalContext) -> FinalResult:
    quotes, checks = context.question.quotes, context.rules.edition.checks
    for quote in quotes:
        require_a_rate(checks, quote, field="quotes")
    mean, why, rows = _trimmed_mean(context)
    middle = median(quotes)
    odd = [quote for quote in quotes if checks and abs(quote - middle) > checks.rate_jump]
    doubts = tuple(note("odd_quote", "asked", quote=quote, others=middle) for quote in odd)
    doubts = doubts or tuple(overnight_rates.near_zero_rates(checks, quotes))
    return _price_from_rate(context, mean, [why], {"rows": rows})._replace(doubts=doubts)


def _overnight_rates(context: _FinalContext) -> FinalResult:
    question, rule = context.question, context.rule
    first, last = question.start, question.end
    if first is None or last is None:
        usual = overnight_rates.period(context.rules, context.product, rule.period, context.contract.month)
        first, last = first or usual[0], last or usual[1]
    if last < first:
        raise InputError(_("The period ends before it starts."), field="end")
    if not question.rates:
        raise InputError(_("Give a file of dates and rates."), field="rates")
    spans = overnight_rates.spans(question.rates, context.rules.calendar(context.product), first, last)
    exact = (overnight_rates.mean if rule.method == "mean_rate" else overnight_rates.compounded)(spans)
    why = [
        note("rate_period", "info", rule.section, first=first, last=last, days=(last - first).days + 1),
        note(
            "rate_mean" if rule.method == "mean_rate" else "rate_compounded",
            "applied",
            rule.section,
            count=len(spans),
            rate=approximate(exact, 8),
        ),
    ]
    rows = [{"date": span.day, "rate": span.rate, "days": span.days} for span in spans]
    checks = context.rules.edition.checks
    doubts = tuple(overnight_rates.odd_rates(checks, spans))
    doubts = doubts or tuple(overnight_rates.near_zero_rates(checks, [span.rate for span in spans]))
    result = _price_from_rate(context, exact, why, {"from": first, "to": last, "rows": rows})
    return result._replace(doubts=doubts, input_doubts=tuple(_another_period(context, first, last)))


def _another_period(context: _FinalContext, first: date, last: date) -> Iterator[Note]:
    try:
        usual = overnight_rates.period(context.rules, context.product, context.rule.period, context.contract.month)
    except InputError:
        return  # The rulebook lacks the period's dates, which is why they were typed.
    if usual != (first, last):
        yield note("another_period", "asked", context.rule.section, first=usual[0], last=usual[1])


def _needed_level(context: _FinalContext, request: str) -> Decimal:
    level = context.question.level
    if level is None:
        raise InputError(request, field="level")
    if level + context.rule.base < 0:
        raise InputError(_("Only a strategy can have a negative price."), field="level")
    return level


def _level(context: _FinalContext) -> FinalResult:
    level, base = _needed_level(context, _("Give the index level.")), context.rule.base
    price = at_decimals(base + level, context.product.tick) if base else level
    why = note("final_differential" if base else "final_level", "applied", context.rule.section, level=level, base=base)
    return FinalResult(price, [why], {})


def _intrinsic(context: _FinalContext) -> FinalResult:
    level = _needed_level(context, _("Give the underlying's settlement price as the level."))
    price = at_decimals(intrinsic_value(context.contract, level), context.product.tick)
    why = note(
        "final_intrinsic",
        "applied",
        context.rule.section,
        context.rule.reading,
        level=level,
        strike=context.contract.strike,
        price=price,
    )
    settled, checks = context.question.underlying_price, context.rules.edition.checks
    if settled is None and checks and checks.unchecked_level:
        return FinalResult(price, [note("level_not_checked", "not_run", level=level), why], {})
    other = note("another_level", "asked", level=level, symbol=context.question.underlying, price=settled)
    return FinalResult(price, [why], {}, input_doubts=() if settled in (None, level) else (other,))


def _daily_steps(context: _FinalContext) -> FinalResult:
    question, symbol = context.question, context.contract.symbol
    market = question.market
    if market is None or market.close is None or symbol not in market.listings:
        return FinalResult(None, [note("final_needs_day", "skipped", context.rule.section, symbol=symbol)], {})
    last_day = context.rules.last_trading_day(context.product, context.contract.month)
    if last_day and last_day != market.day:
        return FinalResult(
            None, [note("final_wrong_day", "skipped", context.rule.section, day=market.day, last=last_day)], {}
        )
    names = context.rule.steps or tuple(context.rules.edition.cascades[context.product.cascade].steps)
    settled = settle_alone(context.rules, market, question.decisions, symbol, names)
    steps = [step for step in settled.steps if step.code != "needs_official"]
    why = note("final_by_daily_steps", "info", context.rule.section, context.rule.reading)
    marks = (*(doubt.mark for doubt in question.decisions.doubts if symbol in doubt.symbols), *settled.marks)
    return FinalResult(settled.price, [why, *steps], {}, input_doubts=marks)


def _emissions(context: _FinalContext) -> FinalResult:
    question, rule = context.question, context.rule
    if sum(map(bool, (question.quotes, question.spot, question.level is not None))) != 1:
        raise InputError(
            _("Give one of: bid quotes, a file of spot trades, or the last daily settlement as the level."),
            field="quotes",
        )
    if question.level is not None:
        level = _needed_level(context, "")
        return FinalResult(level, [note("final_physical", "applied", rule.section, price=level)], {})
    mean, why, rows = _trimmed_mean(context) if question.quotes else _spot_mean(context)
    price = round_to_tick(mean, rule.round_to)
    rounded = note("rounded", "applied", rule.section, rule.reading, tick=rule.round_to, price=price)
    return FinalResult(price, [why, rounded], {"rows": rows})


def _spot_mean(context: _FinalContext) -> tuple[Fraction, Note, list[Json]]:
    by_day = defaultdict(list)
    for trade in context.question.spot:
        if Month.of(trade.day) == context.contract.month and trade.quantity:
            by_day[trade.day].append(trade)
    if not by_day:
        raise InputError(_("The file has no spot trade in the contract's month."), field="spot")
    means = {
        day: Fraction(sum(trade.price * trade.quantity for trade in trades)) / sum(trade.quantity for trade in trades)
        for day, trades in sorted(by_day.items())
    }
    mean = sum(means.values(), Fraction(0)) / len(means)
    why = note("spot_mean", "applied", context.rule.section, count=len(means), mean=approximate(mean))
    return mean, why, [{"date": day, "price": approximate(price)} for day, price in means.items()]


_METHODS: dict[str, Callable[[_FinalContext], FinalResult]] = {
    "rate_quotes": _rate_quotes,
    "mean_rate": _overnight_rates,
    "compounded_rate": _overnight_rates,
    "level": _level,
    "intrinsic": _intrinsic,
    "daily_steps": _daily_steps,
    "emissions": _emissions,
}


def compute_final_price(
    rules: Rules, question: FinalQuestion, contract: Contract, rule: FinalSettlement
) -> FinalResult:
    return _METHODS[rule.method](_FinalContext(rules, question, contract, rules.known_product(contract), rule))
