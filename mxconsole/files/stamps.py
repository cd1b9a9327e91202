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


def split_times(frame: pl.DataFrame, stems: pl.Categorical) -> pl.DataFrame:
    """Replace `time` by its stem, and add `nanoseconds`."""
    sample = frame["time"].drop_nulls().first()
    if "date" in frame.columns:
        if isinstance(sample, str) and joined("date", sample.strip()) != sample.strip():
            day = pl.col("date").str.replace(r"[ T]00:00:00.*", "")
            both = pl.concat_str(day, _TIME.str.strip_chars().str.replace(r"^1899-12-3[01][ T]", ""), separator=" ")
            frame = frame.with_columns(time=pl.coalesce(both, _TIME))
            sample = frame["time"].drop_nulls().first()
        frame = frame.drop("date")
    parts = _cut_like(frame, sample) if isinstance(sample, str) else None
    if parts is None:
        parts = _cut_each(frame.select(_TIME.str.strip_chars()))
    # A double holds nine decimals of less than 100 seconds exactly enough to round back.
    nanoseconds = (pl.col("seconds").fill_null(0) * SECOND + 0.5).cast(pl.Int64)
    return frame.with_columns(parts.select(pl.col("stem").cast(stems).alias("time"), nanoseconds=nanoseconds))


def _cut_like(frame: pl.DataFrame, sample: str) -> pl.DataFrame | None:
    """Cut every time where the sample is cut, which is far quicker than matching each. None if one does not fit."""
    found = re.match(_CLOCK, sample)
    if not found:
        return None
    start, tail = len(found[1]), len(found[3] or "")
    times = frame["time"]
    head, digits = times.str.head(start), times.str.slice(start)
    digits = digits.str.head(-tail) if tail else digits
    digits = digits.str.replace(",", ".", literal=True) if "," in found[2] else digits
    values = digits.cast(pl.Float64, strict=False)
    fits = values.is_between(0, 60, "left").sum() == times.count() and (digits.str.len_bytes() >= 2).all()
    if not fits or not head.str.ends_with(":").all():
        return None
    return pl.DataFrame({"stem": head + _GAP + times.str.tail(tail) if tail else head, "seconds": values})


def _cut_each(frame: pl.DataFrame) -> pl.DataFrame:
    groups = frame.select(clock=_TIME.str.extract_groups(_CLOCK), epoch=_TIME.str.extract_groups(_EPOCH), time=_TIME)
    clock, epoch = ([pl.col(name).struct[n] for n in range(count)] for name, count in (("clock", 3), ("epoch", 4)))
    digits = pl.coalesce(clock[1].str.replace(",", "."), epoch[1] + "." + pl.coalesce(epoch[2], epoch[3], pl.lit("0")))
    # A time that was cut short after a colon must not pass for a stem.
    whole = pl.when(_TIME.str.ends_with(":")).then(_TIME + " ").otherwise(_TIME)
    stem = pl.coalesce(clock[0] + _GAP + clock[2].fill_null(""), epoch[0] + _GAP, whole)
    return groups.select(stem=stem, seconds=digits.cast(pl.Float64))
