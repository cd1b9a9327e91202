"""Defines the entries on a halt. Each states the whole halt, and each later one refers to the first."""

from collections.abc import Iterable
from dataclasses import dataclass

from mxconsole.desk.entries.base import Act, Compared, Description, Printed
from mxconsole.desk.entries.day_log import DayLog
from mxconsole.desk.entries.evidence import Archive
from mxconsole.language import _, with_colon
from mxconsole.market.halts import Halt
from mxconsole.market.spellings import parse_instant
from mxconsole.market.times import iso
from mxconsole.procedures.explanation import Json
from mxconsole.record.entries import Entry
from mxconsole.wording.sentences import NOTHING, moment

_TIMES = ("start", "pre_opening", "resumption")


@dataclass(frozen=True, kw_only=True)
class OnHalt(Act):
    printed_under = Printed.DECISIONS

    halt: Halt

    def body(self) -> Json:
        times = {name: None if (time := getattr(self.halt, name)) is None else iso(time) for name in _TIMES}
        return {"roots": list(self.halt.roots), "cause": self.halt.cause, **times}

    @classmethod
    def fields_in(cls, body: Json) -> Json:
        return {"halt": body | {name: parse_instant(body[name]) for name in _TIMES if body[name]}}

    def apply(self, entry: Entry, log: DayLog) -> None:
        log.halts[entry.refers_to or entry.id] = self.halt

    def replay(self, entry: Entry, archive: Archive) -> Iterable[Compared]:
        return ()

    def describe(self) -> Description:
        body, subject = self.body(), ", ".join(self.halt.roots)
        names = _("Halted at"), _("Pre-opening"), _("Resumption")
        times = tuple((name, moment(body[key] or NOTHING)) for name, key in zip(names, _TIMES, strict=True))
        return Description(
            subject=subject,
            facts=((_("Cause"), self.halt.cause), *times),
            lines=(subject, *(with_colon(name, time) for name, time in times if time != NOTHING)),
        )


@dataclass(frozen=True, kw_only=True)
class HaltDeclared(OnHalt):
    kind = "halt"


@dataclass(frozen=True, kw_only=True)
class HaltUpdated(OnHalt):
    """Gives a halt's pre-opening or resumption, or corrects a mistake in it."""

    kind = "halt_updated"


@dataclass(frozen=True, kw_only=True)
class HaltWithdrawn(OnHalt):
    """Withdraws a halt that was declared by mistake, so that it no longer counts."""

    kind = "halt_withdrawn"

    def apply(self, entry: Entry, log: DayLog) -> None:
        log.halts.pop(entry.refers_to or entry.id, None)


ON_HALTS = (HaltDeclared, HaltUpdated, HaltWithdrawn)
HALT_KINDS = tuple(act.kind for act in ON_HALTS)
