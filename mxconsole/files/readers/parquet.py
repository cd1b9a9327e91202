"""Parquet files, whose columns keep their types."""

import io

import polars as pl

from mxconsole.files.layouts import Layout, Mappings
from mxconsole.files.readers.base import Reader
from mxconsole.files.sources import MAX_BYTES, MAX_ROWS, Source, Watch
from mxconsole.files.tables import Table, table_of
from mxconsole.language import _


class Parquet(Reader):
    def recognises(self, source: Source) -> bool:
        return source.head(4) == b"PAR1"

    def tables(self, source: Source, layout: Layout, mappings: Mappings, watch: Watch) -> list[Table]:
        try:
            rows = pl.scan_parquet(io.BytesIO(source.whole(MAX_BYTES)))
            if rows.select(pl.len()).collect().item() > MAX_ROWS:
                raise source.problem(_("has more than {limit} rows").format(limit=MAX_ROWS))
            frame = rows.collect()
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
            raise source.problem(_("is not a Parquet file that can be read")) from None
        watch.advance(source.size)
        return [table_of(source, layout, frame, mappings, watch)]
