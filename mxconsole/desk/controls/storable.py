"""Refuses typed text that the record could not keep as it was typed."""

from mxconsole.errors import InputError
from mxconsole.language import _

MAX_CRITERIA_LENGTH = 20_000


def storable(text: str, field: str) -> str:
    if len(text) > MAX_CRITERIA_LENGTH or text.encode(errors="replace").decode() != text or "\0" in text:
        raise InputError(_("This text is too long, or holds a character that is not text."), field=field)
    return text
