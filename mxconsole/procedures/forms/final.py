"""Final settlement prices."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from statistics import median
from typing import NamedTuple

from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.prices import approximate, at_decimals, round_to_tick, trimmed
from mxconsole.market.symbols import Contract, Month, instrument
from mxconsole.procedures.cancellation.increments import increment_for
from mxconsole.procedures.explanation import Answer, Json, Note, as_plain, note, questions
from mxconsole.procedures.forms import overnight_rates
from mxconsole.procedures.forms.contracts import one_contract
from mxconsole.procedures.forms.overnight_rates import require_a_rate
from mxconsole.procedures.forms.tradability import Tradability, as_questions
from mxconsole.procedures.settlement.cascade import settle_alone
from mxconsole.procedures.settlement.marks import Mark, is_doubt
from mxconsole.procedures.settlement.model import ClosingMarket, Decisions
from mxconsole.procedures.settlement.options import PAR, intrinsic_value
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
    # The daily price that the record last published, in the days before.
    last_settlement: Decimal | None = None
    # Of an option: its underlying, and that one's settlement price on the day of expiry.
    underlying: str = ""
    underlying_price: Decimal | None = None


class _Case(NamedTuple):
    rules: Rules
    question: FinalQuestion
    contract: Contract
    product: Product
    rule: FinalSettlement


class _Result(NamedTuple):
    """`doubts` explain an odd price, so they are told in its place. `of_inputs` are told beside it."""

    price: Decimal | None
    steps: list[Note]
    figures: Json
    doubts: tuple[Note, ...] = ()
    of_inputs: tuple[Note, ...] = ()


def answer_final(rules: Rules, question: FinalQuestion) -> Answer:
    contract = one_contract(question.symbol)
    product = rules.known_product(contract)
    rule, chosen = product.final, question.set_price
    section = rule.section if rule else ""
    if chosen is not None and chosen < 0:
        raise InputError(_("Only a strategy can have a negative price."), field="set_price")
    computed = _Result(None, [note("no_final_rule", "skipped", edition=rules.name)], {})
    try:
        if rule:
            computed = _METHODS[rule.method](_Case(rules, question, contract, product, rule))
    except InputError:
        # An official sets the price precisely when the inputs are lacking.
        if chosen is None:
            raise
        computed = _Result(None, [note("final_not_computed", "skipped", section)], {})

    price, steps = computed.price if chosen is None else chosen, computed.steps
    if chosen is not None:
        steps.append(note("override", "applied", section, price=chosen))
    elif price is None:
        steps.append(note("needs_official", "asked", section))
    value = price * product.multiplier if price is not None and product.multiplier else None
    if value is not None and rule and rule.method in ("level", "intrinsic", "emissions"):
        values = {"multiplier": product.multiplier, "value": value, "currency": product.currency}
        steps.append(note("contract_value", "info", "terms", **values))
    figures = {"price": price, "computed_price": computed.price, "contract_value": value, **computed.figures}
    verdict = note("verdict_needs_official") if price is None else note("verdict_final", price=price)
    odd = [*Tradability(rules, instrument(contract.symbol), question.day).plausible(price)]
    if contract.right and contract.strike and question.level is not None and rules.edition.checks:
        low, high = sorted((contract.strike, question.level))
        odd += [note("impossible_price", "asked", price=question.level)] * (
            high >= rules.edition.checks.price_factor * low
        )
    odd = odd or [*_far_from_the_last(rules, question, contract, price)]
    doubts = [*_too_soon(rules, question, contract, product), *(computed.doubts or odd)]
    if chosen is None and rules.edition.checks and rules.edition.checks.final_inputs:
        doubts += computed.of_inputs
    if price is not None and doubts:
        to_check = list(dict.fromkeys(map(_in_short, doubts)))
        steps, verdict = [*doubts, *steps], note("verdict_final", price=price, questions=to_check)
    return Answer("undecided" if questions(steps) else "ok", verdict, tuple(steps), as_plain(figures))


def _in_short(doubt: Note) -> str:
    """The verdict names the close's doubts and marks by their kind. The steps give each in full."""
    return "doubtful_files" if is_doubt(doubt) else "marked_close" if doubt.code in set(Mark) else doubt.code


def _far_from_the_last(
    rules: Rules, question: FinalQuestion, contract: Contract, price: Decimal | None
) -> Iterator[Note]:
    """By the yardstick of a future's daily change."""
    last, checks = question.last_settlement, rules.edition.checks
    if price is None or not last or checks is None or contract.right:
        return
    increment = increment_for(rules, instrument(contract.symbol), last, question.day, False, {}).amount
    most = checks.change_increments * increment if increment else last * rules.edition.review.far_previous_percent / 100
    if abs(price - last) > most:
        yield note("far_from_last_settlement", "asked", price=price, last=last, most=trimmed(most))


def _too_soon(rules: Rules, question: FinalQuestion, contract: Contract, product: Product) -> list[Note]:
    found = [
        each
        for each in Tradability(rules, instrument(contract.symbol), question.day).listing()
        if each.code != "contract_expired"
    ]
    if not found and rules.edition.checks and not rules.lists_month(product, contract.month, question.day):
        found.append(note("month_not_listed", "failed", "terms", symbol=contract.symbol, day=question.day))
    last_day = rules.last_trading_day(product, contract.month)
    if rules.edition.checks and (
        last_day > question.day if last_day else contract.month > Month.of(question.day).plus(1)
    ):
        found.append(note("not_expired", "asked", symbol=contract.symbol, day=question.day, last=last_day))
    return as_questions(found)


def with_needed_rates(rules: Rules, question: FinalQuestion) -> FinalQuestion:
    """The question without the years of rates that its period does not touch, so that a record stays small."""
    used = {row.get("date") for row in answer_final(rules, question).figures.get("rows", ())}
    return replace(question, rates={day: rate for day, rate in question.rates.items() if day.isoformat() in used})


def _trimmed_mean(case: _Case) -> tuple[Fraction, Note, list[Json]]:
    quotes, needed = sorted(case.question.quotes), case.rule.min_quotes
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
    return mean, note("quotes_trimmed", "applied", case.rule.section, **values), rows


def _price_from_rate(case: _Case, exact: Fraction, why: list[Note], figures: Json) -> _Result:
    rule = case.rule
    rate = round_to_tick(exact, rule.round_to)
    last = note("rate_to_price", "applied", rule.section, rule.reading, step=rule.round_to, rate=rate, price=PAR - rate)
    return _Result(PAR - rate, [*why, last], {"rate": rate, **figures})


def _rate_quotes(case: _Case) -> _Result:
    quotes, checks = case.question.quotes, case.rules.edition.checks
    for quote in quotes:
        require_a_rate(checks, quote, field="quotes")
    mean, why, rows = _trimmed_mean(case)
    middle = median(quotes)
    odd = [quote for quote in quotes if checks and abs(quote - middle) > checks.rate_jump]
    doubts = tuple(note("odd_quote", "asked", quote=quote, others=middle) for quote in odd)
    doubts = doubts or tuple(overnight_rates.nearly_nothing(checks, quotes))
    return _price_from_rate(case, mean, [why], {"rows": rows})._replace(doubts=doubts)


def _overnight_rates(case: _Case) -> _Result:
    question, rule = case.question, case.rule
    first, last = question.start, question.end
    if first is None or last is None:
        usual = overnight_rates.period(case.rules, case.product, rule.period, case.contract.month)
        first, last = first or usual[0], last or usual[1]
    if last < first:
        raise InputError(_("The period ends before it starts."), field="end")
    if not question.rates:
        raise InputError(_("Give a file of dates and rates."), field="rates")
    spans = overnight_rates.spans(question.rates, case.rules.calendar(case.product), first, last)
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
    checks = case.rules.edition.checks
    doubts = tuple(overnight_rates.odd_rates(checks, spans))
    doubts = doubts or tuple(overnight_rates.nearly_nothing(checks, [span.rate for span in spans]))
    result = _price_from_rate(case, exact, why, {"from": first, "to": last, "rows": rows})
    return result._replace(doubts=doubts, of_inputs=tuple(_another_period(case, first, last)))


def _another_period(case: _Case, first: date, last: date) -> Iterator[Note]:
    try:
        usual = overnight_rates.period(case.rules, case.product, case.rule.period, case.contract.month)
    except InputError:
        return  # the rulebook lacks its dates, which is why they were typed
    if usual != (first, last):
        yield note("another_period", "asked", case.rule.section, first=usual[0], last=usual[1])


def _needed_level(case: _Case, request: str) -> Decimal:
    level = case.question.level
    if level is None:
        raise InputError(request, field="level")
    if level + case.rule.base < 0:
        raise InputError(_("Only a strategy can have a negative price."), field="level")
    return level


def _level(case: _Case) -> _Result:
    level, base = _needed_level(case, _("Give the index level.")), case.rule.base
    price = at_decimals(base + level, case.product.tick) if base else level
    why = note("final_differential" if base else "final_level", "applied", case.rule.section, level=level, base=base)
    return _Result(price, [why], {})


def _intrinsic(case: _Case) -> _Result:
    level = _needed_level(case, _("Give the underlying's settlement price as the level."))
    price = at_decimals(intrinsic_value(case.contract, level), case.product.tick)
    why = note(
        "final_intrinsic",
        "applied",
        case.rule.section,
        case.rule.reading,
        level=level,
        strike=case.contract.strike,
        price=price,
    )
    settled = case.question.underlying_price
    other = note("another_level", "asked", level=level, symbol=case.question.underlying, price=settled)
    return _Result(price, [why], {}, of_inputs=() if settled in (None, level) else (other,))


def _daily_steps(case: _Case) -> _Result:
    question, symbol = case.question, case.contract.symbol
    market = question.market
    if market is None or market.close is None or symbol not in market.listings:
        return _Result(None, [note("final_needs_day", "skipped", case.rule.section, symbol=symbol)], {})
    last_day = case.rules.last_trading_day(case.product, case.contract.month)
    if last_day and last_day != market.day:
        return _Result(None, [note("final_wrong_day", "skipped", case.rule.section, day=market.day, last=last_day)], {})
    names = case.rule.steps or tuple(case.rules.edition.cascades[case.product.cascade].steps)
    settled = settle_alone(case.rules, market, question.decisions, symbol, names)
    steps = [step for step in settled.steps if step.code != "needs_official"]
    why = note("final_by_daily_steps", "info", case.rule.section, case.rule.reading)
    marks = (*(doubt.mark for doubt in question.decisions.doubts if symbol in doubt.symbols), *settled.marks)
    return _Result(settled.price, [why, *steps], {}, of_inputs=marks)


def _emissions(case: _Case) -> _Result:
    question, rule = case.question, case.rule
    if sum(map(bool, (question.quotes, question.spot, question.level is not None))) != 1:
        raise InputError(
            _("Give one of: bid quotes, a file of spot trades, or the last daily settlement as the level."),
            field="quotes",
        )
    if question.level is not None:
        level = _needed_level(case, "")
        return _Result(level, [note("final_physical", "applied", rule.section, price=level)], {})
    mean, why, rows = _trimmed_mean(case) if question.quotes else _spot_mean(case)
    price = round_to_tick(mean, rule.round_to)
    rounded = note("rounded", "applied", rule.section, rule.reading, tick=rule.round_to, price=price)
    return _Result(price, [why, rounded], {"rows": rows})


def _spot_mean(case: _Case) -> tuple[Fraction, Note, list[Json]]:
    by_day = defaultdict(list)
    for trade in case.question.spot:
        if Month.of(trade.day) == case.contract.month and trade.quantity:
            by_day[trade.day].append(trade)
    if not by_day:
        raise InputError(_("The file has no spot trade in the contract's month."), field="spot")
    means = {
        day: Fraction(sum(trade.price * trade.quantity for trade in trades)) / sum(trade.quantity for trade in trades)
        for day, trades in sorted(by_day.items())
    }
    mean = sum(means.values(), Fraction(0)) / len(means)
    why = note("spot_mean", "applied", case.rule.section, count=len(means), mean=approximate(mean))
    return mean, why, [{"date": day, "price": approximate(price)} for day, price in means.items()]


_METHODS: dict[str, Callable[[_Case], _Result]] = {
    "rate_quotes": _rate_quotes,
    "mean_rate": _overnight_rates,
    "compounded_rate": _overnight_rates,
    "level": _level,
    "intrinsic": _intrinsic,
    "daily_steps": _daily_steps,
    "emissions": _emissions,
}
