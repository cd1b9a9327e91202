"""Gathers each contract's price, explanation and marks, once its cascade has run."""

from collections.abc import Collection, Iterator
from decimal import Decimal

from mxconsole.market.prices import approximate, at_decimals
from mxconsole.market.symbols import contract
from mxconsole.market.times import MINUTE, iso
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.book import best_price
from mxconsole.procedures.settlement.close import Close, mean
from mxconsole.procedures.settlement.marks import Mark, Marked, mark
from mxconsole.procedures.settlement.model import FINAL_SETTLEMENT, ClosingMarket, Decisions, Settlement
from mxconsole.procedures.settlement.plausibility import slip_marks
from mxconsole.procedures.settlement.progress import Run
from mxconsole.procedures.settlement.readings import reading_marks
from mxconsole.procedures.settlement.review import following_marks, review_marks
from mxconsole.procedures.settlement.steps.base import shortest_range_of
from mxconsole.rulebook.rules import Rules


def settlements_of(run: Run, front_note: Note | None = None, across: Collection[Marked] = ()) -> dict[str, Settlement]:
    """Return each contract's settlement. `across` has the marks that came from comparing series with one another."""
    close, cascade = run.close, run.cascade
    marks: dict[str, tuple[Note, ...]] = {}
    for symbol, why in _marks(run, front_note, across):
        marks[symbol] = (*marks.get(symbol, ()), why)
    opening, decided = (front_note,) if front_note else (), close.decided_events
    official, shortest = cascade.cite(cascade.official_clause), shortest_range_of(cascade)
    ranges = {name: step.closing_range_minutes for name, step in cascade.steps.items()}

    found = {}
    for symbol, progress in run.progress.items():
        price, method = close.prices.get(symbol), progress.method
        steps = (*opening, *decided.get(symbol, ()), *progress.notes)
        # The closing range is the window that gave the price, or else the cascade's shortest.
        minutes = (progress.winner and method and ranges[method]) or shortest
        if symbol in close.decisions.overrides:
            method, steps = "override", (*steps, _override_note(price, official))
        elif price is None:
            steps += (note("needs_official", "asked", official),)
        if close.decisions.halts and price is not None and method not in ("override", FINAL_SETTLEMENT):
            marks[symbol] = (*_halt_marks(close, minutes), *marks.get(symbol, ()))
        has_orders, last = symbol in close.book, close.last_trade(symbol)
        own = close.own_trades(symbol, minutes) if minutes and last else None
        found[symbol] = Settlement(  # The arguments are positional, which is quicker than naming them.
            symbol,
            price,
            progress.price,
            method,
            steps,
            marks.get(symbol, ()),
            close.previous(symbol),
            close.tick(symbol),
            best_price(close, symbol, True) if has_orders else None,
            best_price(close, symbol, False) if has_orders else None,
            close.shown(symbol, last.price) if last else None,
            approximate(mean(own)) if own else None,
            minutes,
            symbol == close.front,
        )
    return found


def _marks(run: Run, front_note: Note | None, across: Collection[Marked]) -> Iterator[Marked]:
    close, overridden = run.close, run.close.decisions.overrides
    computed = {symbol: run.progress[symbol] for symbol in close.prices if symbol not in overridden}
    won = {symbol: each.winner for symbol, each in computed.items() if each.winner}
    following = {symbol for symbol, each in computed.items() if each.method == "standard_contract"}
    questioned = {
        s for s in close.decisions.questioned_finals if s in computed and computed[s].method == FINAL_SETTLEMENT
    }
    yield from following_marks(close, following)
    yield from ((symbol, mark(Mark.QUESTIONED_FINAL)) for symbol in questioned)
    yield from review_marks(close, won)
    yield from reading_marks(close, run.cascade, won)
    yield from slip_marks(close, won)
    for symbol, why in across:
        if symbol in overridden:
            if why.code in (Mark.ARBITRAGE, Mark.BELOW_INTRINSIC):
                yield symbol, why
        elif symbol not in following and symbol not in questioned:
            yield symbol, why
    if close.front in won and front_note and front_note.code == "front_without_interest":
        yield close.front, mark(Mark.NO_OPEN_INTEREST)


def _halt_marks(close: Close, minutes: Decimal | None) -> Iterator[Note]:
    """Mark a closing range that a halt has overlapped so far. A cascade that averages nothing has its last minute."""
    start = close.time - int((minutes or 1) * MINUTE)
    for halt in close.decisions.halts:
        if start < close.now and halt.overlaps(close.market.root, start, close.now):
            yield mark(Mark.HALTED, start=iso(halt.start))


def _override_note(price: Decimal | None, section: str) -> Note:
    return note("override", "applied", section, price=price).but(name="override", price=price)


def without_procedure(rules: Rules, market: ClosingMarket, decisions: Decisions, symbol: str) -> Settlement:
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
