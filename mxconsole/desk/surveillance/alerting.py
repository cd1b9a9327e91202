"""Finds a day's alerts, adds their influence on the price and their history, and ranks them."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal

from mxconsole.desk.entries.on_alerts import ALERT_KINDS, AlertHandled
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.desk.surveillance.influence import NOBODY, Influence
from mxconsole.language import _, ngettext
from mxconsole.market.times import MINUTE, SECOND, Instant, iso
from mxconsole.procedures.explanation import Json, Note
from mxconsole.procedures.forms.positions import Position
from mxconsole.procedures.settlement.model import Priced
from mxconsole.procedures.surveillance.alerts.catalogue import detect, lacking
from mxconsole.procedures.surveillance.alerts.model import Alert, AlertContext, AlertKind, reason
from mxconsole.procedures.surveillance.alerts.spoofing import Episode, episodes_from
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record
from mxconsole.wording.sentences import label, number, sentence, word

OPEN = "open"


@dataclass(frozen=True)
class Listed:
    """Pairs an alert with the entry that dealt with it. `entry` is None if there is none, or new events reopened it."""

    alert: Alert
    entry: Entry | None = None

    @property
    def state(self) -> str:
        return self.entry.kind if self.entry else OPEN

    @property
    def headline(self) -> str:
        return f"{label(self.alert.kind)}, {self.alert.symbol}, {self.alert.participant}"

    def as_row(self) -> Json:
        alert = self.alert
        names = (
            "id",
            "kind",
            "symbol",
            "participant",
            "score",
            "direction",
            "price",
            "price_without",
            "influence",
            "worth",
        )
        events = [
            each._asdict() | {"time": iso(each.time), "withdrawn": each.withdrawn and iso(each.withdrawn)}
            for each in alert.events
        ]
        return {name: getattr(alert, name) for name in names} | {
            "time": iso(alert.time),
            "state": self.state,
            "entry": self.entry and self.entry.id,
            "reasons": [*map(sentence, alert.reasons)],
            "events": events,
        }


@dataclass(frozen=True, kw_only=True)
class DayAlerts:
    listed: tuple[Listed, ...] = ()
    not_run: tuple[Note, ...] = ()
    # These let the next reading of a growing day skip what has been searched.
    episodes: tuple[Episode, ...] = ()
    until: Instant = 0

    @property
    def open(self) -> list[Alert]:
        return [each.alert for each in self.listed if each.entry is None]

    def new_since(self, earlier: "DayAlerts | None") -> list[Listed]:
        known = {alert.id for alert in earlier.open} if earlier else set()
        return [each for each in self.listed if each.entry is None and each.alert.id not in known]


def find_alerts(
    sheet: Sheet,
    earlier: DayAlerts | None = None,
    positions: Sequence[Position] = (),
    only_news: bool = False,
    pause: Callable[[], None] = lambda: None,
) -> DayAlerts:
    """Find and rank the alerts of an open day.

    `earlier` holds the alerts of the same files before they grew. With `only_news`, those of them that are open are not
    weighed again. `pause` is called between the steps of the search.
    """
    pause()
    limits, day, influence = sheet.rules.edition.alerts, sheet.day, Influence(sheet.board)
    assert limits is not None  # Only an old entry's copy of the rulebook lacks them.
    closes = {root: priced for root, priced in sheet.priced.items() if _range_has_begun(priced)}
    not_run = lacking(day, (each.market.close or 0 for each in closes.values() if not each.market.as_of))
    context = AlertContext(rules=sheet.rules, limits=limits, day=day, closes=closes, moves=influence.moves)
    episodes: list[Episode] = []
    if AlertKind.SPOOFING not in not_run:
        cut = earlier.until - 4 * limits.spoof_seconds * SECOND - MINUTE if earlier else 0
        episodes = [each for each in (earlier.episodes if earlier else ()) if each.orders[0].time < cut]
        recent = episodes_from(context, cut - 2 * limits.spoof_seconds * SECOND)
        episodes += [each for each in recent if each.orders[0].time >= cut]
    already_open = {alert.id for alert in earlier.open} if earlier and only_news else set()
    found: dict[str, Alert] = {}
    for alert in detect(context, (kind for kind in AlertKind if kind not in not_run), episodes):
        if alert.id not in found:
            pause()
            found[alert.id] = alert if alert.id in already_open else _weighed(sheet, influence, alert, positions)
    listed = sorted(
        _with_their_entries(sheet.board, found.values()), key=lambda each: (bool(each.entry), -each.alert.score)
    )
    until = min((tape["time"][-1] for tape in (day.trades, day.orders) if len(tape)), default=0)
    return DayAlerts(listed=tuple(listed), not_run=tuple(not_run.values()), episodes=tuple(episodes), until=until)


def _range_has_begun(priced: Priced) -> bool:
    market = priced.market
    shortest = min((each.range_minutes for each in priced.settlements if each.range_minutes), default=1)
    return market.close is not None and (market.as_of is None or market.close - market.as_of <= shortest * MINUTE)


def _weighed(sheet: Sheet, influence: Influence, alert: Alert, positions: Sequence[Position]) -> Alert:
    """Add to an alert its influence on the price, and the earlier days on which its participant had a similar one."""
    if alert.symbol in sheet.lines and sheet.priced[sheet.lines[alert.symbol].root].market.close:
        prices = (influence.price(alert.symbol, each) for each in (NOBODY, alert.participant))
        alert = _with_influence(sheet.board, replace(alert, price=next(prices), price_without=next(prices)), positions)
    before = Search(last_date=sheet.day.date - timedelta(days=1), contract=alert.symbol, kinds=ALERT_KINDS)
    days = sorted(
        {
            entry.trading_date
            for entry in sheet.console.record.find(before)
            for other in [AlertHandled.read(entry).alert]
            if (other.participant, other.direction) == (alert.participant, alert.direction)
        }
    )
    return (
        alert.with_reason(reason("on_earlier_days", min(10 * len(days), 25), days=", ".join(days))) if days else alert
    )


def _with_influence(board: Board, alert: Alert, positions: Sequence[Position]) -> Alert:
    line, influence = board.lines[alert.symbol], alert.influence
    if influence is None:
        return alert.with_reason(reason("no_price_without", 10)) if alert.price is not None else alert
    if not influence:
        return alert.with_reason(reason("no_influence", 0))
    ticks, product = abs(influence) / (line.settlement.tick or 1), board.lineup.product(line.root)
    if alert.kind is AlertKind.SELF_TRADE:
        alert = replace(alert, direction=1 if influence > 0 else -1)
    alert = alert.with_reason(
        reason("has_influence", min(5 + 3 * float(ticks), 15), price=alert.price, without=alert.price_without)
    )
    if product is None or product.multiplier is None:
        return alert
    worth = round(influence * product.multiplier, 2)
    alert = replace(alert, worth=worth).with_reason(
        reason("influence_worth", 0, worth=abs(worth), currency=product.currency)
    )
    held = [each for each in positions if (each.account, each.symbol) == (alert.participant, alert.symbol)]
    latest = max((each.day for each in held if each.day and each.day <= board.day.date), default=None)
    if net := sum(each.long - each.short for each in held if each.day == latest):
        alert = alert.with_reason(reason("position_worth", 10 * (net * worth > 0), net=net, worth=Decimal(net) * worth))
    return alert


def _with_their_entries(board: Board, alerts: Iterable[Alert]) -> Iterator[Listed]:
    """Pair each alert with the entry that dealt with it.

    An alert that was dealt with stays listed, even once its events no longer count.
    """
    handled = {key: Listed(AlertHandled.read(entry).alert, entry) for key, entry in board.log.alerts.items()}
    for alert in alerts:
        earlier = handled.pop(alert.id, None)
        is_covered = earlier and {each.key for each in alert.events} <= {each.key for each in earlier.alert.events}
        yield Listed(alert, earlier.entry if earlier and is_covered else None)
    yield from handled.values()


def past_alerts(record: Record, participant: str) -> list[Listed]:
    """List a participant's alerts that an official has dealt with, the latest first."""
    latest = {}
    for entry in record.find(Search(kinds=ALERT_KINDS)):
        alert = AlertHandled.read(entry).alert
        if alert.participant.casefold() == participant.strip().casefold():
            latest[entry.trading_date, alert.id] = Listed(alert, entry)
    return [latest[key] for key in sorted(latest, reverse=True)]


def open_alert_texts(alerts: DayAlerts, symbols: Collection[str], most: int | None = None) -> list[str]:
    """Return a line for each open alert whose participant moved or gave one of these prices.

    Further lines count those beyond `most`, and name the kinds of alert that could not be run.
    """
    named = [
        _("Open alert: {alert}. Without that participant: {price}.").format(
            alert=each.headline, price=number(each.alert.price_without) or _("no price")
        )
        for each in alerts.listed
        if each.entry is None and each.alert.symbol in symbols and each.alert.price != each.alert.price_without
    ]
    lines = named[:most]
    if others := len(named) - len(lines):
        text = ngettext("{count} other open alert moved a price.", "{count} other open alerts moved a price.", others)
        lines.append(text.format(count=others))
    if kinds := ", ".join(word(each.values["kind"]) for each in alerts.not_run):
        lines.append(_("These files do not have what is needed to look for: {kinds}.").format(kinds=kinds))
    return lines
