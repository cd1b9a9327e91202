"""Finds the effects of a decision that deserve a second look before it is saved."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from mxconsole.desk.entries.decisions import Decision, Override, OverrideCleared
from mxconsole.desk.settlement.board import Board
from mxconsole.market.prices import is_outside_market
from mxconsole.market.symbols import contract
from mxconsole.procedures.cancellation.increments import outright_increment
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.marks import OF_A_SMILE, OF_A_VOLATILITY, Mark
from mxconsole.procedures.settlement.model import Move, Priced, moves_between


def cautions(board: Board, decisions: Sequence[Decision]) -> list[Note]:
    """Return the reasons why these decisions deserve a second look before they are saved."""
    found = [*override_cautions(board, decisions), *_not_restored(board, decisions)]
    others = [decision for decision in decisions if not isinstance(decision, Override | OverrideCleared)]
    if not others:
        return found
    after = board.priced_with(others)
    if far := _far_moves(board, board.priced, after):
        symbol, before, price = max(far, key=lambda move: move.size)
        found.append(note("decision_moves_far", "asked", count=len(far), symbol=symbol, before=before, after=price))
    settled = (each for priced in after.values() for each in priced.settlements)
    new_marks = (m for each in settled if each.price != board.lines[each.symbol].settlement.price for m in each.marks)
    odd = next((m for m in new_marks if m.code in (*OF_A_VOLATILITY, *OF_A_SMILE, Mark.OPTION_CHANGE)), None)
    return [*found, odd] if odd else found


def override_cautions(board: Board, decisions: Sequence[Decision]) -> list[Note]:
    """Return the cautions about the overrides among these decisions. Each names its contract as `symbol`."""
    return [why for each in decisions if isinstance(each, Override) for why in _cautions_of(board, each)]


def _not_restored(board: Board, decisions: Sequence[Decision]) -> Iterator[Note]:
    """Warn that withdrawing a pasted price does not bring back the override that it replaced."""
    set_again = {each.symbol for each in decisions if isinstance(each, Override)}
    for each in decisions:
        entry = board.log.overrides.get(each.symbol) if isinstance(each, OverrideCleared) else None
        if entry and entry.id in board.log.set_before_batch and each.symbol not in set_again:
            yield note("override_not_restored", "asked", symbol=each.symbol, price=board.log.set_before_batch[entry.id])


def increment_at(board: Board, symbol: str, price: Decimal) -> Decimal | None:
    product = board.lineup.product(board.lines[symbol].root)
    if product is None:
        return None
    return outright_increment(board.rules, product, symbol, contract(symbol).month, price, board.day.date).amount


def _cautions_of(board: Board, decision: Override) -> Iterator[Note]:
    now, price = board.lines[decision.symbol].settlement, decision.price
    if is_outside_market(price, now.bid, now.offer):
        yield note("override_outside_market", "asked", symbol=now.symbol, price=price, bid=now.bid, offer=now.offer)
    checks, computed, previous = board.rules.edition.checks, now.computed_price, now.previous_settlement
    if computed is not None:
        increment = increment_at(board, now.symbol, computed)
        if increment and abs(price - computed) > increment:
            yield note("override_far", "asked", symbol=now.symbol, price=price, increment=increment, computed=computed)
    elif previous is not None and checks:
        increment = increment_at(board, now.symbol, previous)
        if increment and abs(price - previous) > checks.change_increments * increment:
            yield note("override_far_from_previous", "asked", symbol=now.symbol, price=price, previous=previous)


def _far_moves(board: Board, before: Mapping[str, Priced], after: Mapping[str, Priced]) -> list[Move]:
    """Return the moves of more than the no-cancel increment, which is as far as an override may go without asking."""
    return [
        move
        for move in moves_between(before, after)
        if move.before is not None
        and (increment := increment_at(board, move.symbol, move.before))
        and move.size > increment
    ]


def unconfirmed(board: Board, decisions: Sequence[Decision]) -> list[Decision]:
    """Prepare decisions that nobody can be asked to confirm, as in a command, so that far moves stay marked."""
    taken = [
        replace(each, far_from=_far_from(board, each)) if isinstance(each, Override) else each for each in decisions
    ]
    places = [place for place, each in enumerate(taken) if not isinstance(each, Override | OverrideCleared)]
    if places:
        # Several small moves may add up to a far one, so the last decision answers for them all.
        far = _far_moves(board, board.priced, board.priced_with([taken[place] for place in places]))
        before = {move.symbol: move.before for move in far if move.before is not None}
        taken[places[-1]] = replace(taken[places[-1]], unconfirmed=before)
    return taken


def _far_from(board: Board, decision: Override) -> Decimal | None:
    """Return the computed or previous price, if the override is too far from it to be saved without asking."""
    for caution in _cautions_of(board, decision):
        if before := caution.values.get("computed") or caution.values.get("previous"):
            return Decimal(before)
    return None
