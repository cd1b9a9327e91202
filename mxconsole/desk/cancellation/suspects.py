"""What the scan found, as rows; and the trades outside their range, as a day grows."""

from collections.abc import Sequence

from mxconsole.desk.settlement.board import Board
from mxconsole.language import _
from mxconsole.market.symbols import contract
from mxconsole.market.times import SECOND, Instant, clock_text, iso
from mxconsole.procedures.cancellation.scan import Scan, Suspect, Suspicion, restless, scan
from mxconsole.procedures.explanation import Json
from mxconsole.wording.sentences import number, sentence

_UNCHECKED_NAMED = 6
_FOLLOWED = (Suspicion.OUTSIDE_RANGE, Suspicion.FAR_IN_EARLY_SESSION)
# A sweep that began just before the new trades is then seen from its start.
_LEAD = 10 * SECOND


def scan_of(board: Board) -> Scan:
    return scan(board.rules, board.completed_day, in_doubt_since=_in_doubt_since(board))


def _in_doubt_since(board: Board) -> dict[str, Instant]:
    """By root: the first moment for which nothing may be taken from the files."""
    moments = {each or 0 for doubt in board.checks.doubts for each in (doubt.since, doubt.stops_at)}
    return {
        contract(months[0]).root: moment
        for moment in sorted(moments, reverse=True)
        for months in board.lineup.months.values()
        if board.checks_in_doubt(months[0], moment)
    }


def outside_their_range(board: Board, earlier: Sequence[Suspect], unchanged: int) -> tuple[Suspect, ...]:
    """`earlier` is what was found when the day had only its `unchanged` first trades. Only the rest are scanned."""
    day, rules = board.day, board.rules
    if unchanged == len(day.trades):
        return tuple(each for each in earlier if unchanged and each.trades[0].time <= day.trades["time"][-1])
    start = day.trades["time"][unchanged] - rules.edition.review.sweep_seconds * SECOND
    recent = board.completed(board.book.since(start - _LEAD))
    symbols = restless(rules, recent, start)
    found = scan(rules, recent, symbols, _in_doubt_since(board)).suspects if symbols else ()
    kept = (each for each in earlier if unchanged and each.trades[0].time < start)
    return (*kept, *(each for each in found if each.kind in _FOLLOWED and each.trades[0].time >= start))


def as_alert(suspect: Suspect) -> Json:
    first = suspect.trades[0]
    described = {"participant": None, "score": None, "reasons": [sentence(suspect.why)]}
    return suspect_row(suspect) | {"id": first.key, "trade_id": first.id} | described


def headline(suspect: Suspect) -> str:
    first = suspect.trades[0]
    is_early = suspect.kind == Suspicion.FAR_IN_EARLY_SESSION
    text = (
        _("Far from the market: {symbol} at {price}, at {time}")
        if is_early
        else _("Outside its range: {symbol} at {price}, at {time}")
    )
    return text.format(symbol=first.symbol, price=number(first.price), time=clock_text(first.time)[:8])


def suspect_row(suspect: Suspect) -> Json:
    first = suspect.trades[0]
    trade = {"id": first.id, "time": iso(first.time), "symbol": first.symbol, "price": first.price}
    return {"kind": suspect.kind, **trade, "trades": len(suspect.trades), "why": sentence(suspect.why)}


def unchecked_text(found: Scan) -> str:
    said = {
        _("Not checked, since the tape alone fixes no range: {names}"): found.unchecked,
        _("Not checked against the book while the files are in doubt: {names}"): found.without_book,
    }
    return "\n".join(
        text.format(names=", ".join(names[:_UNCHECKED_NAMED]) + "…" * (len(names) > _UNCHECKED_NAMED))
        for text, names in said.items()
        if names
    )
