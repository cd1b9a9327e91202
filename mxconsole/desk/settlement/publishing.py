"""Acknowledges, publishes and amends prices."""

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from mxconsole.desk.console import written_criteria
from mxconsole.desk.entries.day_log import OpenAlert
from mxconsole.desk.entries.sign_offs import PriceLogged
from mxconsole.desk.entries.unamended import unamended_after
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.causes import causes_of
from mxconsole.desk.settlement.delivery import Delivery, deliver_after_publishing
from mxconsole.desk.settlement.lines import Line, LineState
from mxconsole.desk.settlement.saving import Drafter, commit
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.desk.settlement.sign_off_drafts import acknowledgements, amendments, doubts_answered_by, publications
from mxconsole.errors import InputError
from mxconsole.language import _, with_colon
from mxconsole.market.times import clock_text
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.record.backups import rotate
from mxconsole.record.entries import Draft, Entry
from mxconsole.wording.causes import some_of
from mxconsole.wording.sentences import word

if TYPE_CHECKING:
    from mxconsole.desk.surveillance.alerting import DayAlerts


class Published(NamedTuple):
    entries: list[Entry]
    backup_failure: str = ""
    # After an amendment, this names the prices of later days that have moved with it.
    later_days: str = ""
    delivery: Delivery = Delivery()

    @property
    def warnings(self) -> str:
        return "\n".join(
            filter(None, [self.delivery.failure, self.delivery.warning, self.backup_failure, self.later_days])
        )


def log_prices(sheet: Sheet, roots: Sequence[str], criteria: str = "") -> list[Entry]:
    """Keep the prices as they stand, without publishing them."""
    return commit(
        sheet,
        roots,
        lambda drafter: [drafter.for_line(PriceLogged, line, criteria) for line in sheet.lines_in(roots)],
        None,
    )


def acknowledge(
    sheet: Sheet, symbols: Sequence[str], criteria: str = "", seen: int | None = None, cause: str = ""
) -> list[Entry]:
    """Acknowledge the marks on these contracts. If a cause is given, their other marks stay open."""
    return acknowledge_together(sheet, {symbol: [cause] for symbol in symbols}, (), criteria, seen)


def acknowledge_together(
    sheet: Sheet, marks: Mapping[str, Collection[str]], doubts: Sequence[Doubt], criteria: str, seen: int | None = None
) -> list[Entry]:
    """Acknowledge marks and doubts in one save.

    `marks` has each contract's causes, where a blank means all of them. A contract with no open mark is passed over. A
    doubt about the files needs a reason, whether it is among those marks or in `doubts`.
    """
    roots = [sheet.lines[symbol].root for symbol in marks]
    return commit(sheet, roots, lambda drafter: acknowledgements(sheet.board, drafter, marks, doubts, criteria), seen)


def _unready_sources(board: Board, lines: Sequence[Line]) -> list[Line]:
    """Return the lines of other products that these prices rest on, and that nobody may rely on yet."""
    related = {symbol for root in {line.root for line in lines} for symbol in board.priced[root].decisions.related}
    leaders = {
        step.values["symbol"]
        for line in lines
        if not line.settlement.overridden
        for step in line.settlement.steps
        if step.code == "follows"
    }
    others = (line for line in board.lines_in() if line.symbol in related)
    return [
        o
        for o in others
        if o.state == LineState.AWAITING_APPROVAL or (o.state == LineState.REVIEW and o.symbol in leaders)
    ]


def _states_in_words(lines: Sequence[Line]) -> list[str]:
    states = {line.symbol: word(line.state) for line in lines}
    return [with_colon(symbol, state) for symbol, state in states.items()]


def obstacles(sheet: Sheet, roots: Sequence[str], reason: str = "") -> list[str]:
    """List what stands in the way of publishing these products with that reason."""
    lines = sheet.lines_in(roots)
    others = [line for line in _unready_sources(sheet.board, lines) if line.root not in sheet.roots(roots)]
    answered = doubts_answered_by(reason, sheet.board, roots)
    found = [
        *(cause.text for cause in causes_of(sheet.board, roots) if cause.doubt not in answered),
        *_states_in_words(others),
    ]
    for root in sheet.roots(roots):
        close = sheet.priced[root].market.close
        if close is not None and sheet.console.clock() < close:
            found.append(_("{product} does not close until {time}.").format(product=root, time=clock_text(close)))
        elif as_of := sheet.priced[root].market.as_of:
            message = _("{product} was read at {time}, before its close: read the day again.")
            found.append(message.format(product=root, time=clock_text(as_of)[:8]))
    if sheet.rules.edition.desk.alerts_hold_publishing:
        from mxconsole.desk.surveillance.alerting import find_alerts

        held = {line.symbol for line in lines}
        message = _("{symbol} has an open alert: {kind}.")
        found += [
            message.format(symbol=a.symbol, kind=word(a.kind)) for a in find_alerts(sheet).open if a.symbol in held
        ]
    found += filter(None, [_unrecorded_zone(sheet), _removed_by_answers(sheet.board, roots)])
    if sheet.has_new_zones:
        found.append(_("A time zone was declared after the files were read: read the day again."))
    return found


def publish(
    sheet: Sheet, roots: Sequence[str], criteria: str = "", seen: int | None = None, alerts: "DayAlerts | None" = None
) -> Published:
    """Publish these products' prices. Pass the sheet's `alerts` if they have been found already."""
    from mxconsole.desk.surveillance.alerting import find_alerts
    from mxconsole.desk.today.reviewing import with_review

    def make(drafter: Drafter) -> list[Draft]:
        if found := obstacles(sheet, roots, criteria):
            raise InputError(_("Nothing was published."), *found)
        found_alerts = alerts or find_alerts(sheet)
        return with_review(
            sheet, publications(sheet.board, drafter, roots, criteria, _open_alerts(found_alerts)), found_alerts
        )

    return _followed_up(sheet, commit(sheet, sheet.roots(roots), make, seen))


def amend(sheet: Sheet, symbols: Sequence[str], reason: str, seen: int | None = None) -> Published:
    """Publish today's price in place of the one that was published, which stays in the record."""
    from mxconsole.desk.surveillance.alerting import find_alerts
    from mxconsole.desk.today.reviewing import with_review

    reason = written_criteria(reason)

    def make(drafter: Drafter) -> list[Draft]:
        lines = [sheet.lines[symbol] for symbol in symbols]
        if wrong := [line for line in lines if line.state != LineState.NEEDS_AMENDMENT]:
            message = _("{symbol} cannot be amended: its state is “{state}”.")
            raise InputError(message.format(symbol=wrong[0].symbol, state=word(wrong[0].state)))
        if found := _states_in_words(_unready_sources(sheet.board, lines)):
            raise InputError(_("Nothing was published."), *found)
        if unrecorded := _unrecorded_zone(sheet):
            raise InputError(unrecorded)
        found_alerts = find_alerts(sheet)
        return with_review(
            sheet, amendments(sheet.board, drafter, lines, reason, _open_alerts(found_alerts)), found_alerts
        )

    amended = _followed_up(sheet, commit(sheet, [sheet.lines[symbol].root for symbol in symbols], make, seen))
    message = _("Published prices of {day} build on this day, and have moved: {names}. Open that day, and amend them.")
    moved = unamended_after(sheet.console.record, sheet.day.date)
    said = (message.format(day=day, names=some_of(sorted(own))) for day, own in moved.items())
    return amended._replace(later_days="\n".join(said))


def _open_alerts(alerts: "DayAlerts") -> dict[str, tuple[OpenAlert, ...]]:
    """Return the alerts that nobody has dealt with, by contract."""
    found: dict[str, tuple[OpenAlert, ...]] = {}
    for alert in alerts.open:
        kept = OpenAlert(id=alert.id, kind=alert.kind, participant=alert.participant, price_without=alert.price_without)
        found[alert.symbol] = (*found.get(alert.symbol, ()), kept)
    return found


def _unrecorded_zone(sheet: Sheet) -> str:
    files, named = sheet.day.files, sheet.console.zones
    differs = any(f.zone not in ("", sheet.board.usual_zone(role)) for role, f in files.items() if role in named)
    return _("A time zone needs approval too: save it first, with settle --zone.") * (
        differs and sheet.queue.is_required
    )


def _removed_by_answers(board: Board, roots: Sequence[str]) -> str:
    """Name the contracts that unapproved answers took off the board, and that so have no line that could wait."""
    removed = [move.symbol for move in board.queue.moved_by_answers if move.symbol not in board.lines]
    own = [symbol for symbol in removed if not roots or board.lineup.root_of(symbol) in board.roots(roots)]
    text = _("Until the answers about the files are approved, these contracts have no price: {names}.")
    return text.format(names=some_of(own)) if own else ""


def _followed_up(sheet: Sheet, entries: list[Entry]) -> Published:
    """Write the desk's exports, then a backup. A failure is reported, but does not undo what is already saved."""
    if not entries:
        return Published(entries)
    delivery, backup_failure = deliver_after_publishing(sheet.console, sheet.day.date), ""
    try:
        rotate(sheet.console.record)
    except InputError as error:
        backup_failure = _("The prices are published, but the backup failed: {why}").format(why=error)
    return Published(entries, backup_failure, delivery=delivery)
