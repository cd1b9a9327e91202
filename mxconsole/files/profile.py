"""Defines the profile, which says all that a file does not say of itself.

Reading takes a source and a profile, and guesses nothing.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from decimal import Decimal
from enum import StrEnum, auto
from functools import cached_property
from typing import Any, ClassVar, Literal, TypeAlias
from zoneinfo import ZoneInfo

from mxconsole.files.layouts import LAYOUTS, Layout
from mxconsole.market.spellings import DateOrder, folded, parse_zone
from mxconsole.market.venue import venue


class Action(StrEnum):
    """Says what a row of an order-by-order feed does. A cancel may take part of an order, but a removal takes all."""

    ADD = auto()
    MODIFY = auto()
    CANCEL = auto()
    REMOVE = auto()
    FILL = auto()
    TRADE = auto()
    CLEAR = auto()
    IGNORE = auto()


ACTIONS = tuple(Action)


class Fills(StrEnum):
    """Says what the quantity of a feed's fill means: what traded, or what is left.

    An echoed fill changes nothing, because a cancel repeats it at once.
    """

    TRADED = auto()
    LEFT = auto()
    ECHOED = auto()


class TradeRows(StrEnum):
    """Says when a feed's trade reduces the order that it names."""

    UNLESS_FILLED = auto()
    UNLESS_REPEATED = auto()
    NEVER = auto()


class _Stored:
    __pydantic_config__: ClassVar = {"extra": "forbid"}

    def as_data(self) -> dict[str, Any]:
        """Return the values that are set, in a form that JSON and TOML can hold."""
        return {each.name: _plain(value) for each in fields(self) if (value := getattr(self, each.name))}  # type: ignore[arg-type]


def _plain(value: object) -> object:
    if isinstance(value, _Stored):
        return value.as_data()
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, tuple):
        return list(value)
    return value if isinstance(value, int) else str(value)


@dataclass(frozen=True)
class Use(_Stored):
    """Says that a column holds this field. `zone` is the zone that its heading names.

    A row does not count if its cell is one of `left_out`, or has one of `left_out_containing` anywhere in it.
    """

    field: str
    zone: str = ""
    left_out: tuple[str, ...] = ()
    left_out_containing: tuple[str, ...] = ()


@dataclass(frozen=True)
class Ignore(_Stored):
    """Says that a column changes nothing, whatever it holds."""

    ignore: Literal[True] = True


@dataclass(frozen=True)
class Exclude(_Stored):
    """Says that rows with a value in `left_out` do not count. A value that is in neither list is asked about."""

    left_out: tuple[str, ...] = ()
    kept: tuple[str, ...] = ()


Column: TypeAlias = Use | Ignore | Exclude


@dataclass(frozen=True, kw_only=True)
class Profile(_Stored):
    """Says how one kind of file is read. A desk's answers are a profile too, with only what the desk has said."""

    role: str
    encoding: str = ""
    line_end: str = ""
    separator: str = ""
    # This many rows are above the first row of data. The last of them is the header, if there is one.
    header_row: int = 0
    # If true, a query tool drew a rule of dashes under the header.
    is_ruled: bool = False
    headings: tuple[str, ...] = ()
    # The keys are the columns' names. A column that is not here is not understood.
    columns: dict[str, Column] = field(default_factory=dict)
    # For each field, these give the meaning of each code, and the factor by which each figure is multiplied.
    codes: dict[str, dict[str, str]] = field(default_factory=dict)
    scales: dict[str, Decimal] = field(default_factory=dict)
    # The file's name or title gives this contract. Rows that have a month or a strike must agree with it.
    named_symbol: str = ""
    # For each file name, this is the contract that the desk gave for all its rows.
    symbols: dict[str, str] = field(default_factory=dict)
    zone: str = ""
    time_format: str = ""
    date_order: DateOrder | None = None
    # This says whether the column of dates holds the calendar date or the trading date.
    dates: Literal["calendar", "trading"] | None = None
    decimal_mark: Literal[".", ","] | None = None
    fills: Fills | None = None
    trade_rows: TradeRows | None = None
    # If true, the quantity in every row of a feed, even a trade's, is what is left of the order.
    quantity_is_left: bool = False

    @property
    def layout(self) -> Layout:
        return LAYOUTS[self.role]

    @cached_property
    def names(self) -> list[str]:
        return column_names(self.headings)

    @cached_property
    def used(self) -> dict[str, str]:
        """Map each field that the file has to the name of its column."""
        return {column.field: name for name, column in self.columns.items() if isinstance(column, Use)}

    def zone_in_heading(self, name: str) -> str:
        """Return the zone that the heading of this field names, or else the heading of the date."""
        columns = (self.columns[self.used[each]] for each in (name, "date") if each in self.used)
        return next((each.zone for each in columns if isinstance(each, Use) and each.zone), "")

    def zone_of(self, name: str) -> ZoneInfo:
        """Return the zone for a field's times that carry no zone of their own."""
        return parse_zone(zone) if (zone := self.zone_in_heading(name) or self.zone) else venue().zone

    def meaning(self, name: str, text: str) -> str:
        """Return what a code of this field stands for. A code that the profile lacks stands for itself."""
        return self.codes.get(name, {}).get(code_of(text), code_of(text))


def column_names(headings: Sequence[str]) -> list[str]:
    """Name each column by its heading, and by its number too where the heading is blank or comes twice."""
    counts = Counter(headings)
    return [
        heading if heading and counts[heading] == 1 else f"{number} {heading}".strip()
        for number, heading in enumerate(headings, 1)
    ]


def code_of(text: str) -> str:
    """Return a cell's text as a profile spells it: without case, accents, padding or a spreadsheet's “.0”."""
    return folded(text).strip().removesuffix(".0")
