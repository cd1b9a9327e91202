"""Runs the alerts, the audit and the scan of an open day, and keeps only what needs a review."""

from collections.abc import Callable
from dataclasses import replace
from weakref import WeakKeyDictionary

from mxconsole.desk.cancellation.suspects import scan_of
from mxconsole.desk.entries.evidence import attach
from mxconsole.desk.entries.inventory import REVIEW, Review, Sighting
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.desk.surveillance.alerting import DayAlerts, find_alerts
from mxconsole.desk.surveillance.auditing import audit_of
from mxconsole.desk.today.items import ItemKind
from mxconsole.errors import InputError
from mxconsole.market.symbols import instrument
from mxconsole.record.entries import Draft

# Each search is cached by sheet and kind, with its inputs, since on a heavy day it takes about a second.
_SEARCHES: WeakKeyDictionary[Sheet, dict[ItemKind, tuple[object, list[Sighting]]]] = WeakKeyDictionary()


def review_of(sheet: Sheet, alerts: DayAlerts | None = None) -> Review:
    """List what needs a review in an open day. Pass the sheet's `alerts` if they have been found already."""
    board = sheet.board
    as_of = board.log.last_id
    searches: dict[ItemKind, tuple[object, Callable[[], list[Sighting]]]] = {
        ItemKind.OPEN_ALERT: (as_of, lambda: _open_alerts(alerts or find_alerts(sheet))),
        ItemKind.OPEN_FINDING: (board.basis_of_searches, lambda: _breaches(board)),
        ItemKind.OUT_OF_RANGE: (board.basis_of_searches, lambda: _outside_their_range(board)),
    }
    kept, sightings, not_run = _SEARCHES.setdefault(sheet, {}), [], []
    for kind, (basis, search) in searches.items():
        try:
            if kind not in kept or kept[kind][0] != basis:
                kept[kind] = basis, search()
            sightings += kept[kind][1]
        except InputError:  # A failed search must not hold up a publication. Its own screen gives the cause.
            not_run.append(kind)
    roots = {root for symbol in sheet.day.symbols for root in instrument(symbol).roots}
    return Review(as_of=as_of, roots=tuple(sorted(roots)), sightings=tuple(sightings), not_run=tuple(not_run))


def with_review(sheet: Sheet, drafts: list[Draft], alerts: DayAlerts | None = None) -> list[Draft]:
    """Attach the day's review to the last of these drafts."""
    if not drafts:
        return drafts
    attachments = drafts[-1].attachments | {REVIEW: attach(review_of(sheet, alerts))}
    return [*drafts[:-1], replace(drafts[-1], attachments=attachments)]


def _open_alerts(alerts: DayAlerts) -> list[Sighting]:
    return [
        Sighting(kind=ItemKind.OPEN_ALERT, key=alert.id, symbol=alert.symbol, participant=alert.participant)
        for alert in alerts.open
    ]


def _breaches(board: Board) -> list[Sighting]:
    return [
        Sighting(kind=ItemKind.OPEN_FINDING, key=found.key, symbol=found.question.symbol, participant=found.participant)
        for found in audit_of(board)
        if found.compliant is False
    ]


def _outside_their_range(board: Board) -> list[Sighting]:
    firsts = (suspect.trades[0] for suspect in scan_of(board).suspects)
    return [Sighting(kind=ItemKind.OUT_OF_RANGE, key=trade.key, symbol=trade.symbol, trade=trade) for trade in firsts]
