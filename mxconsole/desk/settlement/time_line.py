"""Finds when each file has rows, for drawing against the sessions and the closes."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from mxconsole.desk.entries.day_log import ProductState
from mxconsole.desk.settlement.board import Board
from mxconsole.language import _
from mxconsole.market.events import Role
from mxconsole.market.halts import Halt
from mxconsole.market.times import MINUTE, Instant, clock_text, date_of, day_bounds, iso
from mxconsole.market.venue import venue
from mxconsole.wording.sentences import moment


class Span(NamedTuple):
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
    spans = []
    for role, tape in ((Role.TRADES, day.trades), (Role.ORDERS, day.orders)):
        if (file := day.files.get(role)) and file.first is not None and file.last is not None:
            first, last = (
                clock_text(t)[:8] if date_of(t) == day.date else moment(iso(t)) for t in (file.first, file.last)
            )
            is_elsewhere = file.zone not in ("", venue().zone.key)
            zone = "  " + _("(written in {zone})").format(zone=file.zone) if is_elsewhere else ""
            spans.append(Span(f"{file.name}  {first} – {last}{zone}", _minutes_with_rows(tape, *day_bounds(day.date))))
    moments = [*closes, *(time for pair in (*hours, *(s for span in spans for s in span.stretches)) for time in pair)]
    start, end = (min(moments), max(moments)) if moments else day_bounds(day.date)
    return TimeLine(start - 15 * MINUTE, end + 15 * MINUTE, _merged(hours), sorted(closes), spans, board.halts)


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
