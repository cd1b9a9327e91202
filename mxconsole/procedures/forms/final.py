"""Gives a final settlement price, by its rule or from an official, and questions whatever is odd about it."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.prices import trimmed
from mxconsole.market.symbols import Contract, Month, instrument
from mxconsole.procedures.cancellation.increments import increment_for
from mxconsole.procedures.explanation import Answer, Note, Standing, as_plain, note, questions, unchecked
from mxconsole.procedures.forms.contracts import one_contract
from mxconsole.procedures.forms.final_methods import FinalQuestion, FinalResult, compute_final_price
from mxconsole.procedures.forms.tradability import Tradability, as_questions
from mxconsole.procedures.settlement.marks import Mark, is_doubt
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules


def answer_final(rules: Rules, question: FinalQuestion) -> Answer:
    contract = one_contract(question.symbol)
    product = rules.known_product(contract)
    rule, chosen = product.final, question.set_price
    section = rule.section if rule else ""
    if chosen is not None and chosen < 0:
        raise InputError(_("Only a strategy can have a negative price."), field="set_price")
    computed = FinalResult(None, [note("no_final_rule", "skipped", edition=rules.name)], {})
    try:
        if rule:
            computed = compute_final_price(rules, question, contract, rule)
    except InputError:
        # An official sets the price precisely when the inputs are lacking.
        if chosen is None:
            raise
        computed = FinalResult(None, [note("final_not_computed", "skipped", section)], {})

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
    odd = [*Tradability(rules, instrument(contract.symbol), question.day).plausible(price)]
    if contract.right and contract.strike and question.level is not None and rules.edition.checks:
        low, high = sorted((contract.strike, question.level))
        odd += [note("impossible_price", "asked", price=question.level)] * (
            high >= rules.edition.checks.price_factor * low
        )
    odd = odd or [*_far_from_the_last(rules, question, contract, price)]
    doubts = [*_too_soon(rules, question, contract, product), *(computed.doubts or odd)]
    if rules.edition.checks and rules.edition.checks.final_inputs:
        doubts += computed.input_doubts if chosen is None else _far_from_the_computed(rules, question, computed.price)
    is_level_unchecked = "level_not_checked" in unchecked(steps)
    steps = steps if price is None else [*doubts, *steps]
    standing: Standing = "undecided" if questions(steps) else "partial" if is_level_unchecked else "ok"
    return Answer(standing, _verdict(price, doubts, is_level_unchecked), tuple(steps), as_plain(figures))


def _verdict(price: Decimal | None, doubts: list[Note], is_level_unchecked: bool) -> Note:
    if price is None:
        return note("verdict_needs_official")
    to_check = {"questions": list(dict.fromkeys(map(_short_code, doubts)))} if doubts else {}
    return note("verdict_final_unchecked_level" if is_level_unchecked else "verdict_final", price=price, **to_check)


def _short_code(doubt: Note) -> str:
    """Return the short code by which the verdict names a doubt. The steps give each doubt in full."""
    return "doubtful_files" if is_doubt(doubt) else "marked_close" if doubt.code in set(Mark) else doubt.code


def _far_from_the_last(
    rules: Rules, question: FinalQuestion, contract: Contract, price: Decimal | None
) -> Iterator[Note]:
    """Question a future's final price that is further from the last daily price than a day's change should be."""
    last, checks = question.last_settlement, rules.edition.checks
    if price is None or not last or checks is None or contract.right:
        return
    increment = increment_for(rules, instrument(contract.symbol), last, question.day, False, {}).amount
    most = checks.change_increments * increment if increment else last * rules.edition.review.far_previous_percent / 100
    if abs(price - last) > most:
        yield note("far_from_last_settlement", "asked", price=price, last=last, most=trimmed(most))


def _far_from_the_computed(rules: Rules, question: FinalQuestion, computed: Decimal | None) -> Iterator[Note]:
    """Question an official's price that is more than an increment from the computed one, as for an override."""
    if computed is not None and question.set_price is not None:
        increment = increment_for(rules, instrument(question.symbol), computed, question.day, False, {}).amount
        if increment and abs(question.set_price - computed) > increment:
            values = {"symbol": question.symbol, "price": question.set_price, "computed": computed}
            yield note("override_far", "asked", increment=increment, **values)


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
    """Return the question without the rates that its period does not use, so that the record stays small."""
    used = {row.get("date") for row in answer_final(rules, question).figures.get("rows", ())}
    return replace(question, rates={day: rate for day, rate in question.rates.items() if day.isoformat() in used})
