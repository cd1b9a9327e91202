"""Declares a halt, gives its pre-opening and its resumption, and corrects or withdraws it."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date

from mxconsole.desk.console import Console, written_criteria
from mxconsole.desk.entries.evidence import provenance
from mxconsole.desk.entries.on_halts import HaltDeclared, HaltUpdated, HaltWithdrawn, OnHalt
from mxconsole.desk.entries.on_notices import MARKET
from mxconsole.desk.forms.fields import Field, FieldKind, Texts, date_named_in, read_fields
from mxconsole.desk.halts.files import HaltFile, halt_files, time_text
from mxconsole.desk.notices.sending import notices_due
from mxconsole.errors import InputError, StaleViewError
from mxconsole.language import N_, _
from mxconsole.market.halts import Halt
from mxconsole.market.times import trading_date_of
from mxconsole.record.entries import Entry, Search
from mxconsole.rulebook.rules import Rules

HALT_FIELDS = (
    Field("roots", FieldKind.TEXT, N_("Products"), N_("{root} {other_root}, or all"), required=True),
    Field("start", FieldKind.TIME, N_("Halted at"), "HH:MM:SS", required=True),
    Field("cause", FieldKind.TEXT, N_("Cause"), N_("The market will read it"), required=True),
    Field("pre_opening", FieldKind.TIME, N_("Pre-opening"), N_("Once it is known")),
    Field("resumption", FieldKind.TIME, N_("Resumption"), N_("Once it is known")),
)
_EVERY_PRODUCT = ("ALL", "TOUS")


def typed_roots(rules: Rules, text: str, of_the_day: Collection[str] = ()) -> tuple[str, ...]:
    """Read products' roots. The open day supplies those that no rulebook names, such as a share's options."""
    listed = {key: product for key, product in rules.edition.products.items() if product.listed}
    named = {root: product for key, product in listed.items() for root in (key, *product.roots) if root.isupper()}
    known = {*named, *of_the_day}
    typed = re.findall(r"[^\s,;]+", text.upper())
    if any(each in _EVERY_PRODUCT for each in typed):
        # An edition also describes later futures, for their final settlement alone.
        trading = (root for root, product in named.items() if product.cascade or product.kind == "listed_option")
        return tuple(sorted({*trading, *of_the_day}))
    if not typed or not known.issuperset(typed):
        message = _("“{text}” is not a known product. The products are: {names}.")
        unknown = next((root for root in typed if root not in known), text)
        raise InputError(message.format(text=unknown, names=", ".join(sorted(known))), field="roots")
    return tuple(sorted(set(typed)))


def typed_halt(console: Console, texts: Texts, day: date, of_the_day: Collection[str] = ()) -> Halt:
    """Read a halt from its fields. A bare time is of the start's trading date, which is `day` unless it names one."""
    day = date_named_in(HALT_FIELDS, {"start": texts.get("start", "")}) or day
    values, _sources = read_fields(HALT_FIELDS, texts, day)
    values["roots"] = typed_roots(console.rules_on(day), values["roots"], of_the_day)
    halt = Halt(**values)
    if trading_date_of(halt.start) > console.today:
        message = _("A halt cannot start on {day}, which is still to come.")
        raise InputError(message.format(day=trading_date_of(halt.start)), field="start")
    if halt.resumption is not None and halt.resumption <= halt.start:
        message = _("The resumption must come after the start. If it is on a later day, give its date.")
        raise InputError(message, field="resumption")
    if halt.pre_opening and not halt.start <= halt.pre_opening <= (halt.resumption or halt.pre_opening):
        raise InputError(_("The pre-opening must lie between the start and the resumption."), field="pre_opening")
    return halt


def texts_of(file: HaltFile) -> dict[str, str]:
    """Return a halt's fields as they would be typed on its trading date."""
    halt = file.halt
    times = {name: time_text(getattr(halt, name), file.day) for name in ("start", "pre_opening", "resumption")}
    return {"roots": " ".join(halt.roots), "cause": halt.cause, **times}


def declare(console: Console, halt: Halt) -> list[Entry]:
    return _save(console, None, [HaltDeclared(halt=halt)], halt.cause)


def update(console: Console, file: HaltFile, halt: Halt, criteria: str = "") -> list[Entry]:
    """Restate a halt. Only a correction needs criteria, since a pre-opening or a resumption explains itself.

    If only some of its products are given new times, they become a halt of their own, and the others stay as they were.
    """
    before = file.halt
    if halt == before:
        return []
    if trading_date_of(halt.start) != file.day:
        raise InputError(_("A halt cannot move to another date: withdraw it, and declare another."), field="start")
    has_new_times = (halt.pre_opening, halt.resumption) != (before.pre_opening, before.resumption)
    is_split = has_new_times and set(halt.roots) < set(before.roots)
    if halt.corrects(replace(before, roots=halt.roots) if is_split else before):
        criteria = written_criteria(criteria)
    if is_split:
        others = replace(before, roots=tuple(root for root in before.roots if root not in halt.roots))
        return _save(console, file, [HaltUpdated(halt=others), HaltDeclared(halt=halt)], criteria or halt.cause)
    return _save(console, file, [HaltUpdated(halt=halt)], criteria)


def withdraw(console: Console, file: HaltFile, criteria: str) -> list[Entry]:
    return _save(console, file, [HaltWithdrawn(halt=file.halt)], written_criteria(criteria))


def _save(console: Console, file: HaltFile | None, acts: Sequence[OnHalt], criteria: str) -> list[Entry]:
    day = trading_date_of(acts[0].halt.start)
    latest = console.record.find(Search(day, day), limit=1, newest_first=True)
    files = halt_files(console.record)
    if file and file not in files:
        raise StaleViewError(_("Someone else has just written to the record. Look again, then save."))
    if file and file.is_withdrawn:
        raise InputError(_("Halt {id} was withdrawn.").format(id=file.id))
    for act in acts:
        _refuse_overlaps(act.halt, [other for other in files if other != file and not other.is_withdrawn])
    rules = console.rules_on(day)
    evidence = provenance(rules) | notices_due([MARKET])
    drafts = [
        act.draft(day, rules.name, evidence, criteria, file.id if file and not isinstance(act, HaltDeclared) else None)
        for act in acts
    ]
    return console.log(drafts, (day, latest[0].id if latest else 0))


def _refuse_overlaps(halt: Halt, others: Sequence[HaltFile]) -> None:
    for other in others:
        if roots := [root for root in halt.roots if other.halt.overlaps(root, halt.start, halt.end)]:
            message = _("Halt {id}, from {time}, already covers {products}. Resume or correct that one.")
            start = time_text(other.halt.start, other.day)
            raise InputError(message.format(id=other.id, time=start, products=", ".join(roots)), field="roots")
