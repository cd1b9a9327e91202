"""Reads the figures that a supervisor types into a product's rules."""

import re
from datetime import time
from decimal import Decimal
from typing import Any

from pydantic import TypeAdapter, ValidationError

from mxconsole.desk.forms.fields import typed_answer
from mxconsole.errors import InputError, not_one_of
from mxconsole.language import N_, _, language
from mxconsole.market.prices import parse_number, parse_typed_price
from mxconsole.market.spellings import folded, parse_clock_time
from mxconsole.rulebook.cascades import Count, Minutes, Positive, Seconds, Share
from mxconsole.wording.clauses import BY_STEP, OPTIONS, SUM_OF_LEGS
from mxconsole.wording.topics import in_words

_CHOICES = {"does": tuple(BY_STEP), **{name: tuple(options) for name, options in OPTIONS.items()}}
_TIMES = ("close", "early_close", "until")
_YES_OR_NO = (
    "after_request_for_quote",
    "combine_sizes",
    "intrinsic_floor",
    "open_interest_for_hedgers_only",
    "serials",
    "smile",
    "straddle_floor",
    "strategy",
    "strictly_inside",
    "traded_prices_only",
)
_ABOVE_ZERO = (
    "amount",
    "below",
    "early_band",
    "implied_strategy",
    "multiplier",
    "open_interest_percent",
    "percent",
    "regular_strategy",
    "spread_tick",
    "tick",
    "up_to",
    "within",
)
# A session that opens this late belongs to the next trading date.
_EVENING = "19:30"


def int_if_whole(value: Decimal) -> Decimal | int:
    return int(value) if value.as_tuple().exponent == 0 else value


def time_text(value: time) -> str:
    return value.isoformat("seconds" if value.second else "minutes")


def parse_figure(key: str, text: str) -> object:
    """Return the value that typed text gives to a key, as a rulebook's file would hold it."""
    name = key.rpartition(".")[2]
    if name in _CHOICES:
        if text not in _CHOICES[name]:
            raise not_one_of(text, _CHOICES[name])
        return text
    if name == "then":
        return {} if typed_answer(text) else None
    if name in _YES_OR_NO:
        return typed_answer(text)
    if name in ("name", "underlying"):
        return text if name == "name" else text.upper()
    if name in _TIMES:
        return time_text(parse_clock_time(text))
    if name.endswith("sessions"):
        return _sessions(text)
    if name in ("steps", "min_volume_by_month"):
        return [each if name == "steps" else _number(name, each) for each in re.split(r"[;,\s]+", text.strip(" ;,"))]
    if name.endswith("_strategy") and folded(text) in (SUM_OF_LEGS, folded(in_words(SUM_OF_LEGS))):
        return SUM_OF_LEGS
    return _number(name, text)


def _number(name: str, text: str) -> Decimal | int:
    if name.endswith("minutes"):
        return _within(Minutes, parse_typed_price(text), N_("Type a number of minutes above 0, up to 1440."))
    if name.endswith("weight"):
        return _within(Share, parse_typed_price(text), N_("Type a weight from 0 to 1."))
    if name in _ABOVE_ZERO:
        return _within(Positive, parse_typed_price(text), N_("Type a number above 0."))
    typed = parse_number(text, "," if language() == "fr" else ".")
    whole = Decimal(int(typed)) if typed == int(typed) else typed
    if name.endswith("seconds"):
        return _within(Seconds, whole, N_("Type a whole number of seconds, from 0 to 86400."))
    return _within(Count, whole, N_("Type a whole number, from 1 to a billion."))


def _within(bounds: Any, typed: Decimal, advice: str) -> Decimal | int:
    """Return a number if the rulebook's schema allows it, and otherwise refuse it with the advice."""
    try:
        TypeAdapter(bounds).validate_python(int_if_whole(typed))
    except ValidationError:
        raise InputError(_(advice)) from None
    return int_if_whole(typed)


def _sessions(text: str) -> list[list[str]]:
    pairs = [re.split("[-–]", each) for each in re.split("[;,]", text) if each.strip()]
    if not pairs or any(len(pair) != 2 for pair in pairs):
        raise InputError(_("Write hours as 20:00-16:30, with a semicolon between two sessions."))
    sessions = [[time_text(parse_clock_time(each)) for each in pair] for pair in pairs]
    edges = [edge for session in sessions for edge in session]
    if edges[0] > edges[1] and edges[0] >= _EVENING:
        del edges[0]
    if edges != sorted(edges):
        raise InputError(_("The hours are out of order. Use the 24-hour clock."))
    return sessions
