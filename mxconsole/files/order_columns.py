"""Which of an order log's unused columns show that a row's quantity may not be what rests."""

import re
from collections.abc import Collection, Mapping

from mxconsole.files.vocabulary import Action, is_known, known_value
from mxconsole.market.spellings import simplified

NAMES_WHAT_IS_LEFT = re.compile("leaves|remain|restant")
# These matter in any row that gives them a value.
_ENDS_AN_ORDER = re.compile(
    "(orig|original|old|replaces|replaced)ord(er)?(id|no)|(end|exit|removal|removed)(time|ts)|(is)?(implied|implicite)"
)
_WHAT_WAS_FILLED = re.compile("(cum|filled|executed)(qty|quantity|size)|filled|executed|(qte|quantite)executee")
# These matter only if they differ from row to row.
_KIND_OF_ROW = re.compile("(exec|msg|message|update)type|(is)?(active|live)")
_SAYS_NOTHING = re.compile("0*|n|no|non|false|faux|na|nan|null|none")


def may_tell_of_orders(heading: str) -> bool:
    return any(each.fullmatch(simplified(heading)) for each in (_ENDS_AN_ORDER, _WHAT_WAS_FILLED, _KIND_OF_ROW))


def tells_of_orders(heading: str, words: Collection[str], used: Mapping[str, str], is_mapped: bool) -> bool:
    """`used` has the headings that are read. A desk that mapped them has said which quantity is what is left."""
    name, has_a_value = simplified(heading), not all(map(_SAYS_NOTHING.fullmatch, words))
    if _ENDS_AN_ORDER.fullmatch(name):
        return has_a_value
    if "action" in used or NAMES_WHAT_IS_LEFT.search(simplified(used["quantity"])):
        return False
    if _WHAT_WAS_FILLED.fullmatch(name):
        return has_a_value and not is_mapped
    return len(words) > 1 if _KIND_OF_ROW.fullmatch(name) else _are_actions(words)


def _are_actions(words: Collection[str]) -> bool:
    if not all(is_known("action", word) for word in words):
        return False
    actions = {known_value("action", word) for word in words}
    return Action.ADD in actions and not actions.isdisjoint((Action.CANCEL, Action.REMOVE))
