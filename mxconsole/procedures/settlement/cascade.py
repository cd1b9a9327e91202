"""Runs a product's cascade over its months."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from decimal import Decimal

from mxconsole.market.symbols import contract
from mxconsole.market.times import local
from mxconsole.procedures.explanation import Note
from mxconsole.procedures.settlement.arbitrage import arbitrage_marks
from mxconsole.procedures.settlement.changed_files import marks_of_changed_files
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.conclusion import settlements_of, without_procedure
from mxconsole.procedures.settlement.floors import raised_to_floors
from mxconsole.procedures.settlement.marks import Mark, Marked, mark
from mxconsole.procedures.settlement.model import FINAL_SETTLEMENT, ClosingMarket, Decisions, Settlement
from mxconsole.procedures.settlement.months import choose_front, months_of_pass
from mxconsole.procedures.settlement.plausibility import passed_on, without_repeats
from mxconsole.procedures.settlement.progress import Progress, Run
from mxconsole.procedures.settlement.review import below_intrinsic
from mxconsole.procedures.settlement.steps.base import Step
from mxconsole.procedures.settlement.steps.by_smile import BY_SMILE
from mxconsole.procedures.settlement.straddles import straddle_floors
from mxconsole.procedures.settlement.volatility import volatility_marks
from mxconsole.procedures.standing import Provenance, provenance_of
from mxconsole.rulebook.cascades import Cascade
from mxconsole.rulebook.corrections import Correction
from mxconsole.rulebook.origins import Topic
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules


def settle_product(rules: Rules, market: ClosingMarket, decisions: Decisions) -> tuple[Settlement, ...]:
    """Settle every contract of one product, and return the settlements in order of expiry."""
    product = rules.product(contract(market.months[0]))
    if product is None or not product.listed or not product.cascade or market.close is None:
        unpriced = {symbol: without_procedure(rules, market, decisions, symbol) for symbol in market.months}
        return tuple(_with_far_overrides(unpriced, decisions).values())

    cascade = rules.edition.cascades[product.cascade]
    close = Close(rules, product, market, decisions, market.close)
    run, taken = Run(close, cascade), set[str]()
    trading, progress = run.still_trading(), run.progress
    front_note = choose_front(close, cascade, trading)
    for one_pass in cascade.passes:
        for symbol in months_of_pass(close, one_pass.months, trading, taken):
            run.try_steps(symbol, one_pass.steps)
    for symbol in trading:
        if symbol not in close.prices:
            run.enter_price(symbol)

    across = _across_the_board(close, cascade, progress) if product.is_option or cascade.straddle_floor else []
    results = _with_far_overrides(settlements_of(run, front_note, across), decisions)
    for symbol, why in [*marks_of_changed_files(decisions, results)]:
        results[symbol] = replace(results[symbol], marks=(*results[symbol].marks, why))
    if rules.edition.checks:
        _pass_marks_on(close, results, progress)
    settlements = _with_provenance(results.values(), settlement_provenance(rules, product, market.day))
    return _marked_for_an_unknown_close(close, settlements)


def _with_far_overrides(results: dict[str, Settlement], decisions: Decisions) -> dict[str, Settlement]:
    """Mark each price that an official set far from the expected one, where nobody could be asked to confirm it."""
    marked = {}
    for symbol, before in decisions.far_overrides.items():
        if (settled := results.get(symbol)) and settled.overridden:
            why = mark(Mark.FAR_OVERRIDE, price=settled.price, before=before)
            marked[symbol] = replace(settled, marks=(*settled.marks, why))
    return results | marked


def settlement_provenance(rules: Rules, product: Product, day: date) -> Provenance:
    return provenance_of(rules, [product], day, Topic.CASCADE, Topic.CLOSE, Topic.TICK)


def _with_provenance(settlements: Iterable[Settlement], provenance: Provenance) -> tuple[Settlement, ...]:
    """Note the standing of the rules on each price that rests on the procedure, or mark it if they are borrowed."""
    if not provenance.notes():
        return tuple(settlements)
    why = mark(Mark.BORROWED, **provenance.note().values) if provenance.is_borrowed else provenance.note()

    def noted(each: Settlement) -> Settlement:
        if not _rests_on_the_procedure(each):
            return each
        return (
            replace(each, marks=(*each.marks, why))
            if provenance.is_borrowed
            else replace(each, steps=(*each.steps, why))
        )

    return tuple(map(noted, settlements))


def _marked_for_an_unknown_close(close: Close, settlements: tuple[Settlement, ...]) -> tuple[Settlement, ...]:
    """Mark the prices that rest on an old settlement time, as for a borrowed rule, until the desk gives today's."""
    rules, day = close.rules, close.market.day
    # Any other time is an early close, or one that an official gave for this day.
    is_the_usual_time = local(close.time).time() == close.product.close
    if not (rules.has(Correction.CLOSER_READINGS) and is_the_usual_time):
        return settlements

    def mark_for(root: str) -> Note | None:
        provenance = provenance_of(rules, [rules.known_product(root)], day, Topic.CLOSE)
        if provenance.origin is None or not provenance.origin.ask_first or provenance.is_borrowed:
            return None
        return mark(Mark.BORROWED, **provenance.note().values | {"source": f"{root} ({provenance.vintage})"})

    own = mark_for(close.market.root)
    of_the_leader = mark_for(close.product.follows) if close.product.follows else None

    def marked(each: Settlement) -> Settlement:
        why = of_the_leader if each.method == "standard_contract" else own
        return replace(each, marks=(*each.marks, why)) if why and _rests_on_the_procedure(each) else each

    return tuple(map(marked, settlements)) if own or of_the_leader else settlements


def _rests_on_the_procedure(settlement: Settlement) -> bool:
    return settlement.price is not None and settlement.method not in ("override", FINAL_SETTLEMENT)


def _across_the_board(close: Close, cascade: "Cascade[Step]", progress: dict[str, Progress]) -> list[Marked]:
    """Apply the floors, and return the marks that come from comparing series with one another."""
    overridden, checks = close.decisions.overrides, close.rules.edition.checks
    by_model = {
        s for s, each in progress.items() if each.winner and each.winner.step.is_a_model and s not in overridden
    }
    off_the_model = {s for s in close.book if s in by_model and progress[s].notes[-1].orders}
    found = [*raised_to_floors(close, cascade)] if cascade.intrinsic_floor or cascade.least_ticks else []
    found += straddle_floors(close, cascade, by_model) if cascade.straddle_floor else ()
    if checks and checks.arbitrage and close.product.is_option:
        off_the_model |= {symbol for symbol, why in found if why.orders}
        found += arbitrage_marks(close, by_model - off_the_model)
        found += below_intrinsic(close, filter(close.prices.__contains__, overridden))
    if checks and checks.volatility_factor and close.product.is_option:
        by_smile = {s for s in close.on_a_smile if (won := progress[s].winner) and won.attempt.why.code == BY_SMILE}
        found += (
            each for each in volatility_marks(close, by_model, checks.volatility_factor) if each[0] not in by_smile
        )
    for symbol, why in found:
        if why.price is not None:
            progress[symbol].notes.append(why)
            progress[symbol].price = why.price
    return [(symbol, why) for symbol, why in found if why.price is None]


def _pass_marks_on(close: Close, results: dict[str, Settlement], progress: dict[str, Progress]) -> None:
    """Add to each price the doubts about its files, and the marks of the prices that it builds on."""
    doubts = [(doubt.mark, set(doubt.symbols)) for doubt in close.decisions.doubts]
    given = dict(close.decisions.related_marks)
    built_on = {other for others in {each.builds_on for each in progress.values()} for other in others}
    if not doubts and not any(other in given or other in results for other in built_on):
        return
    for symbol in close.prices:  # The months come in the order in which they were priced.
        if not results[symbol].overridden:
            inherited = [each for other in progress[symbol].builds_on for each in given.get(other, ())]
            own = [each for each, symbols in doubts if symbol in symbols and results[symbol].method != FINAL_SETTLEMENT]
            if inherited or own:
                results[symbol] = replace(
                    results[symbol], marks=without_repeats((*own, *results[symbol].marks, *inherited))
                )
        given[symbol] = passed_on(symbol, results[symbol].marks)


def price_alone(rules: Rules, market: ClosingMarket, decisions: Decisions, symbol: str) -> Decimal | None:
    """Return the price that `settle_product` would give one contract, without the work of later months or marks."""
    product = rules.product(contract(symbol))
    if product is None or product.is_option or not product.cascade or market.close is None:
        return next(each.price for each in settle_product(rules, market, decisions) if each.symbol == symbol)
    cascade, close = rules.edition.cascades[product.cascade], Close(rules, product, market, decisions, market.close)
    run, taken = Run(close, cascade), set[str]()
    trading = run.still_trading()
    choose_front(close, cascade, trading)
    for one_pass in cascade.passes:
        for month in months_of_pass(close, one_pass.months, trading, taken):
            run.try_steps(month, one_pass.steps)
            if run.progress[symbol].closed:
                return close.prices.get(symbol)
    return close.prices.get(symbol)


def settle_alone(
    rules: Rules, market: ClosingMarket, decisions: Decisions, symbol: str, names: tuple[str, ...]
) -> Settlement:
    """Settle one contract by the named steps of its cascade, with no regard to other months."""
    product = rules.known_product(contract(symbol))
    assert market.close is not None
    cascade = rules.edition.cascades[product.cascade]
    close = Close(rules, product, market, replace(decisions, overrides={}), market.close)
    run = Run(close, cascade)
    run.try_steps(symbol, names)
    return settlements_of(run)[symbol]
