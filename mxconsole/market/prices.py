"""Parses prices strictly, and rounds them to ticks exactly."""

import re
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from mxconsole.errors import InputError
from mxconsole.language import _, language

# This is a figure before it is rounded. A model's float is taken at its exact binary value.
Exact: TypeAlias = Decimal | Fraction | float

# Columns hold prices as whole billionths.
DECIMALS = 9
SCALE = 1_000_000_000
MAX_QUANTITY = 2_000_000_000

_UNROUNDED = Context(prec=MAX_PREC)

_SPACES = "[ \u00a0\u202f']"
_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")
_SPACED = re.compile(rf"[+-]?[0-9]{{1,3}}({_SPACES}[0-9]{{3}})+([.,][0-9]*)?")
_GROUPED = {
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?"),
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?"),
}
_AMBIGUOUS_SEPARATOR = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
DIGITS_OF_A_FLOAT = 15  # A spreadsheet keeps no more digits of a number than this.


def decimal_mark_shown_by(text: str) -> str | None:
    """Return the decimal mark that a number proves, if it proves one: 98,75 does, and 98,750 does not."""
    text = text.strip()
    marks = [c for c in text if c in ".,"]
    if not marks or _AMBIGUOUS_SEPARATOR.fullmatch(text) or marks.count(marks[-1]) > 1 or not text[-1].isdigit():
        return None
    return marks[-1]


def parse_number(text: str, decimal_mark: str | None = None) -> Decimal:
    """Read a number. `decimal_mark` is the writer's convention, which alone can tell what 1,234 means."""
    digits = text.strip().replace("\u2212", "-")
    if _SPACED.fullmatch(digits):
        digits = re.sub(_SPACES, "", digits)
    elif _AMBIGUOUS_SEPARATOR.fullmatch(digits):
        if "," in digits and decimal_mark == ".":
            digits = digits.replace(",", "")
        elif decimal_mark != "," if "," in digits else decimal_mark == ",":
            raise InputError(
                _("“{text}” could be {decimal} or {whole}: write it without a thousands separator").format(
                    text=text.strip(), decimal=digits.replace(",", "."), whole=re.sub("[.,]", "", digits)
                )
            )
    else:
        for separator, pattern in _GROUPED.items():
            if pattern.fullmatch(digits):
                digits = digits.replace(separator, "")
                break
    digits = digits.replace(",", ".")
    if not _PLAIN.fullmatch(digits):
        raise InputError(_("“{text}” is not a number").format(text=text.strip()))
    return Decimal(digits)


def parse_price(text: str, decimal_mark: str | None = None) -> Decimal:
    price = parse_number(re.sub(r"^\s*(-?)\$|\$\s*$", r"\1", text) or text, decimal_mark)
    if abs(price) >= SCALE:
        raise InputError(_("“{text}” is too large for a price").format(text=text.strip()))
    rounded = round(price, DECIMALS)
    if rounded == price:
        return Decimal(plain(price))
    if len(price.as_tuple().digits) >= DIGITS_OF_A_FLOAT and abs(rounded - price) <= abs(price).scaleb(-13):
        return trimmed(rounded)  # Programs that use floats write 133.21 as 133.21000000000001.
    raise InputError(_("“{text}” has more than {count} decimals").format(text=text.strip(), count=DECIMALS))


def parse_typed_price(text: str) -> Decimal:
    """Read a price that a person typed.

    A point is a decimal mark. So is a comma, except in English where it could separate thousands, which is refused.
    """
    return parse_price(text, "," if language() == "fr" and "." not in text else None)


def parse_quantity(text: str, decimal_mark: str | None = None) -> int:
    number = parse_number(text, decimal_mark)
    if number != number.to_integral_value() or not 0 <= number <= MAX_QUANTITY:
        raise InputError(_("“{text}” is not a whole number of contracts").format(text=text.strip()))
    return int(number)


def parse_volatility(text: str, decimal_mark: str | None = None) -> Decimal:
    """Read a volatility that is written as a fraction (0.005), or as a percentage with its sign (0.5%)."""
    text = text.strip()
    volatility = parse_number(text.removesuffix("%"), decimal_mark) / (100 if text.endswith("%") else 1)
    if not 0 <= volatility <= 5:
        raise InputError(_("“{text}” is not a volatility: write a fraction (0.005) or 0.5%").format(text=text))
    return volatility


def plain(number: Decimal) -> str:
    """Write a number with no exponent and no negative zero."""
    text = str(number)  # This is several times quicker than a format, and nearly always the same.
    return f"{number if number else abs(number):f}" if "E" in text or text[0] == "-" else text


def trimmed(number: Decimal) -> Decimal:
    return Decimal(plain(number.normalize()))


def at_decimals(price: Decimal, tick: Decimal | None) -> Decimal:
    """Return the same price with the tick's number of decimals, or with more if the price needs them."""
    if tick is not None and price.same_quantum(tick) and not price.is_signed():
        return price
    price = trimmed(price)
    return price if tick is None else price + tick * 0


def from_scaled(scaled: int) -> Decimal:
    return trimmed(Decimal(scaled).scaleb(-DECIMALS))


def to_scaled(price: Decimal) -> int:
    return int(price * SCALE)


_ratio_of_tick = lru_cache(maxsize=256)(Decimal.as_integer_ratio)


def in_ticks(price: Exact, tick: Decimal) -> tuple[int, int, int]:
    """Divide a price by a tick. Return the whole ticks, then the remainder's numerator and denominator.

    Integers are used because dividing fractions is far slower.
    """
    (above, below), (size, parts) = price.as_integer_ratio(), _ratio_of_tick(tick)
    ticks, rest = divmod(above * parts, below * size)
    return ticks, rest, below * size


def is_on_tick(price: Decimal, tick: Decimal) -> bool:
    return not _UNROUNDED.remainder(price, tick)


def is_outside_market(price: Decimal, bid: Decimal | None, offer: Decimal | None, leeway: Decimal | int = 0) -> bool:
    return (bid is not None and price < bid - leeway) or (offer is not None and price > offer + leeway)


def tick_at_or_below(price: Exact, tick: Decimal) -> Decimal:
    return in_ticks(price, tick)[0] * tick


def tick_at_or_above(price: Exact, tick: Decimal) -> Decimal:
    ticks, rest, _whole = in_ticks(price, tick)
    return (ticks + (rest > 0)) * tick


def round_to_tick(value: Exact, tick: Decimal, toward: Decimal | None = None) -> Decimal:
    """Round to the nearest tick. A tie goes toward the price `toward`, or up if that does not decide it."""
    ticks, rest, whole = in_ticks(value, tick)
    if 2 * rest == whole and toward is not None and Fraction(toward) < Fraction(value):
        return ticks * tick
    return (ticks + (2 * rest >= whole)) * tick


def approximate(value: Exact, decimals: int = 6) -> Decimal:
    """Shorten an unrounded figure for display. Never calculate with the result."""
    return trimmed(round_to_tick(value, Decimal(1).scaleb(-decimals)))


def approximate_text(value: float) -> str:
    """Return the same text as `plain(approximate(value))`, but quicker.

    A format would break a tie its own way, so multiples of 1/128, the only floats that can tie, take the slow path.
    """
    if value < 0 or (value and (value * 128.0).is_integer()):
        return plain(approximate(value))
    return f"{abs(value):.6f}".rstrip("0").rstrip(".")
