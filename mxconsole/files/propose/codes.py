"""Proposes the meaning of the words and codes that files use for sides, types and actions."""

import re
from collections.abc import Collection, Mapping

from mxconsole.errors import not_one_of
from mxconsole.files.profile import Action, code_of
from mxconsole.market.spellings import simplified

MEANINGS = {
    "side": {
        "buy": "b bid bought buyer achat acheteur",
        "sell": "s ask offer o sold seller sellshort ss vente v vendeur 2",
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
}
MEANINGS["aggressor"] = MEANINGS["side"]
CODED_FIELDS = tuple(MEANINGS)
_ENGLISH_BUYS, _FRENCH_SELLS = {"b", "bid"}, {"v", "vente", "vendeur"}
_FRENCH_HEADINGS = ("sens", "cote", "achatvente", "av")
_MINUS_ONE = re.compile(r"[-−–] ?1|1-|\(1\)")


def usual_meaning(field: str, text: str) -> str:
    """Return what the word means by itself, or a blank if it is not known."""
    given = simplified(text)
    return next((word for word, others in MEANINGS[field].items() if given in (word, *others.split())), "")


def known_meaning(field: str, text: str) -> str:
    if not (meaning := usual_meaning(field, text)):
        raise not_one_of(text.strip(), MEANINGS[field])
    return meaning


def meanings_of(field: str, texts: Collection[str], declared: Mapping[str, str]) -> dict[str, str]:
    """Give a meaning to each code that the desk has explained or that is known."""
    found = {code_of(text): declared.get(code_of(text)) or usual_meaning(field, text) for text in texts}
    return {code: meaning for code, meaning in found.items() if meaning}


def sides_of(texts: Collection[str], heading: str, declared: Mapping[str, str]) -> dict[str, str]:
    """Give a side to each code that can have only one. "A" means ask beside "B", but achat beside "V"."""
    codes = set(map(code_of, texts))
    sides = meanings_of("side", codes, {}) | dict.fromkeys(filter(_MINUS_ONE.fullmatch, codes), "sell")
    if "0" not in codes and ("2" in codes or any(map(_MINUS_ONE.fullmatch, codes))):
        sides |= dict.fromkeys(codes & {"1", "+1"}, "buy")
    is_english = not codes.isdisjoint(_ENGLISH_BUYS)
    is_french = not codes.isdisjoint(_FRENCH_SELLS) or (not is_english and simplified(heading) in _FRENCH_HEADINGS)
    if "a" in codes and is_english != is_french:
        sides["a"] = "sell" if is_english else "buy"
    return sides | {code: side for code, side in declared.items() if code in codes}


def unclear_letters(actions: Mapping[str, str], declared: Mapping[str, str]) -> list[str]:
    """List the action letters that could mean two things in this file.

    N means no event beside an add, but may otherwise mean a new order. C may be a change where D deletes. R may be a
    replacement.
    """
    meanings = set(actions.values())
    may_change = Action.REMOVE in meanings and Action.MODIFY not in meanings
    doubtful = {"n": Action.ADD not in meanings, "c": may_change, "r": True}
    return [code for code, is_unclear in doubtful.items() if is_unclear and code in actions.keys() - declared.keys()]
