"""A file's rows as the states of the day's orders."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import cache
from typing import Any, ClassVar

import polars as pl

from mxconsole.errors import InputError, Problem, not_one_of
from mxconsole.files.layouts import UnclearFileError
from mxconsole.files.order_events import OrderEvents, not_given
from mxconsole.files.order_symbols import OrderSymbols
from mxconsole.files.row_order import orders_oldest_first
from mxconsole.files.rows import ROUNDED_ID, has_rounded_ids, require_no_error
from mxconsole.files.sources import Watch
from mxconsole.files.symbol_codes import Symbols
from mxconsole.files.tables import Table
from mxconsole.files.tape import ANOTHER_DATE, FOREIGN, Tape, without_blanks
from mxconsole.files.trade_rows import is_action
from mxconsole.files.unbooked import Unbooked
from mxconsole.files.vocabulary import ACTIONS, Action, code_of, is_a_total, sides_of, unclear_actions
from mxconsole.language import N_, _
from mxconsole.market.day import ORDER_COLUMNS
from mxconsole.market.events import MassCancel
from mxconsole.market.spellings import DateOrder, simplified
from mxconsole.market.times import day_bounds

UNKNOWN_ORDER = N_("takes from an order that is not in the file")
_HEADINGS = {"is_bid": "side", "implied": "type"}
_EVENTS = set(Action) - {Action.TRADE, Action.IGNORE}
_NO_SIDE = ("n", "")
# As the status of a trade these mean that it stands, but of an order they do not mean that it traded.
_MAY_BE_OF_AN_ORDER = ("ok", "valid", "done")


class OrderTape(Tape):
    """Rows from earlier dates stay, since such an order may still be resting."""

    columns: ClassVar[dict[str, Any]] = {_HEADINGS.get(name, name): dtype for name, dtype in ORDER_COLUMNS.items()}

    def __init__(self, table: Table) -> None:
        super().__init__(table)
        self._events = OrderEvents(self.report, table.header.profile.fills, table.headings["quantity"])
        self._order_symbols = OrderSymbols()
        self._unbooked = Unbooked()

    @property
    def orders(self) -> pl.DataFrame:
        return self.rows.rename({heading: name for name, heading in _HEADINGS.items()})

    def mass_cancels(self, symbols: Symbols) -> tuple[MassCancel, ...]:
        """Under the day's own symbols. One whose instrument cannot be told may be of any."""

        @cache
        def named(text: str) -> str:
            try:
                return symbols.instrument(text).symbol
            except InputError:
                return text if symbols.is_a_root(text) or text in self.distinct("symbol") else ""

        return tuple(each._replace(symbol=named(each.symbol)) for each in self.report.mass_cancels)

    def convert(self, day: date | None, order: DateOrder | None, symbols: Symbols, watch: Watch) -> None:
        sides, actions = self._sides(), self.actions()
        if actions is None:
            self.leave_actions_unread()
        told = self.table.header.profile.codes.get("action", {})
        codes = [text for text in self.distinct("action") if actions and not is_a_total(text)]
        unclear = unclear_actions(codes, told)
        if "n" in unclear:
            raise self._ask_about_action("n")

        def is_bid(text: str) -> bool | None:
            if code_of(text) not in sides and not (actions and code_of(text) in _NO_SIDE):
                raise not_one_of(require_no_error(text).strip(), ("buy", "sell"))
            return sides[code_of(text)] == "buy" if code_of(text) in sides else None

        parsers = {
            "side": is_bid,
            "type": lambda text: self.meaning("type", require_no_error(text), ("regular", "implied")) == "implied",
        }
        frames = []
        for frame in self.typed(
            day, order, symbols, watch, parsers, (sides, bool(actions)), _EVENTS if actions else None
        ):
            if day:
                frame = self.without(frame, frame["time"] >= day_bounds(day)[1], ANOTHER_DATE)
            for code in unclear:  # with no size, its row can only take orders away
                if frame.filter(action=ACTIONS.index(Action(self.meaning("action", code))))["quantity"].sum():
                    raise self._ask_about_action(code)
            if has_rounded_ids(frame["order_id"]):
                is_rounded = frame["order_id"].str.contains(ROUNDED_ID).fill_null(False)
                cause = _("“{order_id}” has lost its last digits in a spreadsheet: save the ids as text")
                self.report.complain_of(frame.filter(is_rounded), cause.format_map, "order_id")
                frame = frame.filter(~is_rounded)
            self._unbooked.note(frame, self.table.marks)
            if not actions:  # such a log may be vast, so its rows' numbers are kept only where they may be told
                frame = without_blanks(frame if frame["symbol"].has_nulls() else frame.drop("row"))
            frames.append(frame)
        if frames:
            frames = [self._with_symbols(frames)]
            rows = self.in_order(frames, orders_oldest_first, symbols)
            has_partial_fills = any(code_of(text).startswith("partial") for text in codes)
            self.add(self._events.as_states(rows, has_partial_fills) if actions else rows)
        self.table.marks = []
        self.facts = replace(self.facts, unbooked=self._unbooked.left_in(self.rows, self.unchanged))
        is_mapped = bool(self.table.header.profile.columns)
        self.report.order_columns = self.table.order_columns.doubted(self.rows, self.table.headings, is_mapped)

    def _with_symbols(self, frames: list[pl.DataFrame]) -> pl.DataFrame:
        """The list is emptied, as for sorting."""
        rows = pl.concat(frames, how="diagonal", rechunk=False)
        frames.clear()
        self._order_symbols.note_ours(rows)
        if not rows["symbol"].has_nulls():
            return rows
        rows, foreign, of_several, unknown = self._order_symbols.placed(rows, self.rows)
        self._put_aside(FOREIGN, foreign["row"])
        cause = _("is blank, and several instruments have an order {order_id}")
        self.report.complain_of(of_several, cause.format_map, "symbol")
        if "action" in rows.columns:
            self.report.complain_of(unknown.filter(is_action(Action.MODIFY)), not_given, "symbol")
            unknown = unknown.filter(~is_action(Action.MODIFY))
        self._put_aside(UNKNOWN_ORDER, unknown["row"])
        return rows

    def note_foreign(self, frame: pl.DataFrame, is_foreign: pl.Series) -> None:
        self._order_symbols.note_foreign(frame["order_id"].filter(is_foreign))

    def meaning(self, column: str, text: str, allowed: Sequence[str] = ()) -> str:
        found = super().meaning(column, text, allowed)
        return Action.IGNORE if found == Action.TRADE and simplified(text) in _MAY_BE_OF_AN_ORDER else found

    def bears_on_it(self, frame: pl.DataFrame) -> pl.Series:
        """A trade may be the only word that the order of its id was filled."""
        if "action" not in frame.columns:
            return super().bears_on_it(frame)
        is_whole = pl.all_horizontal(pl.col("time", "symbol", "order_id", "price", "quantity").is_not_null())
        return frame.select(
            is_action(Action.TRADE) & is_whole & ~pl.col("order_id").str.contains(ROUNDED_ID)
        ).to_series()

    def _ask_about_action(self, code: str) -> UnclearFileError:
        cause = _("in “{heading}”, {codes} could mean several things: say which, with “mxconsole map --code”")
        heading = self.table.headings["action"]
        return UnclearFileError(Problem(cause.format(heading=heading, codes=code.upper()), self.report.name))

    def _sides(self) -> dict[str, str]:
        """A code that could be either side is asked, where any other that is not known is a fault of its row."""
        texts, heading = self.distinct("side"), self.table.headings["side"]
        sides = sides_of(texts, heading, self.table.header.profile.codes.get("side", {}))
        if unclear := sorted({text.strip() for text in texts if code_of(text) in {"a", "0", "1"} - sides.keys()}):
            cause = _("in “{heading}”, {codes} could be a buy or a sell: say which, with “mxconsole map --code”")
            raise UnclearFileError(Problem(cause.format(heading=heading, codes=", ".join(unclear)), self.report.name))
        return sides

    def may_lack(self, column: str, frame: pl.DataFrame) -> pl.Series:
        """A row about an order that is known needs little but its id, and one that clears the book no order."""
        is_removal = (frame["quantity"] == 0).fill_null(False)
        if "action" not in frame.columns:
            return is_removal & (column in ("symbol", "side", "price"))
        changes = (Action.MODIFY, Action.CANCEL, Action.REMOVE, Action.FILL)
        needless = {
            "symbol": changes,
            "side": (*changes, Action.TRADE, Action.CLEAR),
            "price": (*changes, Action.CLEAR),
            "quantity": (Action.MODIFY, Action.CANCEL, Action.REMOVE, Action.CLEAR),
            "order_id": (Action.CLEAR,),
        }
        is_needless = frame.select(is_action(*needless.get(column, ()))).to_series()
        return is_needless | (is_removal & (column in ("side", "price")))
