"""Gathers a log's fills, cancels and corrections, and gives each trade once, as it finally stands."""

from bisect import bisect_left
from typing import cast

import polars as pl

from mxconsole.files.formats.fix import matches
from mxconsole.files.formats.fix.corrections import Amended, Correction, Execution, amendments, standing
from mxconsole.files.formats.fix.meanings import HAS_AN_UNKNOWN_TYPE, Kind, by_text
from mxconsole.files.formats.fix.names import instant_in
from mxconsole.files.formats.fix.tags import Tag
from mxconsole.files.formats.fix.values import OFF_MARKET
from mxconsole.files.formats.report import Report
from mxconsole.language import N_
from mxconsole.market.events import ROW_MARK, TRADE_TYPES
from mxconsole.market.prices import parse_number, parse_quantity, plain
from mxconsole.market.times import SECOND

OTHER_SIDE = N_("the other side of a trade")
BUSTED = N_("a cancelled trade")
NOT_CENTRAL = N_("a TrdType that is not of the central market")
UNKNOWN_REFERENCE = N_("corrects a trade that is not in the log")
COLUMNS = ("row", "time", "symbol", "price", "quantity", "trade_id", "type", "buyer", "seller",
           "buy_order", "sell_order", "aggressor", "buy_account", "sell_account")  # fmt: skip
_TOOK_LIQUIDITY = {"1": False, "2": True}
_STREAM = pl.col("side").replace_strict(
    {"buy": matches.BUY, "sell": matches.SELL, "cross": matches.CROSSED}, default=None, return_dtype=pl.UInt8
) + ((pl.col("is_captured") & (pl.col("side") != "cross")) * matches.CAPTURED_BUY).cast(pl.UInt8)


def executions_in(reports: pl.DataFrame) -> pl.DataFrame:
    """Parse the reports' figures. An unreadable one is kept as text, since it is a fault only in our instruments."""
    moments = (
        reports["time"].str.to_datetime("%Y%m%d-%H:%M:%S%.f", time_unit="ns", strict=False, cache=False).cast(pl.Int64)
    )
    if moments.has_nulls():
        moments = moments.fill_null(by_text(reports["time"].set(moments.is_not_null(), None), instant_in, pl.Int64))
    quantity = by_text(reports[Tag.LAST_QTY], parse_quantity, pl.Int64)
    rows = reports.select(
        *("row", "time", "day", "symbol", "type", "participant", "order", "kind"),
        id=Tag.EXEC_ID,
        account=Tag.ACCOUNT,
        took=pl.coalesce(
            pl.col(Tag.AGGRESSOR) == "Y", by_text(reports[Tag.LAST_LIQUIDITY], _TOOK_LIQUIDITY.get, pl.Boolean)
        ),
        names=Tag.EXEC_REF_ID,
        match_id=pl.coalesce(Tag.MATCH_ID, Tag.TRADE_ID, pl.when(pl.col("side") == "cross").then(Tag.CROSS_ID)),
        trade=Tag.TRADE_ID,
        has_a_type=pl.coalesce("trade_type", "sub_type", "secondary_type").is_not_null() | HAS_AN_UNKNOWN_TYPE,
        stream=_STREAM,
        moment=moments,
        price=by_text(reports[Tag.LAST_PX], lambda text: plain(parse_number(text)), pl.String).fill_null(
            reports[Tag.LAST_PX]
        ),
        quantity=quantity,
        unread_quantity=reports[Tag.LAST_QTY].set(quantity.is_not_null(), None),
    )
    name = pl.coalesce(
        "match_id", "id", pl.col("row").cast(pl.String) + pl.col("time") + pl.col("order").fill_null("")
    ).alias("name")
    return rows.with_columns(name=pl.struct("symbol", "day", name).hash(), market=pl.struct("symbol", "price").hash())


class Fills:
    """Turns fills into trades.

    As the log grows, only the trades that the new reports can change are worked out again.
    """

    def __init__(self, report: Report) -> None:
        self._report, self._waiting = report, list[pl.DataFrame]()
        self._executions = pl.DataFrame()
        self._corrections: list[Correction] = []
        self._named: dict[int, Execution] = {}
        self._amended: dict[int, Amended] = {}

    def take(self, executions: pl.DataFrame) -> None:
        self._waiting.append(executions)

    def trades(self, withdrawn_ids: set[str]) -> tuple[pl.DataFrame, int]:
        """Return the trades from the first row that may have changed, and that row's number.

        Cancels and corrections whose ids are in `withdrawn_ids` are left out.
        """
        reports, known = pl.concat(self._waiting), len(self._executions)
        self._waiting = [reports.clear()]
        new = reports.filter(pl.col("kind") == Kind.FILL).with_row_index("place", known)
        new = new.with_columns(pl.col("quantity").fill_null(0), family="place", reach=pl.col("moment"))
        earlier = self._executions if known else new.clear()
        changed = self._amend(reports.filter(pl.col("kind") != Kind.FILL), earlier, new, withdrawn_ids)
        cut = _first_affected_execution(earlier, new, min([known, *changed]))
        again = pl.concat([earlier[cut:], new]).rechunk()
        types = {place: each.type for place, each in self._amended.items() if each.type is not None}
        retyped = pl.col("place").replace_strict(types, default=pl.col("type"), return_dtype=pl.UInt8)
        rows = matches.with_matches(again.with_columns(type=retyped) if types else again)
        reached = earlier["reach"][cut - 1] if cut else 0
        again = again.with_columns(
            family=rows.select(pl.col("match").min().over("name")).to_series(),
            reach=pl.col("moment").fill_null(0).clip(reached).cum_max(),
        )
        self._executions = pl.concat([earlier[:cut], again], rechunk=earlier.n_chunks() > 1000)
        whole, again_from = matches.trades_in(rows), again["row"][0] if len(again) else 2**32 - 1
        is_off_market = pl.col("type") >= OFF_MARKET
        self._report.take_back("fills", again_from)
        self._report.set_rows_aside(OTHER_SIDE, rows.join(whole, "row", "anti")["row"].unique(), "fills")
        self._report.set_rows_aside(NOT_CENTRAL, whole.filter(is_off_market)["row"], "fills")
        return self._with_corrections(_with_ids(whole).filter(~is_off_market), rows), again_from

    def _amend(
        self, changes: pl.DataFrame, earlier: pl.DataFrame, new: pl.DataFrame, withdrawn_ids: set[str]
    ) -> list[int]:
        """Apply all the log's cancels and corrections, and return the places of the executions that have changed."""
        stated = changes.with_columns(
            is_cancel=pl.col("kind") == Kind.CANCEL,
            price=pl.when(pl.col("kind") != Kind.CANCEL).then("price"),
            type=pl.when("has_a_type", pl.col("kind") != Kind.CANCEL).then("type"),
        )
        self._corrections += map(Correction._make, stated.select(Correction._fields).iter_rows())
        for executions, names in (
            (earlier, changes["names"].to_list()),
            (new, [each.names for each in self._corrections]),
        ):
            if names:
                named = executions.filter(pl.any_horizontal(pl.col("id", "match_id", "trade").is_in(names)))
                self._named |= {row[0]: Execution(*row) for row in named.select(Execution._fields).iter_rows()}
        before = self._amended
        in_effect = [each for each in self._corrections if each.id not in withdrawn_ids]
        self._amended, unknown_rows = amendments(in_effect, sorted(self._named.values()))
        self._report.take_back("corrections", 0)
        self._report.set_rows_aside(UNKNOWN_REFERENCE, unknown_rows, "corrections")
        return [place for place, _amended in before.items() ^ self._amended.items()]

    def _with_corrections(self, trades: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
        """Drop the cancelled trades and correct the others. A part that has moved to another price is a new trade."""
        touched = rows.filter(pl.col("place").is_in(list(self._amended)))["match"].implode()
        parts = [
            (match, part, price, quantity)
            for (match,), own in rows.filter(pl.col("match").is_in(touched)).group_by("match")
            for part, (price, quantity) in enumerate(
                standing([*map(Execution._make, own.select(Execution._fields).iter_rows())], self._amended).items(), 1
            )
        ]
        schema = {"match": pl.UInt32, "part": pl.UInt32, "price": pl.String, "quantity": pl.Int64}
        amended, is_touched = pl.DataFrame(parts, schema, orient="row"), pl.col("match").is_in(touched)
        cancelled = trades.filter(is_touched).join(amended, "match", "anti")["row"]
        self._report.set_rows_aside(BUSTED, cancelled, "fills")
        if parts or len(cancelled):
            suffix = pl.when(pl.col("part") > 1).then("/" + pl.col("part").cast(pl.String)).otherwise(pl.lit(""))
            changed = trades.drop("price", "quantity").join(amended, "match").with_columns(pl.col("trade_id") + suffix)
            trades = pl.concat([trades.filter(~is_touched), changed], how="diagonal").sort("match", "part")
        named = trades.with_columns(
            quantity=pl.coalesce("unread_quantity", pl.col("quantity").cast(pl.String)),
            type=pl.lit(pl.Series(map(str, TRADE_TYPES))).gather(pl.col("type")),
        )
        return named.select(COLUMNS)


def _with_ids(trades: pl.DataFrame) -> pl.DataFrame:
    """Give each trade an id. Where a sweep through several prices has one match id, only its first trade takes it."""
    match_id = pl.when(pl.struct("name", "trade").is_first_distinct()).then(pl.coalesce("trade", "match_id"))
    return trades.with_columns(trade_id=pl.coalesce(match_id, "id", ROW_MARK + pl.col("row").cast(pl.String)))


def _first_affected_execution(earlier: pl.DataFrame, new: pl.DataFrame, cut: int) -> int:
    """Find the first execution to work out again. None before it shares an id, a moment or a trade with later ones."""
    if earlier.is_empty():
        return 0
    cut = min([cut, *earlier["name"].is_in(new["name"].implode()).arg_true()[:1]])
    moments = pl.concat([earlier["moment"][cut:], new["moment"]])
    if moments.count():
        cut = min(cut, bisect_left(earlier["reach"], cast(int, moments.min()) - SECOND))
    while cut < len(earlier):
        first = min(cast(int, earlier["family"][cut:].min()), bisect_left(earlier["row"], earlier["row"][cut]))
        if first == cut:
            return cut
        cut = first
    return min(cut, bisect_left(earlier["row"], new["row"][0])) if len(new) else cut
