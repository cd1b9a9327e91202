"""A toy format: Arrow files, whose columns are handed over with their types."""

import polars as pl

from mxconsole.files.formats.base import FrameFormat
from mxconsole.files.source.base import Source


class Arrow(FrameFormat):
    def recognises(self, source: Source) -> bool:
        return source.head(6) == b"ARROW1"

    def frame(self, source: Source, rows: int | None) -> pl.DataFrame:
        return pl.read_ipc(source.whole(), n_rows=rows)
