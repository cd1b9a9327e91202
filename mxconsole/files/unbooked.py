"""Immediate and stop orders that only an unused column marks, and that the log leaves in the book."""

import re
from bisect import bisect_left
from collections.abc import Iterable
from typing import cast

import polars as pl

from mxconsole.files.order_columns import has_a_value
from mxconsole.files.vocabulary import ACTIONS, Action
from mxconsole.market.spellings import simplified
from mxconsole.market.times import SECOND

# The heading of the column that marks a row, where one does.
MARKED_BY = "marked by"
_ENTERS = [ACTIONS.index(Action.ADD), ACTIONS.index(Action.MODIFY)]
_OF_TERMS = re.compile("^tif$|timeinforce|duration|duree|validit|type|kind|cond|qualif|execinst|flag")
_TERMS = re.compile("ioc|fok|fak|immediate(orcancel)?|fill(or|and)kill|(stop|stp)(limite?|lmt|loss|market)?")
# FIX's tags 59 and 40 both use 3 and 4 for such orders.
_OF_FIX = re.compile("tif|timeinforce|ordtype")
_MARKS_BY_ANY_VALUE = re.compile("(is)?(ioc|fok|stop)|(stop|trigger)(px|price)|prixstop")


def may_mark_orders(heading: str) -> bool:
    return bool(_OF_TERMS.search(simplified(heading)) or _MARKS_BY_ANY_VALUE.fullmatch(simplified(heading)))


def marks_among(heading: str, values: Iterable[str]) -> list[str]:
    name = simplified(heading)
    if _MARKS_BY_ANY_VALUE.fullmatch(name):
        return [each for each in values if has_a_value(simplified(each))]
    codes = ("3", "4") if _OF_FIX.fullmatch(name) else ()
    return [each for each in values if _TERMS.fullmatch(simplified(each)) or each.strip() in codes]


class Unbooked:
    """A log that removes such an order within a second has told all that the column does."""

    def __init__(self) -> None:
        self._new: list[pl.DataFrame] = []
        self._left: list[pl.DataFrame] = []

    def note(self, frame: pl.DataFrame, marks: list[pl.DataFrame]) -> None:
        """`marks` has the numbers of the marked rows."""
        if marks and len(frame):
            enters = pl.col("action").is_in(_ENTERS) if "action" in frame.columns else pl.lit(True)
            rows = frame.filter(enters, pl.col("quantity") > 0).select("row", "time", "order_id")
            own = pl.concat(marks).filter(pl.col("row").is_between(frame["row"][0], frame["row"][-1]))
            self._new += filter(len, [rows.join(own, "row")])

    def left_in(self, states: pl.DataFrame, unchanged: int) -> tuple[str, int, int] | None:
        """The first one's heading and row, and their count. Only so many of the first states were seen before."""
        if not self._new and not self._left:
            return None
        since = [bisect_left(states["time"], cast(int, each["time"].min())) for each in self._new]
        gone = states[min([unchanged, *since]) :].filter(quantity=0).select("order_id", gone="time")
        marked, self._new = pl.concat([*self._left, *self._new]), []
        removed = marked.join(gone, "order_id").filter((pl.col("gone") - pl.col("time")).is_between(0, SECOND))
        left = marked.join(removed, "row", "anti").sort("row")
        self._left = [left] if len(left) else []
        return (left[MARKED_BY][0], left["row"][0], left["order_id"].n_unique()) if len(left) else None
