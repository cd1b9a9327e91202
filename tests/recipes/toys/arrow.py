"""A toy reader: Arrow files, whose columns are handed over with their types."""

import polars as pl

from mxconsole.files.layouts import Layout
from mxconsole.files.profiles import Mappings
from mxconsole.files.readers.base import Reader
from mxconsole.files.sources import Source, Watch
from mxconsole.files.tables import Table, table_of


class Arrow(Reader):
    def recognises(self, source: Source) -> bool:
        return source.head(6) == b"ARROW1"

    def tables(self, source: Source, layout: Layout, mappings: Mappings, watch: Watch) -> list[Table]:
        return [table_of(source, layout, pl.read_ipc(source.whole()), mappings, watch)]
