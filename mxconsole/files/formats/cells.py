"""Turns columns of cells into plain text, and joins a symbol that comes in several columns."""

import polars as pl

from mxconsole.files.profile import code_of
from mxconsole.market.symbols import ROOT

NO_VALUE = ("", "-", "n/a", "na", "nan", "null", "none", "s/o", "n/d", "\\n")
# This character joins a root, a month, a right and a strike that came in columns of their own.
PARTS = "\x1f"
# This character follows a symbol that comes from a file's name or title, and so must agree with those columns.
NAMED = "\x1e"
_ROOT_AND_MONTH = rf"(?i)^\s*([A-Z]+|{ROOT})\s*([FGHJKMNQUVXZ]\d{{1,4}})\s*$"


def is_blank(text: str | None) -> bool:
    return text is None or text.strip().lower() in NO_VALUE


def value_of(text: str | None) -> str:
    """Spell a cell so that two cells of the same meaning are equal."""
    return "" if text is None or is_blank(text) else code_of(text)


def trimmed(column: pl.Series) -> pl.Series:
    """Remove the padding, and leave null where nothing else is left."""
    return column.str.strip_chars().replace("", None) if column.dtype == pl.String else column


def as_text(column: pl.Series) -> pl.Series:
    """Write a typed column as a person would, so that one strict parser reads every format."""
    if column.name == "row":
        return column
    if isinstance(column.dtype, pl.Datetime) and column.dtype.time_zone:
        column = column.dt.convert_time_zone("UTC").dt.to_string("%Y-%m-%dT%H:%M:%S%.9fZ")
    elif column.dtype == pl.Duration:  # A duration is taken as the time since midnight.
        nanoseconds = column.dt.total_nanoseconds()
        clock = nanoseconds.cast(pl.Time, strict=False).dt.to_string("%H:%M:%S%.9f")
        column = clock.fill_null(column.dt.to_string("iso"))
    elif column.dtype == pl.Time:
        column = column.dt.to_string("%H:%M:%S%.9f")
    elif column.dtype.is_float():
        column = column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    return column.cast(pl.String)


def with_whole_symbols(cells: pl.DataFrame) -> pl.DataFrame:
    """Join the columns of month, right and strike to each symbol that lacks them, and drop those columns."""
    if "year" in cells.columns:
        cells = (_with_whole_months(cells) if "month" in cells.columns else cells).drop("year")
    parts = [name for name in ("month", "right", "strike") if name in cells.columns]
    if "month" in parts or "strike" in parts:
        symbol = pl.lit(as_text(cells["symbol"]))
        month, right, strike = (
            pl.lit(as_text(cells[name]).fill_null("") if name in parts else "") for name in ("month", "right", "strike")
        )
        is_a_root = symbol.str.contains(rf"(?i)^\s*([A-Z]+|{ROOT})\s*$") & ("month" in parts)
        lacks_its_series = symbol.str.contains(_ROOT_AND_MONTH) & strike.str.contains("[1-9]")
        cells = cells.with_columns(
            symbol=pl.when(is_a_root | symbol.str.ends_with(NAMED))
            .then(pl.concat_str(symbol, month, right, strike, separator=PARTS))
            .when(lacks_its_series)
            .then(
                pl.concat_str(symbol.str.replace(_ROOT_AND_MONTH, f"${{1}}{PARTS}$2"), right, strike, separator=PARTS)
            )
            .otherwise(symbol)
        )
    return cells.drop(parts)


def _with_whole_months(cells: pl.DataFrame) -> pl.DataFrame:
    """Join a month such as H, 3 or Mar to the year in the column beside it."""
    month, year = (pl.lit(trimmed(as_text(cells[name]))) for name in ("month", "year"))
    return cells.with_columns(
        month=pl.when(month.str.contains(r"^\D+$"))
        .then(month + year.fill_null(""))
        .when(month.str.contains(r"^\d\d?$"))
        .then(year.str.replace(r"^(\d\d)$", "20$1") + "-" + month.str.zfill(2))
        .otherwise(month)
    )
