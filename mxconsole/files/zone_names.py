"""The time zone that a heading names. One that is not known for certain is refused, and never taken as Montréal's."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from zoneinfo import ZoneInfo

from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.spellings import parse_zone
from mxconsole.market.times import MONTREAL, UTC_ZONE

_UTC = re.compile(r"utc|gmt|zulu|universe?[al]|(?<![a-z])(tuc?|z)(?![a-z])", re.IGNORECASE)
_MONTREAL = re.compile(r"(?<![a-z])(E[SD]?T|H[NA]?E)(?![a-z])|east|de l.est|montr|toronto|york|local", re.IGNORECASE)
_IANA = re.compile(r"[A-Z][a-z]+/[A-Z][A-Za-z_/-]+")
_OFFSET = re.compile(r"(?:UTC|GMT) ?([+-])0?(\d\d?)(:?00)?(?![\d:])", re.IGNORECASE)
_OTHER_ZONE = re.compile(
    r"(?<![a-z])([CMP][SD]?T|A[SD]T|CES?T|[BIJK]ST|HKT|SGT|AE[SD]T|H[NA][CRPA]|paris)(?![a-z])|[+-]\d*[1-9]"
    r"|central|mountain|pacifi|atlanti|rocheuses|chicago|vancouver|calgary|winnipeg"
    r"|london|londres|frankfurt|tokyo|hong|singap|sydney",
    re.IGNORECASE,
)
# What may stand in brackets without being a zone: a unit, a format, or the source of the time.
_NO_ZONE = re.compile(
    r"[mnuµ]?s|(milli|micro|nano)?(sec(onde?s?)?|s)?|epoch|unix|iso( ?8601)?|24 ?h(ours?)?|text|exchange|bourse|mx"
    r"|[ymdhsfaj:./ t-]+",
    re.IGNORECASE,
)
# In a title row whose cells are joined by tabs: the words that follow, to the end of their cell or sentence.
_ZONE_PHRASE = re.compile(
    r"(?:time ?zone|\btz\b|fuseau(?: horaire)?|\b(?:times|timestamps|heures)(?: \w+)? (?:are|in|sont|en)\b)"
    r"[\s:=]*([^\t;.]{1,60})",
    re.IGNORECASE,
)


def zone_title(titles: Iterable[list[str]]) -> str:
    """What the rows above a header say of the times' zone, if that may be another than Montréal's."""
    for cells in titles:
        if found := _ZONE_PHRASE.search("\t".join(cells)):
            phrase = re.sub(r"(?<=[TC]) ?([-+−]) ?(?=\d)", r"\1", found[1]).replace("−", "-")
            names_one = any(pattern.search(phrase) for pattern in (_IANA, _UTC, _OTHER_ZONE))
            return phrase if names_one and not _MONTREAL.search(phrase) else ""
    return ""


@lru_cache
def zone_named_by(heading: str) -> ZoneInfo | None:
    """None where it names none."""
    if named := _IANA.search(heading):
        with suppress(InputError):
            return parse_zone(named[0])
    if (offset := _OFFSET.search(heading)) and int(offset[2]) <= 12:
        return parse_zone(f"Etc/GMT{'-' if offset[1] == '+' else '+'}{int(offset[2])}")  # these names invert the sign
    if not _OTHER_ZONE.search(heading):
        if _UTC.search(heading):
            return UTC_ZONE
        if _MONTREAL.search(heading):
            return MONTREAL
        remarks = re.findall(r"[(\[]([^)\]]*)", heading)
        if all(_NO_ZONE.fullmatch(part.strip()) and part != "AT" for remark in remarks for part in remark.split(",")):
            return None
    cause = _(
        "“{heading}” names another time zone, which is not known for certain: name it with --zone, or in a profile"
    )
    raise InputError(cause.format(heading=heading))


def has_an_unclear_zone(heading: str) -> bool:
    try:
        zone_named_by(heading)
    except InputError:
        return True
    return False
