"""Reads columns of times, by splitting each into a stem (all but its seconds) and its seconds.

A tape has millions of times but few minutes. Cutting the seconds off and parsing each minute once takes a third of the
time that Polars needs to parse every row.
"""

import re
from collections.abc import Sequence
from datetime import date

import polars as pl

from mxconsole.files.formats.cells import as_text, trimmed
from mxconsole.files.profile import Profile
from mxconsole.market.prices import plain
from mxconsole.market.spellings import is_a_date, parse_instant
from mxconsole.market.times import SECOND, Instant, from_trading_date, seconds

_GAP = "\x00"
_CLOCK = r"^(.*\d:\d\d:)([0-5]\d(?:[.,]\d{1,9})?)(\D.*)?$"
_EPOCH = r"^(\d{8})(\d\d)(?:[.,](\d{1,9})|(\d{3}|\d{6}|\d{9}))?$"
_HAS_A_ZONE = r"(?i):\d\d(?:[.,]\d+)? ?(?:Z|UTC|[+-]\d\d:?\d\d)$|^\d{10}"
_TIME = pl.col("time")
# Spreadsheets and databases pad a date with a dummy time, and a time with a dummy date.
_MIDNIGHT = r"(?i)(?:T|,? +)(?:0?0:00(?::00.*)?|12:00(?::00)? ?AM)$"
_DUMMY_DATE = r"^(?:1899-12-3[01]|190[04]-01-01|1970-01-01|0 days)[ T]"
_BARE_TIME = r"(?i)^T?\d\d?(?::| ?h)"
_NO_DATE = "1970-01-01 "


def with_seconds(stem: str, nanoseconds: int = 0) -> str:
    """Put the seconds back into a stem, to give the time as it was written."""
    text = ("0" if nanoseconds < 10 * SECOND else "") + plain(seconds(nanoseconds))
    return stem + text if stem.endswith(":") else stem.replace(_GAP, text)


def instant_in(text: str, day: date | None, profile: Profile) -> Instant:
    """Read one of a tape's times.

    If its column of dates holds trading dates, an evening is the one before that date.
    """
    instant = parse_instant(text, day, profile.date_order, profile.zone_of("time"))
    return from_trading_date(instant) if profile.dates == "trading" and "date" in profile.used else instant


def is_date_alone(text: str) -> bool:
    return is_a_date(re.sub(_MIDNIGHT, "", text.strip()))


def parsed_by_format(times: Sequence[str] | pl.Series, pattern: str) -> pl.Series:
    """Rewrite in ISO form the times that Polars can read by that strftime pattern, and give null for the others."""
    texts = pl.Series(times, dtype=pl.String).str.strip_chars()
    if digits := re.match(r"%H%M%S(?:%(\d)f)?", pattern):  # Stored as a number, 09:30:03 has lost its first zero.
        texts = texts.str.extract(r"^(\d+)").str.zfill(6 + int(digits[1] or 0)) + texts.str.replace(r"^\d+", "")
    if not re.search("%-?[YyFDs]", pattern):
        texts, pattern = _NO_DATE + texts, "%F " + pattern
    try:
        parsed = texts.str.to_datetime(pattern, time_unit="ns", strict=False, cache=False)
    except pl.exceptions.PolarsError:
        return texts.clear(len(texts))
    zone = "Z" if re.search("%s|z|Z$", pattern) else ""
    return parsed.dt.to_string("%F %T%.9f" + zone).str.strip_prefix(_NO_DATE)


def whole_times(times: pl.Series, dates: pl.Series | None, pattern: str) -> pl.Series:
    """Join each time to the date beside it, unless it has a date of its own."""
    times = as_text(times).alias("time")
    if dates is not None:
        dates = as_text(dates).str.strip_chars().replace("", None).str.replace(_MIDNIGHT, "").alias("date")
    if pattern and dates is not None and re.search("%-?[YyFD]", pattern):
        times = _rewritten(dates + " " + times.str.strip_chars(), pattern).fill_null(times).alias("time")
    if pattern:
        times = _rewritten(times, pattern).fill_null(times)
    if dates is None:
        return times
    parts = pl.DataFrame([times, dates]).with_columns(clock=_TIME.str.strip_chars().str.replace(_DUMMY_DATE, ""))
    both = pl.when(pl.col("clock").str.contains(_BARE_TIME)).then(pl.concat_str("date", "clock", separator=" "))
    return parts.select(time=pl.coalesce(both, _TIME)).to_series()


def _rewritten(times: pl.Series, pattern: str) -> pl.Series:
    distinct = times.unique().drop_nulls()
    return times.replace_strict(distinct, parsed_by_format(distinct, pattern), default=None, return_dtype=pl.String)


def split_times(cells: pl.DataFrame, pattern: str) -> tuple[pl.Series, pl.Series]:
    """Return each time's stem, as `time`, and its `nanoseconds`."""
    if isinstance(cells["time"].dtype, pl.Datetime) and {"date", "zone"}.isdisjoint(cells.columns):
        return _split_datetimes(cells["time"])
    times = whole_times(cells["time"], cells.get_column("date", default=None), pattern)
    if "zone" in cells.columns:
        zones = trimmed(as_text(cells["zone"])).str.replace(r"^([-+])(\d)$", "${1}0$2").fill_null("")
        times = times.zip_with(times.str.contains(_HAS_A_ZONE).fill_null(True), times + " " + zones)
    stem, elapsed = _cut_like_the_first(times) or _cut_each(times)
    # A double holds nine decimals of less than 100 seconds exactly enough to round back.
    nanoseconds = (elapsed * SECOND + 0.5).cast(pl.Int64).alias("nanoseconds")
    return stem.alias("time"), nanoseconds.fill_null(0) if nanoseconds.has_nulls() else nanoseconds


def _split_datetimes(times: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Split a column of typed datetimes into stems and nanoseconds. Only the distinct minutes are written as text."""
    has_zone = isinstance(times.dtype, pl.Datetime) and times.dtype.time_zone
    times = times.dt.convert_time_zone("UTC") if has_zone else times
    minutes = times.dt.truncate("1m")
    distinct = minutes.unique().drop_nulls().sort()
    written = distinct.dt.to_string("%Y-%m-%d %H:%M:") + (_GAP + "Z" if has_zone else "")
    stem = minutes.replace_strict(distinct, written, default=None, return_dtype=pl.String)
    return stem.alias("time"), (times - minutes).dt.total_nanoseconds().fill_null(0).alias("nanoseconds")


def _first(times: pl.Series) -> str:
    return str(times.first(ignore_nulls=True) or "")


def _cut_like_the_first(times: pl.Series) -> tuple[pl.Series, pl.Series] | None:
    """Cut the seconds out of every time at the first one's positions, which is far quicker than matching each.

    Return None if any time does not fit.
    """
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
