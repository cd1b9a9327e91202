"""Defines the small plain objects that procedures work on: trades, orders, listings and facts about files."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto
from typing import Any, NamedTuple

from mxconsole.market.times import SECOND, Instant

ROW_MARK, TYPED_MARK = "#", "@"


class TradeType(StrEnum):
    """Lists the types of trade. A tape stores a type as its position here, and the market's own types come first."""

    REGULAR = auto()
    IMPLIED = auto()
    CROSS = auto()
    BLOCK = auto()
    EFP = auto()
    EFR = auto()
    SUBSTITUTION = auto()
    LEG = auto()

    @property
    def code(self) -> int:
        return TRADE_TYPES.index(self)


TRADE_TYPES = tuple(TradeType)
MARKET_TYPES = (TradeType.REGULAR, TradeType.IMPLIED, TradeType.CROSS)


class Basis(StrEnum):
    """Says whether a volatility is that of the price or of the rate."""

    PRICE = auto()
    RATE = auto()


def event_key(kind: str, symbol: str, event_id: str) -> str:
    """Return the key that names a trade or an order in decisions. An id alone is unique only within one instrument."""
    return f"{kind}:{symbol}:{event_id}"


class KeyParts(NamedTuple):
    kind: str
    symbol: str
    id: str


def key_parts(key: str) -> KeyParts:
    """Split an event's key into its parts. An id may itself hold colons, but a kind and a symbol never do."""
    return KeyParts(*key.split(":", 2))


class Trade(NamedTuple):
    id: str
    symbol: str
    time: Instant
    price: Decimal
    quantity: int
    type: TradeType = TradeType.REGULAR
    buyer: str = ""
    seller: str = ""

    @property
    def key(self) -> str:
        return event_key("trade", self.symbol, self.id)

    def is_same_as(self, other: "Trade") -> bool:
        """Tell whether two trades are the same one, perhaps from different readings of a day.

        A row number (#12) holds only within one version of a file, and a typed trade (@…) has no id from the tape, so
        the terms and times of such trades are compared.
        """
        terms_agree = (self.symbol, self.price, self.quantity) == (other.symbol, other.price, other.quantity)
        if TYPED_MARK in (self.id[:1], other.id[:1]):
            return terms_agree and abs(self.time - other.time) < SECOND
        return self.key == other.key and (self.id[:1] != ROW_MARK or (terms_agree and self.time == other.time))


class Order(NamedTuple):
    """Describes a resting order. `since` is the time of its entry, its last price change or its last size increase."""

    id: str
    symbol: str
    since: Instant
    price: Decimal
    quantity: int
    is_bid: bool
    implied: bool = False

    @property
    def key(self) -> str:
        return event_key("order", self.symbol, self.id)


class MassCancel(NamedTuple):
    """Describes a mass cancel for which the log does not say which orders were removed.

    Where they are known, `symbol` (an instrument or a root), `is_bid` and `participant` limit the orders it may cover.
    """

    row: int
    time: Instant
    symbol: str
    is_bid: bool | None
    participant: str


@dataclass(frozen=True, kw_only=True)
class Listing:
    """Holds what the day's files say about one contract."""

    previous_settlement: Decimal | None = None
    open_interest: int | None = None
    tick: Decimal | None = None
    underlying: str | None = None
    expiry: date | None = None
    volatility: Decimal | None = None
    volatility_basis: Basis | None = None


@dataclass(frozen=True, kw_only=True)
class DeclaredCross:
    id: str
    symbol: str
    quantity: int
    first_order: Instant
    second_order: Instant
    price: Decimal | None = None
    participant: str = ""
    bundled: bool = False


class Role(StrEnum):
    """Names the part that a file plays in a trading day."""

    TRADES = auto()
    ORDERS = auto()
    CONTRACTS = auto()
    CROSSES = auto()


@dataclass(frozen=True)
class Finding:
    """Describes something noticed while a file was read. Its code and subject stay the same while the fault does."""

    code: str
    file: str
    rows: tuple[int, ...] = ()
    values: dict[str, str | int] = field(default_factory=dict)
    subject: str = ""
    # These are the instruments concerned. With none, the finding is about the whole file.
    symbols: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class FileFacts:
    """Holds what the reading of one file showed, for the checks.

    `first` and `last` are the times of the earliest and latest rows that were kept, if any were.
    """

    role: Role
    name: str
    rows: int = 0
    rows_kept: int = 0
    first: Instant | None = None
    last: Instant | None = None
    # This is the file's earliest minute as written. It stays as the file grows, but changes if the file is exported in
    # another zone.
    starts: str = ""
    # This zone was given to the times that carry none. It is blank if all of them carry one.
    zone: str = ""
    has_types: bool = False
    # Such a file gives only the best bid and offer, and no individual orders.
    has_quotes_only: bool = False
    # For the Bourse's download, this gives each root's date from which the previous settlements came.
    previous_days: dict[str, date] = field(default_factory=dict)
    # For a tape that is kept as one file for each contract, this names each instrument's file.
    file_by_symbol: dict[str, str] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()

    def file_of(self, symbol: str) -> str:
        return self.file_by_symbol.get(symbol, self.name)


@dataclass(frozen=True, kw_only=True)
class FileReading:
    """Records how one file or sheet was read: its whole profile and the part that the desk answered, as plain data."""

    name: str
    profile: dict[str, Any]
    answers: dict[str, Any]
    rows_left_out: int


@dataclass(frozen=True)
class SourceFile:
    """Identifies an input file. Two are equal if their names and bytes are, however they were read."""

    name: str
    size: int
    sha256: str
    # A workbook has one reading for each sheet, and a feed has one for each tape.
    readings: tuple[FileReading, ...] = field(default=(), compare=False)
