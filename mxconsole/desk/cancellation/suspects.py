"""Turns the scan's findings into rows, and keeps finding the trades outside their range as a day grows."""

from collections.abc import Sequence

from mxconsole.desk.cancellation.markets import market_of, market_since
from mxconsole.desk.settlement.board import Board
from mxconsole.language import _, ngettext
from mxconsole.market.times import SECOND, clock_text, iso
from mxconsole.procedures.cancellation.scan import Scan, Suspect, Suspicion, outside_range, scan, symbols_worth_judging
from mxconsole.procedures.explanation import Json
from mxconsole.wording.sentences import count, number, sentence

_UNCHECKED_NAMED = 6


def scan_of(board: Board) -> Scan:
    return scan(market_of(board))


def outside_their_range(board: Board, earlier: Sequence[Suspect], unchanged: int) -> tuple[Suspect, ...]:
    """Find the day's trades that are outside their range.

    `earlier` is what was found when the day had only its `unchanged` first trades. Only the rest are judged.
    """
    times = board.day.trades["time"]
    earlier = [each for each in earlier if unchanged and each.trades[0].time <= times[-1]]
    if unchanged == len(times):
        return tuple(earlier)
    reach = board.rules.edition.review.sweep_seconds * SECOND
    start = times[unchanged] - reach
    # A finding that the new trades may continue is made again from its first trade.
    for each in reversed(earlier):
        if each.trades[-1].time >= start:
            start = min(start, each.trades[0].time)
    kept = [each for each in earlier if each.trades[0].time < start]
    outside = {trade.key for each in kept for trade in each.trades}
    symbols = symbols_worth_judging(
        board.rules, board.book.since(start - reach), start, outside | board.log.dealt_with, board.halts
    )
    market = market_since(board, start, outside)
    found = [each for symbol in sorted(symbols) for each in outside_range(market, symbol)]
    return (*kept, *sorted(found, key=lambda each: each.trades[0].time))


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
        _("These were not checked, since the tape alone gives them no range: {names}"): found.unchecked,
        _("These are not checked against the book while the files are in doubt: {names}"): found.without_book,
    }
    lines = [
        text.format(names=", ".join(names[:_UNCHECKED_NAMED]) + "…" * (len(names) > _UNCHECKED_NAMED))
        for text, names in said.items()
        if names
    ]
    if found.without_market:
        text = ngettext(
            "{count} trade was not checked, since there was no recent market price before it.",
            "{count} trades were not checked, since there was no recent market price before them.",
            found.without_market,
        )
        lines.append(text.format(count=count(found.without_market)))
    return "\n".join(lines)
