"""Makes a command of a form."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from mxconsole.cli import output
from mxconsole.cli.call import FILE, FINDING, Call, command, reason_option
from mxconsole.desk.forms.fields import LIST_KINDS, Field, FieldKind
from mxconsole.desk.forms.questions import Form, ask
from mxconsole.language import _
from mxconsole.procedures.explanation import Json
from mxconsole.wording.sentences import sentence

_METAVARS = {
    FieldKind.PRICE: "P",
    FieldKind.PRICES: "Q",
    FieldKind.QUANTITY: "N",
    FieldKind.TIME: "T",
    FieldKind.DATE: "YYYY-MM-DD",
    FieldKind.ANSWER: "yes|no",
    FieldKind.ANSWERS: "KEY=yes|no",
    FieldKind.FILE: "FILE",
    FieldKind.LEG_PRICES: "SYMBOL=P",
    FieldKind.LEG_QUANTITIES: "SYMBOL=N",
    FieldKind.NAMED_QUANTITIES: "NAME=N",
}


def option_for(field: Field, required: bool = False) -> click.Option:
    is_list = field.kind in LIST_KINDS
    details: Json = {"help": field.label + (". Repeatable." if is_list else ".")}
    if field.kind == FieldKind.FLAG:
        return click.Option([field.flag, field.name], is_flag=True, **details)
    if isinstance(field.choices, tuple) and field.choices:
        details["type"] = click.Choice(field.choices, case_sensitive=False)
        details |= {"default": field.choices[0], "show_default": True} if required else {}
    return click.Option(
        [field.flag, field.name], metavar=_METAVARS.get(field.kind), multiple=is_list, required=required, **details
    )


def as_texts(given: Mapping[str, object]) -> dict[str, str]:
    """Return the options as a form's texts, leaving out those that were not given."""
    texts = {}
    for name, value in given.items():
        if isinstance(value, bool):
            value = "yes" if value else None
        if value not in (None, ()):
            texts[name] = ";".join(value) if isinstance(value, tuple) else str(value)
    return texts


def command_for(form: Form, purpose: str, *more: click.Parameter) -> click.Command:
    def answer(call: Call, reason: str, day: Path | None = None, **given: Any) -> int:
        board = call.open_day(day, quietly=True).sheet.board if day else None
        asked = ask(call.console, form, as_texts(given), call.date, board)
        if board is None:
            call.note_edition(asked.rules, asked.question.day)
            call.say("" if call.commit else call.console.absence_notice())
        data, rows = asked.as_json(), asked.answer.figures.get("rows", [])
        if call.commit:
            from mxconsole.desk.entries.answers import log_answer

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

    built = command(form.command, help=purpose)(reason_option(answer))
    first = form.fields[0]
    own: list[click.Parameter] = [
        option_for(field, field.required and not (form.moment and field.name == "market_price"))
        for field in form.fields
    ]
    if first.required:
        own[0] = click.Argument([first.name], metavar="FILE" if first.kind == FieldKind.FILE else "SYMBOL")
    if form.moment:
        own.append(
            click.Option(["--day"], type=FILE, metavar="DAY", help="Take the market of that moment from this day.")
        )
    built.params[:0] = [*own, *more]
    return built
