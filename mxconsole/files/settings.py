"""Reads and updates the user's own small JSON files, such as their preferences."""

import json
from pathlib import Path
from typing import Any

from mxconsole.disk import make_private_folder
from mxconsole.errors import InputError, Problem, unreadable, unwritable
from mxconsole.files.writers.whole import write_bytes
from mxconsole.language import _


def damaged_store(path: Path) -> InputError:
    return InputError(Problem(_("is damaged: mend it, or move it away to start afresh"), str(path)))


def read_store(path: Path) -> dict[str, Any]:
    """Read a store, which is empty if there is no file. A damaged one is refused, so that it is never written over."""
    try:
        content = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except OSError as error:
        raise unreadable(path, error) from None
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict):
        raise damaged_store(path)
    return content


def make_folder(folder: Path) -> None:
    try:
        make_private_folder(folder)
    except OSError as error:
        raise unwritable(folder, error) from None


def update_store(path: Path, changes: dict[str, Any]) -> None:
    content = read_store(path) | changes
    make_folder(path.parent)
    write_bytes(path, json.dumps(content, indent=2, ensure_ascii=False).encode())
