"""Gives a row that has no symbol the symbol of its order."""

import polars as pl

from mxconsole.files.convert.order_events import IS_A_PARTIAL_CHANGE, not_given
from mxconsole.files.convert.tape import FOREIGN, ReadAgainError
from mxconsole.files.convert.trade_rows import is_action
from mxconsole.files.formats.report import Report
from mxconsole.files.layouts import ORDERS
from mxconsole.files.profile import Action
from mxconsole.language import N_, _

UNKNOWN_ORDER = N_("takes from an order that is not in the file")
# These stand in place of a symbol's code.
_FOREIGN, _SEVERAL, _UNKNOWN = -1, -2, -3
_USES = {"order_id": pl.String, "found": pl.Int32}


class OrderSymbols:
    """Finds symbols by order id. An id gives one only if one instrument alone uses it, counting other markets' too."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._foreign_ids = pl.Series(dtype=pl.UInt64)
        self._given = pl.DataFrame(schema=_USES)

    def note_foreign(self, ids: pl.Series) -> None:
        if len(ids):
            self._foreign_ids = pl.concat([self._foreign_ids, ids.drop_nulls().hash().unique()])
            self._check_ids_are_still_unique(ids.to_frame().with_columns(found=pl.lit(_FOREIGN, pl.Int32)))

    def filled_in(self, rows: pl.DataFrame, earlier: pl.DataFrame) -> pl.DataFrame:
        """Return the rows that have a symbol or can be given one. `earlier` holds the rows of earlier readings."""
        if len(self._given):
            self._check_ids_are_still_unique(_symbols_by_id(rows))
        if not rows["symbol"].has_nulls():
            return rows
        ids = rows.filter(pl.col("symbol").is_null())["order_id"].unique()
        ours = (_symbols_by_id(each.filter(pl.col("order_id").is_in(ids.implode()))) for each in (earlier, rows))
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
        foreign, of_several, unknown = (both.filter(found == each) for each in (_FOREIGN, _SEVERAL, _UNKNOWN))
        self._report.set_rows_aside(FOREIGN, foreign["row"], ORDERS.name)
        cause = _("is blank, and several instruments have an order {order_id}")
        self._report.complain_of_rows(of_several, cause.format_map, "symbol")
        if "action" in rows.columns:
            self._report.complain_of_rows(unknown.filter(is_action(Action.MODIFY)), not_given, "symbol")
            unknown = unknown.filter(~is_action(Action.MODIFY))
        self._report.set_rows_aside(UNKNOWN_ORDER, unknown["row"], ORDERS.name)
        return both.filter(found >= 0).with_columns(symbol=found.cast(rows["symbol"].dtype)).drop("found")

    def _check_ids_are_still_unique(self, uses: pl.DataFrame) -> None:
        """Read the file again if new rows show that an id which gave a symbol belongs to another instrument too."""
        met = self._given.filter(pl.col("order_id").is_in(uses["order_id"].implode())).join(uses, "order_id")
        if ((met["found"] != _SEVERAL) & (met["found"] != met["found_right"])).any():
            raise ReadAgainError


def _symbols_by_id(rows: pl.DataFrame) -> pl.DataFrame:
    """Pair each id with its instrument. Trades and partial changes are left out, since they may name no order."""
    if "action" in rows.columns:
        rows = rows.filter(~is_action(Action.TRADE, Action.CLEAR) & ~IS_A_PARTIAL_CHANGE)
    return rows.select("order_id", found=pl.col("symbol").cast(pl.Int32)).drop_nulls()
