"""Runs a product's cascade over its months."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from mxconsole.market.events import key_parts
from mxconsole.market.prices import (
    approximate,
    at_decimals,
    is_halfway,
    round_to_tick,
    tick_at_or_above,
    tick_at_or_below,
)
from mxconsole.market.symbols import contract
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.arbitrage import arbitrage_marks
from mxconsole.procedures.settlement.book import best_price, held_to_book
from mxconsole.procedures.settlement.changed_files import marks_of_changed_files
from mxconsole.procedures.settlement.close import Close, mean
from mxconsole.procedures.settlement.floors import raised_to_floors
from mxconsole.procedures.settlement.marks import Mark, mark
from mxconsole.procedures.settlement.model import FINAL_SETTLEMENT, ClosingMarket, Decisions, Settlement
from mxconsole.procedures.settlement.months import choose_front, months_of_pass
from mxconsole.procedures.settlement.plausibility import passed_on, slip_marks, without_repeats
from mxconsole.procedures.settlement.review import below_intrinsic, market_marks, review_marks
from mxconsole.procedures.settlement.steps.base import Attempt, Step, shortest_range_of
from mxconsole.procedures.settlement.straddles import straddle_floors
from mxconsole.procedures.settlement.volatility import volatility_marks
from mxconsole.procedures.standing import Footing, footing_of
from mxconsole.rulebook.cascades import Cascade
from mxconsole.rulebook.origins import Topic
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules


@dataclass(slots=True)
class _Progress:
    """How far one contract has come. `closed` means that no further step may be tried."""

    notes: list[Note] = field(default_factory=list)
    marks: list[Note] = field(default_factory=list)
    tried: set[str] = field(default_factory=set)
    price: Decimal | None = None
    method: str | None = None
    winner: tuple[Step, Attempt] | None = None
    closed: bool = False
    builds_on: tuple[str, ...] = ()

    def conclude(self, name: str, why: Note, price: Decimal | None) -> None:
        self.notes.append(why.but(name=name, price=price, outcome="skipped" if price is None else "applied"))
        self.price, self.method, self.closed = price, None if price is None else name, True


def settle_product(rules: Rules, market: ClosingMarket, decisions: Decisions) -> tuple[Settlement, ...]:
    """Every contract of one product, in order of expiry."""
    symbols = sorted(market.listings, key=contract)
    product = rules.product(contract(symbols[0]))
    if product is None or not product.listed or not product.cascade or market.close is None:
        return tuple(_without_procedure(rules, market, decisions, symbol) for symbol in symbols)

    cascade = rules.edition.cascades[product.cascade]
    close = Close(rules, product, market, decisions, market.close)
    progress = {symbol: _Progress() for symbol in symbols}
    trading = [symbol for symbol in symbols if not _took_final_price(close, symbol, progress[symbol])]
    front_note = choose_front(close, cascade, trading)
    taken: set[str] = set()
    for one_pass in cascade.passes:
        for symbol in months_of_pass(close, one_pass.months, trading, taken):
            _try_steps(close, cascade, symbol, one_pass.steps, progress[symbol])
    for symbol in trading:
        _enter_price(close, symbol, progress[symbol])

    if product.is_option or cascade.straddle_floor:
        _across_the_board(close, cascade, progress)
    shortest = shortest_range_of(cascade)
    results = {symbol: _result(close, cascade, symbol, progress[symbol], front_note, shortest) for symbol in symbols}
    for symbol, why in [*marks_of_changed_files(decisions, results)]:
        results[symbol] = replace(results[symbol], marks=(*results[symbol].marks, why))
    if rules.edition.checks:
        _pass_marks_on(close, results, progress)
    return _on_footing(results.values(), settlement_footing(rules, product, market.day))


def settlement_footing(rules: Rules, product: Product, day: date) -> Footing:
    return footing_of(rules, [product], day, Topic.CASCADE, Topic.CLOSE, Topic.TICK)


def _on_footing(settlements: Iterable[Settlement], footing: Footing) -> tuple[Settlement, ...]:
    """A price that an official set rests on no procedure."""
    if not footing.notes():
        return tuple(settlements)
    why = mark(Mark.BORROWED, **footing.note().values) if footing.is_borrowed else footing.note()

    def noted(each: Settlement) -> Settlement:
        if each.price is None or each.method in ("override", FINAL_SETTLEMENT):
            return each
        return (
            replace(each, marks=(*each.marks, why)) if footing.is_borrowed else replace(each, steps=(*each.steps, why))
        )

    return tuple(map(noted, settlements))


def _across_the_board(close: Close, cascade: "Cascade[Step]", progress: dict[str, _Progress]) -> None:
    """The floors, then the marks that one series earns beside the others."""
    overridden, checks = close.decisions.overrides, close.rules.edition.checks
    by_model = {s for s, each in progress.items() if each.winner and each.winner[1].by_model and s not in overridden}
    off_the_model = {s for s in by_model if progress[s].notes[-1].orders}
    found = [*raised_to_floors(close, cascade)] if cascade.intrinsic_floor or cascade.least_ticks else []
    found += straddle_floors(close, cascade, by_model) if cascade.straddle_floor else ()
    if checks and checks.arbitrage and close.product.is_option:
        off_the_model |= {symbol for symbol, why in found if why.orders}
        found += arbitrage_marks(close, by_model - off_the_model)
        found += ((s, why) for s in overridden if s in close.prices for why in below_intrinsic(close, s))
    if checks and checks.volatility_factor and close.product.is_option:
        found += volatility_marks(close, by_model, checks.volatility_factor)
    for symbol, why in found:
        if why.price is None:
            progress[symbol].marks.append(why)
        else:
            progress[symbol].notes.append(why)
            progress[symbol].price = why.price


def _pass_marks_on(close: Close, results: dict[str, Settlement], progress: dict[str, _Progress]) -> None:
    """Adds the doubts about the files, and the marks of the prices that each one builds on."""
    doubts = [(doubt.mark, set(doubt.symbols)) for doubt in close.decisions.doubts]
    given = dict(close.decisions.related_marks)
    for symbol in close.prices:  # in the order in which they were priced
        if not results[symbol].overridden:
            inherited = [each for other in progress[symbol].builds_on for each in given.get(other, ())]
            own = [each for each, symbols in doubts if symbol in symbols and results[symbol].method != FINAL_SETTLEMENT]
            if inherited or own:
                results[symbol] = replace(
                    results[symbol], marks=without_repeats((*own, *results[symbol].marks, *inherited))
                )
            given[symbol] = passed_on(symbol, results[symbol].marks)


def price_alone(rules: Rules, market: ClosingMarket, decisions: Decisions, symbol: str) -> Decimal | None:
    """The price that `settle_product` would give, without the months after it and without its marks."""
    product = rules.product(contract(symbol))
    if product is None or product.is_option or not product.cascade or market.close is None:
        return next(each.price for each in settle_product(rules, market, decisions) if each.symbol == symbol)
    cascade, close = rules.edition.cascades[product.cascade], Close(rules, product, market, decisions, market.close)
    progress = {each: _Progress() for each in close.months}
    trading = [each for each in close.months if not _took_final_price(close, each, progress[each])]
    choose_front(close, cascade, trading)
    taken: set[str] = set()
    for one_pass in cascade.passes:
        for month in months_of_pass(close, one_pass.months, trading, taken):
            _try_steps(close, cascade, month, one_pass.steps, progress[month])
            if progress[symbol].closed:
                return close.prices.get(symbol)
    return close.prices.get(symbol)


def settle_alone(
    rules: Rules, market: ClosingMarket, decisions: Decisions, symbol: str, names: tuple[str, ...]
) -> Settlement:
    """One contract by the named steps of its cascade, with no regard to other months."""
    product = rules.known_product(contract(symbol))
    assert market.close is not None
    cascade, progress = rules.edition.cascades[product.cascade], _Progress()
    close = Close(rules, product, market, replace(decisions, overrides={}), market.close)
    _try_steps(close, cascade, symbol, names, progress)
    return _result(close, cascade, symbol, progress, None, shortest_range_of(cascade))


def _took_final_price(close: Close, symbol: str, progress: _Progress) -> bool:
    if not close.has_stopped(contract(symbol).month):
        return False
    price = close.shown(symbol, close.decisions.final_prices.get(symbol))
    code = "awaits_final_price" if price is None else "final_price"
    section = close.product.final.section if close.product.final else ""
    progress.conclude(FINAL_SETTLEMENT, note(code, "info", section, "stopped_trading", price=price), price)
    _enter_price(close, symbol, progress)
    return True


def _try_steps(
    close: Close, cascade: "Cascade[Step]", symbol: str, names: tuple[str, ...], progress: _Progress
) -> None:
    leader = close.product.follows and close.product.follows + contract(symbol).month.code
    if leader in close.decisions.related and not progress.closed:
        price = close.shown(symbol, close.decisions.related[leader])
        why = note("waits_for" if price is None else "follows", "info", cascade.section, symbol=leader, price=price)
        progress.conclude("standard_contract", why, price)
        progress.builds_on = (leader,)
    for name in names:
        if not progress.closed and name not in progress.tried:
            progress.tried.add(name)
            _try_step(close, cascade, symbol, name, progress)
    _enter_price(close, symbol, progress)


def _try_step(close: Close, cascade: "Cascade[Step]", symbol: str, name: str, progress: _Progress) -> None:
    step = cascade.steps[name]
    attempt, section = step.attempt(close, symbol), cascade.cite(step.clause)
    why = attempt.why
    if attempt.value is None:
        outcome = "not_run" if why.outcome == "not_run" else "skipped"
        progress.notes.append(why.but(name=name, section=section, outcome=outcome))
        progress.closed = attempt.final
        return

    tick, previous = close.tick(symbol), close.previous(symbol)
    rounded = {"down": tick_at_or_below, "up": tick_at_or_above}.get(cascade.rounding)
    price = rounded(attempt.value, tick) if rounded else round_to_tick(attempt.value, tick, previous)
    notes = [
        why.but(
            name=name,
            section=section,
            outcome="applied",
            readings=(*why.readings, *filter(None, (step.reading, close.product.reading))),
            price=price,
            trades=tuple(each.trade.id for each in attempt.used),
            orders=tuple(order.id for order in attempt.orders),
        )
    ]
    if attempt.top_up:
        notes.append(attempt.top_up.but(section=section))
    if rounded and price != attempt.value:
        notes.append(note(f"rounded_{cascade.rounding}", tick=tick, price=price))
    elif is_halfway(attempt.value, tick):
        code = "tie_up" if previous is None or previous == attempt.value else "tie_toward_previous"
        notes.append(note(code, "info", "", "rounding", price=price, previous=previous))
    elif price != attempt.value:
        notes.append(note("rounded", tick=tick, price=price))
    if step.then:
        notes.append(held_to_book(close, symbol, price, step.then, section))
    progress.notes += notes
    progress.price = notes[-1].price if step.then else price
    progress.method, progress.winner, progress.closed = name, (step, attempt), True
    progress.builds_on = (*attempt.builds_on, *close.other_legs(symbol, attempt.used))


def _enter_price(close: Close, symbol: str, progress: _Progress) -> None:
    """From here on, other months build on this one."""
    price = close.shown(symbol, close.decisions.overrides.get(symbol, progress.price))
    if price is not None:
        close.prices[symbol] = price


def _result(
    close: Close,
    cascade: "Cascade[Step]",
    symbol: str,
    progress: _Progress,
    front_note: Note | None,
    shortest: Decimal | None,
) -> Settlement:
    price, official = close.prices.get(symbol), cascade.cite(cascade.official_clause)
    notes, marks, method = (
        [*filter(None, [front_note]), *_decided_events(close, symbol), *progress.notes],
        progress.marks,
        progress.method,
    )
    if symbol in close.decisions.overrides:
        notes.append(_override_note(price, official))
        marks, method = [each for each in marks if each.code in (Mark.ARBITRAGE, Mark.BELOW_INTRINSIC)], "override"
    elif price is None:
        notes.append(note("needs_official", "asked", official))
    elif method == "standard_contract":
        marks = list(market_marks(close, symbol, is_an_average=True))
    elif method == FINAL_SETTLEMENT and symbol in close.decisions.questioned_finals:
        marks = [mark(Mark.QUESTIONED_FINAL)]
    elif progress.winner:
        slips = slip_marks(close, symbol, progress.notes, progress.winner[1].used)
        marks = [*review_marks(close, symbol, *progress.winner), *slips, *marks]
        if symbol == close.front and front_note and front_note.code == "front_without_interest":
            marks.append(mark(Mark.NO_OPEN_INTEREST))

    # The window that gave the price, or else the cascade's shortest.
    minutes = (progress.winner and progress.winner[0].closing_range_minutes) or shortest
    own, last = close.own_trades(symbol, minutes) if minutes else [], close.last_trade(symbol)
    return Settlement(
        symbol=symbol,
        price=price,
        computed_price=progress.price,
        method=method,
        steps=tuple(notes),
        marks=tuple(marks),
        previous_settlement=close.previous(symbol),
        tick=close.tick(symbol),
        bid=best_price(close, symbol, True),
        offer=best_price(close, symbol, False),
        last_trade=close.shown(symbol, last.price) if last else None,
        average=approximate(mean(own)) if own else None,
        range_minutes=minutes,
        is_front=symbol == close.front,
    )


def _decided_events(close: Close, symbol: str) -> Iterator[Note]:
    decisions = close.decisions
    for code, keys in (
        ("events_disregarded", decisions.disregarded),
        ("trades_cancelled", decisions.cancelled),
        ("trades_adjusted", decisions.adjusted),
    ):
        if keys and (ids := [key_parts(key).id for key in keys if key_parts(key).symbol == symbol]):
            yield note(code, ids=", ".join(ids))


def _override_note(price: Decimal | None, section: str) -> Note:
    return note("override", "applied", section, price=price).but(name="override", price=price)


def _without_procedure(rules: Rules, market: ClosingMarket, decisions: Decisions, symbol: str) -> Settlement:
    product, listing = rules.product(contract(symbol)), market.listings[symbol]
    code = "unknown_root" if product is None else "no_procedure" if product.listed else "not_listed"
    tick = listing.tick or (rules.tick(product, contract(symbol).month, market.day) if product else None)
    price = at_decimals(decisions.overrides[symbol], tick) if symbol in decisions.overrides else None
    last = note("needs_official", "asked") if price is None else _override_note(price, "")
    notes = (note(code, "skipped", root=market.root, edition=rules.name), last)
    method = None if price is None else "override"
    trades, book = market.trades.get(symbol, ()), market.book.get(symbol, ())
    return Settlement(
        bid=next((order.price for order in book if order.is_bid), None),
        offer=next((order.price for order in book if not order.is_bid), None),
        last_trade=trades[-1].price if trades else None,
        symbol=symbol,
        price=price,
        method=method,
        steps=notes,
        previous_settlement=listing.previous_settlement,
        tick=tick,
    )
