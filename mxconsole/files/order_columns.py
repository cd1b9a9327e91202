"""Which of an order log's unused columns show that a row's quantity may not be what rests."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from enum import Enum, auto

import polars as pl

from mxconsole.files.cells import as_text, trimmed
from mxconsole.files.vocabulary import Action, is_known, known_value
from mxconsole.market.spellings import simplified

NAMES_WHAT_IS_LEFT = re.compile("leaves|remain|restant")
# These matter in any row that gives them a value and leaves a quantity.
_ENDS_AN_ORDER = re.compile("(end|exit|removal|removed)(time|ts)")
_IS_IMPLIED = re.compile("(is)?(implied|implicite)")
_WHAT_WAS_FILLED = re.compile("(cum|filled|executed)(qty|quantity|size)|filled|executed|(qte|quantite)executee")
_REPLACES = re.compile("(orig|original|old|replaces|replaced)ord(er)?(id|no)")
# These matter only if they differ from row to row.
_KIND_OF_ROW = re.compile("(exec|msg|message|update)type|(is)?(active|live)")
# By heading, beside the words for an add or a change. FIX has new, partial fill, replaced and restated.
_STILL_RESTS = {"exectype": "0|1|5|d|restated", "(is)?(active|live)": "y|yes|t|true|1|o|oui|vrai"}
_SAYS_NOTHING = re.compile("0*|n|no|non|false|faux|na|nan|null|none")
_MOST_WORDS = 500


class Sign(Enum):
    """Of what the quantity is, beside what was filled."""

    RESTS_AFTER_A_FILL = auto()
    BELOW_THE_FILLED = auto()
    NONE_AFTER_A_FILL = auto()


def may_tell_of_orders(heading: str) -> bool:
    patterns = (_ENDS_AN_ORDER, _IS_IMPLIED, _REPLACES, _WHAT_WAS_FILLED, _KIND_OF_ROW)
    return any(each.fullmatch(simplified(heading)) for each in patterns)


def has_a_value(word: str) -> bool:
    return not _SAYS_NOTHING.fullmatch(word)


class OrderColumns:
    """Gathers what they hold, a slice at a time. Later rows may show that the quantity already tells the same."""

    def __init__(self) -> None:
        # By heading: its words in the rows that leave a quantity, and in those that leave none.
        self._resting, self._gone = defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
        self._signs = defaultdict[str, set[Sign]](set)
        # By heading: the ids that were replaced, and have not been seen to go.
        self._replaced = defaultdict[str, list[pl.Series]](list)

    def see(self, heading: str, column: pl.Series, values: Collection[str], cells: pl.DataFrame) -> None:
        """`values` are the column's distinct ones, and `cells` has the columns that are read."""
        name = simplified(heading)
        if not may_tell_of_orders(heading) and not all(is_known("action", each) for each in values if simplified(each)):
            self._resting[heading].update(map(simplified, values if len(self._resting[heading]) < _MOST_WORDS else ()))
            return
        left, texts = _figures(cells["quantity"]), as_text(column)
        is_told = left.eq_missing(0)
        if _WHAT_WAS_FILLED.fullmatch(name):
            self._signs[heading].update(_signs_in(left, texts))
            return
        if _REPLACES.fullmatch(name):
            ids = trimmed(texts.filter(~is_told & texts.ne_missing(as_text(cells["order_id"])))).drop_nulls()
            is_blank = ids.str.replace_all(r"[\W_]", "").str.contains(f"(?i)^({_SAYS_NOTHING.pattern})$")
            self._replaced[heading].append(ids.filter(~is_blank))
            return
        if _IS_IMPLIED.fullmatch(name) and "type" in cells.columns:
            is_told |= as_text(cells["type"]).str.contains("(?i)impli").fill_null(False)
        for words, rows in ((self._resting[heading], ~is_told), (self._gone[heading], is_told)):
            if len(words) < _MOST_WORDS:
                words.update(_words_in(texts.filter(rows)))

    def take_in(self, part: "OrderColumns") -> None:
        for own, others in ((self._resting, part._resting), (self._gone, part._gone)):
            for heading, words in others.items():
                own[heading] |= words
        for heading, signs in part._signs.items():
            self._signs[heading] |= signs
        for heading, ids in part._replaced.items():
            self._replaced[heading] += ids

    def doubted(self, states: pl.DataFrame, used: Mapping[str, str], is_mapped: bool) -> list[str]:
        """`used` has the headings that are read. A desk that mapped them has said which quantity is what is left."""
        found = [
            heading
            for heading, words in self._resting.items()
            if any(each.fullmatch(simplified(heading)) for each in (_ENDS_AN_ORDER, _IS_IMPLIED))
            and any(map(has_a_value, words))
        ]
        for heading, parts in self._replaced.items():
            if len(ids := pl.concat(parts)):
                ids = ids.filter(~ids.is_in(states["order_id"].filter(states["quantity"] == 0).implode()))
            parts[:] = [ids]
            found += [heading] if len(ids) else []
        if "action" not in used and not NAMES_WHAT_IS_LEFT.search(simplified(used["quantity"])):
            found += filter(self._has_an_untold_end, self._resting)
            for heading, signs in () if is_mapped else self._signs.items():
                found += [heading] if Sign.RESTS_AFTER_A_FILL in signs and signs != set(Sign) else []
        return sorted(set(found))

    def _has_an_untold_end(self, heading: str) -> bool:
        """It gives each row's kind, and a kind that may end an order never has a quantity of 0."""
        name, resting, gone = simplified(heading), self._resting[heading] - {""}, self._gone[heading] - {""}
        is_a_kind = len(resting | gone) > 1 if _KIND_OF_ROW.fullmatch(name) else _are_actions(resting | gone)
        return is_a_kind and any(_action_of(word) in _ENDS or _may_end(name, word, gone) for word in resting)


_ENDS = (Action.CANCEL, Action.REMOVE)


def _may_end(name: str, word: str, gone: Collection[str]) -> bool:
    rests = any(re.fullmatch(each, name) and re.fullmatch(words, word) for each, words in _STILL_RESTS.items())
    return not (rests or word in gone or word.startswith("partial") or _action_of(word) in (Action.ADD, Action.MODIFY))


def _action_of(word: str) -> str:
    return known_value("action", word) if is_known("action", word) else ""


def _are_actions(words: Collection[str]) -> bool:
    actions = set(map(_action_of, words))
    return "" not in actions and Action.ADD in actions and not actions.isdisjoint(_ENDS)


def _words_in(texts: pl.Series) -> set[str]:
    return set(map(simplified, texts.unique().drop_nulls().head(_MOST_WORDS)))


def _figures(column: pl.Series) -> pl.Series:
    return as_text(column).str.strip_chars().cast(pl.Float64, strict=False)


def _signs_in(left: pl.Series, texts: pl.Series) -> set[Sign]:
    is_gone, filled = left.eq_missing(0), _figures(texts)
    shown = {
        Sign.RESTS_AFTER_A_FILL: any(map(has_a_value, _words_in(texts.filter(~is_gone)))),
        Sign.BELOW_THE_FILLED: (~is_gone & (left < filled)).any(),
        Sign.NONE_AFTER_A_FILL: (is_gone & (filled > 0)).any(),
    }
    return {sign for sign, holds in shown.items() if holds}
