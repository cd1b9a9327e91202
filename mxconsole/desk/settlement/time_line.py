"""Finds when each file has rows, for drawing against the sessions and the closes."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from mxconsole.desk.entries.day_log import ProductState
from mxconsole.desk.settlement.board import Board
from mxconsole.language import _
from mxconsole.market.day import TradingDay
from mxconsole.market.events import FileFacts, Role
from mxconsole.market.halts import Halt
from mxconsole.market.times import MINUTE, Instant, clock_text, date_of, day_bounds, iso
from mxconsole.market.venue import venue
from mxconsole.wording.sentences import moment


class Span(NamedTuple):
    name: str
    text: str
    stretches: list[tuple[Instant, Instant]]


class TimeLine(NamedTuple):
    start: Instant
    end: Instant
    sessions: list[tuple[Instant, Instant]]
    closes: list[Instant]
    spans: list[Span]
    halts: tuple[Halt, ...]


def time_line(board: Board) -> TimeLine:
    day, hours, closes = board.day, [], set()
    for root, priced in board.priced.items():
        product, state = board.lineup.product(root), board.log.states.get(root, ProductState())
        if product and priced.market.close is not None:
            hours += board.rules.sessions(product, day.date, state.early_close)
            closes.add(priced.market.close)
    spans = [
        _span(name, file, tape, day)
        for role, name, tape in ((Role.TRADES, _("Trades"), day.trades), (Role.ORDERS, _("Orders"), day.orders))
        if (file := day.files.get(role)) and file.first is not None
    ]
    moments = [*closes, *(time for pair in (*hours, *(s for span in spans for s in span.stretches)) for time in pair)]
    start, end = (min(moments), max(moments)) if moments else day_bounds(day.date)
    return TimeLine(start - 15 * MINUTE, end + 15 * MINUTE, _merged(hours), sorted(closes), spans, board.halts)


def _span(name: str, file: FileFacts, tape: pl.DataFrame, day: TradingDay) -> Span:
    if tape is day.orders and day.has_untimed_quotes:
        return Span(name, _("{file} has quotes with no time, taken as those of the close.").format(file=file.name), [])
    first, last = (
        clock_text(time)[:8] if date_of(time) == day.date else moment(iso(time))
        for time in (file.first or 0, file.last or 0)
    )
    text = _("{file} runs from {first} to {last}.").format(file=file.name, first=first, last=last)
    if file.zone not in ("", venue().zone.key):
        text += " " + _("It is written in {zone}.").format(zone=file.zone)
    return Span(name, text, _minutes_with_rows(tape, *day_bounds(day.date)))


def _minutes_with_rows(tape: pl.DataFrame, start: Instant, end: Instant) -> list[tuple[Instant, Instant]]:
    edges = range(start, end + 1, MINUTE)
    places = tape["time"].search_sorted(pl.Series(edges)).to_list()
    return _merged(
        (edge, edge + MINUTE) for edge, (first, after) in zip(edges, pairwise(places), strict=False) if after > first
    )


def _merged(stretches: Iterable[tuple[Instant, Instant]]) -> list[tuple[Instant, Instant]]:
    merged: list[tuple[Instant, Instant]] = []
    for start, end in sorted(stretches):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return merged
