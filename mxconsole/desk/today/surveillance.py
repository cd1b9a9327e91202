"""Lists the alerts, breaches and trades outside their range that nobody has reviewed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from mxconsole.desk.entries.answers import FindingDismissed, FindingHandled, FindingLogged
from mxconsole.desk.entries.case_steps import CASE_KINDS, case_after
from mxconsole.desk.entries.inventory import Sighting
from mxconsole.desk.entries.on_alerts import ALERT_KINDS, AlertHandled
from mxconsole.desk.entries.sign_offs import Publication
from mxconsole.desk.today.day_state import DayState
from mxconsole.desk.today.items import Item, ItemKind
from mxconsole.desk.today.outlook import Outlook
from mxconsole.language import _, ngettext, with_colon
from mxconsole.market.trade_set import TradeSet
from mxconsole.wording.causes import some_of
from mxconsole.wording.sentences import count, label

# This is the key of the item that reports a failed search.
_NOT_RUN = "not_run"


def open_alerts(outlook: Outlook) -> Iterator[Item]:
    for day in outlook.days:
        handled = {AlertHandled.read(entry).alert.id: entry.id for entry in day.of_kind(*ALERT_KINDS)}
        seen = day.sightings(ItemKind.OPEN_ALERT) if day.reviews else _alerts_published_over(day)
        # New events open an alert again, so only an entry that follows the review closes it.
        left = _not_set_aside(day, [each for each, as_of in seen if handled.get(each.key, 0) <= as_of])
        text = ngettext("{count} alert is not reviewed: {names}", "{count} alerts are not reviewed: {names}", len(left))
        yield from _items(ItemKind.OPEN_ALERT, day, left, text)


def _alerts_published_over(day: DayState) -> list[tuple[Sighting, int]]:
    """Return the open alerts that a day's publications name.

    They stand in for a review on a day that an earlier release published.
    """
    return [
        (Sighting(kind=ItemKind.OPEN_ALERT, key=alert.id, symbol=entry.symbol), entry.id)
        for entry in day.published.values()
        if '"open_alerts":' in entry.body
        for alert in Publication.read(entry).open_alerts
    ]


def open_findings(outlook: Outlook) -> Iterator[Item]:
    for day in outlook.days:
        entries = day.of_kind(FindingLogged.kind, FindingDismissed.kind)
        handled = {FindingHandled.read(entry).finding for entry in entries}
        seen = day.sightings(ItemKind.OPEN_FINDING)
        left = _not_set_aside(day, [each for each, _as_of in seen if each.key not in handled])
        text = ngettext(
            "{count} cross or block in breach is not reviewed: {names}",
            "{count} crosses or blocks in breach are not reviewed: {names}",
            len(left),
        )
        yield from _items(ItemKind.OPEN_FINDING, day, left, text)


def trades_out_of_range(outlook: Outlook) -> Iterator[Item]:
    for day in outlook.days:
        seen = [each for each, _as_of in day.sightings(ItemKind.OUT_OF_RANGE)]
        cases = defaultdict(list)
        for entry in day.of_kind(*CASE_KINDS) if seen else ():
            cases[entry.refers_to or entry.id].append(entry)
        in_cases = TradeSet(each.trade for entries in cases.values() for each in case_after(entries).trades)
        left = _not_set_aside(day, [each for each in seen if each.trade and each.trade not in in_cases])
        text = ngettext(
            "{count} finding of the scan has no case: {names}",
            "{count} findings of the scan have no case: {names}",
            len(left),
        )
        yield from _items(ItemKind.OUT_OF_RANGE, day, left, text)


def _not_set_aside(day: DayState, sightings: Sequence[Sighting]) -> list[Sighting]:
    aside = day.set_aside(sightings[0].kind) if sightings else set()
    return [each for each in sightings if each.key not in aside]


def _items(kind: ItemKind, day: DayState, left: Sequence[Sighting], text: str) -> Iterator[Item]:
    if left:
        symbols = list(dict.fromkeys(each.symbol for each in left))
        yield Item(
            kind=kind,
            date=day.date,
            count=len(left),
            text=text.format(count=count(len(left)), names=some_of(symbols)),
            keys=tuple(each.key for each in left),
            target=symbols[0],
        )
    if day.reviews and kind in day.reviews[-1].not_run and _NOT_RUN not in day.set_aside(kind):
        said = with_colon(label(kind), _("the search failed on this day's files"))
        yield Item(kind=kind, date=day.date, count=1, text=said, keys=(_NOT_RUN,))
