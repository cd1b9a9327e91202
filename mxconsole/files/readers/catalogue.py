"""Every file format, and the opening of a file by whichever knows it."""

from pathlib import Path

from mxconsole.errors import InputError, Problem
from mxconsole.files.archives import packed_in
from mxconsole.files.layouts import Layout
from mxconsole.files.profiles import Mappings
from mxconsole.files.readers.base import Reader
from mxconsole.files.readers.delimited import Delimited
from mxconsole.files.readers.fix.drop_copy import FixLog
from mxconsole.files.readers.json_list import JsonList
from mxconsole.files.readers.parquet import Parquet
from mxconsole.files.readers.workbook import Workbook
from mxconsole.files.sources import Source, Watch, file_source
from mxconsole.files.tables import Table
from mxconsole.language import _

# The first that recognises a file reads it.
READERS: tuple[Reader, ...] = (Parquet(), Workbook(), FixLog(), JsonList(), Delimited())
_MAX_NESTING = 3


def reader_of(source: Source) -> Reader:
    return next(reader for reader in READERS if reader.recognises(source))


def unpack(source: Source, depth: int = 0) -> list[Source]:
    """The tables within a file, through any archives."""
    if depth > _MAX_NESTING:
        raise source.problem(_("is packed too many times over"))
    if source.sheet:
        return [source]
    packed = packed_in(source)
    if packed is None or Workbook().recognises(source):
        return reader_of(source).parts(source)
    return [table for file in packed for table in unpack(file, depth + 1)]


def single_source(path: Path) -> Source:
    found = unpack(file_source(path))
    if not found:
        raise InputError(Problem(_("the file is empty"), str(path)))
    if len(found) > 1 and not found[0].sheet:
        raise InputError(Problem(_("holds several files: give one"), str(path)))
    return found[0]


def open_tables(source: Source, layout: Layout, mappings: Mappings, watch: Watch) -> dict[str, Table]:
    """By the name of their layout. The one that was asked for is among them."""
    tables = {table.layout.name: table for table in reader_of(source).tables(source, layout, mappings, watch)}
    if layout.name not in tables:
        raise source.problem(_("cannot hold the {role}").format(role=layout.name))
    return tables
