"""A command for each form."""

from pathlib import Path
from typing import Any

import click

from mxconsole.cli import output
from mxconsole.cli.call import FILE, FINDING, Call, command, reason_option
from mxconsole.desk.fields import LIST_KINDS, Field
from mxconsole.desk.forms import FINAL, FORMS
from mxconsole.desk.questions import Form, ask, log_answer
from mxconsole.language import _
from mxconsole.wording.sentences import sentence

_HELP = {
    "no-cancel": """Give the no-cancel range around an acceptable market price.

    Exits with 1 when there is no range. For example:

    mxconsole no-cancel CGBH12 --market-price 133.21 --trade-price 132.50 --date 2012-02-27""",
    "cross": """Check a cross's delay and price.

    Without times, it gives the required delay. For example:

    mxconsole cross BAXM12 --quantity 500 --first-order 10:00:00 --second-order 10:00:04 --date 2012-02-27""",
    "allocate": "Share the market makers' part of an option cross.",
    "block": "Check a block trade.\n\nIt is accepted, with its line to publish, once the form is complete.",
    "efp": "Check an EFP, an EFR or a substitution.\n\nWhat needs judgement stays open until --answer KEY=yes.",
    "final": "Give a contract's final settlement price.",
    "calendar": "Give a contract's terms, last trading day and final settlement day.",
    "expiries": "List the contracts that expire next.",
    "positions": "List who must report a position, and who is over a limit.",
}
_METAVARS = {
    "price": "P",
    "prices": "Q",
    "quantity": "N",
    "time": "T",
    "date": "YYYY-MM-DD",
    "answer": "yes|no",
    "answers": "KEY=yes|no",
    "file": "FILE",
    "leg_prices": "SYMBOL=P",
    "leg_quantities": "SYMBOL=N",
    "named_quantities": "NAME=N",
}


def option_for(field: Field, required: bool = False) -> click.Option:
    is_list = field.kind in LIST_KINDS
    details: dict[str, Any] = {"help": field.label + (". Repeatable." if is_list else ".")}
    if field.kind == "flag":
        return click.Option([field.flag, field.name], is_flag=True, **details)
    if isinstance(field.choices, tuple) and field.choices:
        details["type"] = click.Choice(field.choices)
        details |= {"default": field.choices[0], "show_default": True} if required else {}
    return click.Option(
        [field.flag, field.name], metavar=_METAVARS.get(field.kind), multiple=is_list, required=required, **details
    )


def as_texts(given: dict[str, Any]) -> dict[str, str]:
    """Options that were not given are left out."""
    present = {name: value for name, value in given.items() if value not in (None, False, ())}
    return {name: ";".join(value) if isinstance(value, tuple) else str(value) for name, value in present.items()}


def _command_for(form: Form) -> click.Command:
    def answer(call: Call, reason: str, day: Path | None = None, **given: Any) -> int:
        sheet = call.open_day(day, quietly=True).sheet if day else None
        asked = ask(call.console, form, as_texts(given), call.date, sheet)
        if sheet is None:
            call.note_edition(asked.rules, asked.question.day)
        data, rows = asked.as_json(), asked.answer.figures.get("rows", [])
        if call.commit:
            data["entry"] = call.saved([log_answer(call.console, asked, reason)])[0]

        def show() -> None:
            output.line(sentence(asked.answer.verdict), bold=True)
            output.steps(asked.answer.steps)
            if keys := [
                s.values["question"] for s in asked.answer.steps if s.code == "judgement" and s.outcome == "asked"
            ]:
                output.line(_("Keys for --answer, in that order: {names}").format(names=", ".join(keys)))
            if rows:
                output.line()
                output.table(list(rows[0]), rows)

        output.emit(call, data, [data] if asked.symbol else rows, show)
        return FINDING * form.finds(asked.answer)

    built = command(form.command, help=_HELP[form.command])(reason_option(answer))
    first = form.fields[0]
    own: list[click.Parameter] = [option_for(field, field.required) for field in form.fields]
    if first.required:
        own[0] = click.Argument([first.name], metavar="FILE" if first.kind == "file" else "SYMBOL")
    if form is FINAL:
        own.append(click.Option(["--day"], type=FILE, metavar="DAY", help="The last trading day, for bond futures."))
    built.params[:0] = own
    return built


COMMANDS = [_command_for(form) for form in FORMS.values()]
