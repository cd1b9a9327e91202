"""Turns a note into a sentence, with its section and its readings."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import lru_cache
from string import Formatter
from typing import TYPE_CHECKING, Any

from mxconsole.language import Plural, _, babel_locale, language, ngettext, with_decimal_mark
from mxconsole.market.prices import plain
from mxconsole.procedures.explanation import Json, Note
from mxconsole.wording import alerts, cancellation, checks, contracts, negotiated, options, retired_checks, settlement
from mxconsole.wording.readings import READINGS, RETIRED_READINGS
from mxconsole.wording.words import DOCUMENTS, RULE_TOPICS, STANDINGS, WORDS

if TYPE_CHECKING:
    from babel import Locale

TEMPLATES = (
    settlement.NOTES
    | checks.NOTES
    | retired_checks.NOTES
    | cancellation.NOTES
    | options.NOTES
    | negotiated.NOTES
    | contracts.NOTES
    | alerts.NOTES
)
NOTHING = "–"
# This separates a verdict from the words that say where its figure comes from.
STANDING_MARK = " — "

_NUMBER = re.compile(r"-?\d+\.\d+")


def word(key: str) -> str:
    """Translate a code. A name that only a desk's own rulebook has is shown as the desk wrote it."""
    return _(WORDS[key]) if key in WORDS else key.replace("_", " ")


def label(key: str) -> str:
    text = word(key)
    return text[:1].upper() + text[1:]


def number(value: object, signed: bool = False) -> str:
    if value is None:
        return ""
    text = plain(value) if isinstance(value, Decimal) else str(value)
    return with_decimal_mark("+" + text if signed and Decimal(text) > 0 else text)


def count(value: int | None) -> str:
    if value is None:
        return ""
    return str(value) if abs(value) < 1000 else _formatted(value, "#,##0", babel_locale())


def money(value: Decimal | str | None, signed: bool = False) -> str:
    if value is None:
        return ""
    amount = Decimal(value)
    pattern = "+#,##0.00;-#,##0.00" if signed and amount else "#,##0.00"
    return _formatted(amount or abs(amount), pattern, babel_locale())


@lru_cache(maxsize=4096)
def _formatted(value: Decimal | int, pattern: str, locale: "Locale") -> str:
    """Format a number. The result is cached, since a table asks for each cell whenever it is measured or painted."""
    from babel.numbers import format_decimal

    return format_decimal(value, pattern, locale)


def duration(seconds: Decimal | str) -> str:
    minutes, rest = divmod(Decimal(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    parts = [f"{number(size)} {unit}" for size, unit in ((hours, "h"), (minutes, "min"), (rest, "s")) if size]
    return " ".join(parts) or "0 s"


def moment(iso_time: str) -> str:
    """Write a date and time to the second, without the offset from UTC."""
    return iso_time[:19].replace("T", " ")


def citation(section: str) -> str:
    document, _space, place = section.partition(" ")
    return _(DOCUMENTS[document]).format(place=place) if document in DOCUMENTS else section


def reading(key: str) -> str:
    return _(READINGS.get(key) or RETIRED_READINGS.get(key, key))


# A mass case may cancel thousands of a contract's trades, and its note then names only the first ones.
_MOST_NAMED = 20


class _Sentence(Formatter):
    def format_field(self, value: Any, spec: str) -> str:
        if value is None or value == "":
            return NOTHING
        match spec:
            case "word":
                return word(value)
            case "label":
                return label(value)
            case "words":
                return ", ".join(map(word, value.split(", ") if isinstance(value, str) else value))
            case "some":
                names = value.split(", ")
                if (more := len(names) - _MOST_NAMED) > 1:
                    return _("{names} and {count} more").format(names=", ".join(names[:_MOST_NAMED]), count=count(more))
                return str(value)
            case "topics":
                return ", ".join(_(RULE_TOPICS[each]) for each in value)
            case "time":
                return with_decimal_mark(value[11:-6])
            case "moment":
                return f"{value[:10]} {value[11:16]}"
            case "second":
                return moment(value)
            case "duration":
                return duration(value)
            case "signed":
                return number(value, signed=True)
            case "money":
                return money(value)
        if isinstance(value, int):
            return count(value)
        return with_decimal_mark(value) if _NUMBER.fullmatch(str(value)) else str(value)


def _filled(template: str | Plural, values: Json) -> str:
    if isinstance(template, Plural):
        return _Sentence().format(ngettext(template.singular, template.plural, int(values[template.by])), **values)
    return _Sentence().format(_(template), **values)


def sentence(note: Note) -> str:
    values = note.values
    if values.get("name_fr") and language() == "fr":
        values = {**values, "name": values["name_fr"]}
    if note.code not in TEMPLATES:  # A later release wrote this note.
        return f"{note.code} {values}"
    if note.code == "doubt_gap":
        evidence = checks.GAP_EVIDENCE.get(values["basis"])  # A later release may add a basis.
        values = {**values, "evidence": _filled(evidence, values) if evidence else values["basis"]}
    text = _filled(TEMPLATES[note.code], values)
    if "questions" in values:
        text = _("{verdict} (to check: {questions})").format(
            verdict=text, questions=", ".join(map(word, values["questions"]))
        )
    if "standing" in values:
        text += STANDING_MARK + _(STANDINGS[values["standing"]]).format(**values)
    if values.get("dated"):
        text += f" ({values['dated']})"
    if note.code == "judgement" and "lag" in values:
        text += f" ({duration(values['lag'])})"
    return text


def standing_text(notes: Iterable[Note]) -> str:
    """Say in a few words where a figure comes from, if one of these notes gives its standing."""
    named = ((note.code.removeprefix("figure_").removeprefix("mark_"), note) for note in notes)
    return next((_(STANDINGS[name]).format(**note.values) for name, note in named if name in STANDINGS), "")


def cited(note: Note) -> str:
    return f"{sentence(note)} [{citation(note.section)}]" if note.section else sentence(note)


def moves_text(moves: Iterable[tuple[str, object, object]]) -> str:
    def text(symbol: str, before: object, after: object) -> str:
        template = _("{symbol} to {after}") if before is None else _("{symbol} from {before} to {after}")
        return template.format(symbol=symbol, before=number(before), after=number(after) or _("no price"))

    return "; ".join(text(*move) for move in moves)


def saved_text(ids: Sequence[int]) -> str:
    span = f"{ids[0]}–{ids[-1]}" if len(ids) > 1 else "".join(map(str, ids))
    saved = ngettext("Saved to the record: entry {ids}.", "Saved to the record: entries {ids}.", len(ids))
    return saved.format(ids=span) if ids else _("There was nothing to save.")


def as_json(note: Note) -> Json:
    """Return a note as JSON, in which only `text` and `citation` change with the language."""
    return {
        "code": note.code,
        "name": note.name or None,
        "outcome": note.outcome,
        "text": sentence(note),
        "section": note.section or None,
        "citation": citation(note.section) or None,
        "values": note.values,
        "readings": list(note.readings),
        "price": None if note.price is None else plain(note.price),
        "trades": list(note.trades),
        "orders": list(note.orders),
    }
