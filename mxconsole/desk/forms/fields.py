"""Defines a form's fields, and reads what was typed into them. The window and the commands share both."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date, time, timedelta
from decimal import Decimal
from enum import StrEnum, auto
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, assert_never

from mxconsole.desk.console import Console
from mxconsole.errors import InputError, Problem, not_one_of
from mxconsole.language import _, language
from mxconsole.market.events import SourceFile
from mxconsole.market.prices import is_on_tick, parse_quantity, parse_typed_price
from mxconsole.market.spellings import names_a_date, parse_date, parse_instant
from mxconsole.market.symbols import Instrument, instrument, parse_contract, parse_instrument
from mxconsole.market.times import Instant, at, date_of, trading_date_of
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules

if TYPE_CHECKING:
    from mxconsole.files.propose.answers import Answers
from mxconsole.wording.sentences import number

# This holds the typed text by field name. A list is joined with semicolons, and a flag is "yes" or blank.
Texts: TypeAlias = Mapping[str, str]

_PAIR = r"\s*([^=;]+?)\s*=\s*([^\s;=]+)[\s;]*"


class FieldKind(StrEnum):
    SYMBOL = auto()
    PRICE = auto()
    PRICES = auto()
    QUANTITY = auto()
    TIME = auto()
    DATE = auto()
    FLAG = auto()
    ANSWER = auto()
    ANSWERS = auto()
    CHOICE = auto()
    TEXT = auto()
    FILE = auto()
    LEG_PRICES = auto()
    LEG_QUANTITIES = auto()
    NAMED_QUANTITIES = auto()


LIST_KINDS = (
    FieldKind.PRICES,
    FieldKind.LEG_PRICES,
    FieldKind.LEG_QUANTITIES,
    FieldKind.NAMED_QUANTITIES,
    FieldKind.ANSWERS,
)


class Subject(NamedTuple):
    """Holds what a form is about so far, which decides the fields that it shows."""

    rules: Rules
    instrument: Instrument
    product: Product
    texts: Texts


@dataclass(frozen=True)
class Field:
    """Describes one field of a form.

    `name` is the question's attribute, and `option` is the command's option. The field is hidden for a subject of which
    `applies` is false.
    """

    name: str
    kind: FieldKind
    label: str
    hint: str = ""
    required: bool = False
    option: str = ""
    choices: tuple[str, ...] | Callable[[Subject], list[str]] = ()
    applies: Callable[[Subject], object] | None = None
    applies_at_first: bool = False

    @property
    def flag(self) -> str:
        return "--" + (self.option or self.name).replace("_", "-")


class IncompleteError(InputError):
    """Nothing is wrong yet, but a needed field is blank."""


def date_named_in(fields: tuple[Field, ...], texts: Texts) -> date | None:
    for text in (texts.get(field.name, "") for field in fields if field.kind == FieldKind.TIME):
        try:
            if text.strip() and names_a_date(text):
                return trading_date_of(parse_instant(text))
        except InputError:
            continue  # The error is reported with its field.
    return None


def starts_with_a_bare_time(fields: tuple[Field, ...], texts: Texts) -> bool:
    times = (texts.get(field.name, "").strip() for field in fields if field.kind == FieldKind.TIME)
    return not names_a_date(first) if (first := next(filter(None, times), "")) else False


def read_fields(
    fields: tuple[Field, ...], texts: Texts, day: date, rules: Rules | None = None, console: Console | None = None
) -> tuple[dict[str, Any], list[SourceFile]]:
    """Return every field's value and the files that were read, or raise one error with every field's problem.

    An error of a special kind, as for a file whose columns need mapping, is raised at once.
    """
    problems: list[Problem] = []
    values: dict[str, Any] = {}
    sources, latest = [], 0
    for field in fields:
        if text := texts.get(field.name, "").strip():
            try:
                if field.kind == FieldKind.FILE:
                    values[field.name], source = _read_file(
                        field.name, Path(text).expanduser(), day, console or Console(), rules
                    )
                    sources.append(source)
                elif field.kind == FieldKind.TIME:
                    values[field.name] = latest = _time_after(latest, text, day)
                elif rules and field.kind in (FieldKind.SYMBOL, FieldKind.LEG_PRICES, FieldKind.LEG_QUANTITIES):
                    values[field.name] = _read_text(field, rules.with_strike_points(text), day)
                else:
                    values[field.name] = _read_text(field, text, day)
            except InputError as error:
                error.problems = tuple(Problem(p.cause, p.file, p.row, field.name) for p in error.problems)
                if type(error) is not InputError:
                    raise
                problems += error.problems
    if problems:
        raise InputError(*problems)
    if blank := [field for field in fields if field.required and field.name not in values]:
        raise IncompleteError(*(Problem(_("Needed: {label}").format(label=_(f.label)), field=f.name) for f in blank))
    return values, sources


def _time_after(earlier: Instant, text: str, day: date) -> Instant:
    """Parse a time on a trading date. A bare 20:00 is of the evening before, unless `earlier` is in the afternoon."""
    instant = parse_instant(text, day)
    is_that_evening = date_of(instant) < day and earlier >= at(day, time(12))
    return parse_instant(text, day + timedelta(days=1)) if is_that_evening else instant


def require_tradable(symbol: str, price: Decimal, tick: Decimal | None) -> None:
    if price < 0 and not instrument(symbol).is_strategy:
        raise InputError(_("Only a strategy can have a negative price."), field="price")
    if tick and not is_on_tick(price, tick):
        message = _("{price} is not on the tick of {symbol}, which is {tick}.")
        raise InputError(message.format(price=number(price), symbol=symbol, tick=number(tick)), field="price")


def typed_quantity(text: str) -> int:
    return parse_quantity(text, "," if language() == "fr" else ".")


def typed_answer(text: str) -> bool:
    if text.lower() not in ("yes", "no", "oui", "non"):
        raise not_one_of(text, ("yes", "no"))
    return text.lower() in ("yes", "oui")


def pairs(text: str) -> list[tuple[str, str]]:
    found = re.findall(_PAIR, text)
    if re.sub(_PAIR, "", text).strip():
        raise InputError(_("Write “{text}” as NAME=VALUE.").format(text=text))
    if len(dict(found)) < len(found):
        raise InputError(_("“{text}” gives a name twice.").format(text=text))
    return found


def _read_text(field: Field, text: str, day: date) -> object:
    match field.kind:
        case FieldKind.SYMBOL:
            return parse_instrument(text, day, allow_bare=True).symbol
        case FieldKind.PRICE:
            return parse_typed_price(text)
        case FieldKind.PRICES:
            return tuple(map(parse_typed_price, re.split(r"[;\s]+|,\s+", text.strip("; "))))
        case FieldKind.QUANTITY:
            return typed_quantity(text)
        case FieldKind.TIME:
            return parse_instant(text, day)
        case FieldKind.DATE:
            return parse_date(text)
        case FieldKind.FLAG | FieldKind.ANSWER:
            return typed_answer(text)
        case FieldKind.ANSWERS:
            return {name: typed_answer(value) for name, value in pairs(text)}
        case FieldKind.LEG_PRICES:
            return {parse_contract(name, day).symbol: parse_typed_price(value) for name, value in pairs(text)}
        case FieldKind.LEG_QUANTITIES:
            return {parse_contract(name, day).symbol: typed_quantity(value) for name, value in pairs(text)}
        case FieldKind.NAMED_QUANTITIES:
            return {name.upper(): typed_quantity(value) for name, value in pairs(text)}
        case FieldKind.CHOICE:
            return _chosen(field.choices, text) if isinstance(field.choices, tuple) else text
        case FieldKind.TEXT | FieldKind.FILE:
            return text
    assert_never(field.kind)


def _chosen(choices: tuple[str, ...], text: str) -> str:
    """Return the choice that a text names, which may be an enum's member."""
    if text not in choices:
        raise not_one_of(text, choices)
    return choices[choices.index(text)]


def _read_file(name: str, path: Path, day: date, console: Console, rules: Rules | None) -> tuple[Any, SourceFile]:
    from mxconsole.files.source.base import file_state  # The quick commands must never load the file readers.

    if path.is_dir():
        raise InputError(Problem(_("is not a file"), str(path)))
    return _read_unchanged_file(name, path, day, rules, console.answers(), file_state(path))


@lru_cache(maxsize=4)
def _read_unchanged_file(
    name: str, path: Path, day: date, rules: Rules | None, answers: "Answers", _state: object
) -> tuple[Any, SourceFile]:
    from mxconsole.desk.entries.profiles import file_reading
    from mxconsole.files import forms
    from mxconsole.files.layouts import LAYOUTS
    from mxconsole.files.source.base import Watch, digest_of, file_source

    read = {
        "rates": forms.read_rates,
        "spot": forms.read_spot,
        "series": forms.read_price_pairs,
        "positions": forms.read_positions,
    }[name]
    content = read(path, forms.FormContext(day, answers, rules))
    rows = forms.rows_of(path, LAYOUTS[name], answers, day if name == "positions" else None)
    reading = file_reading(path.name, rows.profile, answers.about(name, rows.profile.headings), [rows.report])
    return content, replace(digest_of(file_source(path), Watch()).of_file(path), readings=(reading,))
