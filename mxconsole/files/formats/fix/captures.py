"""Keeps one state for each trade in the capture reports, and writes its changes as execution reports."""

from collections.abc import Iterator
from copy import copy
from functools import lru_cache

from mxconsole.errors import InputError
from mxconsole.files.formats.fix.capture_reports import Capture, Side
from mxconsole.files.formats.fix.messages import Fields, Tags
from mxconsole.files.formats.fix.tags import Tag
from mxconsole.files.formats.fix.values import CAPTURE_REPORT, Effect
from mxconsole.market.prices import parse_quantity

_EXEC_TYPES = {Effect.STATES: "F", Effect.REPLACES: "G", Effect.CANCELS: "H"}
_WRITTEN = (Tag.MSG_TYPE.value, Tag.EXEC_TYPE.value, Tag.EXEC_ID.value, Tag.EXEC_REF_ID.value, Tag.LAST_QTY.value)
_quantity = lru_cache(1000)(parse_quantity)


class Trade:
    """Holds one trade's capture reports, and the state that has been announced for it."""

    def __init__(self) -> None:
        self.reports: list[Capture] = []
        self._terms: Tags = {}
        self._quantities: dict[Side, str] = {}
        # These are the report that was written as fills, and the side whose fills have the trade's whole volume.
        self._first: Capture | None = None
        self._fullest_side: Fields = []
        self._is_amended = False

    def changes(self) -> list[Fields]:
        """Return the execution reports that bring what has been announced up to the trade's present state."""
        effective = [each for each in self.reports if each.takes_effect]
        terms, sides, quantities = _state_after(effective)
        known_terms, known = self._terms, self._quantities
        if not (quantities or known) or (terms, quantities) == (known_terms, known):
            return []
        first = self._first = self._first or next(each for each in effective if each.action is not Effect.CANCELS)
        self._terms, self._quantities = terms, quantities
        name, shared = first.id or first.trade_id or first.match_id, [*terms.items(), *first.shared]
        direction, volume = _volume(quantities)
        if not self._is_amended and (not known or (terms == known_terms and known.items() <= quantities.items())):
            self._fullest_side = next(group for side, group in sides.items() if side[0] == direction)
            added = [side for side in sides if side not in known]
            return [_execution(Effect.STATES, name, "", quantities[side], sides[side] + shared) for side in added]
        self._is_amended = True
        action = Effect.REPLACES if quantities else Effect.CANCELS
        return [_execution(action, self.reports[-1].id, name, volume, self._fullest_side + shared)]


def _state_after(reports: list[Capture]) -> tuple[Tags, dict[Side, Fields], dict[Side, str]]:
    """Apply the reports in turn. Terms that one leaves out stay, and a new report of one side joins the others."""
    terms: Tags = {Tag.TRD_TYPE: "0"}
    sides: dict[Side, Fields] = {}
    quantities: dict[Side, str] = {}
    for report in reports:
        terms |= report.terms
        if len(report.sides) > 1 or report.earlier_id or report.action is not Effect.STATES:
            sides, quantities = {}, {}
        for side, group in report.sides.items() if report.action is not Effect.CANCELS else ():
            sides[side] = group
            quantities[side] = dict(group)[Tag.SIDE_LAST_QTY] if side[1] else terms.get(Tag.LAST_QTY, "")
    terms.pop(Tag.LAST_QTY, None)
    return terms, sides, quantities


def _volume(quantities: dict[Side, str]) -> tuple[str, str]:
    """Return the direction that has the most volume, and that volume. An unreadable one goes on as it was written."""
    volumes: dict[str, int] = {}
    for (direction, _order), text in quantities.items():
        try:
            volumes[direction] = volumes.get(direction, 0) + _quantity(text)
        except InputError:
            return direction, text
    direction = max(volumes, key=volumes.__getitem__, default="")
    return direction, str(volumes.get(direction, 0))


def _execution(action: Effect, own_id: str, names: str, quantity: str, rest: Fields) -> Fields:
    own = zip(_WRITTEN, (CAPTURE_REPORT, _EXEC_TYPES[action], own_id, names, quantity), strict=True)
    return [each for each in own if each[1]] + rest


def _as_execution_report(report: Capture) -> Fields:
    names = report.earlier_id or report.earlier_trade_id or report.trade_id or report.match_id or report.id
    side = next(iter(report.sides.values()))
    return _execution(report.action, report.id, names, "", [*side, *report.terms.items(), *report.shared])


class Captures:
    """Matches capture reports to their trades.

    A trade is known by its id (1003, else 880), and a report only by its own (571).
    """

    def __init__(self) -> None:
        self._by_report: dict[str, Trade] = {}
        self._by_id: dict[str, list[Trade]] = {}
        self._early_answers: dict[str, Capture] = {}
        # These cancel or correct trades that are not kept here, being in execution reports or later in the log.
        self._passed_on: dict[str, Capture] = {}

    @property
    def withdrawn_ids(self) -> set[str]:
        """Return the ids of the cancels and corrections that were passed on, and then refused."""
        return {each.id for each in self._passed_on.values() if each.id and not each.takes_effect}

    def take(self, report: Capture) -> list[Fields]:
        """Return the execution reports of whatever this report changes."""
        if report.is_a_leg:
            return [_as_execution_report(report)]  # A leg will be set aside, whatever ids it shares with its strategy.
        if report.is_an_ack and report.id and (change := self._passed_on.get(report.id)):
            was_in_effect = change.takes_effect
            change.take_answer(report)
            return [_as_execution_report(change)] if change.takes_effect and not was_in_effect else []
        trade = next(self._trades_of(report), None)
        if trade and not report.is_an_ack and any(map(report.repeats, trade.reports)):
            return []
        if trade and (report.is_an_ack or Effect.REJECTED in report.effects):
            for earlier in reversed(trade.reports):
                if report.id in ("", earlier.id) and report.action in (Effect.STATES, earlier.action):
                    earlier.take_answer(report)
                    return trade.changes()
        if report.is_an_ack and report.action is Effect.STATES:
            self._early_answers[report.id] = report
            return []
        if report.id and (answer := self._early_answers.pop(report.id, None)) and answer.day == report.day:
            report.take_answer(answer)
        if trade is None and report.action is not Effect.STATES:
            self._passed_on[report.id] = report
            return [_as_execution_report(report)] if report.takes_effect else []
        if trade and report.action is Effect.REPLACES and report.symbol not in ("", trade.reports[0].symbol):
            cancel = copy(report)
            cancel.action = Effect.CANCELS
            return self._add(cancel, trade) + self._add(report, Trade())
        return self._add(report, trade or Trade())

    def _add(self, report: Capture, trade: Trade) -> list[Fields]:
        trade.reports.append(report)
        self._passed_on.pop(report.id, None)
        if report.id:
            self._by_report[report.id] = trade
        for trade_id in filter(None, (report.trade_id, report.match_id)):
            self._by_id.setdefault(trade_id, []).append(trade)
        return trade.changes()

    def _trades_of(self, report: Capture) -> Iterator[Trade]:
        """Yield the trades that a report may be about, likeliest first. Ids are unique only by day and instrument."""
        named = self._by_report.get(report.earlier_id)
        is_new = not report.is_an_ack and report.action is Effect.STATES
        if named and not is_new:
            yield named
        own_id = report.trade_id if is_new else report.earlier_trade_id or report.trade_id
        with_its_ids = reversed(self._by_id.get(report.match_id, []) + self._by_id.get(own_id, []))
        for trade in filter(None, (self._by_report.get(report.id), *with_its_ids, named)):
            first = trade.reports[0]
            is_another = own_id and first.trade_id not in ("", own_id)
            is_of_another_day = is_new and trade is not named and first.day != report.day
            is_elsewhere = report.symbol not in ("", first.symbol) and (is_new or report.id != first.id)
            if not (is_another or is_of_another_day or is_elsewhere):
                yield trade
