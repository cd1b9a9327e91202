"""Remembers which heading is which column, for files whose headings are not recognised."""

from collections.abc import Sequence
from pathlib import Path

from mxconsole.desk.console import store_path
from mxconsole.errors import InputError, not_one_of
from mxconsole.files.layouts import LAYOUTS, Layout, simplified
from mxconsole.files.readers.catalogue import header_of
from mxconsole.files.settings import update_store
from mxconsole.language import _


def remember_mapping(layout: Layout, header: Sequence[str], headings: dict[str, str]) -> None:
    """From now on, any file of this kind with this header is read this way, by the window and by commands."""
    known = [simplified(heading) for heading in header]
    for column, heading in headings.items():
        if column not in layout.columns:
            raise not_one_of(column, layout.columns)
        if known.count(simplified(heading)) != 1:
            raise InputError(_("Exactly one column must be headed “{text}”.").format(text=heading))
    if missing := [column for column in layout.required if column not in headings]:
        raise InputError(_("Choose a column for: {names}.").format(names=", ".join(missing)))
    if len(set(map(simplified, headings.values()))) < len(headings):
        raise InputError(_("A column can be used only once."))
    update_store(store_path("mappings"), {layout.signature(header): headings})


def map_file(path: Path, kind: str, headings: dict[str, str]) -> dict[str, str]:
    """Remember a mapping for a file's header. Columns that are recognised need not be named."""
    header, guesses = header_of(path, LAYOUTS[kind])
    taken = set(map(simplified, headings.values()))
    chosen = {column: heading for column, heading in guesses.items() if simplified(heading) not in taken} | headings
    remember_mapping(LAYOUTS[kind], header, chosen)
    return chosen
