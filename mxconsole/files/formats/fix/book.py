"""Follows each order through its execution reports, a block at a time."""

from collections import defaultdict, deque
from typing import Any

import polars as pl

from mxconsole.files.formats.fix.mass_cancels import MassReport
from mxconsole.files.formats.fix.meanings import END_OF_DAY
from mxconsole.files.formats.fix.tags import Tag
from mxconsole.files.formats.fix.values import Rests

COLUMNS = ("row", "time", "order_id", "symbol", "side", "price", "quantity", "type", "participant")
# A report may leave these out, and then they stay as they were.
_KEPT = {"price": "", "side": "", "lasts": Rests.FOR_THE_DAY.value, "expires": "", "client": 0, "client_id": ""}
_UNCHANGED = ("row", "time", "symbol", "side", "left", "implied", "participant", "day", "expires", "lasts",
              "in_the_book", "is_gone", "is_new", "needs_its_order", "is_a_stop", "is_working",
              "own", "client", "replaces", Tag.SENDER, Tag.TARGET)  # fmt: skip
# `order_id` becomes the order's first id, while `id` stays as it was last reported.
_RENAMED = {"order_id": Tag.ORDER_ID, "id": Tag.ORDER_ID, "client_id": Tag.CL_ORD_ID, "price": Tag.PRICE}
_HAS_TERMS = (pl.col("price") != "") & pl.col("side").is_in(["buy", "sell"])
_HAS_EXPIRED = ((pl.col("expires") != "") & (pl.col("expires") < pl.col("time"))).fill_null(False)
_IS_SHOWN = ~pl.col("is_gone") & pl.col("is_working") & _HAS_TERMS & ~_HAS_EXPIRED
_END = pl.col("day") + END_OF_DAY
_EXPIRY = (
    pl.when(pl.col("expires") != "")
    .then("expires")
    .when((pl.col("lasts") == Rests.FOR_THE_DAY) & (pl.col("time") < _END))
    .then(_END)
)


class Book:
    """Tracks the live orders. An order keeps its first id, and so its age, even if a replacement gives it another."""

    def __init__(self) -> None:
        self._live: pl.DataFrame | None = None
        self._superseded: set[tuple[str, int]] = set()

    def take(self, reports: pl.DataFrame, masses: list[tuple[int, MassReport]]) -> tuple[pl.DataFrame, pl.Series]:
        """Return the orders' new states, and the id of each report's order.

        `masses` gives each mass cancel with its position among the reports.
        """
        new = reports.select(*_UNCHANGED, **_RENAMED, is_carried=False, expiry=pl.lit(None, pl.String))
        live = new.clear() if self._live is None else self._live
        is_replaced = live["client"].is_in(new["replaces"].drop_nulls().implode()).fill_null(False)
        is_met = live["own"].is_in(new["own"].unique().implode()) | is_replaced | _is_named(live, masses)
        rows = self._with_first_order_ids(pl.concat([live.filter(is_met), new])).with_row_index("place")
        ids, carried = rows["order_id"].tail(len(new)), len(rows) - len(new)
        if masses:
            rows = _with_mass_cancels(rows, [(carried + place, mass) for place, mass in masses])
        has_lapsed = (pl.col("expiry") < pl.lit(rows["time"][carried:].max(), pl.String)).fill_null(False)
        is_plain = _is_of_a_simple_order(rows, has_lapsed)
        states = _completed(rows.filter(~is_plain & rows["in_the_book"]))
        unmet, last = live.filter(~is_met), states.filter(pl.col("is_last") & ~pl.col("is_gone")).select(new.columns)
        self._live = pl.concat([unmet, last], rechunk=True).with_columns(
            is_working=pl.col("is_working") & ~has_lapsed,
            expiry=pl.when(~has_lapsed).then("expiry"),
            is_carried=True,
            is_new=False,
            needs_its_order=False,
        )
        lapses = pl.when("is_last").then(has_lapsed).otherwise(pl.col("expiry") < pl.col("time").shift(-1))
        lapsed = pl.concat([unmet.filter(has_lapsed), states.filter(lapses).select(new.columns)])
        removals = _as_rows(lapsed.with_columns(time="expiry", is_shown=False, place=pl.lit(0, pl.UInt32)))
        changed = states.filter(~pl.col("is_carried") & (pl.col("is_shown") | pl.col("is_gone") | pl.col("was_shown")))
        plain = _as_rows(rows.with_columns(is_shown=~pl.col("is_gone"))).filter(is_plain & ~rows["is_carried"])
        in_order = pl.concat([plain, _as_rows(changed)]).sort("place").drop("place")
        return pl.concat([removals.drop("place"), in_order]), ids

    def _with_first_order_ids(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Give a replaced order its first id, and a `key` for it. Later reports under an old id no longer count."""
        has_new_ids = (
            rows["replaces"].count() and (rows["replaces"].is_not_null() & rows["own"].is_first_distinct()).any()
        )
        if not self._superseded and not has_new_ids:
            return rows.with_columns(key="own")
        resting: dict[int, tuple[str, int | None]] = {}
        listed: dict[int | None, int] = {}
        ids, counts = [], []
        columns = ("order_id", "own", "client", "replaces", "day", "is_gone", "in_the_book", "needs_its_order")
        for order_id, own, client, replaces, day, is_gone, in_the_book, needs_its_order in rows.select(
            columns
        ).iter_rows():
            is_counted = in_the_book and (day, own) not in self._superseded
            found = resting.pop(own, None) if is_counted else resting.get(own)
            if is_counted and found is None and replaces and listed.get(replaces) in resting:
                found = resting.pop(listed[replaces])
                self._superseded.add((day, listed[replaces]))
            first_id, earlier_client = found or (order_id, None)
            if is_counted:
                listed.pop(earlier_client, None)
                if not is_gone and (found or not needs_its_order):
                    resting[own] = first_id, client or earlier_client
                    listed[client or earlier_client] = own
            ids.append(first_id)
            counts.append(is_counted)
        first_ids = pl.Series(ids, dtype=pl.String)
        return rows.with_columns(
            order_id=first_ids,
            key=rows.select("symbol", first_ids).hash_rows(),
            in_the_book=pl.Series(counts, dtype=pl.Boolean),
        )


def _is_named(rows: pl.DataFrame, masses: list[tuple[int, MassReport]]) -> pl.Series:
    names = [name for _place, mass in masses for name in mass.named]
    ids, clients = [each.id for each in names if each.id], [each.client_id for each in names if each.client_id]
    return (rows["id"].is_in(ids) | rows["client_id"].is_in(clients)).fill_null(False)


def _with_mass_cancels(rows: pl.DataFrame, masses: list[tuple[int, MassReport]]) -> pl.DataFrame:
    """Add a cancel of each order that a mass cancel names.

    A name that fits no single order counts as `unidentified`.
    """
    keys = rows["key"].filter(_is_named(rows, masses))
    reports, cancels = deque(rows.filter("in_the_book", pl.col("key").is_in(keys.implode())).to_dicts()), []
    resting: dict[int, dict[str, Any]] = {}
    keys_by_name: dict[str | None, set[int]] = defaultdict(set)
    for place, mass in masses:
        while reports and reports[0]["place"] < place:
            report = reports.popleft()
            earlier = resting.pop(key := report["key"], {})
            if not report["is_gone"] and (earlier or not report["needs_its_order"]):
                resting[key] = report | {"client_id": report["client_id"] or earlier.get("client_id")}
                for name in filter(None, (report["id"], report["client_id"])):
                    keys_by_name[name].add(key)
        taken = set()
        for named in set(mass.named):
            namesakes = keys_by_name[named.id or named.client_id]
            orders = mass.fitting(named, (resting[key] for key in namesakes if key in resting))
            if len(orders) == 1:
                taken.add(orders[0]["key"])
            # An OrderID that does not rest is of an order that has gone already, but a ClOrdID may be one never seen.
            elif orders or not named.id:
                mass.unidentified += 1
        cancels += sorted((place - 1, resting.pop(key)["place"], mass.cancel.row, mass.time) for key in taken)
    schema = {"place": pl.UInt32, "of": pl.UInt32, "row": pl.UInt32, "time": pl.String}
    added = pl.DataFrame(cancels, schema, orient="row")
    added = rows[added["of"]].with_columns(
        *added.drop("of"), left=pl.lit("0"), is_gone=True, needs_its_order=True, is_new=False, is_carried=False
    )
    return pl.concat([rows, added]).sort("place", maintain_order=True).drop("place").with_row_index("place")


def _is_of_a_simple_order(rows: pl.DataFrame, has_lapsed: pl.Expr) -> pl.Series:
    """Mark the rows of orders that end within the block and whose reports leave nothing out. They need no sorting."""
    is_one_day = rows.select(
        pl.col("time").max() <= pl.col("day").filter(~pl.col("is_carried")).min() + END_OF_DAY
    ).item()
    says_all = _HAS_TERMS & pl.col("is_working").fill_null(~pl.col("is_a_stop"))
    is_odd = (
        ~says_all.fill_null(False) | pl.col("needs_its_order") | has_lapsed | (pl.col("expires") != "").fill_null(False)
    )
    counted = rows.lazy().filter("in_the_book")
    odd = (
        counted.filter(is_odd | (~pl.col("is_gone") & pl.col("key").is_last_distinct())).select("key").collect()["key"]
    )
    return rows["in_the_book"] & ~rows["key"].is_in(odd.implode()) & bool(is_one_day)


def _completed(rows: pl.DataFrame) -> pl.DataFrame:
    """Sort the reports by order, and fill in what each leaves out from those before it."""
    rows = rows.sort("key", maintain_order=True)
    is_first = pl.col("key").ne_missing(pl.col("key").shift())
    if rows["needs_its_order"].any():
        rests = (
            pl.when(~pl.col("needs_its_order") | pl.col("is_gone")).then(~pl.col("is_gone")).when(is_first).then(False)
        )
        rows = rows.filter(~pl.col("needs_its_order") | (~is_first & rests.forward_fill().shift()))
    starts = pl.col("starts")
    at_first = {name: pl.lit(value, rows.schema[name]) for name, value in _KEPT.items()} | {
        "is_working": ~pl.col("is_a_stop")
    }
    return (
        rows.with_columns(
            starts=is_first | pl.col("is_gone").shift() | (pl.col("is_new") & (pl.col("day") != pl.col("day").shift()))
        )
        .with_columns(pl.coalesce(name, pl.when(starts).then(value)).forward_fill() for name, value in at_first.items())
        .with_columns(is_shown=_IS_SHOWN, is_last=pl.col("key").ne_missing(pl.col("key").shift(-1)))
        .with_columns(was_shown=~is_first & pl.col("is_shown").shift(), expiry=pl.when("is_shown").then(_EXPIRY))
    )


def _as_rows(states: pl.DataFrame) -> pl.DataFrame:
    return states.with_columns(
        price=pl.when(pl.col("price") != "").then("price"),
        side=pl.when(pl.col("side").is_in(["buy", "sell"])).then("side"),
        quantity=pl.when("is_shown").then("left").otherwise(pl.lit("0")),
        type=pl.when("implied").then(pl.lit("implied")),
    ).select("place", *COLUMNS)
