"""Splits a column of times into the few distinct minutes, which are parsed with care, and plain seconds."""

import re

import polars as pl

from mxconsole.market.prices import plain
from mxconsole.market.spellings import names_a_date
from mxconsole.market.times import SECOND, seconds

_GAP = "\x00"
_CLOCK = r"^(.*\d:\d\d:)([0-5]\d(?:[.,]\d{1,9})?)(\D.*)?$"
_EPOCH = r"^(\d{8})(\d\d)(?:[.,](\d{1,9})|(\d{3}|\d{6}|\d{9}))?$"
_TIME = pl.col("time")


def with_seconds(stem: str, nanoseconds: int = 0) -> str:
    """The time that a stem was cut from."""
    text = ("0" if nanoseconds < 10 * SECOND else "") + plain(seconds(nanoseconds))
    return stem + text if stem.endswith(":") else stem.replace(_GAP, text)


def joined(day: str, time: str) -> str:
    """A date cell and a time cell as one. Spreadsheets pad each with a dummy of the other."""
    if not day or (names_a_date(time) and not time.isdigit()):
        return time
    return re.sub(r"[ T]00:00:00.*", "", day) + " " + re.sub(r"^1899-12-3[01][ T]", "", time)


def split_times(cells: pl.DataFrame, stems: pl.Categorical) -> tuple[pl.Series, pl.Series]:
    """Each time's stem, as `time`, and its `nanoseconds`."""
    times = cells["time"]
    sample = _first(times).strip()
    if "date" in cells.columns and sample and joined("date", sample) != sample:
        day = pl.col("date").str.strip_chars().replace("", None).str.replace(r"[ T]00:00:00.*", "")
        both = pl.concat_str(day, _TIME.str.strip_chars().str.replace(r"^1899-12-3[01][ T]", ""), separator=" ")
        times = cells.select(time=pl.coalesce(both, _TIME)).to_series()
    stem, elapsed = _cut_like_the_first(times) or _cut_each(times)
    # A double holds nine decimals of less than 100 seconds exactly enough to round back.
    nanoseconds = (elapsed * SECOND + 0.5).cast(pl.Int64).alias("nanoseconds")
    return stem.cast(stems).alias("time"), nanoseconds.fill_null(0) if nanoseconds.has_nulls() else nanoseconds


def _first(times: pl.Series) -> str:
    return str(times.first(ignore_nulls=True) or "")


def _cut_like_the_first(times: pl.Series) -> tuple[pl.Series, pl.Series] | None:
    """Cut every time at the same places, which is far quicker than matching each. None if one does not fit."""
    found = re.match(_CLOCK, _first(times))
    if not found:
        return None
    start, tail = len(found[1]), len(found[3] or "")
    heads, digits = times.str.head(start), times.str.slice(start)
    digits = digits.str.head(-tail) if tail else digits
    digits = digits.str.replace(",", ".", literal=True) if "," in found[2] else digits
    elapsed = digits.cast(pl.Float64, strict=False)
    fits = elapsed.is_between(0, 60, "left").sum() == times.count() and (digits.str.len_bytes() >= 2).all()
    if not fits or not heads.str.ends_with(":").all():
        return None
    if not tail:
        return heads, elapsed
    tails = times.str.tail(tail)
    return (heads + _GAP + tails, elapsed) if tails.str.contains(r"^\D").all() else None


def _cut_each(times: pl.Series) -> tuple[pl.Series, pl.Series]:
    frame = times.str.strip_chars().to_frame()
    groups = frame.select(clock=_TIME.str.extract_groups(_CLOCK), epoch=_TIME.str.extract_groups(_EPOCH), time=_TIME)
    clock, epoch = ([pl.col(name).struct[n] for n in range(count)] for name, count in (("clock", 3), ("epoch", 4)))
    digits = pl.coalesce(clock[1].str.replace(",", "."), epoch[1] + "." + pl.coalesce(epoch[2], epoch[3], pl.lit("0")))
    # A time that was cut short after a colon must not pass for a stem.
    whole = pl.when(_TIME.str.ends_with(":")).then(_TIME + " ").otherwise(_TIME)
    stem = pl.coalesce(clock[0] + _GAP + clock[2].fill_null(""), epoch[0] + _GAP, whole)
    parts = groups.select(stem=stem, elapsed=digits.cast(pl.Float64))
    return parts["stem"], parts["elapsed"]
