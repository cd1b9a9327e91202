"""The words and codes that files use for sides, types and actions, each read beside its column's others."""

import re
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum, auto

from mxconsole.errors import not_one_of
from mxconsole.market.spellings import folded, simplified


class Action(StrEnum):
    """What a row of an order-by-order feed does. A cancel may be of a part; a removal is always of the whole."""

    ADD = auto()
    MODIFY = auto()
    CANCEL = auto()
    REMOVE = auto()
    FILL = auto()
    TRADE = auto()
    CLEAR = auto()
    IGNORE = auto()


ACTIONS = tuple(Action)
MEANINGS = {
    "side": {
        "buy": "b bid bought achat acheteur 1",
        "sell": "s ask offer o sold sellshort ss vente v vendeur 2",
    },
    "type": {
        "regular": "normal normale regulier reguliere limit limite outright",
        "implied": "implicite",
        "cross": "application",
        "block": "bloc blocktrade operationenbloc",
        "efp": "",
        "efr": "",
        "substitution": "",
        "leg": "patte",
    },
    "action": {
        "add": "a added new insert inserted enter entered submit submitted accepted open active ajout nouveau",
        "modify": "m modified replace replaced update updated u change changed amend amended modification",
        "cancel": "c cancelled canceled cxl annulation annule annulee bust busted",
        "remove": "d delete deleted removed expired rejected pulled suppression expire retrait",
        "fill": "f filled partial partialfill partiallyfilled e execute executed execution executee",
        "trade": "t traded ok valid done transaction",
        "clear": "r reset",
        "ignore": "n",
    },
    "flag": {"yes": "y true t 1 oui o vrai x", "no": "n false f 0 non faux"},
    "basis": {"price": "prix", "rate": "taux yield"},
}
_ENGLISH_BUYS, _FRENCH_SELLS = {"b", "bid"}, {"v", "vente", "vendeur"}
_FRENCH_HEADINGS = ("sens", "cote", "achatvente", "av")


def known_value(vocabulary: str, text: str, allowed: Sequence[str] = ()) -> str:
    words, given = MEANINGS[vocabulary], simplified(text)
    for word in allowed or words:
        if given == word or given in words[word].split():
            return word
    raise not_one_of(text.strip(), allowed or words)


def is_known(vocabulary: str, text: str) -> bool:
    given = simplified(text)
    return any(given == word or given in others.split() for word, others in MEANINGS[vocabulary].items())


def code_of(text: str) -> str:
    """As a profile names it. The minus of -1 is kept."""
    return folded(text).strip().removesuffix(".0")


def sides_of(texts: Iterable[str], heading: str, told: Mapping[str, str]) -> dict[str, str]:
    """Buy or sell for each code whose meaning is certain. A is an ask beside B, and an achat beside V."""
    codes = {code_of(text) for text in texts}
    sides = {code: known_value("side", code) for code in codes if is_known("side", code)}
    sides |= {code: "sell" for code in codes if re.fullmatch(r"[-−–] ?1|1-|\(1\)", code)}
    if "0" in codes:  # beside 0, 1 may be either side
        sides.pop("1", None)
    is_english = not codes.isdisjoint(_ENGLISH_BUYS)
    is_french = not codes.isdisjoint(_FRENCH_SELLS) or (not is_english and simplified(heading) in _FRENCH_HEADINGS)
    if "a" in codes and is_english != is_french:
        sides["a"] = "sell" if is_english else "buy"
    return sides | {code: side for code, side in told.items() if code in codes}


def unclear_actions(texts: Iterable[str], told: Mapping[str, str]) -> list[str]:
    """N is no event beside an add, but may be the new order. C may be a change where D deletes, and R a replacement."""
    codes = {code_of(text) for text in texts}
    meanings = {told.get(code) or known_value("action", code) for code in codes}
    may_change = Action.REMOVE in meanings and Action.MODIFY not in meanings
    doubtful = {"n": Action.ADD not in meanings, "c": may_change, "r": True}
    return [code for code, is_unclear in doubtful.items() if is_unclear and code in codes - told.keys()]


def names_a_status(heading: str) -> bool:
    return simplified(heading).startswith(("stat", "tradestat", "etat"))


def is_a_total(text: str) -> bool:
    return bool(re.match(r"(grand|sub|sous)?[ -]?(total|totaux|sum|somme)\b|\S+ total$", folded(text).strip()))
