"""A JSON list of objects, alone or as the observations of the Bank of Canada's Valet service."""

import json
import re
from dataclasses import replace

import polars as pl

from mxconsole.files.header import Header, Top
from mxconsole.files.layouts import Layout
from mxconsole.files.profiles import Mappings
from mxconsole.files.readers.base import Reader
from mxconsole.files.sources import Source, Watch
from mxconsole.files.tables import Table, table_of, top_of, values_of
from mxconsole.files.text import as_utf8, utf8_blocks
from mxconsole.language import _


class JsonList(Reader):
    def recognises(self, source: Source) -> bool:
        start = source.head(256).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
        return bool(re.match(rb'\s*(\{\s*["}]|\[\s*[{\]])', start))

    def top(self, source: Source) -> Top:
        return top_of(_frame(source, Watch()))

    def values(self, source: Source, header: Header, place: int) -> set[str]:
        return values_of(_frame(source, Watch()).to_series(place))

    def tables(self, source: Source, layout: Layout, mappings: Mappings, watch: Watch) -> list[Table]:
        table = table_of(source, layout, _frame(source, watch), mappings, watch)
        return [replace(table, header=table.header._replace(row_index=-1))]


def _frame(source: Source, watch: Watch) -> pl.DataFrame:
    try:
        document = json.loads(as_utf8(b"".join(utf8_blocks(source, watch))), parse_float=str, parse_int=str)
        rows = [_flat(row) for row in (document["observations"] if isinstance(document, dict) else document)]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise source.problem(_("is not a JSON list of rows")) from None
    keys = dict.fromkeys(key for row in rows for key in row)
    return pl.DataFrame({key: [row.get(key, "") for row in rows] for key in keys})


def _flat(row: dict[str, object]) -> dict[str, str]:
    """Valet calls the date d, and wraps each value in an object."""
    cells = {key: cell.get("v") if isinstance(cell, dict) else cell for key, cell in row.items()}
    return {"date" if key == "d" else key: str(cell or "") for key, cell in cells.items()}
