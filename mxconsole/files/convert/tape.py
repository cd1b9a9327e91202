"""Converts cells to typed columns, in the steps that trades and orders share.

A tape has millions of rows but few distinct symbols, prices, sizes and minutes. So each such column is read as codes,
and every distinct text goes once through the same strict parser that reads what a person types.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from functools import partial
from typing import Any, ClassVar

import polars as pl

from mxconsole.errors import not_one_of
from mxconsole.files.convert.numbering import Lookup, Numbering, Parser, TextKind
from mxconsole.files.convert.row_order import Reversal, is_newest_first, merged, runs_forward, symbols_newest_first
from mxconsole.files.convert.rows import check_repeated_header, price_of, quantity_of, require_no_error
from mxconsole.files.convert.symbols import Symbols
from mxconsole.files.convert.times import instant_in, with_seconds
from mxconsole.files.formats.cells import is_blank
from mxconsole.files.formats.report import MAX_PROBLEMS, REPEATED_HEADER, TOTAL_ROW
from mxconsole.files.formats.table import OTHER, Piece, Table, in_parallel
from mxconsole.files.profile import ACTIONS, Action, Profile
from mxconsole.files.source.base import Watch
from mxconsole.language import N_, _
from mxconsole.market.prices import to_scaled
from mxconsole.market.symbols import instrument
from mxconsole.market.times import Instant

ANOTHER_DATE = N_("another date")
FOREIGN = N_("not one of our instruments")
NO_MARKET_EVENT = N_("no event of this file's kind")
_SET_ASIDE = {TextKind.FOREIGN: FOREIGN, TextKind.TOTAL: TOTAL_ROW, TextKind.HEADING: REPEATED_HEADER}
_FILLS_KEPT = 20_000


class ReadAgainError(Exception):
    """New rows change how the earlier ones are to be read, so the files must be read whole."""


def without_blanks(frame: pl.DataFrame) -> pl.DataFrame:
    """Fill blanks with zero, which as a type means regular. Only a removed order can lack a price or a side."""
    gaps = [name for name in ("type", "price", "side") if name in frame.columns and frame[name].has_nulls()]
    return frame.with_columns(pl.col(gaps).fill_null(strategy="zero")) if gaps else frame


class Tape:
    """Holds a tape's rows, which are first read as codes and wait until the profile is complete to be converted."""

    columns: ClassVar[dict[str, Any]]

    def __init__(self, table: Table) -> None:
        self.report, self.table, self.profile = table.report, table, table.profile
        self._numbering = Numbering(table.fields, table.profile.time_format)
        self._lookups = {name: Lookup() for name in self._numbering.of_fields}
        self._looked_up_by: Profile | None = None
        self._runs_forward = self._is_newest_first = False
        self.waiting: list[pl.DataFrame] = []
        self.texts: dict[str, list[str | None]] = {}
        self.rows = pl.DataFrame(schema=self.columns)
        # This many leading rows are as they were before the last conversion.
        self.unchanged = 0
        # These are the times of the latest fills that were set aside as events of orders.
        self.fills_set_aside = pl.Series(dtype=pl.Int64)
        # In a file sorted newest first, these instruments have rows of equal time whose order is unknown.
        self.unordered_ties: tuple[str, ...] = ()
        # For each column that is not a field, `other_values` counts the sound rows that have each text. For a field,
        # `wrong_values` counts the rows that each text puts at fault.
        self.other_values = defaultdict[str, Counter[str | None]](Counter)
        self.wrong_values = defaultdict[str, Counter[str | None]](Counter)
        self.read(table.pieces)
        self.starts = with_seconds(min(self.distinct("time"), default=""))

    def read(self, pieces: Iterable[Piece]) -> None:
        self.waiting += self.table.frames(self._numbering.as_codes, pieces)
        self.texts = {name: coder.texts for name, coder in self._numbering.of_fields.items()}

    def waiting_rows(self, wanted: pl.Expr, *columns: str) -> pl.DataFrame:
        frames = [frame.lazy().filter(wanted).select(columns) for frame in self.waiting]
        return pl.concat(frames, how="vertical_relaxed").collect() if frames else pl.DataFrame(schema=columns)

    def give_symbols(self, rows: pl.Series, symbols: pl.Series) -> None:
        """Give these symbols to the waiting rows that have these numbers."""
        coder = self._numbering.of_fields["symbol"]
        codes, self.texts["symbol"] = coder.codes_of(symbols).cast(pl.UInt32), coder.texts
        given = pl.col("row").replace_strict(rows, codes, default=pl.col("symbol"), return_dtype=codes.dtype)
        self.waiting = [frame.with_columns(symbol=given) for frame in self.waiting]

    def distinct(self, field: str) -> list[str]:
        heading = self.table.profile.used.get(field)
        return [text for text in self.texts.get(field, ()) if text and not is_blank(text) and text.strip() != heading]

    @property
    def minutes(self) -> dict[Instant, str]:
        """Map each minute that has been converted to the text that it was read from, without the seconds."""
        minutes = zip(self._lookups["time"].values, self.texts["time"], strict=False)
        return {minute: stem for minute, stem in minutes if minute is not None and stem}

    @property
    def has_actions(self) -> bool:
        return "action" in self.profile.used

    def meaning(self, field: str, text: str, allowed: Collection[str]) -> str:
        if (meaning := self.profile.meaning(field, require_no_error(text))) not in allowed:
            raise not_one_of(text.strip(), allowed)
        return meaning

    def _put_aside(self, reason: str, rows: pl.Series) -> None:
        self.report.set_rows_aside(reason, rows, self.table.layout.name)

    def without(self, frame: pl.DataFrame, unwanted: pl.Series, reason: str) -> pl.DataFrame:
        if not unwanted.any():
            return frame
        self._put_aside(reason, frame["row"].filter(unwanted))
        return frame.filter(~unwanted)

    def typed(
        self, day: date | None, symbols: Symbols, watch: Watch, own: dict[str, Parser], actions: Collection[Action]
    ) -> Iterator[pl.DataFrame]:
        """Convert the waiting rows, and yield the sound ones. If the tape has actions, only `actions` are kept."""
        profile, wanted = self.profile, actions if self.has_actions else None
        parsers: dict[str, Parser] = {
            "time": lambda stem: instant_in(with_seconds(require_no_error(stem)), day, profile),
            "symbol": lambda text: symbols.code(require_no_error(text)),
            "price": lambda text: to_scaled(price_of(require_no_error(text), profile)),
            "quantity": lambda text: quantity_of(require_no_error(text), profile),
            "action": lambda text: ACTIONS.index(Action(self.meaning("action", text, ACTIONS))) if wanted else None,
            **own,
        }
        self._look_up(parsers)
        columns = {"row": pl.UInt32, **self.columns, **({"action": pl.UInt8} if wanted else {})}
        values = {
            name: pl.Series(each.values, dtype=columns[name]) for name, each in self._lookups.items() if name in columns
        }
        has_negative_prices = (values["price"] < 0).any()

        def convert(raw: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
            typed = raw.to_dict() | {name: lookup.gather(raw[name]) for name, lookup in values.items()}
            typed["time"] += raw["nanoseconds"]
            typed |= {name: pl.Series(dtype=columns[name]).clear(len(raw)) for name in columns.keys() - typed}
            return raw, pl.DataFrame({name: typed[name] for name in columns})

        for raw, frame in in_parallel(partial(convert, self.waiting.pop(0)) for _slice in range(len(self.waiting))):
            watch.advance()
            frame = self._complete_rows(self._sound_rows(raw, frame, parsers["time"], wanted))
            self._count_other_values(raw, frame["row"])
            if has_negative_prices:
                is_outright = pl.Series([not instrument(s).is_strategy for s in symbols.codes], dtype=pl.Boolean)
                is_negative = ((frame["price"] < 0) & is_outright.gather(frame["symbol"])).fill_null(False)
                self.report.complain_of_rows(
                    frame.filter(is_negative), lambda _row: _("Only a strategy can have a negative price."), "price"
                )
                frame = frame.filter(~is_negative)
            yield frame

    def _look_up(self, parsers: dict[str, Parser]) -> None:
        """Parse the texts that are new. If the profile has changed, the earlier ones must still read the same."""
        earlier, has_changed = self._lookups, self.profile != self._looked_up_by
        if has_changed:
            self._lookups, self._looked_up_by = {name: Lookup() for name in earlier}, self.profile
        for name, lookup in self._lookups.items():
            parse = parsers.get(name, lambda text: None if text.strip() == "#N/A" else text.strip())
            for text in self.texts[name][len(lookup.values) :]:
                lookup.add(text, parse, self.table.profile.used.get(name, ""))
            if has_changed and lookup.values[: len(earlier[name].values)] != earlier[name].values:
                raise ReadAgainError

    def _count_other_values(self, raw: pl.DataFrame, sound_rows: pl.Series) -> None:
        numbering = self._numbering
        names = {name: name.removeprefix(OTHER) for name in numbering.of_others if name in raw.columns}
        if "action" in raw.columns and not self.has_actions:
            names["action"] = self.table.profile.used["action"]
        if names and len(sound_rows) < len(raw):
            raw = raw.filter(pl.col("row").is_in(sound_rows.implode()))
        for name, column in names.items():
            self.other_values[column] += _counted(raw[name], (numbering.of_others | numbering.of_fields)[name].texts)
        for name in numbering.too_varied:
            self.other_values.pop(name.removeprefix(OTHER), None)

    def _sound_rows(
        self, raw: pl.DataFrame, frame: pl.DataFrame, parse_time: Parser, wanted: Collection[Action] | None
    ) -> pl.DataFrame:
        """Drop the rows that are not data, are of another kind or another market, or are wrong."""
        doubtful = {name: lookup for name, lookup in self._lookups.items() if lookup.errors}
        if not doubtful and wanted is None:
            return frame
        kinds = [
            pl.Series(name, each.kinds, pl.UInt8).gather(raw[name]).fill_null(0) for name, each in doubtful.items()
        ]
        kind = pl.DataFrame(kinds).max_horizontal() if kinds else pl.zeros(len(raw), pl.UInt8, eager=True)
        if "time" in doubtful:
            # Any word passes for another market's symbol, so a row with no readable time is wrong, and not foreign.
            has_no_time = kinds[list(doubtful).index("time")] == TextKind.WRONG
            kind = kind.set(has_no_time & (kind == TextKind.FOREIGN), TextKind.WRONG.value)
        is_other = pl.repeat(False, len(raw), eager=True)
        if wanted is not None:
            is_wanted = frame["action"].is_in([ACTIONS.index(each) for each in wanted]).fill_null(True)
            is_other = ~is_wanted & (kind < TextKind.TOTAL)
            self._put_aside(NO_MARKET_EVENT, raw["row"].filter(is_other))
            fills = frame.filter(is_other & (kind == TextKind.SOUND), action=ACTIONS.index(Action.FILL))
            self.fills_set_aside = pl.concat([self.fills_set_aside, fills["time"].drop_nulls()]).tail(_FILLS_KEPT)
        self._refuse_other_headers(raw.filter(kind == TextKind.HEADING))
        for each, reason in _SET_ASIDE.items():
            self._put_aside(reason, raw["row"].filter((kind == each) & ~is_other))
        self.note_foreign(frame, (kind == TextKind.FOREIGN) & ~is_other)
        wrong = raw.filter((kind == TextKind.WRONG) & ~is_other)
        for name, lookup in doubtful.items():
            is_at_fault = wrong[name].cast(pl.UInt32).is_in(list(lookup.errors)).fill_null(False)
            self.report.complain_of_rows(wrong.filter(is_at_fault), partial(self._cause, name, parse_time), name)
            if name in ("side", "type"):
                self.wrong_values[name] += _counted(wrong[name].filter(is_at_fault), self.texts[name])
        return frame.filter(((kind == TextKind.SOUND) & ~is_other) | (is_other & self.needed_other_rows(frame)))

    def note_foreign(self, frame: pl.DataFrame, is_foreign: pl.Series) -> None:
        """Take note of the rows of other markets, before they are dropped."""

    def needed_other_rows(self, frame: pl.DataFrame) -> pl.Series:
        """Mark the rows of another kind that are needed all the same. The other tape reports their errors."""
        return pl.repeat(False, len(frame), eager=True)

    def _refuse_other_headers(self, repeated: pl.DataFrame) -> None:
        for row in repeated.unique(pl.exclude("row"), keep="first").head(MAX_PROBLEMS).iter_rows(named=True):
            coded = {name: texts[row[name]] for name, texts in self.texts.items() if row[name] is not None}
            check_repeated_header(self.table, row | coded)

    def _cause(self, column: str, parse_time: Parser, row: dict[str, Any]) -> str:
        """Say why a cell is wrong. A time is parsed again, so that the message quotes it with its seconds."""
        lookup, code = self._lookups[column], row[column]
        if column == "time":
            lookup, code = Lookup(), 0
            lookup.add(with_seconds(self.texts["time"][row["time"]] or "", row["nanoseconds"]), parse_time, "")
        return lookup.errors.get(code, "")

    def _complete_rows(self, frame: pl.DataFrame) -> pl.DataFrame:
        required = self.table.layout.required
        if any(frame[name].has_nulls() for name in required):
            blank = {name: frame[name].is_null() for name in required}
            is_padding = pl.DataFrame(blank).select(pl.all_horizontal(pl.all())).to_series()
            self.report.rows_read -= int(is_padding.sum())
            # A sum under the last row has neither a time nor a symbol.
            is_total = blank["time"] & blank["symbol"] & ~is_padding & (frame["row"] >= self.report.last_row)
            self._put_aside(TOTAL_ROW, frame["row"].filter(is_total))
            is_dropped = is_skipped = is_padding | is_total
            for name in (name for name in required if frame[name].has_nulls()):
                if (lacks := blank[name] & ~is_skipped & ~self.may_lack(name, frame)).any():
                    self.report.complain_of_rows(frame.filter(lacks), lambda _row: _("is blank"), name)
                    is_dropped = is_dropped | lacks
            frame = frame.filter(~is_dropped) if is_dropped.any() else frame
        return frame

    def may_lack(self, column: str, frame: pl.DataFrame) -> pl.Series:
        return pl.repeat(False, len(frame), eager=True)

    def oldest_first(self, frames: list[pl.DataFrame], reverse: Reversal, symbols: Symbols) -> pl.DataFrame:
        """Join the frames, and reverse any part that runs newest first. The list is emptied, to free memory."""
        rows = pl.concat(frames, rechunk=False)
        frames.clear()
        if self._is_newest_first:
            raise ReadAgainError
        if len(self.rows) and not self._runs_forward:
            raise ReadAgainError  # The earlier rows were too few to show which way the file runs.
        self._runs_forward = self._runs_forward or runs_forward(rows)
        if not self._runs_forward and is_newest_first(rows):
            rows = self._reversed(rows, reverse, symbols)
        elif self.report.is_by_contract and len(backward := symbols_newest_first(rows)):
            # One contract's file may have been sorted by hand, and the others not.
            is_backward = rows["symbol"].is_in(backward.implode())
            rows = pl.concat([rows.filter(~is_backward), self._reversed(rows.filter(is_backward), reverse, symbols)])
        return rows

    def _reversed(self, rows: pl.DataFrame, reverse: Reversal, symbols: Symbols) -> pl.DataFrame:
        rows, unclear = reverse(rows)
        self.unordered_ties = tuple(symbol for symbol, code in symbols.codes.items() if code in unclear)
        self._is_newest_first = True
        return rows

    def add(self, rows: pl.DataFrame) -> None:
        self.rows, place = merged(self.rows, rows.select(list(self.columns)))
        self.unchanged = min(self.unchanged, place)


def _counted(codes: pl.Series, texts: list[str | None]) -> Counter[str | None]:
    return Counter({None if code is None else texts[code]: rows for code, rows in codes.value_counts().iter_rows()})
