"""Works out what each message of a block is, and what it says about its order and its fill."""

from collections.abc import Callable, Mapping
from enum import IntEnum
from functools import partial
from typing import Any

import polars as pl

from mxconsole.errors import InputError
from mxconsole.files.formats.fix.names import UNNAMED_STRATEGY, lacks, participant_in, symbol_in
from mxconsole.files.formats.fix.tags import Tag
from mxconsole.files.formats.fix.values import (
    CAPTURE_REPORT,
    EXECUTION_REPORT,
    OFF_MARKET,
    Event,
    Rests,
    Status,
    meaning,
)
from mxconsole.market.events import TradeType
from mxconsole.market.prices import parse_quantity

# In UTC, a trading date ends after its close and before the next one's evening session.
END_OF_DAY = "-23:00:00"
# For each tag, this gives the name and type of the column that holds its meaning.
_DECODED = {
    Tag.EXEC_TYPE: ("event", pl.UInt8),
    Tag.EXEC_TRANS_TYPE: ("transaction", pl.UInt8),
    Tag.ORD_STATUS: ("status", pl.UInt8),
    Tag.ORD_TYPE: ("order_type", pl.UInt8),
    Tag.TIME_IN_FORCE: ("lasts", pl.UInt8),
    Tag.SIDE: ("side", pl.String),
    Tag.MULTILEG_TYPE: ("multileg", pl.String),
    Tag.PRICE_TYPE: ("price_type", pl.String),
}
_IMPLIED_ORDER, _DUPLICATE_ORDER = "7", "6"


class Kind(IntEnum):
    OTHER = 0
    LEG = 1
    UNNAMED_STRATEGY = 2
    ORDER = 3
    FILL = 4
    CORRECTION = 5
    CANCEL = 6


def by_text(texts: pl.Series, read: Callable[[str], Any], dtype: Any) -> pl.Series:
    """Read each distinct text once. One that cannot be read gives a null."""
    if not texts.count():
        return pl.Series(texts.name, dtype=dtype).clear(len(texts))
    categories, values = pl.Categories.random(), []
    coded = texts.cast(pl.Categorical(categories))
    for text in categories.to_series():
        try:
            values.append(None if text is None else read(text))
        except InputError:
            values.append(None)
    return pl.Series(texts.name, values, dtype).gather(coded.to_physical())


def _is(column: str, *values: object) -> pl.Expr:
    return pl.any_horizontal(pl.col(column).eq_missing(value) for value in values)


def _has(column: str) -> pl.Expr:
    return pl.col(column).is_not_null()


def reports_in(tags: pl.DataFrame, declared_types: Mapping[str, str]) -> pl.DataFrame:
    """Add the meanings. `fault` names a tag that a report lacks, and `unknown` one whose value has no meaning."""
    declared = {value: TradeType(name).code for value, name in declared_types.items()}

    def trade_type(value: str) -> int | None:
        return declared.get(value, meaning(Tag.TRD_TYPE, value))

    def sub_type(value: str) -> int | None:
        return declared.get(value) if (known := meaning(Tag.TRD_SUB_TYPE, value)) is None else known

    named = tags.with_columns(
        **{name: by_text(tags[tag], partial(meaning, tag), dtype) for tag, (name, dtype) in _DECODED.items()},
        symbol=by_text(tags["instrument"], symbol_in, pl.String),
        participant=by_text(tags["parties"], participant_in, pl.String),
        trade_type=by_text(tags[Tag.TRD_TYPE], trade_type, pl.UInt8),
        sub_type=by_text(tags[Tag.TRD_SUB_TYPE], sub_type, pl.UInt8),
        # A venue's own secondary type adds to the trade's type, and decides nothing.
        secondary_type=by_text(tags[Tag.SECONDARY_TRD_TYPE], trade_type, pl.UInt8),
        time=pl.coalesce(Tag.TRANSACT_TIME, Tag.SENDING_TIME),
        # Ids may start again each day, so the day is needed to tell them apart.
        day=pl.coalesce(Tag.TRANSACT_TIME, Tag.ORIG_SENDING_TIME, Tag.SENDING_TIME).str.head(8),
        implied=_is(Tag.ORDER_CATEGORY, _IMPLIED_ORDER),
        is_captured=_is(Tag.MSG_TYPE, CAPTURE_REPORT),
    )
    named = named.with_columns(event=pl.when(_IS_A_BARE_FILL).then(pl.lit(Event.FILL, pl.UInt8)).otherwise("event"))
    named = named.with_columns(kind=_KIND, left=_left(tags), type=_TYPE)

    def hash_of(*columns: str | pl.Expr) -> pl.Series:
        return named.select("symbol", *columns).hash_rows()

    def client_key(tag: Tag) -> pl.Expr:
        return pl.when(_has(tag)).then(hash_of("participant", Tag.SENDER, Tag.TARGET, tag))

    return named.with_columns(
        fault=_FAULT,
        unknown=_unknown(named),
        is_as_of=_is("kind", Kind.ORDER) & _is("event", Event.FILL) & ~_IS_A_STATUS,
        own=hash_of(Tag.ORDER_ID),
        client=client_key(Tag.CL_ORD_ID),
        replaces=client_key(Tag.ORIG_CL_ORD_ID),
        identity=hash_of(Tag.ORDER_ID, "day", _EXECUTION, Tag.SIDE, Tag.EXEC_TYPE, Tag.EXEC_TRANS_TYPE, Tag.MSG_TYPE),
        **_OF_THE_ORDER,
    )


def _left(tags: pl.DataFrame) -> pl.Expr:
    is_told = tags[Tag.LEAVES_QTY].is_not_null()
    ordered, done = (
        by_text(tags[tag].set(is_told, None), parse_quantity, pl.Int64) for tag in (Tag.ORDER_QTY, Tag.CUM_QTY)
    )
    left = pl.coalesce(Tag.LEAVES_QTY, (ordered - done).clip(0).cast(pl.String))
    return pl.when(_LEAVES_THE_BOOK).then(pl.lit("0")).otherwise(left)


def _unknown(reports: pl.DataFrame) -> pl.Expr:
    """Give tag=value for the first value that has no meaning, where that value would have mattered."""
    is_priced = _is("kind", Kind.FILL, Kind.CORRECTION)
    rests = _is("kind", Kind.ORDER) & _IN_THE_BOOK & ~_IS_GONE & _has(Tag.PRICE)
    matters = {
        Tag.PRICE_TYPE: (is_priced & (pl.col("type") < OFF_MARKET)) | rests,
        Tag.TRD_TYPE: is_priced,
        Tag.TRD_SUB_TYPE: is_priced,
    }
    columns = {tag: name for tag, (name, _dtype) in _DECODED.items()}
    found = [
        pl.when(pl.col(name).is_null() & matters.get(tag, pl.col("kind") >= Kind.ORDER)).then(f"{tag}=" + pl.col(tag))
        for tag, name in (columns | {Tag.TRD_TYPE: "trade_type", Tag.TRD_SUB_TYPE: "sub_type"}).items()
        if (reports[tag].is_not_null() & reports[name].is_null()).any()
    ]
    return pl.coalesce(*found, pl.lit(None, pl.String))


def fault_in(report: Mapping[str, Any]) -> str:
    if report["fault"] == Tag.SYMBOL:
        try:
            symbol_in(report["instrument"] or "")
        except InputError as error:
            return str(error)
    return lacks(report["fault"])


# A trade of an earlier date that is reported today affects only its order. In UTC, an evening runs until 05:00.
_IS_AS_OF = _is(Tag.AS_OF, "1") | pl.all_horizontal(
    pl.col(Tag.TRADE_DATE).str.contains(r"^20\d{6}$"),
    pl.col("time") > pl.col(Tag.TRADE_DATE) + "-24",
    pl.col("time").str.slice(9) > "05",
).fill_null(False)
# Before FIX 4.1 there was no ExecType, and some loggers leave it out.
_IS_A_BARE_FILL = (
    ~_has(Tag.EXEC_TYPE) & _is("status", Status.PART_FILLED, Status.FILLED) & pl.col(Tag.LAST_QTY).str.contains("[1-9]")
)
# A status report repeats what is known, but may be the only word that an order ended while the session was down.
_IS_A_STATUS = _is("transaction", Event.STATUS) | _is("event", Event.STATUS)
_HAS_ENDED = _is("status", Status.FILLED, Status.CANCELLED, Status.ENDED)
_LEAVES_THE_BOOK = (
    _HAS_ENDED | _is("status", Status.WITHHELD) | _is("event", Event.REJECTED, Event.WITHDRAWN, Event.ENDED)
)
_KIND = (
    pl.when(~_is(Tag.MSG_TYPE, EXECUTION_REPORT, CAPTURE_REPORT)).then(Kind.OTHER)
    .when(_IS_A_STATUS & ~(_HAS_ENDED & _has("symbol"))).then(Kind.OTHER)
    .when(_is("multileg", "leg")).then(Kind.LEG)
    .when(_is("symbol", UNNAMED_STRATEGY)).then(Kind.UNNAMED_STRATEGY)
    .when(_IS_A_STATUS).then(Kind.ORDER)
    .when(_is("transaction", Event.BUST) | _is("event", Event.BUST)).then(Kind.CANCEL)
    .when(_is("transaction", Event.CORRECTION) | _is("event", Event.CORRECTION)).then(Kind.CORRECTION)
    .when(_is("event", Event.FILL) & ~_IS_AS_OF).then(Kind.FILL)
    .otherwise(Kind.ORDER)
    .cast(pl.UInt8)
)  # fmt: skip
# A fill whose type has no meaning is kept as one outside the market, so that its other side is set aside with it.
HAS_AN_UNKNOWN_TYPE = (_has(Tag.TRD_TYPE) & ~_has("trade_type")) | (_has(Tag.TRD_SUB_TYPE) & ~_has("sub_type"))
_TYPE = pl.max_horizontal(
    "trade_type",
    "sub_type",
    "secondary_type",
    HAS_AN_UNKNOWN_TYPE.cast(pl.UInt8) * OFF_MARKET,
    (_has(Tag.CROSS_ID) | _is("side", "cross")).cast(pl.UInt8) * TradeType.CROSS.code,
    pl.col("implied").cast(pl.UInt8) * TradeType.IMPLIED.code,
).cast(pl.UInt8)
_IS_FILL, _IS_CHANGE, _IS_REJECTED = _is("kind", Kind.FILL), pl.col("kind") > Kind.FILL, _is("event", Event.REJECTED)
# The rejection of a change, or of a duplicate, leaves the order as it was.
_REJECTS_A_REQUEST = _IS_REJECTED & (
    _has(Tag.ORIG_CL_ORD_ID)
    | _is(Tag.ORD_REJ_REASON, _DUPLICATE_ORDER)
    | _is("status", Status.OPEN, Status.PART_FILLED)
)
_IN_THE_BOOK = _has(Tag.ORDER_ID) & _has("left") & ~_is("event", Event.PENDING) & ~_REJECTS_A_REQUEST
_IS_GONE = pl.col("left").cast(pl.Float64, strict=False).eq_missing(0)
_IS_READ = (pl.col("kind") >= Kind.FILL) | (_is("kind", Kind.ORDER) & _IN_THE_BOOK & ~_IS_REJECTED)
_FAULT = (
    pl.when(_IS_READ & ~_has("symbol")).then(pl.lit(Tag.SYMBOL.value))
    .when(_IS_READ & ~_has("time")).then(pl.lit(Tag.SENDING_TIME.value))
    .when(_IS_FILL & ~_has(Tag.LAST_PX)).then(pl.lit(Tag.LAST_PX.value))
    .when(_IS_FILL & ~_has(Tag.LAST_QTY)).then(pl.lit(Tag.LAST_QTY.value))
    .when(_IS_FILL & ~_has(Tag.SIDE)).then(pl.lit(Tag.SIDE.value))
    .when(_IS_CHANGE & ~_has(Tag.EXEC_REF_ID)).then(pl.lit(Tag.EXEC_REF_ID.value))
)  # fmt: skip
# An order's part in a trade is one fill, under however many ExecIDs it is reported.
_EXECUTION = pl.coalesce(
    pl.when(_IS_FILL).then(pl.concat_str(Tag.TRADE_ID, Tag.LAST_PX, Tag.LAST_QTY, Tag.LEAVES_QTY, separator=" ")),
    Tag.EXEC_ID,
).alias("execution")
_CANNOT_REST = _is("lasts", Rests.NEVER) | _is("order_type", Rests.NEVER) | (_is(Tag.WORKING, "N") & ~_IS_FILL)
_IS_TRIGGERED = _is(Tag.WORKING, "Y") | _is("event", Event.FILL, Event.TRIGGER)
_OF_THE_ORDER = {
    "in_the_book": _IN_THE_BOOK & _has("symbol"),
    "is_gone": _IS_GONE,
    "is_new": _is("event", Event.NEW),
    "needs_its_order": _IS_CHANGE | _IS_REJECTED,
    "is_a_stop": _is("order_type", Rests.ONCE_TRIGGERED),
    "is_working": pl.when(_CANNOT_REST).then(False).when(_IS_TRIGGERED).then(True),
    "expires": pl.coalesce(Tag.EXPIRE_TIME, pl.col(Tag.EXPIRE_DATE) + END_OF_DAY),
}
