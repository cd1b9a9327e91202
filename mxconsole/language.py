"""Holds the current language, and translates messages into it."""

import gettext
import locale
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from mxconsole.paths import RESOURCES

if TYPE_CHECKING:
    from babel import Locale

LANGUAGES = ("en", "fr")

_language = "en"
_thread_override = ContextVar("language", default="")


def system_language() -> str:
    names = (os.environ.get(key, "") for key in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))
    name = next(filter(None, names), "")
    if not name and sys.platform == "darwin":
        import plistlib
        from pathlib import Path

        # Programs started from the Finder get no LANG.
        with suppress(OSError, ValueError, LookupError):
            preferences = Path.home() / "Library/Preferences/.GlobalPreferences.plist"
            name = plistlib.loads(preferences.read_bytes())["AppleLanguages"][0]
    with suppress(ValueError):
        name = name or locale.getlocale()[0] or ""
    return "fr" if name.lower().startswith("fr") else "en"


def set_language(code: str) -> None:
    global _language
    _language = code


def language() -> str:
    return _thread_override.get() or _language


@cache
def _catalogue(code: str) -> gettext.NullTranslations:
    return gettext.translation("mxconsole", RESOURCES / "translations", [code], fallback=True)


def _(message: str) -> str:
    return _catalogue(language()).gettext(message) if message else ""


def ngettext(singular: str, plural: str, count: int) -> str:
    """Return the form of a message that goes with a count. French uses the singular for 0 too."""
    return _catalogue(language()).ngettext(singular, plural, count)


def N_(message: str) -> str:
    """Mark a message for the catalogue; it is translated where it is shown."""
    return message


class Plural(NamedTuple):
    """Marks a template that has two forms for the catalogue. `by` names the value whose count picks the form."""

    singular: str
    plural: str
    by: str = "count"


def with_colon(name: object, value: object) -> str:
    return _("{place}: {cause}").format(place=name, cause=value)


def babel_locale() -> "Locale":
    return _canadian(language())


@cache
def _canadian(code: str) -> "Locale":
    from babel import Locale

    return Locale(code, "CA")


@cache
def _decimal_mark(code: str) -> str:
    from babel.numbers import get_decimal_symbol

    return get_decimal_symbol(_canadian(code))


def with_decimal_mark(number: str) -> str:
    """Write a price or a time with the current language's decimal mark, without rounding or grouping its digits."""
    return number if language() == "en" else number.replace(".", _decimal_mark(language()))


@contextmanager
def speaking(code: str) -> Iterator[None]:
    """Use another language in this thread alone, to write a text for someone else."""
    token = _thread_override.set(code)
    try:
        yield
    finally:
        _thread_override.reset(token)
