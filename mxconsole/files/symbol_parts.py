"""Joins the columns of a symbol that a file gives in parts."""

import polars as pl

from mxconsole.files.cells import as_text, trimmed

# Joins a root, a month, a right and a strike that came in columns of their own.
PARTS = "\x1f"
# Follows a symbol that comes from a file's name or title, and so must agree with those columns.
NAMED = "\x1e"
_ROOT_AND_MONTH = r"(?i)^\s*([A-Z]+)\s*([FGHJKMNQUVXZ]\d{1,4})\s*$"


def with_whole_symbols(cells: pl.DataFrame) -> pl.DataFrame:
    """A bare root takes its month, right and strike from their own columns, and a month with a strike its series."""
    if "year" in cells.columns:
        cells = (_with_whole_months(cells) if "month" in cells.columns else cells).drop("year")
    parts = [name for name in ("month", "right", "strike") if name in cells.columns]
    if "month" in parts or "strike" in parts:
        symbol = pl.lit(as_text(cells["symbol"]))
        month, right, strike = (
            pl.lit(as_text(cells[name]).fill_null("") if name in parts else "") for name in ("month", "right", "strike")
        )
        is_a_root = symbol.str.contains(r"^\s*[A-Za-z]+\s*$") & ("month" in parts)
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
    """H, 3 or Mar takes its year from beside it."""
    month, year = (pl.lit(trimmed(as_text(cells[name]))) for name in ("month", "year"))
    return cells.with_columns(
        month=pl.when(month.str.contains(r"^\D+$"))
        .then(month + year.fill_null(""))
        .when(month.str.contains(r"^\d\d?$"))
        .then(year.str.replace(r"^(\d\d)$", "20$1") + "-" + month.str.zfill(2))
        .otherwise(month)
    )
