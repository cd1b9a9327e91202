"""Gives a board's market, from which the forms, the scan, the alarm and the cases take their market prices."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from weakref import WeakKeyDictionary

from mxconsole.desk.settlement.board import Board
from mxconsole.market.events import Trade, TradeType
from mxconsole.market.symbols import contract
from mxconsole.market.times import Instant
from mxconsole.procedures.cancellation.evidence import evidence_before, without_a_suggestion
from mxconsole.procedures.cancellation.market import Market
from mxconsole.procedures.cancellation.model import Evidence
from mxconsole.procedures.cancellation.surroundings import sketch_of
from mxconsole.procedures.cancellation.tapes import Tapes

_MARKETS: "WeakKeyDictionary[Board, Market]" = WeakKeyDictionary()


def market_of(board: Board) -> Market:
    """Return the board's market. It is kept with the board, since a form asks again at every key."""
    if board not in _MARKETS:
        _MARKETS[board] = market_since(board, 0, ())
    return _MARKETS[board]


def market_questioning(board: Board, trades: Iterable[Trade]) -> Market:
    """Return the market that the board will have once these trades are in an open case."""
    return Market(_tapes_of(board, 0, board.log.under_review | {trade.key for trade in trades}))


def market_since(board: Board, start: Instant, outside_earlier: Collection[str]) -> Market:
    """Return a market that judges only the trades from `start` on, given the keys of the bad ones before it."""
    return Market(_tapes_of(board, start, board.log.under_review), outside_earlier)


def _tapes_of(board: Board, start: Instant, under_review: Collection[str]) -> Tapes:
    return Tapes(
        board.rules,
        board.completed(board.day),
        dealt_with=board.log.dealt_with,
        under_review=under_review,
        halts=board.halts,
        in_doubt_since=_in_doubt_since(board),
        since=start,
        book_since=board.book.since,
        expiries={month: day for each in board.priced.values() for month, day in each.decisions.expiries.items()},
    )


def _in_doubt_since(board: Board) -> dict[str, Instant]:
    """Return, by root, the first moment from which nothing may be taken from the files."""
    moments = {each or 0 for doubt in board.checks.doubts for each in (doubt.since, doubt.stops_at)}
    return {
        contract(months[0]).root: moment
        for moment in sorted(moments, reverse=True)
        for months in board.lineup.months.values()
        if board.checks_in_doubt(months[0], moment)
    }


def market_before(board: Board, trade: Trade) -> Evidence:
    """Explain a trade's market price, which is that of just before its sweep."""
    (start,) = market_of(board).sweep_starts([trade])
    return market_at(board, trade.symbol, start, trade.type == TradeType.IMPLIED)


def market_at(board: Board, symbol: str, moment: Instant, implied: bool = False) -> Evidence:
    evidence = evidence_before(market_of(board), symbol, moment, implied)
    doubts = board.checks_in_doubt(symbol, moment)
    if doubts:
        return without_a_suggestion(evidence, doubts)
    return replace(evidence, sketch=sketch_of(market_of(board), symbol, moment))
