"""Lists every file format, and opens a file with the one that recognises it."""

from pathlib import Path

from mxconsole.errors import InputError, Problem
from mxconsole.files.formats.base import Format
from mxconsole.files.formats.delimited import Delimited
from mxconsole.files.formats.fix_log import FixLog
from mxconsole.files.formats.json_list import JsonList
from mxconsole.files.formats.parquet import Parquet
from mxconsole.files.formats.table import Table
from mxconsole.files.formats.workbook import Workbook
from mxconsole.files.profile import Profile
from mxconsole.files.source.archives import packed_in
from mxconsole.files.source.base import Source, Watch, file_source
from mxconsole.language import _

# The first that recognises a file reads it.
FORMATS: tuple[Format, ...] = (Parquet(), Workbook(), FixLog(), JsonList(), Delimited())
_MAX_NESTING = 3


def format_of(source: Source) -> Format:
    return next(each for each in FORMATS if each.recognises(source))


def unpack(source: Source, depth: int = 0) -> list[Source]:
    """List the tables within a file, through any archives."""
    if depth > _MAX_NESTING:
        raise source.problem(_("has too many archives inside one another: unpack it first"))
    if source.sheet:
        return [source]
    packed = packed_in(source)
    if packed is None or Workbook().recognises(source):
        return format_of(source).parts(source)
    return [table for file in packed for table in unpack(file, depth + 1)]


def single_source(path: Path) -> Source:
    found = unpack(file_source(path))
    if not found:
        raise InputError(Problem(_("the file is empty"), str(path)))
    if len(found) > 1 and not found[0].sheet:
        raise InputError(Problem(_("holds several files: give one"), str(path)))
    return found[0]


def open_table(source: Source, profile: Profile, watch: Watch) -> Table:
    tables = {table.profile.role: table for table in format_of(source).tables(source, profile, watch)}
    if profile.role not in tables:
        raise source.problem(_("cannot hold the {role}").format(role=profile.role))
    return tables[profile.role]
