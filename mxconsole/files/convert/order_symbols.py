"""Gives a row that has no symbol that of its order."""

from typing import NamedTuple

import polars as pl

from mxconsole.files.convert.order_events import IS_A_PARTIAL_CHANGE
from mxconsole.files.convert.tape import ReadAgainError
from mxconsole.files.convert.trade_rows import is_action
from mxconsole.files.profile import Action

# In place of a symbol's code.
_FOREIGN, _SEVERAL, _UNKNOWN = -1, -2, -3
_USES = {"order_id": pl.String, "found": pl.Int32}


class Placed(NamedTuple):
    """The rows that now have a symbol, and the others by what their ids showed."""

    rows: pl.DataFrame
    foreign: pl.DataFrame
    of_several: pl.DataFrame
    unknown: pl.DataFrame


class OrderSymbols:
    """An id tells only if one instrument alone uses it, whether that is ours or not."""

    def __init__(self) -> None:
        self._foreign_ids = pl.Series(dtype=pl.UInt64)
        self._given = pl.DataFrame(schema=_USES)

    def note_foreign(self, ids: pl.Series) -> None:
        if len(ids):
            self._foreign_ids = pl.concat([self._foreign_ids, ids.drop_nulls().hash().unique()])
            self._review(ids.to_frame().with_columns(found=pl.lit(_FOREIGN, pl.Int32)))

    def note_ours(self, rows: pl.DataFrame) -> None:
        if len(self._given):
            self._review(_uses(rows))

    def placed(self, rows: pl.DataFrame, earlier: pl.DataFrame) -> Placed:
        """`earlier` are the rows of the readings before."""
        ids = rows.filter(pl.col("symbol").is_null())["order_id"].unique()
        ours = (_uses(each.filter(pl.col("order_id").is_in(ids.implode()))) for each in (earlier, rows))
        others = ids.filter(ids.hash().is_in(self._foreign_ids.implode())).to_frame()
        uses = pl.concat([*ours, others.with_columns(found=pl.lit(_FOREIGN, pl.Int32))])
        found = pl.col("found")
        only = uses.group_by("order_id").agg(
            found=pl.when(found.n_unique() == 1).then(found.first()).otherwise(_SEVERAL)
        )
        given = ids.to_frame().join(only, "order_id", "left").with_columns(found.fill_null(_UNKNOWN))
        self._given = pl.concat([self._given, given])
        both = rows.join(given, "order_id", "left", maintain_order="left").with_columns(
            found=pl.coalesce(pl.col("symbol").cast(pl.Int32), found)
        )
        kept = both.filter(found >= 0).with_columns(symbol=found.cast(rows["symbol"].dtype)).drop("found")
        return Placed(kept, *(both.filter(found == each) for each in (_FOREIGN, _SEVERAL, _UNKNOWN)))

    def _review(self, uses: pl.DataFrame) -> None:
        """A new row may show that an id was not of that instrument, or not of it alone."""
        met = self._given.filter(pl.col("order_id").is_in(uses["order_id"].implode())).join(uses, "order_id")
        if ((met["found"] != _SEVERAL) & (met["found"] != met["found_right"])).any():
            raise ReadAgainError


def _uses(rows: pl.DataFrame) -> pl.DataFrame:
    """A trade's id may be its own, and a partial change may be of no order."""
    if "action" in rows.columns:
        rows = rows.filter(~is_action(Action.TRADE, Action.CLEAR) & ~IS_A_PARTIAL_CHANGE)
    return rows.select("order_id", found=pl.col("symbol").cast(pl.Int32)).drop_nulls()
