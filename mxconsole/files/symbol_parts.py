"""Joins the columns of a symbol that a file gives in parts."""

import polars as pl

from mxconsole.files.cells import as_text, trimmed

# Joins a root, a month, a right and a strike that came in columns of their own.
PARTS = "\x1f"


def with_whole_symbols(cells: pl.DataFrame) -> pl.DataFrame:
    """A symbol that is only a root takes its month, right and strike from their own columns."""
    if "year" in cells.columns:
        cells = (_with_whole_months(cells) if "month" in cells.columns else cells).drop("year")
    parts = [name for name in ("month", "right", "strike") if name in cells.columns]
    if "month" in parts:
        texts = [
            as_text(cells[name]).fill_null("") if name in cells.columns else pl.lit("")
            for name in ("symbol", "month", "right", "strike")
        ]
        is_a_root = as_text(cells["symbol"]).str.contains(r"^\s*[A-Za-z]+\s*$")
        cells = cells.with_columns(
            symbol=pl.when(is_a_root).then(pl.concat_str(texts, separator=PARTS)).otherwise(as_text(cells["symbol"]))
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
