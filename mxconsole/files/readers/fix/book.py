"""Follows each order through its execution reports, a block at a time."""

import polars as pl

from mxconsole.files.readers.fix.meanings import END_OF_DAY

COLUMNS = ("row", "time", "order_id", "symbol", "side", "price", "quantity", "type", "participant")
# A report may leave these out, and then they stay as they were.
_KEPT = {"price": "", "side": "", "lasts": "0", "expires": "", "client": 0}
_UNCHANGED = ("row", "time", "symbol", "side", "left", "implied", "participant", "day", "expires", "lasts",
              "in_the_book", "is_gone", "is_new", "needs_its_order", "is_a_stop", "is_working")  # fmt: skip
_IS_SHOWN = ~pl.col("is_gone") & pl.col("is_working") & (pl.col("price") != "") & pl.col("side").is_in(["buy", "sell"])
_FOR_THE_DAY = ("0", "2", "5", "7")
_END = pl.col("day") + END_OF_DAY
_EXPIRY = (
    pl.when(pl.col("expires") != "")
    .then("expires")
    .when(pl.col("lasts").is_in(_FOR_THE_DAY) & (pl.col("time") < _END))
    .then(_END)
)


def _hash(*columns: str) -> pl.Expr:
    return pl.struct(pl.col(name).alias(str(n)) for n, name in enumerate(columns)).hash()


class Book:
    """An order keeps its first id, and so its age, even where a replacement gives it another."""

    def __init__(self) -> None:
        self._live: pl.DataFrame | None = None
        self._superseded: set[tuple[str, int]] = set()

    def take(self, reports: pl.DataFrame) -> tuple[pl.DataFrame, pl.Series]:
        """The orders' new states, and the id of each report's order."""
        client = ("symbol", "participant", "49", "56")
        new = reports.select(
            *_UNCHANGED,
            order_id="37",
            price="44",
            own=_hash("symbol", "37"),
            client=pl.when(pl.col("11").is_not_null()).then(_hash(*client, "11"))
            if reports["11"].count()
            else pl.lit(None, pl.UInt64),
            replaces=pl.when(pl.col("41").is_not_null()).then(_hash(*client, "41"))
            if reports["41"].count()
            else pl.lit(None, pl.UInt64),
            is_carried=False,
            expiry=pl.lit(None, pl.String),
        )
        live = new.clear() if self._live is None else self._live
        is_met = live["own"].is_in(new["own"].implode()) | live["client"].is_in(
            new["replaces"].drop_nulls().implode()
        ).fill_null(False)
        rows = self._under_first_ids(pl.concat([live.filter(is_met), new]))
        states = _completed(rows.with_row_index("place").filter("in_the_book"))
        last = states.filter(pl.col("is_last") & ~pl.col("is_gone")).select(new.columns)
        unmet, latest = live.filter(~is_met), new["time"].max()
        has_lapsed = (pl.col("expiry") < pl.lit(latest, pl.String)).fill_null(False)
        self._live = pl.concat([unmet, last]).with_columns(
            is_working=pl.col("is_working") & ~has_lapsed,
            expiry=pl.when(~has_lapsed).then("expiry"),
            is_carried=True,
            is_new=False,
            needs_its_order=False,
        )
        if self._live.n_chunks() > 20:
            self._live = self._live.rechunk()
        lapsed = [
            unmet.filter(has_lapsed),
            states.filter(pl.when("is_last").then(has_lapsed).otherwise(pl.col("expiry") < pl.col("time").shift(-1))),
        ]
        told = states.filter(~pl.col("is_carried") & (pl.col("is_shown") | pl.col("is_gone") | pl.col("was_shown")))
        removals = (_as_rows(each.with_columns(time="expiry", is_shown=False)) for each in lapsed)
        return pl.concat([*removals, _as_rows(told.sort("place"))]), rows["order_id"].tail(len(new))

    def _under_first_ids(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Where a replacement has a new id. Later reports under the old one are no longer about the book."""
        if not self._superseded and not (rows["replaces"].is_not_null() & rows["own"].is_first_distinct()).any():
            return rows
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
        return rows.with_columns(
            order_id=pl.Series(ids, dtype=pl.String), in_the_book=pl.Series(counts, dtype=pl.Boolean)
        )


def _completed(rows: pl.DataFrame) -> pl.DataFrame:
    """Sorted by order, with what each report leaves out taken from those before it."""
    rows = rows.with_columns(key=_hash("symbol", "order_id")).sort("key", maintain_order=True)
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
    ).select(COLUMNS)
