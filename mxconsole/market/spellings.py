"""Reads dates and times as people and programs write them. The order of day and month is never guessed."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from functools import lru_cache
from typing import Literal, TypeAlias
from zoneinfo import ZoneInfo

from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.times import SECOND, Instant, instant_of, shift_into_trading_date
from mxconsole.market.venue import BOURSE, venue

DateOrder: TypeAlias = Literal["day_first", "month_first"]

_MONTHS = (
    "january janvier", "february fevrier", "march mars", "april avril", "may mai", "june juin", "july juillet",
    "august aout", "september septembre", "october octobre", "november novembre", "december decembre",
)  # fmt: skip
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)|(\d{4})(\d\d)(\d\d)", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)", re.ASCII)
_NAMED_MONTH = re.compile(
    r"(?:[a-z]+\.?,? )??(?:(?P<day>\d\d?)(?:er|st|nd|rd|th)?[- ]?(?P<month>[a-z]{3,})\.?"
    r"|(?P<month2>[a-z]{3,})\.? (?P<day2>\d\d?)(?:st|nd|rd|th)?),?[- ]?(?P<year>\d{4}|\d\d)",
    re.ASCII,
)
_MOMENT = re.compile(
    r"(?:(?P<date>.+?)(?:T|,? +|-|_))??(?P<hour>\d\d?)(?::| ?h ?)(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)?"
    r" *(?P<half>[ap]\.? ?m(?!er)\.?)? *"
    r"(?P<zone>Z|UTC|GMT|E[SD]?T|H[NA]E|[a-z]+/[a-z_/-]+|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?)?",
    re.ASCII | re.IGNORECASE,
)
_EPOCH_TIME = re.compile(r"(\d{10})(?:[.,](\d{1,9})|(\d{3}|\d{6}|\d{9})(?:[.,]0*)?)?", re.ASCII)
_SPREADSHEET_SERIAL = re.compile(r"[3-6]\d{4}(?:[.,]\d+)?", re.ASCII)
_ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0, "EST": -5, "HNE": -5, "EDT": -4, "HAE": -4}
_SPREADSHEET_EPOCH = date(1899, 12, 30)
# Spreadsheets put one of these before a time of day that has no date.
_NO_DATE = ("1899-12-30", "1899-12-31", "1904-01-01")
_YEARS = range(1990, 2100)


def folded(text: str) -> str:
    """Return the text in lower case and without accents, for comparing what people type."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


def simplified(text: str) -> str:
    return re.sub(r"[\W_]", "", folded(text))


@lru_cache(maxsize=4096)
def parse_date(text: str, order: DateOrder | None = None) -> date:
    text = text.strip()
    if (moment := _MOMENT.fullmatch(text)) and moment["date"]:
        text = moment["date"]
    readings = _possible_dates(text)
    if order in readings and _YEAR_LAST.fullmatch(text):
        return readings[order]
    if len(set(readings.values())) > 1:
        raise InputError(
            _("“{text}” could be {one} or {other}: give the trading date, or write dates as YYYY-MM-DD").format(
                text=text, one=readings["day_first"], other=readings["month_first"]
            )
        )
    if not readings or (order and order not in readings):
        raise InputError(_("“{text}” is not a date: write it as YYYY-MM-DD").format(text=text))
    return next(iter(readings.values()))


def is_a_date(text: str) -> bool:
    """Tell whether the text is a date with no time of day, whichever of day and month comes first."""
    return bool(_possible_dates(text)) and (text.isdigit() or not _SPREADSHEET_SERIAL.fullmatch(text))


def is_year_last(text: str) -> bool:
    return bool(_YEAR_LAST.match(text.strip()))


def date_order_shown_by(texts: Iterable[str], known_day: date | None = None) -> DateOrder | None:
    """Tell whether the day or the month comes first in these dates, or return None if they do not show it.

    A date shows it if it can be read one way only, or if one way gives `known_day`.
    """
    proven: set[DateOrder] = set()
    matching: set[DateOrder] = set()
    for text in texts:
        if found := _YEAR_LAST.match(text.strip()):
            readings = _possible_dates(found[0])
            if len(readings) == 1:
                proven.update(readings)
            elif len(set(readings.values())) > 1:
                matching.update(order for order, day in readings.items() if day == known_day)
    orders = proven or matching
    return orders.pop() if len(orders) == 1 else None


def _possible_dates(text: str) -> dict[DateOrder, date]:
    if _SPREADSHEET_SERIAL.fullmatch(text):
        day = _SPREADSHEET_EPOCH + timedelta(days=int(text[:5]))
        ways = [(day.year, day.month, day.day)] * 2
    elif found := _YEAR_FIRST.fullmatch(text):
        year, month, number = (int(part) for part in found.groups() if part)
        ways = [(year, month, number)] * 2
    elif found := _YEAR_LAST.fullmatch(text):
        first, second, year = map(int, found.groups())
        ways = [(year, second, first), (year, first, second)]
    elif found := _NAMED_MONTH.fullmatch(folded(text)):
        name = found["month"] or found["month2"]
        months = [n for n, names in enumerate(_MONTHS, 1) if any(full.startswith(name) for full in names.split())]
        ways = [(int(found["year"]), months[0], int(found["day"] or found["day2"]))] * 2 if len(months) == 1 else []
    else:
        ways = []
    readings: dict[DateOrder, date] = {}
    orders: tuple[DateOrder, ...] = ("day_first", "month_first")
    for order, (year, month, number) in zip(orders, ways, strict=False):
        if year < 100 and not _YEAR_FIRST.fullmatch(text):
            year += 1900 if year >= _YEARS.start % 100 else 2000
        try:
            if year in _YEARS:
                readings[order] = date(year, month, number)
        except ValueError:
            continue
    return readings


def parse_clock_time(text: str) -> time:
    found = _MOMENT.fullmatch(text.strip())
    if not found or found["date"] or found["zone"] or found["fraction"]:
        raise InputError(_("“{text}” is not a time of day: write it as HH:MM or HH:MM:SS").format(text=text.strip()))
    return _clock_time(found)


def date_in_name(name: str) -> date | None:
    """Return the date in a file's name, such as trades_20120227.csv, if there is one."""
    found = re.search(r"(20\d\d)[-_]?(\d\d)[-_]?(\d\d)", name)
    try:
        return date(*map(int, found.groups())) if found else None
    except ValueError:
        return None


def names_a_date(text: str) -> bool:
    found = _MOMENT.fullmatch(text.strip())
    return not found or found["date"] not in (None, *_NO_DATE)


def parse_instant(
    text: str, day: date | None = None, order: DateOrder | None = None, zone: ZoneInfo | None = None
) -> Instant:
    """Read a time in its own zone, else in `zone`, else in the venue's. A bare clock time needs the trading date."""
    zone = zone or venue().zone
    instant = _instant_on(text, day, order, zone)
    if day is None or names_a_date(text):
        return instant
    shift = shift_into_trading_date(instant, day)
    return _instant_on(text, day + shift, order, zone) if shift else instant


def _instant_on(text: str, day: date | None, order: DateOrder | None, zone: ZoneInfo) -> Instant:
    text = text.strip().replace("\u202f", " ").replace("\u00a0", " ")
    if found := _EPOCH_TIME.fullmatch(text):
        instant = int(found[1]) * SECOND + int(f"{found[2] or found[3] or '':0<9}")
        if 1970 + instant // (SECOND * 31_556_952) in _YEARS:
            return instant
    elif _SPREADSHEET_SERIAL.fullmatch(text) and not text.isdigit():
        milliseconds = min(round(Decimal("0." + text[6:]) * 86_400_000), 86_399_999)
        clock = (datetime.min + timedelta(milliseconds=milliseconds)).time()  # noqa: DTZ901
        text = f"{parse_date(text)}T{clock.isoformat('milliseconds')}"
    found = _MOMENT.fullmatch(text)
    if not found:
        raise _not_a_time(text)
    if found["date"] not in (None, *_NO_DATE):
        day = parse_date(found["date"], order)
    if day is None:
        raise InputError(_("“{text}” has no date: give the trading date (--date)").format(text=text))
    fraction = int(f"{found['fraction'] or '':0<9}")
    own_zone = (found["zone"] or "").upper()
    if "/" in own_zone:
        own_zone, zone = "", parse_zone(found["zone"])
    if own_zone not in ("", "ET"):
        return instant_of(datetime.combine(day, _clock_time(found), _fixed_zone(own_zone, text))) + fraction
    moment = datetime.combine(day, _clock_time(found), BOURSE.zone if own_zone else zone)
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        first, second = sorted(moment.replace(fold=fold).isoformat()[-6:] for fold in (0, 1))
        message = _("“{text}” falls in the daylight-saving change: add its offset, {first} or {second}")
        raise InputError(message.format(text=text, first=first, second=second))
    return instant_of(moment) + fraction


def carries_a_zone(text: str) -> bool:
    found = _MOMENT.fullmatch(text.strip())
    return bool(found["zone"] if found else _EPOCH_TIME.fullmatch(text.strip()) or text.strip().endswith("Z"))


def lacks_seconds(text: str) -> bool:
    found = _MOMENT.fullmatch(text.strip())
    return found is not None and found["second"] is None


def parse_zone(text: str) -> ZoneInfo:
    name = text.strip()
    try:
        return ZoneInfo("UTC" if name.upper() in ("UTC", "GMT", "Z") else name)
    except (KeyError, ValueError, OSError):
        raise InputError(
            _("“{text}” is not a time zone: write UTC, or a name such as America/Chicago").format(text=name)
        ) from None


def _clock_time(found: re.Match[str]) -> time:
    hour = int(found["hour"])
    if found["half"]:
        if not 1 <= hour <= 12:
            raise _not_a_time(found[0])
        hour = hour % 12 + (12 if found["half"][0] in "pP" else 0)
    try:
        return time(hour, int(found["minute"]), int(found["second"] or 0))
    except ValueError:
        raise _not_a_time(found[0]) from None


def _fixed_zone(zone: str, text: str) -> timezone:
    if zone in _ZONE_HOURS:
        return timezone(timedelta(hours=_ZONE_HOURS[zone]))
    digits = re.sub(r"\D", "", zone)
    hours, minutes = int(digits[:2]), int(digits[2:] or 0)
    if hours > 14 or minutes > 59:
        raise _not_a_time(text)
    return timezone(timedelta(hours=hours, minutes=minutes) * (-1 if "-" in zone else 1))


def _not_a_time(text: str) -> InputError:
    if (
        (zoned := re.fullmatch(r"(.*\d) ([A-Za-z]{2,})", text))
        and _MOMENT.fullmatch(zoned[1])
        and zoned[2].lower() not in ("am", "pm")
    ):
        return InputError(
            _("“{text}” is not a time zone: write UTC, or a name such as America/Chicago").format(text=zoned[2])
        )
    return InputError(_("“{text}” is not a time: write it as 2012-02-27 14:59:30.250").format(text=text))
