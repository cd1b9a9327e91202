"""Checks unread files that are named as another piece of a tape: trades_2.csv, trades (2).csv or drop.log.1."""

import io
import re
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path

import polars as pl

from mxconsole.errors import InputError
from mxconsole.files.formats.catalogue import unpack
from mxconsole.files.propose.answers import Answers
from mxconsole.files.propose.preview import FilePreview
from mxconsole.files.source.base import MEGABYTE, Source, file_source
from mxconsole.market.events import Finding
from mxconsole.market.spellings import date_in_name
from mxconsole.market.times import Instant, day_bounds, iso

# Of a long text file, only this much of each end is read.
_EDGE_BYTES = MEGABYTE // 4
_NOT_TEXT = (b"PK", b"\x1f\x8b", b"PAR1", b"\xd0\xcf")
_LARGEST_READ_WHOLE = 4 * MEGABYTE


class ContinuationFiles:
    """Finds an unread file that holds part of a tape.

    Most such files are copies, or another day's. Only a row of the day outside the tape's own times shows that one is
    not.
    """

    def __init__(self, source: Source, is_in_a_folder: bool, answers: Answers) -> None:
        """List the files that are named as pieces of this tape.

        A file that was opened by itself was chosen over its neighbours, so only its own rotated start counts.
        """
        name, (stem, dot, suffixes) = re.escape(source.path.name), source.path.name.partition(".")
        numbered = rf"|{re.escape(stem)}[-_. ]*(part)?[-_ ]?\(?\d{{1,3}}\)?{re.escape(dot + suffixes)}"
        pattern = re.compile(rf"{name}([-._]\d+)+(\.gz)?" + numbered * is_in_a_folder, re.IGNORECASE)
        self._paths = sorted(path for path in source.path.parent.glob("*") if pattern.fullmatch(path.name))
        self._name, self._answers = source.path.name, answers
        self._spans: dict[Path, tuple[int, list[Instant]]] = {}

    def beyond(self, own: pl.Series, day: date, times_in: Callable[[FilePreview], pl.Series]) -> Finding | None:
        """Report the first of these files that has a row of the day outside the tape's own times."""
        own = own[bisect_left(own, day_bounds(day)[0]) :] if self._paths else own
        for path in self._paths:
            with suppress(InputError):
                for time in self._span(file_source(path), day, times_in):
                    if own.is_empty() or not own[0] <= time <= own[-1]:
                        return Finding(
                            "sequel", self._name, values={"other": path.name, "time": iso(time)}, subject=path.name
                        )
        return None

    def _span(self, file: Source, day: date, times_in: Callable[[FilePreview], pl.Series]) -> list[Instant]:
        if file.path not in self._spans or self._spans[file.path][0] != file.size:
            self._spans[file.path] = file.size, []
            named = date_in_name(file.path.name)
            if (named and abs((day - named).days) > 1) or FilePreview(file, self._answers).is_left_unread:
                return []
            for times in (times_in(FilePreview(each, self._answers)) for each in _samples_of(file)):
                times = times.filter(times.is_between(*day_bounds(day), closed="left"))
                self._spans[file.path][1].extend([*times[:1], *times[-1:]])
        return self._spans[file.path][1]


def _samples_of(file: Source) -> Iterator[Source]:
    if file.size <= 2 * _EDGE_BYTES or file.head(4).startswith(_NOT_TEXT):
        yield from unpack(file)[:1] if file.size <= _LARGEST_READ_WHOLE else ()
        return
    with file.reading() as stream:
        start = stream.read(_EDGE_BYTES)
        stream.seek(file.size - _EDGE_BYTES)
        text = start[: start.rfind(b"\n") + 1] + stream.read(_EDGE_BYTES).partition(b"\n")[2]
    yield replace(file, size=len(text), open=lambda: io.BytesIO(text))
