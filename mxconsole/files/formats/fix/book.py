"""Follows each order through its execution reports, a block at a time."""

from collections import defaultdict

import polars as pl

from mxconsole.files.formats.fix.mass_cancels import MassReport, Named
from mxconsole.files.formats.fix.meanings import END_OF_DAY, hash_of
from mxconsole.files.formats.fix.tags import Tag
from mxconsole.files.formats.fix.values import Rests

COLUMNS = ("row", "time", "order_id", "symbol", "side", "price", "quantity", "type", "participant")
# A report may leave these out, and then they stay as they were.
_KEPT = {"price": "", "side": "", "lasts": Rests.FOR_THE_DAY.value, "expires": "", "client": 0}
_UNCHANGED = ("row", "time", "symbol", "side", "left", "implied", "participant", "day", "expires", "lasts",
              "in_the_book", "is_gone", "is_new", "needs_its_order", "is_a_stop", "is_working",
              "own", "client", "replaces")  # fmt: skip
_IS_SHOWN = ~pl.col("is_gone") & pl.col("is_working") & (pl.col("price") != "") & pl.col("side").is_in(["buy", "sell"])
_END = pl.col("day") + END_OF_DAY
_EXPIRY = (
    pl.when(pl.col("expires") != "")
    .then("expires")
    .when((pl.col("lasts") == Rests.FOR_THE_DAY) & (pl.col("time") < _END))
    .then(_END)
)


class Book:
    """An order keeps its first id, and so its age, even where a replacement gives it another."""

    def __init__(self) -> None:
        self._live: pl.DataFrame | None = None
        self._superseded: set[tuple[str, int]] = set()

    def take(self, reports: pl.DataFrame) -> tuple[pl.DataFrame, pl.Series]:
        """The orders' new states, and the id of each report's order."""
        new = reports.select(
            *_UNCHANGED, order_id=Tag.ORDER_ID, price=Tag.PRICE, is_carried=False, expiry=pl.lit(None, pl.String)
        )
        live = new.clear() if self._live is None else self._live
        is_replaced = live["client"].is_in(new["replaces"].drop_nulls().implode()).fill_null(False)
        is_met = live["own"].is_in(new["own"].unique().implode()) | is_replaced
        rows = self._under_first_ids(pl.concat([live.filter(is_met), new])).with_row_index("place")
        has_lapsed = (pl.col("expiry") < pl.lit(new["time"].max(), pl.String)).fill_null(False)
        is_plain = _come_and_go_plainly(rows, has_lapsed)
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
        told = states.filter(~pl.col("is_carried") & (pl.col("is_shown") | pl.col("is_gone") | pl.col("was_shown")))
        plain = _as_rows(rows.with_columns(is_shown=~pl.col("is_gone"))).filter(is_plain & ~rows["is_carried"])
        in_order = pl.concat([plain, _as_rows(told)]).sort("place").drop("place")
        return pl.concat([removals.drop("place"), in_order]), rows["order_id"].tail(len(new))

    def with_plain_cancels(
        self, reports: pl.DataFrame, masses: list[tuple[int, MassReport]]
    ) -> tuple[pl.DataFrame, list[tuple[int, MassReport]]]:
        """Adds a report, marked `is_added`, for each order that a mass cancel names by an id that no other has.

        That needs no look at the book, which is slow. The other mass cancels are returned, with their new places.
        """
        reports = reports.select(*_UNCHANGED, Tag.ORDER_ID, Tag.PRICE, is_added=False)
        if not masses:
            return reports, []
        live = (
            reports.clear() if self._live is None else self._live.rename({"order_id": Tag.ORDER_ID, "price": Tag.PRICE})
        )
        known = pl.concat([live.with_columns(is_added=False).select(reports.columns), reports])
        uses = _uses_of(known, [name.id for _place, mass in masses for name in mass.named])
        added, others = list[tuple[int, int, int, str]](), []
        for place, mass in masses:
            own = [uses.get(name.id, []) for name in dict.fromkeys(mass.named)]
            if all(name.id for name in mass.named) and all(len({order for _at, order in each}) < 2 for each in own):
                earlier = ([at for at, _order in each if at < len(live) + place] for each in own)
                added += [(each[-1], place, mass.cancel.row, mass.time) for each in earlier if each]
            else:
                others.append((place + len(added), mass))
        if not added:
            return reports, others
        lasts, places, rows, times = map(pl.Series, zip(*added, strict=True))
        cancels = known[lasts].with_columns(
            row=rows, time=times, left=pl.lit("0"), is_gone=True, needs_its_order=True, is_new=False, replaces=None,
            is_added=True,
        )  # fmt: skip
        order = pl.concat([places, pl.int_range(len(reports), eager=True)]).to_frame("place")
        order = order.select(pl.arg_sort_by("place", maintain_order=True))
        return pl.concat([cancels.cast(reports.schema), reports])[order.to_series()], others

    def cancel(self, mass: MassReport) -> tuple[list[pl.DataFrame], int]:
        """The removals of the orders that it names, and how many of its names identify no single order."""
        if self._live is None:
            return [], 0
        found = _orders_named(self._live, mass)
        # An OrderID that does not rest is of an order that has gone already, but a ClOrdID may be one never seen.
        unclear = sum(len(owns) > 1 or not (owns or name.id) for name, owns in found.items())
        is_taken = self._live["own"].is_in(
            pl.Series([*(o[0] for o in found.values() if len(o) == 1)], dtype=pl.UInt64).implode()
        )
        taken, self._live = self._live.filter(is_taken), self._live.filter(~is_taken)
        removals = taken.with_columns(
            row=pl.lit(mass.cancel.row, taken["row"].dtype),
            time=pl.min_horizontal("expiry", pl.lit(mass.time)),
            is_shown=False,
            place=0,
        )
        return [_as_rows(removals).drop("place")], unclear

    def _under_first_ids(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Where a replacement has a new id. Later reports under the old one are no longer about the book."""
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
            order_id=first_ids, key=hash_of(rows["symbol"], first_ids), in_the_book=pl.Series(counts, dtype=pl.Boolean)
        )


def _uses_of(reports: pl.DataFrame, ids: list[str | None]) -> dict[str | None, list[tuple[int, int]]]:
    """By OrderID: the place and the `own` of each report of it. A replaced order has its new id only in `own`."""
    named = pl.Series(ids, dtype=pl.String).drop_nulls().unique()
    hashes = hash_of(named.clear(len(named)), named)
    by_hash, found = dict(zip(hashes, named, strict=True)), defaultdict(list)
    rows = reports.select("own", "in_the_book", id=reports["own"] ^ hash_of(reports["symbol"])).with_row_index()
    for place, own, _in, id_hash in rows.filter("in_the_book", pl.col("id").is_in(hashes.implode())).iter_rows():
        found[by_hash[id_hash]].append((place, own))
    return dict(found.items())


def _orders_named(live: pl.DataFrame, mass: MassReport) -> dict[Named, list[int]]:
    """By name: the `own` of each order that fits it. The instrument and the ClOrdID only choose among namesakes."""
    names = pl.DataFrame(mass.named, dict.fromkeys(Named._fields, pl.String), orient="row")
    blank = names["id"].clear(len(names))
    session = [pl.repeat(each, len(names), dtype=pl.String, eager=True) for each in mass.session]
    ids, clients = hash_of(blank, names["id"]), hash_of(blank, blank, *session, names["client_id"])
    # A report need not give the instrument or the firm, so they are taken out of the hashes again.
    orders = live.select("own", "symbol").with_columns(
        id=live["own"] ^ hash_of(live["symbol"]), client=live["client"] ^ hash_of(live["symbol"], live["participant"])
    )
    by_hash = defaultdict(list)
    for order in orders.filter(
        orders["id"].is_in(ids.implode()) | orders["client"].is_in(clients.implode())
    ).to_dicts():
        by_hash[order["id"]].append(order)
        by_hash[order["client"]].append(order)
    found = {}
    for name, order_id, client in zip(mass.named, ids, clients, strict=True):
        fitting = by_hash[order_id if name.id else client]
        for column, value in (("symbol", mass.cancel.symbol), ("client", client)):
            fitting = [each for each in fitting if each[column] == value] or fitting
        found[name] = [each["own"] for each in fitting]
    return found


def _come_and_go_plainly(rows: pl.DataFrame, has_lapsed: pl.Expr) -> pl.Series:
    """The rows of orders that end within the block, and whose every report says all. They need no sorting."""
    is_one_day = rows.select(
        pl.col("time").max() <= pl.col("day").filter(~pl.col("is_carried")).min() + END_OF_DAY
    ).item()
    says_all = (
        pl.col("side").is_in(["buy", "sell"])
        & (pl.col("price") != "")
        & pl.col("is_working").fill_null(~pl.col("is_a_stop"))
    )
    is_odd = (
        ~says_all.fill_null(False) | pl.col("needs_its_order") | has_lapsed | (pl.col("expires") != "").fill_null(False)
    )
    counted = rows.lazy().filter("in_the_book")
    odd = (
        counted.filter(is_odd | (~pl.col("is_gone") & pl.col("key").is_last_distinct())).select("key").collect()["key"]
    )
    return rows["in_the_book"] & ~rows["key"].is_in(odd.implode()) & bool(is_one_day)


def _completed(rows: pl.DataFrame) -> pl.DataFrame:
    """Sorted by order, with what each report leaves out taken from those before it."""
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
