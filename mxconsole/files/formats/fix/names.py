"""Works out which instrument and which participant a message is about."""

import re
from collections.abc import Collection
from functools import lru_cache

from mxconsole.errors import InputError
from mxconsole.files.formats.cells import PARTS
from mxconsole.files.formats.fix.framing import SOH
from mxconsole.files.formats.fix.messages import Fields, Tags, entries_in
from mxconsole.files.formats.fix.tags import Tag
from mxconsole.files.formats.fix.values import meaning
from mxconsole.language import _
from mxconsole.market.spellings import parse_instant
from mxconsole.market.symbols import ANY_YEAR, MONTH_CODES, Instrument, parse_instrument
from mxconsole.market.times import Instant

# This maps each tag of a leg to the same tag of a whole instrument.
_OF_A_LEG: dict[str, str] = {
    "600": Tag.SYMBOL, "602": Tag.SECURITY_ID, "608": Tag.CFI_CODE, "609": Tag.SECURITY_TYPE, "610": Tag.MATURITY_MONTH,
    "611": Tag.MATURITY_DATE, "612": Tag.STRIKE, "620": Tag.SECURITY_DESC, "1358": Tag.PUT_OR_CALL,
    Tag.LEG_RATIO: Tag.LEG_RATIO, Tag.LEG_SIDE: Tag.LEG_SIDE,
}  # fmt: skip
INSTRUMENT_TAGS = {*_OF_A_LEG, *_OF_A_LEG.values(), Tag.MATURITY_DAY, Tag.MULTILEG_TYPE, Tag.NO_LEGS}
PARTY_TAGS = {Tag.EXEC_BROKER, Tag.CLIENT_ID, Tag.PARTY_ID, Tag.PARTY_ROLE}
_NAMES = (Tag.SYMBOL, Tag.SECURITY_DESC, Tag.SECURITY_ID)
UNNAMED_STRATEGY = "?"
# These are the roles of the executing, entering, originating and clearing firms.
_FIRM_ROLES = ("1", "7", "13", "4")
# These roles are none, a client, traders and an account. Any other is a venue's or the other side's.
_OWN_ROLES = ("", "3", "11", "12", "24", "36")


def lacks(tag: object) -> str:
    return _("the message lacks tag {tag}").format(tag=tag)


def instant_in(time: str) -> Instant:
    return parse_instant(time.removesuffix("Z") + "Z")


def group_of(fields: Fields, tags: Collection[str]) -> str:
    return SOH.join([f"{tag}={value}" for tag, value in fields if tag in tags])


def _fields_in(group: str) -> Fields:
    return [(tag, value) for tag, _equals, value in (part.partition("=") for part in group.split(SOH)) if value]


def _by_role(fields: Fields) -> Tags:
    parties = [
        (role if next_tag == Tag.PARTY_ROLE else "", name)
        for (tag, name), (next_tag, role) in zip(fields, [*fields[1:], ("", "")], strict=False)
        if tag == Tag.PARTY_ID
    ]
    return dict(reversed(parties))


def firm_in(fields: Fields) -> str:
    return next(filter(None, map(_by_role(fields).get, _FIRM_ROLES)), "")


@lru_cache(10_000)
def participant_in(group: str) -> str:
    fields = _fields_in(group)
    by_role, tags = _by_role(fields), dict(fields)
    names = (
        *map(by_role.get, (*_FIRM_ROLES, "")),
        tags.get(Tag.CLIENT_ID),
        tags.get(Tag.EXEC_BROKER),
        *map(by_role.get, _OWN_ROLES),
    )
    return next(filter(None, names), "")


@lru_cache(100_000)
def symbol_in(group: str) -> str:
    """Return the symbol that an instrument's fields give. A strategy is never given the symbol of one of its legs."""
    fields = _fields_in(group)
    tags, legs = dict(reversed(fields)), entries_in(fields, _OF_A_LEG)
    names = filter(None, map(tags.get, _NAMES))
    strategy = next((name for name in names if (found := _instrument(name)) and found.is_strategy), None)
    has_legs = len(legs) > 1 or tags.get(Tag.NO_LEGS, "").lstrip("0") not in ("", "1")
    is_multileg = (
        has_legs
        or meaning(Tag.MULTILEG_TYPE, tags.get(Tag.MULTILEG_TYPE)) == "strategy"
        or tags.get(Tag.SECURITY_TYPE) == "MLEG"
    )
    if strategy and (is_multileg or not _instrument(tags.get(Tag.SYMBOL, ""))):
        return strategy
    if not is_multileg:
        return _contract(tags)
    if len(legs) < 2 or any(Tag.LEG_SIDE not in leg for leg in legs):
        return UNNAMED_STRATEGY
    terms = [
        ("+" if meaning(Tag.SIDE, leg[Tag.LEG_SIDE]) == "buy" else "-")
        + re.sub(r"\.0*$", "", leg.get(Tag.LEG_RATIO, "1"))
        + "*"
        + _contract(leg, as_leg=True)
        for leg in legs
    ]
    return "".join(sorted(terms, key=lambda term: term[0] == "-") if terms[0][0] == "-" else terms).removeprefix("+")


def _instrument(text: str) -> Instrument | None:
    try:
        return parse_instrument(text, ANY_YEAR)
    except InputError:
        return None


def _contract(tags: Tags, as_leg: bool = False) -> str:
    """Build a contract's symbol from its root and its terms, or else take it from a tag that has a whole symbol."""
    symbol, kind = tags.get(Tag.SYMBOL, ""), tags.get(Tag.CFI_CODE, "")
    right = {"1": "C", "0": "P"}.get(tags.get(Tag.PUT_OR_CALL, "")) or (kind[1] if kind[:2] in ("OC", "OP") else "")
    strike = tags[Tag.STRIKE] if re.search("[1-9]", tags.get(Tag.STRIKE, "")) else ""
    is_option = bool(strike) or tags.get(Tag.SECURITY_TYPE) in ("OPT", "OOF") or kind.startswith("O")
    month = re.match(r"(20\d\d)(0[1-9]|1[0-2])(\d\d)?", tags.get(Tag.MATURITY_MONTH) or tags.get(Tag.MATURITY_DATE, ""))
    if symbol.isalpha() and month and (not is_option or (right and strike)):
        day = tags.get(Tag.MATURITY_DATE)
        if month[3] or Tag.MATURITY_DAY in tags:
            day = month[1] + month[2] + (month[3] or tags[Tag.MATURITY_DAY].zfill(2))
        # Only the rulebook knows which options go by their expiry date, and which futures expire after their month.
        if day and not as_leg and (is_option or (month[3] and Tag.MATURITY_MONTH not in tags)):
            return PARTS.join([symbol, f"{day[:4]}-{day[4:6]}-{day[6:]}", *([right, strike] if is_option else [])])
        return symbol + MONTH_CODES[int(month[2]) - 1] + month[1] + (_series(right, strike) if is_option else "")
    names = [name for name in map(tags.get, _NAMES) if name]
    known = {name: found for name in names if (found := _instrument(name))}
    if fitting := [name for name, found in known.items() if found.legs[0].contract.right or not is_option]:
        return fitting[0]
    if is_option and (known or month) and not (right and strike):
        raise InputError(lacks(Tag.PUT_OR_CALL if strike else Tag.STRIKE))
    if not names:
        raise InputError(lacks(Tag.SYMBOL))
    return next(iter(known)) + _series(right, strike) if known else names[0]


def _series(right: str, strike: str) -> str:
    """Write the strike with decimals, since OBXM12C9875 would be read as a strike of 98.75."""
    return right + (strike if "." in strike else f"{strike}.00")
