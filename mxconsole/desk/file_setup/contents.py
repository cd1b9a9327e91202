"""Lists the values in each column of a file, with a few of the rows that have each value."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import polars as pl

from mxconsole.files.formats.catalogue import open_table
from mxconsole.files.formats.cells import value_of
from mxconsole.files.formats.table import OTHER
from mxconsole.files.layouts import TRADES
from mxconsole.files.propose.header import Proposal
from mxconsole.files.source.base import Watch

ROWS_SHOWN = 20
_ROWS_OF_EACH_VALUE = 3
_MOST_VALUES = 200
# This pairs a row's number in its file with its cells.
NumberedRow = tuple[int, tuple[str, ...]]


@dataclass
class Value:
    """Counts one value of a column. `text` is its first spelling in the file."""

    text: str
    count: int = 0
    rows: list[NumberedRow] = field(default_factory=list)


@dataclass
class Contents:
    names: list[str] = field(default_factory=list)
    count: int = 0
    rows: list[NumberedRow] = field(default_factory=list)
    # The keys are a column's name and then the `value_of` a cell. A column with too many values is left out.
    values: dict[str, dict[str, Value]] = field(default_factory=dict)

    def rows_with(self, name: str, texts: Collection[str]) -> list[NumberedRow]:
        """Return the first rows that have one of these values in that column."""
        values = self.values.get(name, {})
        return sorted(row for key in values.keys() & map(value_of, texts) for row in values[key].rows)[:ROWS_SHOWN]

    def rows_of_each_value(self, name: str) -> list[NumberedRow]:
        return [row for value in self.values[name].values() for row in value.rows[:_ROWS_OF_EACH_VALUE]]


def contents_of(proposal: Proposal) -> Contents:
    """Read the whole file as plain text, with no column understood and no row left out."""
    plain = replace(proposal.profile, role=TRADES.name, columns={}, named_symbol="", symbols={})
    contents = Contents(plain.names, values={name: {} for name in plain.names})
    for frame in open_table(proposal.source, plain, Watch()).frames():
        frame = frame.select(pl.col("row"), *(frame[OTHER + name].fill_null("") for name in plain.names))
        contents.count += len(frame)
        contents.rows += _numbered(frame.head(ROWS_SHOWN - len(contents.rows)))
        for name, values in list(contents.values.items()):
            has_few = frame[OTHER + name].n_unique() <= _MOST_VALUES
            if has_few:
                _tally(frame, plain.names.index(name), values)
            if not has_few or len(values) > _MOST_VALUES:
                del contents.values[name]
    return contents


def _tally(frame: pl.DataFrame, place: int, values: dict[str, Value]) -> None:
    groups = pl.DataFrame({"text": frame.to_series(place + 1)}).with_row_index("place")
    groups = groups.group_by("text", maintain_order=True).agg(pl.len(), pl.col("place").head(ROWS_SHOWN))
    for text, count, places in groups.iter_rows():
        value = values.setdefault(value_of(text), Value(text if value_of(text) else ""))
        value.count += count
        if len(value.rows) < ROWS_SHOWN:
            value.rows += _numbered(frame[places])


def _numbered(frame: pl.DataFrame) -> list[NumberedRow]:
    return [(row[0], row[1:]) for row in frame.iter_rows()]
