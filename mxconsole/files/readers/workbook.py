"""Excel workbooks, old and new. Each sheet is a table."""

import io
import re
import zipfile
from dataclasses import replace

import polars as pl

from mxconsole.files.header import TITLE_ROWS, find_header
from mxconsole.files.layouts import Layout, Mappings
from mxconsole.files.readers.base import Reader
from mxconsole.files.report import Report
from mxconsole.files.sources import MAX_WORKBOOK_BYTES, Source, Watch, stem_of
from mxconsole.files.tables import Table, pieces_of
from mxconsole.language import _

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


class Workbook(Reader):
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

    def tables(self, source: Source, layout: Layout, mappings: Mappings, watch: Watch) -> list[Table]:
        import fastexcel

        try:
            workbook = fastexcel.read_excel(source.whole())
            frame = pl.DataFrame(workbook.load_sheet(source.sheet, header_row=None, skip_rows=0, dtypes="string"))
        except fastexcel.FastExcelError:
            raise source.problem(_("is not a workbook that can be read")) from None
        watch.advance(source.size)
        top = [[(cell or "").strip() for cell in row] for row in frame.head(TITLE_ROWS).rows()]
        index, _separator, header, places = find_header(source, layout, mappings, {",": top})
        body = frame[index + 1 :].select(pl.nth(place).alias(column) for column, place in places.items())
        return [Table(Report(source.name), layout, header, places, pieces_of(body, watch), first_row=index + 2)]


def has_percent_cells(source: Source) -> bool:
    """Whether a workbook formats any cell as a percentage, which then holds a hundredth of what it shows."""
    if not source.sheet or not source.zip_members():
        return False
    with zipfile.ZipFile(io.BytesIO(source.whole())) as archive:
        styles = archive.read("xl/styles.xml").decode(errors="replace") if "xl/styles.xml" in archive.namelist() else ""
    custom = re.findall(r'numFmtId="(\d+)" formatCode="[^"]*%', styles)
    return any(
        f'numFmtId="{number}"' in styles.partition("<cellXfs")[2].partition("</cellXfs")[0]
        for number in ("9", "10", *custom)
    )
