"""The small plain objects that procedures work on."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto
from typing import Any, NamedTuple

from mxconsole.market.times import SECOND, Instant

ROW_MARK, TYPED_MARK = "#", "@"


class TradeType(StrEnum):
    """A tape holds a type as its place here, and the market's own trades come first."""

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
    """What a volatility is the volatility of."""

    PRICE = auto()
    RATE = auto()


def event_key(kind: str, symbol: str, event_id: str) -> str:
    """Names a trade or an order in decisions. An id alone is unique only within one instrument."""
    return f"{kind}:{symbol}:{event_id}"


class KeyParts(NamedTuple):
    kind: str
    symbol: str
    id: str


def key_parts(key: str) -> KeyParts:
    """An id may itself hold colons; a kind and a symbol never do."""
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
        """A row number (#12) holds only within one version of a file, and a typed trade (@…) has no id of the tape."""
        terms_agree = (self.symbol, self.price, self.quantity) == (other.symbol, other.price, other.quantity)
        if TYPED_MARK in (self.id[:1], other.id[:1]):
            return terms_agree and abs(self.time - other.time) < SECOND
        return self.key == other.key and (self.id[:1] != ROW_MARK or (terms_agree and self.time == other.time))


class Order(NamedTuple):
    """A resting order. `since` is its entry, its last price change or its last size increase."""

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
    """One whose orders the log does not tell. Where known, they are of that instrument or root, side and firm."""

    row: int
    time: Instant
    symbol: str
    is_bid: bool | None
    participant: str


@dataclass(frozen=True, kw_only=True)
class Listing:
    """What the day says of one contract."""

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
    """What a file is to its day."""

    TRADES = auto()
    ORDERS = auto()
    CONTRACTS = auto()
    CROSSES = auto()


@dataclass(frozen=True)
class Finding:
    """Something that the reading of a file noticed. Its code and its subject stay the same while the fault does."""

    code: str
    file: str
    rows: tuple[int, ...] = ()
    values: dict[str, str | int] = field(default_factory=dict)
    subject: str = ""
    # The instruments that it is about. With none, it is about the whole file.
    symbols: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class FileFacts:
    """What the reading of one file showed, for the checks. `first` and `last` are of the rows kept, if any were."""

    role: Role
    name: str
    rows: int = 0
    rows_kept: int = 0
    first: Instant | None = None
    last: Instant | None = None
    # Its earliest minute as written, which stays as the file grows but not if it is exported in another zone.
    starts: str = ""
    # The zone given to the times that carry none; blank if all of them carry one.
    zone: str = ""
    has_types: bool = False
    # It has only the best bid and offer, and no orders.
    has_quotes_only: bool = False
    # In the Bourse's download: by root, the date that gave the previous settlements.
    previous_days: dict[str, date] = field(default_factory=dict)
    # In a tape that is kept as one file for each contract: the name of each instrument's file.
    homes: dict[str, str] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()

    def file_of(self, symbol: str) -> str:
        return self.homes.get(symbol, self.name)


@dataclass(frozen=True, kw_only=True)
class FileReading:
    """How one file or sheet was read: its whole profile, and the part that the desk answered, both as plain data."""

    name: str
    profile: dict[str, Any]
    answers: dict[str, Any]
    rows_left_out: int


@dataclass(frozen=True)
class SourceFile:
    """Two files are equal if their names and bytes are, however they were read."""

    name: str
    size: int
    sha256: str
    # A workbook has one for each sheet, and a feed one for each tape.
    readings: tuple[FileReading, ...] = field(default=(), compare=False)
