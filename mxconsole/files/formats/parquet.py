"""Reads Parquet files, whose columns keep their types."""

import io
import re

import polars as pl

from mxconsole.files.formats.base import FrameFormat
from mxconsole.files.source.base import MAX_BYTES, MAX_ROWS, Source
from mxconsole.language import _


class Parquet(FrameFormat):
    def recognises(self, source: Source) -> bool:
        return source.head(4) == b"PAR1"

    def frame(self, source: Source, rows: int | None) -> pl.DataFrame:
        content = source.whole(MAX_BYTES)
        try:
            scan = pl.scan_parquet(io.BytesIO(content))
            if scan.select(pl.len()).collect().item() > MAX_ROWS:
                raise source.problem(_("has more than {limit} rows").format(limit=MAX_ROWS))
            frame = scan.head(rows or MAX_ROWS).collect()
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
            raise source.problem(_("is not a Parquet file that can be read")) from None
        in_utc = [
            each.name for each in frame if each.dtype == pl.Datetime("ns", None) and _is_int96(content, each.name)
        ]
        texts = (_decoded(each) for each in frame if each.dtype == pl.Binary)
        return frame.with_columns(pl.col(in_utc).dt.replace_time_zone("UTC"), *texts)


def _decoded(column: pl.Series) -> pl.Series:
    """Decode a column of bytes, which is how Impala and older Hive write text. It stays as it is if it is not UTF-8."""
    try:
        return column.cast(pl.String)
    except pl.exceptions.PolarsError:
        return column


def _is_int96(content: bytes, column: str) -> bool:
    """Tell whether a column has Parquet's INT96 type, in which Spark and Hive write times, always in UTC.

    Polars hides the type, so it is looked up in the file's footer.
    """
    footer, name = content[-8 - int.from_bytes(content[-8:-4], "little") :], column.encode()
    # In Thrift's compact form: field 1, the type, is 3; perhaps a length; the repetition; then field 4, the name.
    element = rb"\x15\x06(?:\x25|\x15.\x15).\x18" + re.escape(bytes([len(name) % 128]) + name)
    return re.search(element, footer, re.DOTALL) is not None
