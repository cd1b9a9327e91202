"""Writes a command's result as a table, JSON or CSV."""

import json
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import click

from mxconsole.cli.call import Call, printable
from mxconsole.files.writers.rows import write_csv
from mxconsole.language import _
from mxconsole.procedures.explanation import Note, as_plain
from mxconsole.wording.columns import cell, heading, is_numeric
from mxconsole.wording.sentences import cited, reading

_SIGNS = {
    "applied": "=>",
    "passed": "ok",
    "failed": "!!",
    "asked": "??",
    "skipped": "--",
    "not_run": "()",
    "info": "  ",
}
_PIPE_WIDTH = 400
# rich folds long cells well, but is slow to load, and takes a second for each thousand rows.
_MOST_ROWS_FOLDED = 300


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
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPE_WIDTH
    head, *body = _aligned(columns, [[*map(heading, columns)], *cells])
    if len(rows) <= _MOST_ROWS_FOLDED and (len(head) > width or any("\n" in text or "\t" in text for text in body)):
        _fold(columns, cells, width)
        return
    line(head, bold=True)
    click.echo("\n".join(["─" * len(head), *body]))


def _aligned(columns: Sequence[str], lines: list[list[str]]) -> Iterator[str]:
    from rich.cells import cell_len

    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for texts in lines:
        gaps = (" " * (width - cell_len(text)) for text, width in zip(texts, widths, strict=True))
        yield "   ".join(g + t if is_numeric(k) else t + g for k, t, g in zip(columns, texts, gaps, strict=True))


def _fold(columns: Sequence[str], cells: list[list[str]], width: int) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for key in columns:
        drawn.add_column(heading(key), justify="right" if is_numeric(key) else "left", overflow="fold")
    for texts in cells:
        drawn.add_row(*map(Text, texts))
    Console(width=width).print(drawn)


def emit(call: Call, data: Mapping[str, Any], rows: Sequence[Mapping[str, Any]], show: Callable[[], object]) -> None:
    """Write a result in the chosen format: `data` as JSON, `rows` as CSV, or whatever `show` prints for a person."""
    if call.format == "json":
        click.echo(json.dumps(as_plain(dict(data)), ensure_ascii=False, indent=2 if sys.stdout.isatty() else None))
    elif call.format == "csv":
        flat = [
            {key: _notes_as_codes(value) for key, value in row.items() if key not in ("steps", "rows")} for row in rows
        ]
        write_csv(sys.stdout, list(dict.fromkeys(key for row in flat for key in row)), flat)
    else:
        show()


def _notes_as_codes(value: Any) -> Any:
    return [each["code"] if isinstance(each, dict) else each for each in value] if isinstance(value, list) else value


def emit_rows(call: Call, name: str, rows: Sequence[Mapping[str, Any]], columns: Sequence[str], **more: Any) -> None:
    emit(call, {**more, name: rows}, rows, lambda: table(columns, rows))


def emit_fact(call: Call, message: str, **data: Any) -> None:
    emit(call, data, [data], lambda: line(message) if message else None)
