"""Writes a file whole or not at all, and never over a record or a day's own files."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from mxconsole.disk import rename_durably, sync_file
from mxconsole.errors import InputError, Problem, unwritable
from mxconsole.language import _
from mxconsole.market.events import SourceFile

_DATABASE = b"SQLite format 3\0"


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    draft = path.parent / f".{path.name}.{os.getpid()}.part"
    try:
        if path.is_file():
            with path.open("rb") as old:
                if old.read(len(_DATABASE)) == _DATABASE:
                    raise InputError(Problem(_("is a record, and is never written over"), str(path)))
        with draft.open("wb") as stream:
            yield stream
            sync_file(stream)
        rename_durably(draft, path)
    except OSError as error:
        raise unwritable(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def required_suffix(path: Path, *suffixes: str) -> str:
    if path.suffix.lower() not in suffixes:
        raise InputError(
            Problem(_("the name must end in one of: {names}").format(names=", ".join(suffixes)), str(path))
        )
    return path.suffix.lower()


def refuse_sources(path: Path, sources: Iterable[SourceFile]) -> None:
    if path.is_file() and any((path.name, path.stat().st_size) == (source.name, source.size) for source in sources):
        raise InputError(Problem(_("is one of the day's own files: choose another name"), str(path)))


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as stream:
        stream.write(content)
