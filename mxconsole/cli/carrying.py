"""Defines the command that carries a user's files of an earlier release into the record."""

import click

from mxconsole.cli import output
from mxconsole.cli.call import DONE, FINDING, Call, command, reason_option
from mxconsole.desk.setup.carrying import Side, new_items
from mxconsole.desk.setup.choosing import carry_in, conflict_row, item_row
from mxconsole.errors import not_one_of
from mxconsole.language import _, with_colon
from mxconsole.procedures.explanation import Json

_COLUMNS = ("id", "subject", "mine", "recorded", "official", "entry", "kept")


@command("carry-in")
@click.option(
    "--keep", multiple=True, metavar="[ID=]mine|record", help="Settle one conflict, or all of them. Repeatable."
)
@reason_option
def carry_in_files(call: Call, keep: tuple[str, ...], reason: str) -> int:
    """Carry the editions, dates and answers that an earlier release kept in your own folder into the record.

    Without --commit, it lists what they would bring. Where they conflict with the record, nothing is saved until
    --keep has settled every conflict. The files themselves are never changed.
    """
    setup = call.console.setup
    kept = _choices(keep, [conflict.id for conflict in setup.conflicts])
    news = [item_row(item) for item in new_items(setup)]
    conflicts = [conflict_row(setup, each) | {"kept": kept.get(each.id)} for each in setup.conflicts]
    is_open = any(row["kept"] is None for row in conflicts)
    is_saved = call.commit and not is_open and bool(setup.earlier.names)
    entries = call.saved(carry_in(call.console, kept, reason)) if is_saved else []

    def show() -> None:
        if not setup.earlier.names:
            output.line(_("You have no earlier file to carry into the record."))
            return
        output.line(with_colon(_("Files"), ", ".join(setup.earlier.names)), bold=True)
        for row in news:
            output.line("  " + with_colon(row["subject"], row["mine"]))
        for row in conflicts:
            _show_conflict(row)

    data = {"files": setup.earlier.names, "items": news, "conflicts": conflicts, "entries": entries}
    output.emit(call, data, [{key: row.get(key) for key in _COLUMNS} for row in (*news, *conflicts)], show)
    if is_open:
        call.say(_("Nothing was written. Settle each conflict with --keep ID=mine or --keep ID=record."))
    elif setup.earlier.names and not is_saved:
        call.say(_("Nothing was written: add --commit --official NAME."))
    return FINDING if is_open else DONE


def _choices(texts: tuple[str, ...], ids: list[str]) -> dict[str, Side]:
    """Read the --keep options. A choice for one conflict overrides a choice for all."""
    kept: dict[str, Side] = {}
    for name, _equals, side in sorted(text.rpartition("=") for text in texts):
        if side not in tuple(Side):
            raise not_one_of(side, Side)
        if name and name not in ids:
            raise not_one_of(name, ids)
        kept |= dict.fromkeys([name] if name else ids, Side(side))
    return kept


def _show_conflict(row: Json) -> None:
    output.line()
    output.line(_("Conflict “{id}”: {subject}").format(**row), bold=True)
    theirs = _("The record's version, from {official} (entry {entry})").format(**row)
    for heading, text in ((_("My version"), row["mine"]), (theirs, row["recorded"])):
        output.line("  " + with_colon(heading, text.replace("\n", "\n    ")))


COMMANDS = [carry_in_files]
