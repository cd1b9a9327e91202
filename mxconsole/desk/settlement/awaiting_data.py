"""Distinguishes followed files that have no data yet from files that cannot be read."""

from pathlib import Path

from mxconsole.errors import InputError
from mxconsole.files.propose.questions import OpenQuestionsError
from mxconsole.files.source.base import FileState
from mxconsole.language import _


def no_data_yet_text(error: InputError, state: FileState) -> str:
    """Say why the files have no data yet, if they are empty or a FIX log has no message. Otherwise return no text."""
    file = Path(error.problems[0].file).name if isinstance(error, OpenQuestionsError) else ""
    # An engine writes lines of its own before its first message, and they pass for a header.
    if file.lower().endswith((".log", ".fix")):
        return _("{file} has no FIX message yet, and no header that is known.").format(file=file)
    sizes = [size for _name, size, _time in state]
    return str(error) if sizes and not any(sizes) else ""
