"""Writes a command's result as a table, JSON or CSV."""

import json
import shutil
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import click

from mxconsole.cli.call import Call, printable
from mxconsole.files.exports import write_csv
from mxconsole.language import _
from mxconsole.procedures.explanation import Note, as_plain
from mxconsole.wording.columns import cell, heading, is_numeric
from mxconsole.wording.sentences import cited, reading

_SIGNS = {"applied": "=>", "passed": "ok", "failed": "!!", "asked": "??", "skipped": "--", "info": "  "}
_PIPE_WIDTH = 400
# rich takes a second for each thousand rows.
_ROWS_DRAWN = 300


def line(text: str = "", bold: bool = False) -> None:
    click.secho(printable(text), bold=bold or None)


def steps(notes: Iterable[Note]) -> None:
    for note in notes:
        line(f"  {_SIGNS[note.outcome]} {cited(note)}")
        for key in note.readings:
            click.secho("       " + _("Reading: {text}").format(text=printable(reading(key))), dim=True)


def table(columns: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> None:
    if not rows:
        line(_("None."))
        return
    cells = [[printable(cell(key, row.get(key))) for key in columns] for row in rows]
    if len(rows) > _ROWS_DRAWN:
        lines = [[*map(heading, columns)], *cells]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        for texts in lines:
            padded = (
                t.rjust(w) if is_numeric(k) else t.ljust(w) for k, t, w in zip(columns, texts, widths, strict=True)
            )
            click.echo("   ".join(padded).rstrip())
        return
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for key in columns:
        drawn.add_column(heading(key), justify="right" if is_numeric(key) else "left", overflow="fold")
    for texts in cells:
        drawn.add_row(*map(Text, texts))
    Console(width=shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPE_WIDTH).print(drawn)


def emit(call: Call, data: Mapping[str, Any], rows: Sequence[Mapping[str, Any]], show: Callable[[], object]) -> None:
    """JSON gives `data`; CSV gives the plain cells of `rows`; `show` writes for a person."""
    if call.format == "json":
        click.echo(json.dumps(as_plain(dict(data)), ensure_ascii=False, indent=2 if sys.stdout.isatty() else None))
    elif call.format == "csv":
        flat = [{key: _flat(value) for key, value in row.items() if key not in ("steps", "rows")} for row in rows]
        write_csv(sys.stdout, list(dict.fromkeys(key for row in flat for key in row)), flat)
    else:
        show()


def _flat(value: Any) -> Any:
    return [each["code"] if isinstance(each, dict) else each for each in value] if isinstance(value, list) else value


def emit_rows(call: Call, name: str, rows: Sequence[Mapping[str, Any]], columns: Sequence[str], **more: Any) -> None:
    emit(call, {**more, name: rows}, rows, lambda: table(columns, rows))


def emit_fact(call: Call, message: str, **data: Any) -> None:
    emit(call, data, [data], lambda: line(message) if message else None)
