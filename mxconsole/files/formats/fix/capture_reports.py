"""Reads one trade capture report (35=AE) or its acknowledgement (35=AR)."""

from contextlib import suppress
from functools import lru_cache
from typing import TypeAlias

from mxconsole.errors import InputError
from mxconsole.files.formats.fix.messages import Fields, Tags
from mxconsole.files.formats.fix.names import INSTRUMENT_TAGS, PARTY_TAGS, group_of, symbol_in
from mxconsole.files.formats.fix.tags import Tag
from mxconsole.files.formats.fix.values import CAPTURE_ACK, Effect, Event, meaning

# This is a direction and, where a side has its own quantity, what tells it from the others of that direction.
Side: TypeAlias = tuple[str, str | None]

_OF_A_SIDE = PARTY_TAGS | {Tag.SIDE, Tag.SIDE_LAST_QTY, Tag.ACCOUNT, Tag.AGGRESSOR, Tag.ORDER_ID, Tag.ORDER_CATEGORY}
# A later report may change the terms. The trade keeps the time of its first.
_TERMS = {Tag.LAST_PX, Tag.LAST_QTY, Tag.PRICE_TYPE, Tag.TRD_TYPE, Tag.TRD_SUB_TYPE, Tag.SECONDARY_TRD_TYPE}
_TIMES = (Tag.TRADE_DATE, Tag.TRANSACT_TIME, Tag.ORIG_SENDING_TIME, Tag.SENDING_TIME)
_SHARED = INSTRUMENT_TAGS | {*_TIMES, Tag.TRADE_ID, Tag.MATCH_ID, Tag.CROSS_ID, Tag.AS_OF, Tag.LAST_LIQUIDITY}
_EFFECT_TAGS = (Tag.REPORT_TRANS_TYPE, Tag.REPORT_TYPE, Tag.REPORT_STATUS, Tag.EXEC_TYPE)
_EFFECT_OF_EVENT = {
    Event.BUST: Effect.CANCELS,
    Event.WITHDRAWN: Effect.CANCELS,
    Event.CORRECTION: Effect.REPLACES,
    Event.PENDING: Effect.PENDING,
    Event.REJECTED: Effect.REJECTED,
}
_HOLDS_BACK = {Effect.PENDING, Effect.CHANGE_PENDING, Effect.REJECTED}


class Capture:
    """Holds one capture report.

    `action` is what it does once it takes effect. `unknown` is a tag=value that leaves that in doubt.
    """

    def __init__(self, fields: Fields) -> None:
        tags = dict(reversed(fields))
        self.is_an_ack = tags[Tag.MSG_TYPE] == CAPTURE_ACK
        self.is_resent = "Y" in (tags.get(Tag.POSS_DUP), tags.get(Tag.POSS_RESEND))
        self.is_a_leg = meaning(Tag.MULTILEG_TYPE, tags.get(Tag.MULTILEG_TYPE)) == "leg"
        self.effects, self.action, self.unknown = _effects(tags.get(Tag.REVERSAL), *map(tags.get, _EFFECT_TAGS))
        self.is_held_back, self.is_answered = not self.effects.isdisjoint(_HOLDS_BACK), False
        self.id = tags.get(Tag.REPORT_ID) or tags.get(Tag.EXEC_ID, "")
        self.earlier_id = tags.get(Tag.REPORT_REF_ID) or tags.get(Tag.EXEC_REF_ID, "")
        self.trade_id, self.match_id = tags.get(Tag.TRADE_ID, ""), tags.get(Tag.MATCH_ID, "")
        self.earlier_trade_id = tags.get(Tag.ORIG_TRADE_ID, "")
        self.day = next(filter(None, map(tags.get, _TIMES)), "")[:8]
        self.terms: Tags = {tag: tags[tag] for tag in _TERMS if tag in tags}
        self.shared = [each for each in fields if each[0] in _SHARED]
        self.sides = _sides_in(fields, self.id)
        self.symbol = ""
        with suppress(InputError):
            self.symbol = symbol_in(group_of(self.shared, INSTRUMENT_TAGS))

    @property
    def takes_effect(self) -> bool:
        return not self.is_held_back and Effect.ALLEGED not in self.effects

    def repeats(self, other: "Capture") -> bool:
        """Tell whether this is a copy. A report that is sent anew after its answer is a second submission."""
        is_alike = all(getattr(self, name) == getattr(other, name) for name in ("id", "effects", "sides", "terms"))
        return is_alike and (self.is_resent or (bool(self.id) and not other.is_answered))

    def take_answer(self, answer: "Capture") -> None:
        """Apply an acknowledgement of this report. One about a cancel or a change says nothing of the trade itself."""
        if answer.effects.isdisjoint({Effect.ALLEGED, Effect.CHANGE_PENDING}) or self.action is not Effect.STATES:
            self.is_held_back, self.is_answered = not answer.takes_effect, True


@lru_cache(1000)
def _effects(reversal: str | None, *values: str | None) -> tuple[frozenset[Effect], Effect, str]:
    meanings = {tag: meaning(tag, value) for tag, value in zip(_EFFECT_TAGS, values, strict=True) if value}
    unknown = [f"{tag}={values[_EFFECT_TAGS.index(tag)]}" for tag, each in meanings.items() if each is None]
    of_the_event = _EFFECT_OF_EVENT.get(meanings.pop(Tag.EXEC_TYPE, Event.FILL), Effect.STATES)
    effects = frozenset([of_the_event, *meanings.values(), Effect.CANCELS if reversal == "Y" else Effect.STATES])
    return effects, max(effects & {Effect.STATES, Effect.REPLACES, Effect.CANCELS}), next(iter(unknown), "")


def _sides_in(fields: Fields, report_id: str) -> dict[Side, Fields]:
    """Group the fields by side. A report that gives no side is taken to have a buyer and a seller."""
    side_tag, groups = str(Tag.SIDE), list[Fields]()
    for each in fields:
        if each[0] == side_tag:
            groups.append([])
        if groups and each[0] in _OF_A_SIDE:
            groups[-1].append(each)
    sides: dict[Side, Fields] = {}
    for number, group in enumerate(groups or [[(side_tag, "1")], [(side_tag, "2")]]):
        tags = dict(group)
        order = f"{tags.get(Tag.ORDER_ID, report_id)} {number}" if Tag.SIDE_LAST_QTY in tags else None
        sides.setdefault((meaning(Tag.SIDE, tags[side_tag]), order), group)
    return sides
