"""Which instrument and which participant a message is about."""

import re

from mxconsole.errors import InputError
from mxconsole.files.formats.cells import PARTS
from mxconsole.files.formats.fix.messages import SOH, Fields, Tags
from mxconsole.language import _
from mxconsole.market.symbols import ANY_YEAR, MONTH_CODES, Instrument, parse_instrument

# By tag of a leg: the same tag of a whole instrument.
_OF_A_LEG = {"600": "55", "602": "48", "608": "461", "609": "167", "610": "200", "611": "541", "612": "202",
             "620": "107", "1358": "201", "623": "ratio", "624": "side"}  # fmt: skip
INSTRUMENT_TAGS = (48, 55, 107, 167, 200, 201, 202, 205, 442, 461, 541, 555, *map(int, _OF_A_LEG))
PARTY_TAGS = (76, 109, 448, 452)
UNNAMED_STRATEGY = "?"
# Executing, entering, originating and clearing firms.
_FIRM_ROLES = ("1", "7", "13", "4")
# None given, a client, traders and an account. Any other role is a venue's or the other side's.
_OWN_ROLES = ("", "3", "11", "12", "24", "36")


def lacks(tag: object) -> str:
    return _("the message lacks tag {tag}").format(tag=tag)


def fields_in(group: str) -> Fields:
    return [(tag, value) for tag, _equals, value in (part.partition("=") for part in group.split(SOH)) if value]


def _by_role(fields: Fields) -> Tags:
    parties = [
        (role if next_tag == "452" else "", name)
        for (tag, name), (next_tag, role) in zip(fields, [*fields[1:], ("", "")], strict=False)
        if tag == "448"
    ]
    return dict(reversed(parties))


def firm_in(fields: Fields) -> str:
    return next(filter(None, map(_by_role(fields).get, _FIRM_ROLES)), "")


def participant_in(group: str) -> str:
    fields = fields_in(group)
    by_role, tags = _by_role(fields), dict(fields)
    names = (*map(by_role.get, (*_FIRM_ROLES, "")), tags.get("109"), tags.get("76"), *map(by_role.get, _OWN_ROLES))
    return next(filter(None, names), "")


def symbol_in(group: str) -> str:
    """A strategy's fill never passes for one of its legs."""
    fields = fields_in(group)
    tags, legs = dict(reversed(fields)), _legs(fields)
    names = filter(None, map(tags.get, ("55", "107", "48")))
    strategy = next((name for name in names if (found := _instrument(name)) and found.is_strategy), None)
    has_legs = len(legs) > 1 or tags.get("555", "").lstrip("0") not in ("", "1")
    is_multileg = has_legs or tags.get("442") == "3" or tags.get("167") == "MLEG"
    if strategy and (is_multileg or not _instrument(tags.get("55", ""))):
        return strategy
    if not is_multileg:
        return _contract(tags)
    if len(legs) < 2 or any("side" not in leg for leg in legs):
        return UNNAMED_STRATEGY
    terms = [
        ("+" if leg["side"] in ("1", "B") else "-")
        + re.sub(r"\.0*$", "", leg.get("ratio", "1"))
        + "*"
        + _contract(leg, as_leg=True)
        for leg in legs
    ]
    return "".join(sorted(terms, key=lambda term: term[0] == "-") if terms[0][0] == "-" else terms).removeprefix("+")


def _legs(fields: Fields) -> list[Tags]:
    legs: list[Tags] = []
    for tag, value in fields:
        if name := _OF_A_LEG.get(tag):
            if not legs or name in legs[-1]:
                legs.append({})
            legs[-1][name] = value
    return legs


def _instrument(text: str) -> Instrument | None:
    try:
        return parse_instrument(text, ANY_YEAR)
    except InputError:
        return None


def _contract(tags: Tags, as_leg: bool = False) -> str:
    """From a root and its terms, else from whichever tag has a whole symbol."""
    symbol, kind = tags.get("55", ""), tags.get("461", "")
    right = {"1": "C", "0": "P"}.get(tags.get("201", "")) or (kind[1] if kind[:2] in ("OC", "OP") else "")
    strike = tags["202"] if re.search("[1-9]", tags.get("202", "")) else ""
    is_option = bool(strike) or tags.get("167") in ("OPT", "OOF") or kind.startswith("O")
    month = re.match(r"(20\d\d)(0[1-9]|1[0-2])(\d\d)?", tags.get("200") or tags.get("541", ""))
    if symbol.isalpha() and month and (not is_option or (right and strike)):
        day = month[0] if month[3] else month[0] + tags["205"].zfill(2) if "205" in tags else tags.get("541")
        # Only the rulebook knows whether a root's options go by their expiry date or by their month.
        if is_option and day and not as_leg:
            return PARTS.join([symbol, f"{day[:4]}-{day[4:6]}-{day[6:]}", right, strike])
        # It also knows which futures expire some months after the one in their name.
        if day and month[3] and "200" not in tags and not as_leg:
            return PARTS.join([symbol, f"{day[:4]}-{day[4:6]}-{day[6:]}"])
        return symbol + MONTH_CODES[int(month[2]) - 1] + month[1] + (_series(right, strike) if is_option else "")
    names = [name for name in map(tags.get, ("55", "107", "48")) if name]
    known = {name: found for name in names if (found := _instrument(name))}
    if fitting := [name for name, found in known.items() if found.legs[0].contract.right or not is_option]:
        return fitting[0]
    if is_option and (known or month) and not (right and strike):
        raise InputError(lacks(201 if strike else 202))
    if not names:
        raise InputError(lacks(55))
    return next(iter(known)) + _series(right, strike) if known else names[0]


def _series(right: str, strike: str) -> str:
    """With decimals, since OBXM12C9875 is short for 98.75."""
    return right + (strike if "." in strike else f"{strike}.00")
