"""Numbers a day's instruments, however each was spelled, and picks out those of other markets."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import TypeAlias

from mxconsole.errors import InputError
from mxconsole.files.formats.cells import NAMED, PARTS, is_blank
from mxconsole.language import _
from mxconsole.market.prices import at_decimals, decimal_mark_shown_by, parse_price, plain
from mxconsole.market.spellings import folded, parse_date
from mxconsole.market.symbols import MONTH_CODES, Contract, Instrument, Month, parse_instrument, with_strike_points
from mxconsole.market.venue import venue

MAX_SYMBOLS = 65_000
# The year has four digits, as 06/12 could be either way round. 2012.1 could be October, cut short as a number.
_YEAR_FIRST = re.compile(r"(?P<year>20\d\d)(?:[-/. ]?(?=\d\d)|[-/])(?P<month>0?[1-9]|1[0-2])")
_YEAR_LAST = re.compile(r"(?P<month>0?[1-9]|1[0-2])[-/. ](?P<year>20\d\d)")
_MONTH_CODE = re.compile(r"[A-Za-z]\d{1,4}")
_RIGHTS = ("c", "p", "call", "put")
_MONTH_NAME = re.compile(r"([A-Za-zéû]{3,9})\.?[- ]?(\d\d|20\d\d)")


@dataclass(frozen=True)
class KnownRoots:
    """Holds, by root, the facts from the rulebook that are needed to read a product's symbols."""

    # A contract expires this many months after the month in its name. Every product is listed here.
    months_later: Mapping[str, int] = field(default_factory=dict)
    strikes_below: Mapping[str, Decimal] = field(default_factory=dict)


# The rulebook is still being loaded when the reading starts, so it is asked for only when it is needed.
Roots: TypeAlias = Callable[[], KnownRoots]


class ForeignSymbolError(InputError):
    """The text names no instrument of this market, and does not look like a mistyped one."""


def _month_in_figures(text: str) -> Month | None:
    found = _YEAR_FIRST.fullmatch(text) or _YEAR_LAST.fullmatch(text)
    return Month(int(found["year"]), int(found["month"])) if found else None


def names_a_month(text: str) -> bool:
    """Tell whether a cell that gives a contract's expiry holds only its month, and not the day on which it expires.

    The first of a month counts as a month, because a spreadsheet saves Jun-12 as that date.
    """
    text = text.strip()
    with suppress(InputError):
        if not (_month_in_figures(text) or _MONTH_NAME.fullmatch(text) or _MONTH_CODE.fullmatch(text)):
            return parse_date(text).day == 1
    return True


class Symbols:
    def __init__(self, day: date, roots: Roots) -> None:
        self._day, self._roots = day, roots
        self.codes: dict[str, int] = {}

    def code(self, text: str) -> int:
        if len(self.codes) >= MAX_SYMBOLS:
            raise InputError(_("the day has more than {limit} instruments").format(limit=MAX_SYMBOLS))
        return self.codes.setdefault(self.instrument(text).symbol, len(self.codes))

    def instrument(self, text: str) -> Instrument:
        if NAMED + PARTS in text and text.count(PARTS) == 3:
            return self._checked_against_file_name(*text.replace(NAMED, "").split(PARTS))
        root, _space, month = text.strip().partition(" ")
        if PARTS not in text and (root.isalpha() or self.is_a_root(root)) and _month_in_figures(month.strip()):
            text = root + PARTS + month
        try:
            whole = self._joined(*text.split(PARTS)) if PARTS in text else text
            found = parse_instrument(self.with_strike_points(whole), self._day)
            if unknown := [leg.contract.root for leg in found.legs if not self._may_be_ours(leg.contract)]:
                raise InputError(_("“{text}” is not a product of this rulebook").format(text=unknown[0]))
        except InputError as error:
            raise (error if self._looks_like_ours(text) else ForeignSymbolError(*error.problems)) from None
        return found

    def with_strike_points(self, text: str) -> str:
        return with_strike_points(text, lambda root: self._roots().strikes_below.get(root))

    def _may_be_ours(self, series: Contract) -> bool:
        """Tell whether a contract may belong to this market.

        The Bourse lists products that no edition knows yet, whereas another venue's rulebook names all that are wanted.
        """
        # A listed option's root may have a digit, as XYZ1 does. In one of the Bourse's futures, a digit is a typo.
        if venue().is_the_bourse and (series.root.isalpha() or series.listed_day):
            return True
        return self.is_a_root(series.root) or not self._roots().months_later

    def _checked_against_file_name(self, name: str, month: str, right: str, strike: str) -> Instrument:
        """Return the instrument that a file is named for, and refuse a row whose month, right or strike contradicts it.

        A cell that cannot be read contradicts nothing, and a month may be that of the trade or of the expiry.
        """
        named = self.instrument(name).legs[0].contract
        terms = (right, strike) if re.search("[1-9]", strike) else ("", "")
        own = self.instrument(name if named.right else PARTS.join([named.root, named.month.code, *terms]))
        month = month.strip() + str(named.month.year) * month.strip().isalpha()
        shown = own
        with suppress(InputError):
            found = self.instrument(PARTS.join([named.root, month, *terms])).legs[0].contract.month
            if found not in (
                named.month,
                named.month.plus(self._roots().months_later.get(named.root, 0)),
                Month.of(self._day),
            ):
                shown = self.instrument(PARTS.join([named.root, found.code, *terms]))
        with suppress(InputError):
            if shown is own and terms[1]:
                shown = self.instrument(PARTS.join([named.root, named.month.code, *terms]))
        if shown.symbol != own.symbol:
            cause = _(
                "the row is of {shown}, but the file is named for {name}: rename it, or give its symbol with "
                "“mxconsole map --symbol”"
            )
            raise InputError(cause.format(shown=shown.symbol, name=name))
        return own

    def is_a_root(self, text: str) -> bool:
        return text in self._roots().months_later

    def is_foreign(self, text: str) -> bool:
        try:
            self.instrument(text)
        except InputError as error:
            return isinstance(error, ForeignSymbolError) and not is_blank(text) and not text.startswith("#")
        return False

    def _looks_like_ours(self, text: str) -> bool:
        """Tell whether an unreadable symbol is probably a mistyped one of this market.

        It is if it starts with a known root, or has one before a month, perhaps shuffled or with one wrong letter.
        """
        letters, roots = re.sub(r"[^A-Z0-9]", "", text.upper()), self._roots().months_later
        if not venue().is_the_bourse:
            # Among hundreds of short roots, one that resembles ours is far more often another product than a typo.
            after_root = rf" *(?:{PARTS}|[{MONTH_CODES}]?\d|$)"
            return any(re.match(rf"\s*{root}{after_root}", text.upper()) for root in roots)
        is_shuffled = any(sorted(root) == sorted(letters[: len(root)]) for root in roots) and any(
            map(str.isdigit, letters)
        )
        stem = found[1] if (found := re.fullmatch(r"(.{3,4})[FGHJKMNQUVXZ]\d\d?", letters)) else ""
        is_a_typo = any(len(root) == len(stem) and sum(map(str.__ne__, root, stem)) == 1 for root in roots)
        return (
            not roots
            or is_shuffled
            or is_a_typo
            or any(re.search(rf"^{root}|{root}[A-Z]?\d", letters) for root in roots)
        )

    def _joined(self, root: str, month: str, right: str = "", strike: str = "") -> str:
        root, month, series = root.strip().upper(), month.strip(), ""
        if not is_blank(strike) and (figure := parse_price(strike, decimal_mark_shown_by(strike))):
            series = right.strip().upper()[:1] + plain(at_decimals(figure, Decimal("0.01")))
        elif month and folded(right).strip() in _RIGHTS:
            raise InputError(
                _("“{symbol}” is an option with no strike").format(symbol=f"{root} {month} {right.strip()}")
            )
        if in_figures := _month_in_figures(month):
            return root + in_figures.code + series
        if found := _MONTH_NAME.fullmatch(month):
            return root + Month.of(parse_date(f"1 {found[1]} {found[2]}")).code + series
        if _MONTH_CODE.fullmatch(month) or not month:
            return root + month + series
        expiry = parse_date(month)
        if not self.is_a_root(root) and series:
            return f"{root} {expiry:%y%m%d}{series}"
        # A spreadsheet turns the month Jun-12 into its first day, which is no expiry.
        lag = 0 if expiry.day == 1 else self._roots().months_later.get(root, 0)
        return root + Month.of(expiry).plus(-lag).code + series
