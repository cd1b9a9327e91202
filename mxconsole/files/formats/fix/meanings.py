"""What each message of a block is, and what it says of its order and of its fill."""

from collections.abc import Callable, Mapping
from enum import IntEnum
from functools import lru_cache
from typing import Any

import polars as pl

from mxconsole.errors import InputError, not_one_of
from mxconsole.files.formats.fix.names import UNNAMED_STRATEGY, lacks, participant_in, symbol_in
from mxconsole.market.events import TradeType
from mxconsole.market.prices import parse_quantity

# As trade types, after all of the tape's own.
OFF_MARKET, UNKNOWN_TYPE = 100, 101
_TYPES = {
    **dict.fromkeys(("0", "16", "56"), TradeType.REGULAR),
    **dict.fromkeys(("1", "22", "38", "58"), TradeType.BLOCK),
    "2": TradeType.EFP,
    **dict.fromkeys(("11", "12", "14"), TradeType.EFR),
    "23": TradeType.SUBSTITUTION,
}
_LAST_STANDARD_TYPE = 65
SIDES = {**dict.fromkeys("13B", "buy"), **dict.fromkeys("2456C", "sell"), **dict.fromkeys("89A", "cross")}
_FILLS = ("1", "2", "F")
# Tag 39, then tag 150. A suspended order (9) is out of the book, like one that is done or calculated (B).
_GONE_STATUSES, _GONE_EVENTS = list("23489BC"), list("3489BC")
_PENDING, _STOPS, _NEVER_RESTS = list("6AE"), list("34"), list("34")
# In UTC, a trading date ends after its close and before the next one's evening session.
END_OF_DAY = "-23:00:00"


class Kind(IntEnum):
    OTHER = 0
    LEG = 1
    UNNAMED_STRATEGY = 2
    UNCONFIRMED = 3
    ORDER = 4
    FILL = 5
    CORRECTION = 6
    CANCEL = 7


def by_text(texts: pl.Series, read: Callable[[str], Any], dtype: Any) -> pl.Series:
    """Reads each distinct text once. One that cannot be read gives a null."""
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


def hash_of(*columns: pl.Series) -> pl.Series:
    """Of their texts, in that order. A blank counts for nothing, so a column of blanks need not be read."""
    found = pl.zeros(len(columns[0]), pl.UInt64, eager=True)
    for seed, column in enumerate(columns):
        if column.count():
            found ^= (
                column.hash(seed) * column.is_not_null().cast(pl.UInt64) if column.has_nulls() else column.hash(seed)
            )
    return found


def _tag(number: int) -> pl.Expr:
    return pl.col(str(number))


def _is(number: int, *values: str) -> pl.Expr:
    return pl.any_horizontal(_tag(number) == value for value in values).fill_null(False)


_symbol, _participant = lru_cache(100_000)(symbol_in), lru_cache(10_000)(participant_in)


def reports_in(tags: pl.DataFrame, told_types: Mapping[str, str]) -> pl.DataFrame:
    """`fault` names the tag that a report lacks, or cannot be read."""

    def type_code(text: str) -> int:
        if known := told_types.get(text) or _TYPES.get(text.lstrip("0") or "0"):
            return TradeType(known).code
        return OFF_MARKET if text.isdecimal() and int(text) <= _LAST_STANDARD_TYPE else UNKNOWN_TYPE

    def secondary_code(text: str) -> int:
        """A venue's own adds to the trade's type, and does not take its place."""
        return TradeType.REGULAR.code if (code := type_code(text)) == UNKNOWN_TYPE else code

    if (tags["150"].is_null() & tags["32"].is_not_null()).any():
        tags = tags.with_columns(_tag(150).fill_null(pl.when(_TELLS_OF_A_FILL).then(pl.lit("F"))))
    named = tags.with_columns(
        symbol=by_text(tags["instrument"], _symbol, pl.String),
        participant=by_text(tags["parties"], _participant, pl.String),
        side=by_text(tags["54"], SIDES.get, pl.String),
        stated_type=by_text(tags["828"], type_code, pl.UInt8),
        secondary_type=by_text(tags["855"], secondary_code, pl.UInt8),
        time=pl.coalesce(_tag(60), _tag(52)),
        # Ids may start again each day, so they are told apart by it.
        day=pl.coalesce(_tag(60), _tag(122), _tag(52)).str.head(8),
        implied=_is(1115, "7"),
        left=_left(tags),
    ).with_columns(kind=_KIND)
    own, client = hash_of(named["symbol"], named["37"]), [named[name] for name in ("symbol", "participant", "49", "56")]

    def client_key(tag: str) -> pl.Series:
        return (
            hash_of(*client, named[tag]).set(named[tag].is_null(), None) if named[tag].count() else own.clear(len(own))
        )

    return named.with_columns(
        fault=_FAULT,
        is_as_of=(pl.col("kind") == Kind.ORDER) & _is(150, *_FILLS) & ~_IS_A_STATUS,
        own=own,
        client=client_key("11"),
        replaces=client_key("41"),
        identity=hash_of(own, *named.select("day", "17", "54", "150", "20", "35")),
        **_OF_THE_ORDER,
        **_OF_THE_FILL,
    )


def _left(tags: pl.DataFrame) -> pl.Expr:
    ordered, done = (
        by_text(tags[tag].set(tags["151"].is_not_null(), None), parse_quantity, pl.Int64) for tag in ("38", "14")
    )
    is_gone = _is(39, *_GONE_STATUSES) | _is(150, *_GONE_EVENTS)
    return (
        pl.when(is_gone).then(pl.lit("0")).otherwise(pl.coalesce(_tag(151), (ordered - done).clip(0).cast(pl.String)))
    )


def other_price_types(reports: pl.DataFrame) -> list[tuple[str, str, int]]:
    """Each instrument and value of tag 423 whose price is neither a percent of par (1) nor per unit (2), with a row."""
    if not reports["423"].count():
        return []
    is_a_trade = pl.col("kind").is_in([Kind.FILL, Kind.CORRECTION]) & (pl.col("type") < OFF_MARKET)
    is_used = is_a_trade | (pl.col("in_the_book") & ~pl.col("is_gone") & _tag(44).is_not_null())
    rows = reports.select("symbol", _tag(423).str.head(20), "row", is_used=is_used).drop_nulls()
    rows = rows.filter("is_used", ~_tag(423).str.strip_chars_start("0").is_in(["1", "2"]))
    return rows.group_by("symbol", "423").agg(pl.col("row").min()).sort("row").rows()


def fault_in(report: Mapping[str, Any]) -> str:
    if report["fault"] == 55:
        try:
            symbol_in(report["instrument"] or "")
        except InputError as error:
            return str(error)
    if report["fault"] == 54 and report["54"]:
        return str(not_one_of(f"54={report['54']}", SIDES))
    if report["fault"] == 150:
        return str(not_one_of(f"150={report['150'][:20]}", "0123456789ABCDEFGHIJKL"))
    return lacks(report["fault"])


# A trade of an earlier date that is reported today tells only of its order. In UTC, an evening runs until 05:00.
_IS_AS_OF = _is(1015, "1") | pl.all_horizontal(
    _tag(75).str.contains(r"^20\d{6}$"), pl.col("time") > _tag(75) + "-24", pl.col("time").str.slice(9) > "05"
).fill_null(False)
# Before FIX 4.1 there was no tag 150, and some loggers leave it out.
_TELLS_OF_A_FILL = _is(39, "1", "2") & _tag(32).str.contains("[1-9]")
# A status report repeats what is known, but may be the only word that an order ended while the session was down.
_IS_A_STATUS = _is(20, "3") | _is(150, "I")
_SAYS_IT_ENDED = _is(35, "8") & _is(39, *"234C") & pl.col("symbol").is_not_null() & ~_is(442, "2")
_KIND = (
    pl.when(_IS_A_STATUS & _SAYS_IT_ENDED & (pl.col("symbol") != UNNAMED_STRATEGY)).then(Kind.ORDER)
    .when(~_is(35, "8", "AE") | _IS_A_STATUS).then(Kind.OTHER)
    .when(_is(35, "AE") & _is(150, "8")).then(Kind.UNCONFIRMED)
    .when(_is(442, "2")).then(Kind.LEG)
    .when(pl.col("symbol") == UNNAMED_STRATEGY).then(Kind.UNNAMED_STRATEGY)
    .when(_is(20, "1") | _is(150, "H")).then(Kind.CANCEL)
    .when(_is(20, "2") | _is(150, "G")).then(Kind.CORRECTION)
    .when(_is(150, *_FILLS) & ~_IS_AS_OF).then(Kind.FILL)
    .otherwise(Kind.ORDER)
    .cast(pl.UInt8)
)  # fmt: skip
_IS_FILL, _IS_CHANGE = pl.col("kind") == Kind.FILL, pl.col("kind") >= Kind.CORRECTION
# The rejection of a change, or of a duplicate, leaves the order as it was.
_REJECTS_A_REQUEST = _is(150, "8") & (_tag(41).is_not_null() | _is(103, "6") | _is(39, "0", "1", "5"))
_IN_THE_BOOK = _tag(37).is_not_null() & pl.col("left").is_not_null() & ~_is(150, *_PENDING) & ~_REJECTS_A_REQUEST
_IS_READ = (pl.col("kind") >= Kind.FILL) | ((pl.col("kind") == Kind.ORDER) & _IN_THE_BOOK & ~_is(150, "8"))
_FAULT = (
    pl.when((pl.col("kind") == Kind.ORDER) & (_tag(150).str.len_bytes() > 1)).then(150)
    .when(_IS_READ & pl.col("symbol").is_null()).then(55)
    .when(_IS_READ & pl.col("time").is_null()).then(52)
    .when(_IS_FILL & _tag(31).is_null()).then(31)
    .when(_IS_FILL & _tag(32).is_null()).then(32)
    .when(_IS_READ & pl.col("side").is_null() & (_IS_FILL | (_tag(54).is_not_null() & ~_IS_CHANGE))).then(54)
    .when(_IS_CHANGE & _tag(19).is_null()).then(19)
)  # fmt: skip
_OF_THE_ORDER = {
    "in_the_book": _IN_THE_BOOK & pl.col("symbol").is_not_null(),
    "is_gone": pl.col("left").cast(pl.Float64, strict=False).eq_missing(0),
    "is_new": _is(150, "0"),
    "needs_its_order": _IS_CHANGE | _is(150, "8"),
    "is_a_stop": _is(40, *_STOPS),
    "is_working": pl.when(_is(59, *_NEVER_RESTS) | (_is(636, "N") & ~_IS_FILL))
    .then(False)
    .when(_is(636, "Y") | _is(150, *_FILLS, "L"))
    .then(True),
    "expires": pl.coalesce(_tag(126), _tag(432) + END_OF_DAY),
    "lasts": _tag(59),
}
_OF_THE_FILL = {
    "type": pl.max_horizontal(
        "stated_type",
        "secondary_type",
        pl.when(_tag(548).is_not_null() | (pl.col("side") == "cross"))
        .then(TradeType.CROSS.code)
        .otherwise(pl.col("implied").cast(pl.UInt8) * TradeType.IMPLIED.code),
    ).cast(pl.UInt8),
}
