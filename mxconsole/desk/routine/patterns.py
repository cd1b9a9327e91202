"""Handles path patterns that hold a date, such as /data/mx/{date} or /data/{yyyy}/mx_{yyyy}{mm}{dd}.zip."""

import os
import re
from datetime import date
from itertools import takewhile
from pathlib import Path

from mxconsole.errors import InputError, Problem
from mxconsole.language import _

_FORMATS = {"{date}": "%Y-%m-%d", "{yyyy}": "%Y", "{yy}": "%y", "{mm}": "%m", "{dd}": "%d"}
_PLACEHOLDER = re.compile("|".join(map(re.escape, _FORMATS)))


def path_on(pattern: str, day: date) -> Path:
    """Put a date into a pattern."""
    return Path(_PLACEHOLDER.sub(lambda found: day.strftime(_FORMATS[found[0]]), pattern))


def has_a_whole_date(pattern: str) -> bool:
    """Tell whether a pattern gives each date a path of its own."""
    used = set(_PLACEHOLDER.findall(pattern))
    return "{date}" in used or ({"{mm}", "{dd}"} <= used and not used.isdisjoint({"{yyyy}", "{yy}"}))


def fixed_folder(pattern: str) -> Path:
    """Return the start of a pattern, as far as it is the same for every date."""
    return Path(*takewhile(lambda part: not _PLACEHOLDER.search(part), Path(pattern).parts))


def require_fixed_folder(pattern: str, field: str = "") -> None:
    """Refuse a pattern whose fixed start is missing, as after a typing slip or with a network drive not connected."""
    folder = fixed_folder(pattern)
    try:
        # A path that a colleague saved on another system may not be absolute on this one.
        is_reachable = folder.is_absolute() and folder.is_dir()
    except OSError:
        is_reachable = False
    if not is_reachable:
        raise InputError(Problem(_("is not a folder that this computer can reach"), str(folder), field=field))


def parse_pattern(typed: str, field: str) -> str:
    """Return a pattern as it is stored. It is absolute, so that it means the same to every user."""
    # Windows copies a path with quotation marks around it.
    if not (text := typed.strip().strip('"')):
        return ""
    if re.search("[{}*?]", _PLACEHOLDER.sub("", text)):
        message = _("“{text}” is not understood. A path may hold {names}, and no wildcard.")
        raise InputError(message.format(text=text, names=", ".join(_FORMATS)), field=field)
    path = Path(text)
    return os.path.normpath(path.expanduser() if path.parts[:1] == ("~",) else path.absolute())


def with_placeholders(path: str) -> str:
    """Turn the path of one day's folder into a pattern, where it has a date such as 2026-12-07 or 20261207."""
    dashed = re.sub(r"(?<!\d)20\d\d-[01]\d-[0-3]\d(?!\d)", "{date}", path)
    return re.sub(r"(?<!\d)20\d\d[01]\d[0-3]\d(?!\d)", "{yyyy}{mm}{dd}", dashed)
