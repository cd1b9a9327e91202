"""Columns of cells, as text without padding."""

import polars as pl


def trimmed(column: pl.Series) -> pl.Series:
    """Without padding, and null where nothing else is left."""
    if column.dtype != pl.String or not column.count():
        return column
    # Spaces and tabs sort first, so if any cell starts with one, the smallest cell does.
    least = str(column.min())
    is_padded = not least[:1].strip() or column.str.ends_with(" ").any() or column.str.ends_with("\t").any()
    return column.str.strip_chars().replace("", None) if is_padded else column


def as_text(column: pl.Series) -> pl.Series:
    """A typed column as a person would write it, so that one strict parser reads every format."""
    if column.name == "row":
        return column
    if isinstance(column.dtype, pl.Datetime) and column.dtype.time_zone:
        column = column.dt.convert_time_zone("UTC").dt.to_string("%Y-%m-%dT%H:%M:%S%.9fZ")
    elif column.dtype == pl.Duration:  # since midnight
        nanoseconds = column.dt.total_nanoseconds()
        clock = nanoseconds.cast(pl.Time, strict=False).dt.to_string("%H:%M:%S%.9f")
        column = clock.fill_null(column.dt.to_string("iso"))
    elif column.dtype == pl.Time:
        column = column.dt.to_string("%H:%M:%S%.9f")
    elif column.dtype.is_float():
        column = column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    return column.cast(pl.String)
