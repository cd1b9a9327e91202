"""Finds the time zone that a heading names. An uncertain one is refused, and never taken as the venue's."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

from mxconsole.errors import InputError
from mxconsole.market.spellings import parse_zone
from mxconsole.market.times import UTC_ZONE
from mxconsole.market.venue import BOURSE, venue

_UTC = re.compile(r"utc|gmt|zulu|universe?[al]|(?<![a-z])(tuc?|z)(?![a-z])", re.IGNORECASE)
_MONTREAL = re.compile(r"(?<![a-z])(E[SD]?T|H[NA]?E)(?![a-z])|east|de l.est|montr|toronto|york", re.IGNORECASE)
_LOCAL = re.compile("local", re.IGNORECASE)
_ANOTHER_EAST = re.compile(r"europ|austral|afri[cq]|asia|(middle|far) east", re.IGNORECASE)
_IANA = re.compile(r"Etc/GMT[+-]\d+|[A-Z][a-z]+/[A-Z][A-Za-z_/-]+")
_OFFSET = re.compile(r"(?:UTC|GMT) ?([+-])0?(\d\d?)(:?00)?(?![\d:])", re.IGNORECASE)
_OTHER_ZONE = re.compile(
    r"(?<![a-z])([CMP][SD]?T|A[SD]T|[CEW]ES?T|[BHIJK]ST|SAST|MSK|HKT|SGT|AE[SD]T|H[NA][CRPA]|paris)(?![a-z])|[+-]\d*[1-9]"
    r"|central|mountain|pacifi|atlanti|rocheuses|chicago|vancouver|calgary|winnipeg"
    r"|london|londres|frankfurt|tokyo|hong|singap|sydney",
    re.IGNORECASE,
)
# A unit, a format, or the source of the time may stand in brackets without being a zone.
_NO_ZONE = re.compile(
    r"[mnuµ]?s|(milli|micro|nano)?(sec(onde?s?)?|s)?|epoch|unix|iso( ?8601)?|24 ?h(ours?)?|text|exchange|bourse|mx"
    r"|(?=.*(yy|mm|dd|hh|ss|[:/]))[ymdhsfaj:./ t-]+",
    re.IGNORECASE,
)
# These words may stand in brackets beside UTC or Montréal's zone, without making it another zone.
_FILLER = re.compile(
    r"time|zone|standard|daylight|new|us|north|america|canada|coordinated|in|heure|temps|normale|avancée|de|l|en|iso|h",
    re.IGNORECASE,
)
# In a title row whose cells are joined by tabs, this finds a phrase about the zone, to the end of its cell or sentence.
_ZONE_PHRASE = re.compile(
    r"(?:(time ?zone|\btz\b|fuseau(?: horaire)?)|\b(?:times|timestamps|heures)(?: \w+)? (?:are|in|sont|en)\b"
    r"|\ball time(?:stamp)?s\b|\b(?:times|timestamps|heures)(?=[\s:(]+(?:UTC|GMT|TUC)))"
    r"[\s:=]*([^\t;.]{1,60})",
    re.IGNORECASE,
)


def zone_title(titles: Iterable[list[str]]) -> str:
    """Return what the rows above a header say about the times' zone, if it may differ from the venue's."""
    for cells in titles:
        if found := _ZONE_PHRASE.search("\t".join(cells)):
            phrase = _with_plain_offset(found[2])
            if (known := _known_zone(phrase)) and not _ANOTHER_EAST.search(phrase):
                return "" if known.key == venue().zone.key else phrase
            if any(pattern.search(phrase) for pattern in (_IANA, _UTC, _OTHER_ZONE, _ANOTHER_EAST)):
                return phrase
            # After such a label any name is a zone's, as it is in a heading's brackets.
            return f"{found[1]} ({phrase.strip()})" if found[1] and phrase.strip() else ""
    return ""


def _known_zone(text: str) -> ZoneInfo | None:
    """Return Montréal's zone if the text names it, or the venue's if it says "local"."""
    if _MONTREAL.search(text):
        return BOURSE.zone
    return venue().zone if _LOCAL.search(text) else None


def _with_plain_offset(text: str) -> str:
    return re.sub(r"(?<=[TC]) ?([-+]) ?(?=\d)", r"\1", re.sub("[−–]", "-", text))


def _names_no_other_zone(remark: str) -> bool:
    """Tell whether a remark names nothing but UTC, Montréal's or the local zone, a unit and a format."""
    known = (_UTC.search, _MONTREAL.search, _LOCAL.search, _NO_ZONE.fullmatch, _FILLER.fullmatch)
    words = re.findall(r"[^\W\d_]+", remark)
    return bool(_NO_ZONE.fullmatch(remark)) or all(any(test(word) for test in known) for word in words)


def _names_another_city(heading: str) -> bool:
    words = [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", heading)]
    return len(words) > 1 and any(word in _cities() and not _MONTREAL.search(word) for word in words)


@cache
def _cities() -> set[str]:
    zones = files("tzdata").joinpath("zones").read_text(encoding="utf-8")
    return {city.lower() for city in re.findall(r"(?m)^(?:Africa|America|Asia|Australia|Europe)/(\w+)$", zones)}


def zone_named_by(heading: str) -> ZoneInfo | None:
    """Return the zone that a heading names, or None if it names none."""
    text = _with_plain_offset(heading)
    if named := _IANA.search(text):
        with suppress(InputError):
            return parse_zone(named[0])
    if (offset := _OFFSET.search(text)) and int(offset[2]) <= 12:
        return parse_zone(f"Etc/GMT{'-' if offset[1] == '+' else '+'}{int(offset[2])}")  # These names invert the sign.
    if not venue().is_the_bourse:
        text = re.sub(re.escape(venue().city), "local", text, flags=re.IGNORECASE)
    text = re.sub(r"(?<=[a-z])(?=[A-Z]{3})", " ", text)  # This splits a heading such as TimeCST.
    remarks = [part.strip() for remark in re.findall(r"[(\[]([^)\]]*)", text) for part in remark.split(",")]
    is_elsewhere = _OTHER_ZONE.search(text) or _ANOTHER_EAST.search(text) or _names_another_city(text)
    if not is_elsewhere and all(map(_names_no_other_zone, remarks)):
        if _UTC.search(text):
            return UTC_ZONE
        if known := _known_zone(text):
            return known
        if all(map(_NO_ZONE.fullmatch, remarks)):
            return None
    raise InputError(heading)
