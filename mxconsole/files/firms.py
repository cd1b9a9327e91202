"""A firm's contact details, checked in the same way whether they are typed or read from a table."""

import re
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from mxconsole.errors import InputError, Problem
from mxconsole.files.layouts import FIRMS
from mxconsole.files.propose.answers import Answers
from mxconsole.language import _
from mxconsole.market.spellings import folded

_LONGEST = 200
_ADDRESS = re.compile(r"[\w%&'+-]+(\.[\w%&'+-]+)*@([a-z0-9-]+\.)+[a-z]{2,}", re.ASCII | re.IGNORECASE)
_NAMED_ADDRESS = re.compile(r"[^<>@]*<([^<>]*)>")
_ROUNDED_NUMBER = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)
_LANGUAGE_NAMES = {
    "en": ("en", "e", "a", "an", "eng", "ang", "english", "anglais"),
    "fr": ("fr", "f", "fra", "fre", "french", "francais"),
}


def firm_key(code: str) -> str:
    """Return what two spellings of one code share. A spreadsheet turns the number 007 into 7."""
    key = " ".join(folded(code).split())
    return key.lstrip("0") or "0" if key.isdigit() else key


def one_line(text: str) -> str:
    """Drop the invisible marks of direction that come with a number pasted from an address book."""
    line = " ".join("".join(c for c in text if unicodedata.category(c) != "Cf").split())
    if len(line) > _LONGEST or not line.isprintable():
        raise InputError(_("This text is too long, or holds a character that is not text."))
    return line


def _unrounded(text: str) -> str:
    if _ROUNDED_NUMBER.fullmatch(line := one_line(text)):
        raise InputError(_("“{text}” has lost its last digits in a spreadsheet: save it as text").format(text=line))
    return line


def telephone_in(text: str) -> str:
    """Keep the number as it is written, since it may be an extension or have a remark beside it."""
    if (line := _unrounded(text)) and not any(map(str.isdigit, line)):
        raise InputError(_("“{text}” is not a telephone number").format(text=line))
    return line


def addresses_in(text: str) -> str:
    """Read any number of e-mail addresses, and keep nothing else that could end up in a message's header."""
    addresses = re.findall(r"[^\s,;]+", _NAMED_ADDRESS.sub(r" \1 ", text))
    if not all(len(each) <= _LONGEST and _ADDRESS.fullmatch(each) for each in addresses):
        raise InputError(_("“{text}” is not an e-mail address").format(text=" ".join(text.split())[:_LONGEST]))
    return ", ".join(dict.fromkeys(addresses))


def language_in(text: str) -> str:
    if not (name := re.sub("[-_]ca$", "", folded(text).strip())):
        return ""
    for code, names in _LANGUAGE_NAMES.items():
        if name in names:
            return code
    raise InputError(_("“{text}” is not a language of the notices: write en or fr").format(text=one_line(text)))


FIRM_FIELDS: dict[str, Callable[[str], str]] = {
    "participant": _unrounded,
    "name": one_line,
    "telephone": telephone_in,
    "email": addresses_in,
    "language": language_in,
}


class FirmTable(NamedTuple):
    """Each row has only the fields for which the table has a column."""

    rows: list[dict[str, str]]
    unused_columns: list[str]


def read_firms(path: Path, answers: Answers) -> FirmTable:
    from mxconsole.files.forms import rows_of  # it loads Polars, which a notice does not need

    rows = rows_of(path, FIRMS, answers, None)
    fields = [field for field in FIRM_FIELDS if field in rows.fields]
    if fields == ["participant"]:
        raise InputError(Problem(_("has no column headed name, telephone, e-mail or language"), str(path)))
    firsts: dict[str, tuple[int, dict[str, str]]] = {}
    for row in rows:
        details = {field: row.read(field, FIRM_FIELDS[field]) or "" for field in fields}
        if row.is_sound:
            first_row, first = firsts.setdefault(firm_key(details["participant"]), (row.number, details))
            if first != details:
                cause = _("{firm} is also in row {row}, with other details")
                row.complain(cause.format(firm=details["participant"], row=first_row))
    rows.report.raise_problems()
    return FirmTable([details for _row, details in firsts.values()], list(rows.report.unused_columns))
