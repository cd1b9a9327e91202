"""Reads a JSON list of objects, alone or as the observations of the Bank of Canada's Valet service."""

import json
import re

import polars as pl

from mxconsole.files.formats.base import FrameFormat
from mxconsole.files.source.base import Source
from mxconsole.language import _
from mxconsole.text import decoded


class JsonList(FrameFormat):
    def recognises(self, source: Source) -> bool:
        start = source.head(256).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
        return bool(re.match(rb'\s*(\{\s*["}]|\[\s*[{\]])', start))

    def frame(self, source: Source, rows: int | None) -> pl.DataFrame:
        text = decoded(source.whole(), source.name)
        try:
            document = json.loads(text, parse_float=str, parse_int=str)
            found = [_flat(row) for row in (document["observations"] if isinstance(document, dict) else document)]
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise source.problem(_("is not a JSON list of rows")) from None
        keys = dict.fromkeys(key for row in found for key in row)
        return pl.DataFrame({key: [row.get(key, "") for row in found] for key in keys})


def _flat(row: dict[str, object]) -> dict[str, str]:
    """Flatten one object to text cells. Valet calls the date "d", and wraps each value in an object."""
    cells = {key: cell.get("v") if isinstance(cell, dict) else cell for key, cell in row.items()}
    return {"date" if key == "d" else key: str(cell or "") for key, cell in cells.items()}
