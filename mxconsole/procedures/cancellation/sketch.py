"""Defines what the picture of a market price shows. A case stores it, so fields may be added but never changed."""

from dataclasses import dataclass
from decimal import Decimal

from mxconsole.market.events import Basis
from mxconsole.market.halts import Halt
from mxconsole.market.times import Instant


@dataclass(frozen=True)
class Trace:
    """Holds some of an instrument's trades, in order.

    Adding `shift` brings a related month to the level of the other.
    """

    symbol: str
    times: tuple[Instant, ...]
    prices: tuple[Decimal, ...]
    shift: Decimal = Decimal(0)


@dataclass(frozen=True, kw_only=True)
class SmileSketch:
    """Holds the model's terms, and the volatilities in percent of the strikes around a series.

    `used` gave its price.
    """

    forward: Decimal
    days: int
    rate: Decimal
    basis: Basis
    tick: Decimal
    strikes: tuple[Decimal, ...]
    percents: tuple[Decimal, ...]
    used: tuple[Decimal, ...]


@dataclass(frozen=True, kw_only=True)
class Sketch:
    """Holds an instrument's market from `start` to `end`, and an option's smile just before the trade."""

    start: Instant
    end: Instant
    own: Trace
    related: Trace | None = None
    smile: SmileSketch | None = None
    halts: tuple[Halt, ...] = ()
