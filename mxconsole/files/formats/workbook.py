"""Reads Excel workbooks, old and new. Each sheet is a table."""

import io
import re
import zipfile
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from weakref import WeakKeyDictionary
from xml.etree import ElementTree

import polars as pl

from mxconsole.files.formats.base import TOP_ROWS, Format, Top, columns_of
from mxconsole.files.formats.report import Report
from mxconsole.files.formats.table import Table
from mxconsole.files.profile import Profile
from mxconsole.files.source.base import MAX_WORKBOOK_BYTES, Source, Watch, stem_of
from mxconsole.language import _

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^>]*?(?:/>|>[^<]*</f>))?<v>([^<]*)</v>')
_CELL_WITH_A_VALUE = re.compile(rb'<c r="([A-Z]+)\d+"[^>]*(?<!/)>')
_FILLED_CELL = r'<(?:\w+:)?c (?:[^>]* )?r="[A-Z]{1,3}\d{1,9}"(?:[^>]*[^/>])?>'
# The library holds every cell of a sheet's rectangle, filled or not, at 32 bytes each.
_MOST_EMPTY_CELLS = 15_000_000


class Workbook(Format):
    def __init__(self) -> None:
        # A sheet's first rows cost as much as the whole sheet, so it is kept until it is read or its source is dropped.
        self._looked_at = WeakKeyDictionary[Source, pl.DataFrame]()

    def recognises(self, source: Source) -> bool:
        return source.head(4) == _OLD_WORKBOOK or any(each.filename.startswith("xl/") for each in source.zip_members())

    def parts(self, source: Source) -> list[Source]:
        import fastexcel

        source.refuse_beyond(source.limit(MAX_WORKBOOK_BYTES), sum(each.file_size for each in source.zip_members()))
        try:
            names = fastexcel.read_excel(source.whole()).sheet_names
        except fastexcel.FastExcelError:
            raise source.problem(_("is not a workbook that can be read")) from None
        return [replace(source, name=f"{source.name} [{name}]", stem=stem_of(name), sheet=name) for name in names]

    def top(self, source: Source, encoding: str) -> Top:
        frame = self._looked_at[source] = _cells(source)
        return Top({"": [[(cell or "").strip() for cell in row] for row in frame.head(TOP_ROWS).rows()]})

    def tables(self, source: Source, profile: Profile, watch: Watch) -> list[Table]:
        frame = self._looked_at.pop(source) if source in self._looked_at else _cells(source)
        return [Table(Report(source.name), profile, columns_of(frame[profile.header_row :], source, profile, watch))]


def _cells(source: Source) -> pl.DataFrame:
    import fastexcel

    content = source.whole()
    xml = _sheet_xml(source, content)
    _refuse_a_far_cell(source, xml)
    try:
        sheet = fastexcel.read_excel(content).load_sheet(source.sheet, header_row=None, skip_rows=0, dtypes="string")
        columns = pl.DataFrame(sheet).get_columns()
    except fastexcel.FastExcelError:
        raise source.problem(_("is not a workbook that can be read")) from None
    for (place, error), rows in _error_cells(xml).items():
        if place < len(columns):
            columns[place] = columns[place].scatter([row for row in rows if row < len(columns[place])], error)
    return pl.DataFrame(columns)


def _sheet_xml(source: Source, content: bytes) -> bytes:
    """Return the sheet as it is stored, or nothing if the workbook is not made of XML."""
    if source.zip_members():
        with zipfile.ZipFile(io.BytesIO(content)) as archive, suppress(KeyError, StopIteration, ElementTree.ParseError):
            return archive.read(_part_of(archive, source.sheet))
    return b""


def _refuse_a_far_cell(source: Source, xml: bytes) -> None:
    """Refuse a vast, nearly empty sheet first, since the library ends the whole program if it runs out of memory."""
    tags = pl.Series([xml.decode(errors="replace")]).str.extract_all(_FILLED_CELL).explode().drop_nulls()
    cells = tags.str.extract_groups(r' r="(?<letters>[A-Z]+)(?<row>\d+)"').struct.unnest()
    lowest = cells.group_by("letters").agg(pl.col("row").cast(pl.Int64).max())
    ends = [(_column_number(letters.encode()), row, letters) for letters, row in lowest.iter_rows()]
    if ends and max(end[0] for end in ends) * max(end[1] for end in ends) - len(cells) > _MOST_EMPTY_CELLS:
        _column, row, letters = max(ends, key=lambda end: end[0] * end[1])
        cause = _("cell {cell} is far from the others, which makes the sheet too large to read: delete that cell")
        raise source.problem(cause.format(cell=f"{letters}{row}"))


def _error_cells(sheet: bytes) -> dict[tuple[int, str], list[int]]:
    """Find the error cells, which fastexcel reads as blanks. Columns are counted from the first that is in use."""
    found = defaultdict(list)
    if errors := b't="e"' in sheet and _ERROR_CELL.findall(sheet):
        first = min(map(_column_number, set(_CELL_WITH_A_VALUE.findall(sheet))))
        for letters, row, error in errors:
            found[_column_number(letters) - first, error.decode()].append(int(row) - 1)
    return found


def _part_of(archive: zipfile.ZipFile, name: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    link = next(
        value for each in sheets if each.get("name") == name for key, value in each.items() if key.endswith("}id")
    )
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    return "xl/" + next(each.get("Target", "") for each in links if each.get("Id") == link).removeprefix("/xl/")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def has_percent_cells(source: Source) -> bool:
    """Tell whether a workbook formats any cell as a percentage, which then holds a hundredth of what it shows."""
    if not source.sheet or not source.zip_members():
        return False
    with zipfile.ZipFile(io.BytesIO(source.whole())) as archive:
        styles = archive.read("xl/styles.xml").decode(errors="replace") if "xl/styles.xml" in archive.namelist() else ""
    custom = re.findall(r'numFmtId="(\d+)" formatCode="[^"]*%', styles)
    return any(
        f'numFmtId="{number}"' in styles.partition("<cellXfs")[2].partition("</cellXfs")[0]
        for number in ("9", "10", *custom)
    )
