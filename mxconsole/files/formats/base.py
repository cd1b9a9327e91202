"""Defines what a file format must be able to do."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import polars as pl

from mxconsole.files.formats.report import Report
from mxconsole.files.formats.table import OTHER, Piece, Table, pieces_of, places_to_read
from mxconsole.files.profile import Profile
from mxconsole.files.source.base import Source, Watch
from mxconsole.language import _

TOP_ROWS = 100


class Top(NamedTuple):
    """Holds a file's first rows, split at each separator that they contain."""

    rows: Mapping[str, list[list[str]]]
    encoding: str = ""
    line_end: str = ""


class Format(ABC):
    # A format that names its own fields has no header, so the desk's answers about it are kept under this one.
    own_header: tuple[str, ...] = ()

    @abstractmethod
    def recognises(self, source: Source) -> bool:
        """Tell whether a file is in this format. Go by its first bytes, since names mislead."""

    def parts(self, source: Source) -> list[Source]:
        """List the tables that the file holds under names of their own, such as a workbook's sheets."""
        return [source]

    @abstractmethod
    def top(self, source: Source, encoding: str) -> Top:
        """Return the first rows, from which a profile is proposed. `encoding` is blank unless the desk gave one."""

    @abstractmethod
    def tables(self, source: Source, profile: Profile, watch: Watch) -> list[Table]:
        """Return the table of the profile's role, with any others that the same rows give."""


class FrameFormat(Format):
    """Serves as the base of a format that names its columns, and that a library reads whole."""

    @abstractmethod
    def frame(self, source: Source, rows: int | None) -> pl.DataFrame:
        """Read that number of leading rows, or all the rows if it is None."""

    def top(self, source: Source, encoding: str) -> Top:
        frame = self.frame(source, TOP_ROWS)
        rows = (["" if cell is None else str(cell).strip() for cell in row] for row in frame.head(TOP_ROWS).rows())
        return Top({"": [frame.columns, *rows]})

    def tables(self, source: Source, profile: Profile, watch: Watch) -> list[Table]:
        return [Table(Report(source.name), profile, columns_of(self.frame(source, None), source, profile, watch))]


def columns_of(frame: pl.DataFrame, source: Source, profile: Profile, watch: Watch) -> Iterator[Piece]:
    """Slice the columns that the profile reads. A column of lists or of bytes has no values to ask about."""
    watch.advance(source.size)
    columns = [frame.to_series(place).alias(name) for name, place in places_to_read(profile).items()]
    # A stray cell far to the right leaves thousands of empty columns, which have nothing to ask about.
    named = {OTHER + name for name in profile.columns}.union(profile.used)
    columns = columns[:1] + [column for column in columns[1:] if column.name in named or column.count()]
    for place, column in enumerate(columns):
        if column.dtype.is_nested() or column.dtype == pl.Binary:
            if column.name in profile.used:
                raise source.problem(_("the column “{column}” does not hold plain values").format(column=column.name))
            columns[place] = pl.Series(column.name, dtype=pl.String).clear(len(column))
    return pieces_of(pl.DataFrame(columns), watch)
