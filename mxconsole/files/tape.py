"""Trades and orders, from text cells to typed columns.

A tape has millions of rows but few distinct symbols, prices, sizes and minutes. So each such column is read as
codes, and every distinct text goes once through the same strict parser that reads what a person types.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from mxconsole.errors import InputError
from mxconsole.files.codes import CODED, as_codes
from mxconsole.files.layouts import known_value
from mxconsole.files.row_order import (
    in_time_order,
    is_newest_first,
    orders_oldest_first,
    repeated_run,
    trades_oldest_first,
)
from mxconsole.files.rows import ROUNDED_ID, decimal_mark_of, is_blank, quantity_of
from mxconsole.files.sources import MAX_FIELD_LENGTH, Watch
from mxconsole.files.stamps import with_seconds
from mxconsole.files.tables import Table, field_too_long, in_parallel
from mxconsole.language import N_, _
from mxconsole.market.day import ORDER_COLUMNS, TRADE_COLUMNS
from mxconsole.market.events import FileFacts, Role, TradeType
from mxconsole.market.prices import parse_price, to_scaled
from mxconsole.market.spellings import (
    DateOrder,
    carries_a_zone,
    date_order_shown_by,
    is_year_last,
    lacks_seconds,
    names_a_date,
    parse_instant,
)
from mxconsole.market.symbols import instrument, parse_instrument
from mxconsole.market.times import date_of, day_bounds

MAX_SYMBOLS = 65_000
ANOTHER_DATE = N_("another date")
ZERO_QUANTITY = N_("zero quantity")
REPEATED_ID = N_("a repeated id")

_ORDER_HEADINGS = {"is_bid": "side", "implied": "type"}
# A blank type means regular. Only a removed order can lack a price or a side.
_ZERO_WHEN_BLANK = ("type", "price", "side")


class Symbols:
    """Numbers the day's instruments, whichever way each was spelled."""

    def __init__(self, day: date) -> None:
        self._day = day
        self.codes: dict[str, int] = {}

    def code(self, text: str) -> int:
        if len(self.codes) >= MAX_SYMBOLS:
            raise InputError(_("the day has more than {limit} instruments").format(limit=MAX_SYMBOLS))
        return self.codes.setdefault(parse_instrument(text, self._day).symbol, len(self.codes))


class Tape:
    def __init__(self, table: Table, watch: Watch) -> None:
        self.report, self.table, self._watch = table.report, table, watch
        kinds = {name: pl.Categories.random() for name in ("time", *CODED) if name in table.headings}
        types = {name: pl.Categorical(categories) for name, categories in kinds.items()}
        # Polars forgets a set of categories as soon as no column uses it.
        self._keeps_categories = pl.DataFrame(schema=types)
        self._frames = list(table.frames(partial(as_codes, types)))
        self._texts = {name: categories.to_series().to_list() for name, categories in kinds.items()}
        starts = with_seconds(min(filter(None, self._texts["time"]), default=""))
        self.facts = FileFacts(role=Role(table.layout.name), name=Path(table.report.name).name, starts=starts)
        self._decimal_mark = decimal_mark_of(filter(None, self._texts["price"]), table.separator)

    @property
    def _zone(self) -> ZoneInfo:
        return self.table.zone_of("time")

    @property
    def has_year_last(self) -> bool:
        """Whether it matters which of day and month comes first."""
        return any(map(is_year_last, filter(None, self._texts["time"])))

    def date_order(self, known_day: date | None) -> DateOrder | None:
        return date_order_shown_by(filter(None, self._texts["time"]), known_day)

    def dates(self, known_day: date | None) -> set[date]:
        found, order = set(), self.date_order(known_day)
        for text in map(with_seconds, filter(None, self._texts["time"])):
            try:
                if names_a_date(text):
                    found.add(date_of(parse_instant(text, None, order, self._zone)))
            except InputError:
                continue  # reported with its row when the tape is converted
        return found

    def trades(self, day: date | None, order: DateOrder | None, symbols: Symbols) -> pl.DataFrame:
        parsers = {"type": lambda text: TradeType(known_value("type", text)).code}
        frames = []
        for frame in self._typed(day, order, symbols, TRADE_COLUMNS, parsers):
            if day:
                frame = self._without(frame, ~frame["time"].is_between(*day_bounds(day), "left"), ANOTHER_DATE)
            frames.append(self._without(frame, frame["quantity"] == 0, ZERO_QUANTITY))
        trades = _joined(frames, TRADE_COLUMNS)
        if _has_rounded_ids(trades["trade_id"]):
            trades = trades.with_columns(pl.when(~pl.col("trade_id").str.contains(ROUNDED_ID)).then("trade_id"))
        self.facts = replace(self.facts, repeated_run=repeated_run(trades))
        return self._without_repeated_ids(self._sorted(trades, trades_oldest_first, symbols))

    def _sorted(
        self, tape: pl.DataFrame, turn: Callable[[pl.DataFrame], tuple[pl.DataFrame, list[int]]], symbols: Symbols
    ) -> pl.DataFrame:
        if is_newest_first(tape):
            tape, unclear = turn(tape)
            self.facts = replace(
                self.facts, unordered_ties=tuple(s for s, code in symbols.codes.items() if code in unclear)
            )
        return in_time_order(tape)

    def _without_repeated_ids(self, trades: pl.DataFrame) -> pl.DataFrame:
        if not trades["trade_id"].count():
            return trades
        key = trades["trade_id"].hash() ^ trades["symbol"].cast(pl.UInt64)
        is_again = trades["trade_id"].is_not_null() & ~key.is_first_distinct()
        if is_again.any():
            is_another_trade = (
                is_again & (key ^ trades.select("time", "price", "quantity").hash_rows()).is_first_distinct()
            )
            self.facts = replace(self.facts, rows_with_a_taken_id=tuple(trades["row"].filter(is_another_trade)))
        return self._without(trades, is_again, REPEATED_ID)

    def orders(self, day: date | None, order: DateOrder | None, symbols: Symbols) -> pl.DataFrame:
        """Rows from earlier dates stay: such an order may still be resting."""
        parsers = {
            "side": lambda text: known_value("side", text) == "buy",
            "type": lambda text: known_value("type", text, ("regular", "implied")) == "implied",
        }
        headed = {_ORDER_HEADINGS.get(name, name): dtype for name, dtype in ORDER_COLUMNS.items()}
        frames = []
        for frame in self._typed(day, order, symbols, {"row": pl.UInt32, **headed}, parsers):
            if day:
                frame = self._without(frame, frame["time"] >= day_bounds(day)[1], ANOTHER_DATE)
            if _has_rounded_ids(frame["order_id"]):
                rounded = frame.filter(pl.col("order_id").str.contains(ROUNDED_ID))
                cause = _("“{order_id}” has lost its last digits in a spreadsheet: save the ids as text")
                self.report.complain_of(rounded, cause.format_map, "order_id")
            frames.append(frame[list(headed)])
        return self._sorted(_joined(frames, headed), orders_oldest_first, symbols).rename(
            {heading: name for name, heading in _ORDER_HEADINGS.items()}
        )

    def _without(self, frame: pl.DataFrame, unwanted: pl.Series, reason: str) -> pl.DataFrame:
        if not unwanted.any():
            return frame
        self.report.put_aside(reason, frame["row"].filter(unwanted))
        return frame.filter(~unwanted)

    def _typed(
        self,
        day: date | None,
        order: DateOrder | None,
        symbols: Symbols,
        columns: dict[str, Any],
        own_parsers: dict[str, Any],
    ) -> Iterator[pl.DataFrame]:
        parsers: dict[str, Callable[[str], Any]] = {
            "time": lambda stem: parse_instant(with_seconds(stem), day, order, self._zone),
            "symbol": symbols.code,
            "price": lambda text: to_scaled(parse_price(text, self._decimal_mark)),
            "quantity": lambda text: quantity_of(text, self._decimal_mark),
            **own_parsers,
        }
        lookups, errors = {}, {}
        for name, texts in self._texts.items():
            values, errors[name] = _parse_each(texts, parsers.get(name, str.strip))
            lookups[name] = pl.Series(values, dtype=columns[name])
        self._note_times(lookups["time"])
        has_negative_prices = (lookups["price"] < 0).any()
        is_outright = pl.Series([not instrument(symbol).is_strategy for symbol in symbols.codes], dtype=pl.Boolean)

        def time_error(row: dict[str, Any]) -> str:
            text = with_seconds(self._texts["time"][row["time"]], row["nanoseconds"])
            return _parse_each([text], lambda text: parse_instant(text, day, order, self._zone))[1].get(0, text)

        def convert(raw: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
            typed = raw.to_dict() | {name: lookup.gather(raw[name]) for name, lookup in lookups.items()}
            typed["time"] += raw["nanoseconds"]
            typed |= {name: pl.Series(dtype=columns[name]).clear(len(raw)) for name in columns.keys() - typed}
            return raw, pl.DataFrame({name: typed[name] for name in columns})

        for raw, frame in in_parallel(partial(convert, self._frames.pop(0)) for _slice in range(len(self._frames))):
            self._watch.advance()
            for name in (name for name in lookups if errors[name]):
                bad = raw.filter(raw[name].cast(pl.UInt32).is_in(list(errors[name])))
                cause = time_error if name == "time" else lambda row, name=name: errors[name][row[name]]
                self.report.complain_of(bad, cause, name)
            frame = self._complete_rows(raw, frame, errors)
            if has_negative_prices:
                negative = frame.filter((frame["price"] < 0) & is_outright.gather(frame["symbol"]))
                self.report.complain_of(negative, lambda _row: _("Only a strategy can have a negative price."), "price")
            gaps = [name for name in _ZERO_WHEN_BLANK if name in columns and frame[name].has_nulls()]
            yield frame.with_columns(pl.col(gaps).fill_null(strategy="zero")) if gaps else frame

    def _note_times(self, minutes: pl.Series) -> None:
        texts = [with_seconds(stem) for stem in self._texts["time"] if stem and not is_blank(stem)]
        known = minutes.drop_nulls().to_list()
        self.facts = replace(
            self.facts,
            first=min(known, default=None),
            last=max(known, default=None),
            zone="" if all(map(carries_a_zone, texts)) else self._zone.key,
            lacks_seconds=bool(texts) and all(map(lacks_seconds, texts)),
        )

    def _complete_rows(self, raw: pl.DataFrame, frame: pl.DataFrame, errors: dict[str, dict[int, str]]) -> pl.DataFrame:
        required = self.table.layout.required
        if not any(frame[name].has_nulls() for name in required):
            return frame
        blank = {name: frame[name].is_null() for name in required}
        for name in blank.keys() & errors.keys():
            blank[name] &= ~raw[name].cast(pl.UInt32).is_in(list(errors[name])).fill_null(False)
        is_padding = pl.DataFrame(blank).select(pl.all_horizontal(pl.all())).to_series()
        self.report.rows_read -= int(is_padding.sum())
        # A row that only says that an order is gone needs no side and no price.
        is_removal = (frame["quantity"] == 0).fill_null(False) & ("order_id" in required)
        for name, lacks in blank.items():
            lacks &= ~is_padding & ~(is_removal & (name in ("side", "price")))
            self.report.complain_of(frame.filter(lacks), lambda _row: _("is blank"), name)
        return frame.drop_nulls(["time", "symbol", "quantity"])


def _has_rounded_ids(ids: pl.Series) -> bool:
    return ids.str.contains("E+", literal=True).any()


def _parse_each(texts: list[str | None], parse: Callable[[str], Any]) -> tuple[list[Any], dict[int, str]]:
    values: list[Any] = [None] * len(texts)
    errors = {}
    for code, text in enumerate(texts):
        try:
            if text and len(text) > MAX_FIELD_LENGTH:
                errors[code] = field_too_long()
            elif text and not is_blank(text):
                values[code] = parse(text)
        except InputError as error:
            errors[code] = str(error)
    return values, errors


def _joined(frames: list[pl.DataFrame], columns: dict[str, Any]) -> pl.DataFrame:
    """The list is emptied, so that sorting can free each column as it goes."""
    tape = pl.concat(frames, rechunk=False) if frames else pl.DataFrame(schema=columns)
    frames.clear()
    return tape
