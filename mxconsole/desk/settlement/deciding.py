"""Builds an official's decisions on the close from what they typed, and saves them with their criteria."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import time
from decimal import Decimal
from itertools import groupby

from mxconsole.desk.console import written_criteria
from mxconsole.desk.entries.decisions import (
    CloseMoved,
    Decision,
    Disregard,
    EventTerms,
    ExpiryEntered,
    FrontMonthNamed,
    Override,
    OverrideCleared,
    Restore,
    VolatilityEntered,
)
from mxconsole.desk.forms.fields import require_tradable
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.cautions import cautions
from mxconsole.desk.settlement.lines import Line
from mxconsole.desk.settlement.saving import Drafter, commit
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.events import Basis, event_key, key_parts
from mxconsole.market.prices import at_decimals, parse_typed_price, parse_volatility, plain
from mxconsole.market.spellings import parse_date
from mxconsole.market.symbols import Month, contract, instrument, parse_instrument
from mxconsole.market.times import at, iso, local
from mxconsole.procedures.settlement.model import Move, Priced, moves_between
from mxconsole.record.entries import Draft, Entry


def override(line: Line, typed_price: str) -> Decision:
    price, tick = parse_typed_price(typed_price), line.settlement.tick
    require_tradable(line.symbol, price, tick)
    if price == 0 and not contract(line.symbol).right:
        raise InputError(_("A future cannot settle at zero."), field="price")
    return Override(root=line.root, symbol=line.symbol, price=at_decimals(price, tick))


def clear_override(line: Line) -> Decision:
    if not line.settlement.overridden:
        raise InputError(_("{symbol} has no override.").format(symbol=line.symbol))
    return OverrideCleared(root=line.root, symbol=line.symbol)


def event_named(board: Board, text: str) -> str:
    """Return the key of the trade or order that is named as ID, trade:ID, order:ID, SYMBOL:ID or trade:SYMBOL:ID."""
    kind, _colon, rest = text.strip().partition(":")
    kinds, rest = ([kind], rest) if kind in ("trade", "order") and rest else (["trade", "order"], text.strip())

    def keys(event_id: str) -> list[str]:
        trades = [trade.key for trade in board.day.find_trades(event_id)] if "trade" in kinds else []
        symbols = board.day.symbols_of_order(event_id) if "order" in kinds else []
        return trades + [event_key("order", symbol, event_id) for symbol in symbols]

    found = keys(rest)
    if not found and ":" in rest:
        symbol, _colon, event_id = rest.partition(":")
        symbol = parse_instrument(board.rules.with_strike_points(symbol), board.day.date).symbol
        found = [key for key in keys(event_id) if key_parts(key).symbol == symbol]
    if not found:
        raise InputError(_("The day has no trade or order “{text}”.").format(text=text))
    if len(found) > 1:
        raise InputError(
            _("“{text}” could be any of: {names}. Give one in full.").format(text=text, names=", ".join(found))
        )
    return found[0]


def set_disregarded(board: Board, key: str, disregarded: bool) -> Decision:
    symbol = key_parts(key).symbol
    root = board.lineup.root_of(instrument(symbol).legs[0].contract.symbol)
    if root not in board.priced:
        raise InputError(_("{symbol} is not among the day's contracts.").format(symbol=symbol))
    if not disregarded and key not in board.priced[root].decisions.disregarded:
        raise InputError(_("{event} is not disregarded.").format(event=key))
    market, event_id = board.priced[root].market, key_parts(key).id
    terms = [(order.since, order.price, order.quantity) for order in market.book.get(symbol, ()) if order.key == key]
    if key.startswith("trade:"):
        trades = [trade for trade in market.trades.get(symbol, ()) if trade.id == event_id] or board.day.find_trades(
            event_id
        )
        terms = [(trade.time, trade.price, trade.quantity) for trade in trades if trade.key == key]
    first = next((EventTerms(iso(time), price, quantity) for time, price, quantity in terms), None)
    return (Disregard if disregarded else Restore)(root=root, symbol=symbol, event=key, terms=first)


def name_front_month(board: Board, line: Line) -> Decision:
    decision = FrontMonthNamed(root=line.root, symbol=line.symbol)
    if not board.supposing([decision]).lines[line.symbol].settlement.is_front:
        message = _("{symbol} cannot be the front month: it has stopped trading, or its procedure has none.")
        raise InputError(message.format(symbol=line.symbol))
    return decision


def enter_volatility(line: Line, typed: str, basis: Basis = Basis.PRICE) -> Decision:
    series = contract(line.symbol)
    if not series.right:
        raise InputError(_("Only an option has a volatility."))
    volatility = Decimal(plain(parse_volatility(typed, "," if "," in typed else None)))
    return VolatilityEntered(
        root=line.root, symbol=line.symbol, month=series.month_symbol, volatility=volatility, basis=basis
    )


def enter_expiry(board: Board, line: Line, typed: str) -> Decision:
    series, expiry = contract(line.symbol), parse_date(typed)
    if not series.right:
        raise InputError(_("Only an option has an expiry to enter."))
    if expiry < board.day.date or not series.month.plus(-2) <= Month.of(expiry) <= series.month.plus(1):
        raise InputError(
            _("{expiry} is past, or far from the month {month}.").format(expiry=expiry, month=series.month_symbol)
        )
    if not board.rules.calendar(board.lineup.product(line.root)).is_open(expiry):
        raise InputError(_("{day} is not a trading day.").format(day=expiry))
    return ExpiryEntered(root=line.root, symbol=line.symbol, month=series.month_symbol, expiry=expiry)


def withdraw_batch(board: Board, line: Line) -> list[Decision]:
    """Return the decisions that withdraw every standing override that was saved together with this contract's."""
    batch = line.override and board.log.batches.get(line.override.id)
    together = (
        each for each in board.lines.values() if each.override and board.log.batches.get(each.override.id) == batch
    )
    return [clear_override(each) for each in (together if batch else [line])]


def move_close(board: Board, roots: Sequence[str], close: time | None, early: bool) -> list[Decision]:
    """Return the decisions that move these products' close.

    An early close alone touches only those with early hours.
    """
    products = {root: board.lineup.product(root) for root in roots if board.priced[root].market.close is not None}
    for root, product in products.items():
        sessions = board.rules.sessions(product, board.day.date) if product else []
        if not board.rules.venue.is_the_bourse:  # A night session that began on an earlier date holds no close.
            sessions = [each for each in sessions if each[0] >= at(board.day.date, time.min)] or sessions
        if close and sessions and at(board.day.date, close) < sessions[0][0]:
            message = _("{product} does not open until {time}. Use the 24-hour clock.")
            raise InputError(message.format(product=root, time=f"{local(sessions[0][0]):%H:%M}"))
    return [
        CloseMoved(root=root, close=close, early_close=early)
        for root, product in products.items()
        if close or not early or (product and product.early_close and product.may_close_early_on(board.day.date))
    ]


def save(sheet: Sheet, decisions: Sequence[Decision], criteria: str, seen: int | None = None) -> list[Entry]:
    """Save decisions in one transaction, with an entry for each."""
    criteria = written_criteria(criteria)

    roots = list({decision.root for decision in decisions})
    return commit(sheet, roots, lambda drafter: drafts_of(sheet.board, drafter, decisions, criteria), seen)


def drafts_of(board: Board, drafter: Drafter, decisions: Sequence[Decision], criteria: str) -> list[Draft]:
    drafts: list[Draft] = []
    before, batch = board.priced, board.log.last_id + 1 if len(decisions) > 1 else None
    for group in priced_together(decisions):
        after = board.priced_with(decisions[: len(drafts) + len(group)])
        for saved in _with_their_outcomes(board, group, after, moves_between(before, after)):
            drafts.append(
                drafter.draft(replace(saved, batch=batch), after[saved.root], criteria, saved.replaces(board.log))
            )
        before = after
    return drafts


def priced_together(decisions: Sequence[Decision]) -> Iterator[list[Decision]]:
    """Split decisions into the groups that are priced at once.

    A run of overrides or withdrawals is one group. Any other decision is alone, and so keeps its own moves.
    """
    for is_a_price, run in groupby(decisions, lambda each: isinstance(each, Override | OverrideCleared)):
        group = list(run)
        is_one = is_a_price and len({each.symbol for each in group}) == len(group)
        yield from [group] if is_one else ([each] for each in group)


def _with_their_outcomes(
    board: Board, group: list[Decision], after: Mapping[str, Priced], moves: list[Move]
) -> Iterator[Decision]:
    """Add to each decision of a group its settlements, cautions and moves.

    Each has the move of its own contract, and the last also has those that followed from them all.
    """
    settled = {each.symbol: each for root in {decision.root for decision in group} for each in after[root].settlements}
    by_symbol, named = {move.symbol: move for move in moves}, {decision.symbol for decision in group[:-1]}
    for decision in group:
        if decision is group[-1]:
            own = [move for move in moves if move.symbol not in named]
        else:
            own = [by_symbol[decision.symbol]] if decision.symbol in by_symbol else []
        shown = (
            s
            for s in dict.fromkeys(decision.symbols_shown(own))
            if s in settled and board.lines[s].root == decision.root
        )
        if isinstance(decision, Override):
            decision = replace(decision, needs_approval=board.queue.is_required)
        yield replace(
            decision,
            settlements=tuple(settled[symbol] for symbol in sorted(shown, key=contract)),
            moves=tuple(own),
            cautions=tuple(caution.code for caution in cautions(board, [decision])),
        )
