"""Reads and writes the symbols of futures, options and strategies."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import NamedTuple

from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.prices import at_decimals, plain

MONTH_CODES = "FGHJKMNQUVXZ"

# This date serves to read a symbol whose decade does not matter.
ANY_YEAR = date(2020, 1, 1)
# A root with a digit has at most three characters, so that CGBH2M2 is never a future on the root CGBH2.
ROOT = r"[A-Z]{1,5}|[A-Z][A-Z0-9]{1,2}"
_STRIKE = r"(?P<right>[CP]) *(?P<strike>\d{8}|\d{1,6}(?:[.,]\d{1,6})?)"
_MONTH = rf"(?P<root>{ROOT}) *(?P<month>[{MONTH_CODES}])(?P<year>20\d\d|\d\d?)"
_FUTURE = re.compile(rf"{_MONTH}(?: *{_STRIKE})?", re.ASCII)
_STRIKE_WITHOUT_POINT = re.compile(rf"{_MONTH} *[CP] *(?P<digits>\d{{4,8}})(?![\d.,])", re.ASCII | re.IGNORECASE)
_LISTED = re.compile(rf"(?P<root>[A-Z][A-Z.]{{0,5}}\d?) *(?P<expiry>\d{{6}}){_STRIKE}", re.ASCII)
_LEG = re.compile(r"(?P<sign>[+-]?) *(?:(?P<ratio>[1-9]\d?) *\*? *)?(?P<contract>[A-Z][^+-]*)", re.ASCII)
_CLASS = re.compile(r"[A-Z]+(?:[- ][A-Z]+)+")


class Month(NamedTuple):
    year: int
    month: int

    @property
    def is_quarterly(self) -> bool:
        return self.month % 3 == 0

    @property
    def first_day(self) -> date:
        return date(self.year, self.month, 1)

    @property
    def code(self) -> str:
        return f"{MONTH_CODES[self.month - 1]}{self.year % 100:02}"

    def plus(self, months: int) -> "Month":
        year, index = divmod(self.year * 12 + self.month - 1 + months, 12)
        return Month(year, index + 1)

    @staticmethod
    def of(day: date) -> "Month":
        return Month(day.year, day.month)


@dataclass(frozen=True, order=True)
class Contract:
    """Identifies one future or option series. Contracts sort by root, expiry and strike, then call before put."""

    root: str
    month: Month
    listed_day: int = 0
    strike: Decimal = Decimal(0)
    right: str = ""

    @property
    def listed_expiry(self) -> date | None:
        return date(*self.month, self.listed_day) if self.listed_day else None

    @cached_property
    def strike_as_float(self) -> float:
        """Cache the strike for the option model, which would otherwise convert thousands at each decision."""
        return float(self.strike)

    @cached_property
    def month_symbol(self) -> str:
        return self.root + self.month.code

    @cached_property
    def symbol(self) -> str:
        stem = f"{self.root} {self.listed_expiry:%y%m%d}" if self.listed_day else self.month_symbol
        return stem + self.right + plain(at_decimals(self.strike, Decimal("0.01"))) if self.right else stem


class Leg(NamedTuple):
    ratio: int
    contract: Contract


@dataclass(frozen=True)
class Instrument:
    """Describes what a symbol names: an outright (one leg), a strategy (several), or a bare root or class (none)."""

    symbol: str
    legs: tuple[Leg, ...] = ()

    @property
    def is_strategy(self) -> bool:
        return len(self.legs) > 1

    @property
    def outright(self) -> Contract | None:
        return self.legs[0].contract if len(self.legs) == 1 else None

    @cached_property
    def roots(self) -> frozenset[str]:
        return frozenset(leg.contract.root for leg in self.legs)

    @property
    def is_strip(self) -> bool:
        return self.is_strategy and self._is_futures and len({leg.ratio > 0 for leg in self.legs}) == 1

    @property
    def is_spread_or_butterfly(self) -> bool:
        return len(self.legs) in (2, 3) and len(self.roots) == 1 and self._is_futures and not self.is_strip

    @property
    def is_calendar_spread(self) -> bool:
        return self.is_spread_or_butterfly and sorted(leg.ratio for leg in self.legs) == [-1, 1]

    @property
    def is_straddle(self) -> bool:
        series = {(c.root, c.month, c.listed_day, c.strike) for _ratio, c in self.legs}
        return [leg.ratio for leg in self.legs] == [1, 1] and len(series) == 1

    @property
    def _is_futures(self) -> bool:
        return not any(leg.contract.right for leg in self.legs)


@lru_cache(maxsize=65536)
def instrument(symbol: str) -> Instrument:
    """Return the instrument of a symbol that is already in its standard form, and so needs no date."""
    return parse_instrument(symbol, date(2000, 1, 1), allow_bare=True)


@lru_cache(maxsize=65536)
def contract(symbol: str) -> Contract:
    return instrument(symbol).legs[0].contract


@lru_cache(maxsize=4096)
def parse_instrument(text: str, on: date, allow_bare: bool = False) -> Instrument:
    """Read a symbol in any accepted spelling. `on` gives the decade of a one-digit year."""
    spelled = " ".join(text.upper().replace("\u2212", "-").replace("\u2013", "-").split())
    if allow_bare and is_a_root(spelled) and not _FUTURE.fullmatch(spelled):
        return Instrument(spelled)
    if allow_bare and _CLASS.fullmatch(spelled):
        return Instrument(spelled.lower().replace(" ", "-"))
    legs: list[Leg] = []
    position = 0
    while position < len(spelled) and (found := _LEG.match(spelled, position)):
        parsed = _parse_contract(found["contract"].strip(), on)
        if parsed is None:
            break
        legs.append(Leg(int(found["ratio"] or 1) * (-1 if found["sign"] == "-" else 1), parsed))
        position = found.end()
    repeated = len({leg.contract for leg in legs}) < len(legs)
    if not legs or position < len(spelled) or repeated or (len(legs) == 1 and legs[0].ratio != 1):
        raise InputError(
            _("“{text}” is not a known symbol: write it like BAXH12, OBXM12C98.75 or CGBH12-CGBM12").format(
                text=text.strip()
            )
        )
    written = "".join(
        ("+" if ratio > 0 else "-") + (f"{abs(ratio)}*" if abs(ratio) > 1 else "") + leg.symbol for ratio, leg in legs
    )
    return Instrument(written.removeprefix("+"), tuple(legs))


def with_strike_points(text: str, bound_of: Callable[[str], Decimal | None]) -> str:
    """Restore the decimal point of each strike that is written without one, for the roots whose strikes have a bound.

    Where strikes are below 200, 9875 can only be 98.75, and 12500 is 125.00. Any other root's strike stays as written.
    """

    def restored(found: re.Match[str]) -> str:
        strike, bound = Decimal(found["digits"]), bound_of(found["root"].upper())
        while bound and strike >= bound:
            strike = strike.scaleb(-1)
        return found[0].removesuffix(found["digits"]) + f"{strike:f}" if bound else found[0]

    return _STRIKE_WITHOUT_POINT.sub(restored, text)


def is_a_root(text: str) -> bool:
    return bool(re.fullmatch(ROOT, text))


def is_a_symbol(text: str) -> bool:
    try:
        return bool(parse_instrument(text, ANY_YEAR))
    except InputError:
        return False


def parse_contract(text: str, on: date) -> Contract:
    outright = parse_instrument(text, on).outright
    if outright is None:
        raise InputError(_("“{text}” is a strategy: name one contract").format(text=text.strip()))
    return outright


def _parse_contract(text: str, on: date) -> Contract | None:
    if found := _LISTED.fullmatch(text):
        try:
            expiry = date.fromisoformat("20" + found["expiry"])
        except ValueError:
            return None
        # In the 21-character form, the strike is eight digits of thousandths.
        is_padded = len(found["strike"]) == 8 and found["strike"].isdigit()
        strike = Decimal(found["strike"]) / 1000 if is_padded else Decimal(found["strike"].replace(",", "."))
        return Contract(found["root"], Month.of(expiry), expiry.day, strike, found["right"])
    if not (found := _FUTURE.fullmatch(text)):
        return None
    digits = found["year"]
    # One digit may name last year's contract, whose final settlement can fall in this one.
    year = on.year - 1 + (int(digits) - on.year + 1) % 10 if len(digits) == 1 else 2000 + int(digits) % 100
    month = Month(year, MONTH_CODES.index(found["month"]) + 1)
    if not found["right"]:
        return Contract(found["root"], month)
    return Contract(found["root"], month, 0, Decimal(found["strike"].replace(",", ".")), found["right"])
