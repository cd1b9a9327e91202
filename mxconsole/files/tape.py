"""What trades and orders share on their way from cells to typed columns.

A tape has millions of rows but few distinct symbols, prices, sizes and minutes. So each such column is read as
codes, and every distinct text goes once through the same strict parser that reads what a person types.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import polars as pl

from mxconsole.errors import InputError
from mxconsole.files.codes import CODED, Coder, as_codes
from mxconsole.files.lookups import Lookup, Parser, Text
from mxconsole.files.report import MAX_PROBLEMS, REPEATED_HEADER, TOTAL_ROW
from mxconsole.files.row_order import Turn, in_time_order, is_newest_first, merged, runs_forward, symbols_newest_first
from mxconsole.files.rows import another_header, decimal_mark_of, is_blank, quantity_of, require_no_error
from mxconsole.files.sources import Watch
from mxconsole.files.stamps import with_seconds
from mxconsole.files.symbol_codes import Symbols
from mxconsole.files.tables import Piece, Table, in_parallel
from mxconsole.files.vocabulary import ACTIONS, Action, code_of, is_a_total, known_value
from mxconsole.language import N_, _
from mxconsole.market.events import FileFacts, Role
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
from mxconsole.market.symbols import instrument
from mxconsole.market.times import Instant

ANOTHER_DATE = N_("another date")
FOREIGN = N_("not one of our instruments")
NO_MARKET_EVENT = N_("no event of this file's kind")
_SET_ASIDE = {Text.FOREIGN: FOREIGN, Text.TOTAL: TOTAL_ROW, Text.HEADING: REPEATED_HEADER}
_FILLS_KEPT = 20_000


class ReadAgainError(Exception):
    """New rows change how the earlier ones are to be read, so the files must be read whole."""


def without_blanks(frame: pl.DataFrame) -> pl.DataFrame:
    """A blank type means regular. Only a removed order can lack a price or a side."""
    gaps = [name for name in ("type", "price", "side") if name in frame.columns and frame[name].has_nulls()]
    return frame.with_columns(pl.col(gaps).fill_null(strategy="zero")) if gaps else frame


class Tape(ABC):
    """It is first read as codes. Once the trading date is known, `convert` types the rows that wait."""

    columns: ClassVar[dict[str, Any]]

    def __init__(self, table: Table) -> None:
        self.report, self.table = table.report, table
        self._coders = {name: Coder() for name in ("time", *CODED) if name in table.headings}
        self.waiting: list[pl.DataFrame] = []
        self._lookups = {name: Lookup() for name in self._coders}
        self._conventions: object = None
        self._runs_forward = False
        self.texts: dict[str, list[str | None]] = {}
        self.rows = pl.DataFrame(schema=self.columns)
        # How many of the first rows are as they were before the last conversion.
        self.unchanged = 0
        # The times of the latest fills that were set aside as orders' events.
        self.fills_set_aside = pl.Series(dtype=pl.Int64)
        self.read(table.pieces)
        starts = with_seconds(min(self.distinct("time"), default=""))
        self.facts = FileFacts(role=Role(table.layout.name), name=Path(table.report.name).name, starts=starts)

    def read(self, pieces: Iterable[Piece]) -> None:
        self.waiting += self.table.frames(partial(as_codes, self._coders), pieces)
        self.texts = {name: coder.texts for name, coder in self._coders.items()}

    def give_symbols(self, rows: pl.Series, symbols: pl.Series) -> None:
        """To those of the rows that wait."""
        codes = self._coders["symbol"].codes_of(symbols)
        self.texts["symbol"] = self._coders["symbol"].texts
        given = pl.col("row").replace_strict(rows, codes, default=pl.col("symbol"), return_dtype=codes.dtype)
        self.waiting = [frame.with_columns(symbol=given) for frame in self.waiting]

    def distinct(self, column: str) -> list[str]:
        heading = self.table.headings.get(column)
        return [text for text in self.texts.get(column, ()) if text and not is_blank(text) and text.strip() != heading]

    @property
    def has_year_last(self) -> bool:
        """Whether it matters which of day and month comes first."""
        return any(map(is_year_last, self.distinct("time")))

    def date_order(self, known_day: date | None) -> DateOrder | None:
        return date_order_shown_by(self.distinct("time"), known_day)

    def moments(self, known_day: date | None) -> list[Instant]:
        """Each minute in which it has a row that names its date."""
        found, order, zone = [], self.date_order(known_day), self.table.zone_of("time")
        for text in map(with_seconds, self.distinct("time")):
            with suppress(InputError):  # reported with its row when the tape is converted
                found += [parse_instant(text, None, order, zone)] if names_a_date(text) else []
        return found

    @abstractmethod
    def convert(self, day: date | None, order: DateOrder | None, symbols: Symbols, watch: Watch) -> None:
        """Adds the rows that wait to `rows`, in time order."""

    def meaning(self, column: str, text: str, allowed: Sequence[str] = ()) -> str:
        return self.table.header.profile.codes.get(column, {}).get(code_of(text)) or known_value(column, text, allowed)

    def actions(self) -> set[str] | None:
        """Those that its action column holds. None if it has none, or has a word that is not known."""
        try:
            return {self.meaning("action", text) for text in self.distinct("action") if not is_a_total(text)} or None
        except InputError:
            return None

    def leave_actions_unread(self) -> None:
        """The column is then in doubt, as any other is that may change what a row means."""
        heading = self.table.headings.get("action")
        if heading and self.distinct("action") and heading not in self.report.unused_columns:
            self.report.unused_columns.append(heading)
            self.report.doubt_column(heading)

    def _put_aside(self, reason: str, rows: pl.Series) -> None:
        self.report.put_aside(reason, rows, self.table.layout.name)

    def without(self, frame: pl.DataFrame, unwanted: pl.Series, reason: str) -> pl.DataFrame:
        if not unwanted.any():
            return frame
        self._put_aside(reason, frame["row"].filter(unwanted))
        return frame.filter(~unwanted)

    def typed(
        self,
        day: date | None,
        order: DateOrder | None,
        symbols: Symbols,
        watch: Watch,
        own: dict[str, Parser],
        conventions: object,
        wanted: Collection[Action] | None,
    ) -> Iterator[pl.DataFrame]:
        """The sound rows that wait, with `row` and `action`. `wanted` keeps only the rows with these actions."""
        zone, mark = self.table.zone_of("time"), decimal_mark_of(self.distinct("price"), self.table.header.separator)
        parsers: dict[str, Parser] = {
            "time": lambda stem: parse_instant(with_seconds(require_no_error(stem)), day, order, zone),
            "symbol": lambda text: symbols.code(require_no_error(text)),
            "price": lambda text: to_scaled(parse_price(require_no_error(text), mark)),
            "quantity": lambda text: quantity_of(require_no_error(text), mark),
            "action": lambda text: None if wanted is None else ACTIONS.index(Action(self.meaning("action", text))),
            **own,
        }
        self._look_up(parsers, (zone, order, mark, conventions))
        columns = {"row": pl.UInt32, **self.columns, **({} if wanted is None else {"action": pl.UInt8})}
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
            if has_negative_prices:
                is_outright = pl.Series([not instrument(s).is_strategy for s in symbols.codes], dtype=pl.Boolean)
                is_negative = ((frame["price"] < 0) & is_outright.gather(frame["symbol"])).fill_null(False)
                self.report.complain_of(
                    frame.filter(is_negative), lambda _row: _("Only a strategy can have a negative price."), "price"
                )
                frame = frame.filter(~is_negative)
            yield frame

    def _look_up(self, parsers: dict[str, Parser], conventions: object) -> None:
        """Parses the texts that are new. If the conventions have changed, the earlier ones must still read the same."""
        earlier, has_changed = self._lookups, conventions != self._conventions
        if has_changed:
            self._lookups, self._conventions = {name: Lookup() for name in earlier}, conventions
        known_minutes = len(self._lookups["time"].values)
        for name, lookup in self._lookups.items():
            parse = parsers.get(name, lambda text: None if text.strip() == "#N/A" else text.strip())
            for text in self.texts[name][len(lookup.values) :]:
                lookup.add(text, parse, self.table.headings[name])
            if has_changed and lookup.values[: len(earlier[name].values)] != earlier[name].values:
                raise ReadAgainError
        if len(self._lookups["time"].values) > known_minutes:
            self._note_times()

    def _note_times(self) -> None:
        minutes = zip(self._lookups["time"].values, self.texts["time"], strict=True)
        known = {minute: with_seconds(stem) for minute, stem in minutes if minute is not None and stem}
        has_its_own = self.table.has_a_zone_of_its_own() or all(map(carries_a_zone, known.values()))
        self.facts = replace(
            self.facts,
            first=min(known, default=None),
            last=max(known, default=None),
            zone="" if has_its_own else self.table.zone_of("time").key,
            lacks_seconds=bool(known) and all(map(lacks_seconds, known.values())),
        )

    def _sound_rows(
        self, raw: pl.DataFrame, frame: pl.DataFrame, parse_time: Parser, wanted: Collection[Action] | None
    ) -> pl.DataFrame:
        """Without the rows that are no data, are of another kind or another market, or are wrong."""
        doubtful = {name: lookup for name, lookup in self._lookups.items() if lookup.errors}
        if not doubtful and wanted is None:
            return frame
        kinds = [
            pl.Series(name, each.kinds, pl.UInt8).gather(raw[name]).fill_null(0) for name, each in doubtful.items()
        ]
        kind = pl.DataFrame(kinds).max_horizontal() if kinds else pl.zeros(len(raw), pl.UInt8, eager=True)
        if "time" in doubtful:
            # Any word passes for another market's symbol, so a row with no readable time is wrong, and not foreign.
            has_no_time = kinds[list(doubtful).index("time")] == Text.WRONG
            kind = kind.set(has_no_time & (kind == Text.FOREIGN), Text.WRONG.value)
        is_other = pl.repeat(False, len(raw), eager=True)
        if wanted is not None:
            is_other = ~frame["action"].is_in([ACTIONS.index(each) for each in wanted]).fill_null(True) & (
                kind < Text.TOTAL
            )
            self._put_aside(NO_MARKET_EVENT, raw["row"].filter(is_other))
            fills = frame.filter(is_other & (kind == Text.SOUND), action=ACTIONS.index(Action.FILL))[
                "time"
            ].drop_nulls()
            self.fills_set_aside = pl.concat([self.fills_set_aside, fills]).tail(_FILLS_KEPT)
        self._refuse_other_headers(raw.filter(kind == Text.HEADING))
        for each, reason in _SET_ASIDE.items():
            self._put_aside(reason, raw["row"].filter((kind == each) & ~is_other))
        self.note_foreign(frame, (kind == Text.FOREIGN) & ~is_other)
        wrong = raw.filter((kind == Text.WRONG) & ~is_other)
        for name, lookup in doubtful.items():
            rows = wrong.filter(wrong[name].cast(pl.UInt32).is_in(list(lookup.errors)))
            self.report.complain_of(rows, partial(self._cause, name, parse_time), name)
        return frame.filter(((kind == Text.SOUND) & ~is_other) | (is_other & self.bears_on_it(frame)))

    def note_foreign(self, frame: pl.DataFrame, is_foreign: pl.Series) -> None:  # noqa: B027
        """Before the rows of other markets are dropped."""

    def bears_on_it(self, frame: pl.DataFrame) -> pl.Series:
        """The rows of another kind that it needs all the same. Their faults are not its to tell."""
        return pl.repeat(False, len(frame), eager=True)

    def _refuse_other_headers(self, repeated: pl.DataFrame) -> None:
        for row in repeated.unique(pl.exclude("row"), keep="first").head(MAX_PROBLEMS).iter_rows(named=True):
            coded = {name: texts[row[name]] for name, texts in self.texts.items() if row[name] is not None}
            if self.table.header.is_rearranged_in(row | coded):
                self.report.complain(row["row"], another_header())

    def _cause(self, column: str, parse_time: Parser, row: dict[str, Any]) -> str:
        """A wrong time is told with its own seconds, which its code lacks."""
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
                    self.report.complain_of(frame.filter(lacks), lambda _row: _("is blank"), name)
                    is_dropped = is_dropped | lacks
            frame = frame.filter(~is_dropped) if is_dropped.any() else frame
        return frame

    def may_lack(self, column: str, frame: pl.DataFrame) -> pl.Series:
        return pl.repeat(False, len(frame), eager=True)

    def in_order(self, frames: list[pl.DataFrame], turn: Turn, symbols: Symbols) -> pl.DataFrame:
        """The list is emptied, so that sorting can free each column as it goes."""
        rows = pl.concat(frames, rechunk=False)
        frames.clear()
        if self.facts.is_newest_first:
            raise ReadAgainError
        if len(self.rows) and not self._runs_forward:
            raise ReadAgainError  # it could not yet show which way it runs
        self._runs_forward = self._runs_forward or runs_forward(rows)
        if not self._runs_forward and is_newest_first(rows):
            rows = self._turned(rows, turn, symbols)
        elif self.report.is_by_contract and len(backward := symbols_newest_first(rows)):
            # One contract's file may have been sorted by hand, and the others not.
            is_backward = rows["symbol"].is_in(backward.implode())
            rows = pl.concat([rows.filter(~is_backward), self._turned(rows.filter(is_backward), turn, symbols)])
        return in_time_order(rows)

    def _turned(self, rows: pl.DataFrame, turn: Turn, symbols: Symbols) -> pl.DataFrame:
        rows, unclear = turn(rows)
        ties = tuple(symbol for symbol, code in symbols.codes.items() if code in unclear)
        self.facts = replace(self.facts, is_newest_first=True, unordered_ties=ties)
        return rows

    def add(self, rows: pl.DataFrame) -> None:
        self.rows, place = merged(self.rows, rows.select(list(self.columns)))
        self.unchanged = min(self.unchanged, place)
