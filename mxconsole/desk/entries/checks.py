"""Presents the checks of a day's files for showing and printing, whether just run or read back from an entry."""

from collections.abc import Iterable, Iterator

from mxconsole.language import _
from mxconsole.market.events import FileFacts
from mxconsole.market.symbols import contract
from mxconsole.market.times import iso
from mxconsole.market.venue import venue
from mxconsole.procedures.explanation import Json, Note, note
from mxconsole.procedures.settlement.checks.model import Check, DayChecks
from mxconsole.procedures.settlement.model import Settlement
from mxconsole.wording.sentences import as_json, sentence


def file_notes(files: Iterable[FileFacts]) -> Iterator[Note]:
    for file in files:
        if file.first is not None and file.last is not None:
            yield note("file_span", file=file.name, first=iso(file.first), last=iso(file.last), rows=file.rows)
        if file.zone not in ("", venue().zone.key):
            yield note("file_zone", file=file.name, zone=file.zone)


def check_notes(checks: DayChecks) -> tuple[Note, ...]:
    return (*(each for check in checks.checks for each in check.notes), *file_notes(checks.files))


def checks_json(checks: DayChecks) -> Json:
    spans = [
        {
            "role": file.role,
            "file": file.name,
            "first": iso(file.first),
            "last": iso(file.last),
            "zone": file.zone or None,
        }
        for file in checks.files
        if file.first is not None and file.last is not None
    ]
    return {"checks": [_check_json(check) for check in checks.checks], "spans": spans}


def _check_json(check: Check) -> Json:
    return {
        "code": check.code,
        "outcome": check.outcome,
        "symbols": list(dict.fromkeys(symbol for doubt in check.doubts for symbol in doubt.symbols)),
        "text": " ".join(map(sentence, check.notes)),
        "doubts": [as_json(doubt.mark) | {"zone": doubt.zone or None} for doubt in check.doubts],
    }


def unchecked_books(settlements: Iterable[Settlement]) -> str:
    unchecked = (each for each in settlements if any(step.outcome == "not_run" for step in each.steps))
    roots = ", ".join(dict.fromkeys(contract(each.symbol).root for each in unchecked))
    return (
        _("No order is known for {roots}: the steps that look at the book were not run.").format(roots=roots)
        if roots
        else ""
    )
