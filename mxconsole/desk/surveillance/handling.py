"""Dismisses an alert, refers it, or disregards its events."""

from decimal import Decimal

import polars as pl

from mxconsole.desk.console import written_criteria
from mxconsole.desk.entries.decisions import Decision
from mxconsole.desk.entries.evidence import attach, provenance
from mxconsole.desk.entries.on_alerts import AlertDisregarded, AlertHandled, Counterfactual
from mxconsole.desk.settlement import deciding
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.cautions import unconfirmed
from mxconsole.desk.settlement.saving import Drafter, commit
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.desk.surveillance.influence import NOBODY, Influence
from mxconsole.desk.today.reviewing import with_review
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.day import IS_MARKET_TRADE
from mxconsole.market.symbols import instrument
from mxconsole.market.times import MINUTE
from mxconsole.procedures.surveillance.alerts.model import Alert, AlertKind
from mxconsole.record.entries import Draft, Entry

_MOST_PLOTTED = 600


def disregard_decisions(board: Board, alert: Alert) -> list[Decision]:
    """Return the decisions that disregard an alert's events.

    Spoofing is refused: its orders have gone by the close, and its fills are real trades with others.
    """
    if alert.kind is AlertKind.SPOOFING:
        raise InputError(_("The price uses none of these orders, so there is nothing to disregard."))
    dropped = {key for priced in board.priced.values() for key in priced.decisions.disregarded}
    return [deciding.set_disregarded(board, event.key, True) for event in alert.events if event.key not in dropped]


def handle(sheet: Sheet, alert: Alert, kind: type[AlertHandled], criteria: str, seen: int | None = None) -> list[Entry]:
    criteria, root = written_criteria(criteria), min(instrument(alert.symbol).roots)
    roots = [root] if root in sheet.priced else []
    return commit(
        sheet, roots, lambda drafter: with_review(sheet, _drafts(sheet.board, drafter, alert, kind, criteria)), seen
    )


def _drafts(board: Board, drafter: Drafter, alert: Alert, kind: type[AlertHandled], criteria: str) -> list[Draft]:
    """Draft the alert's own entry, then one for each event that it disregards."""
    root = min(instrument(alert.symbol).roots)
    evidence, influence = provenance(board.rules, board.day.sources), Influence(board)
    steps = []
    for suffix, participant, price in (
        ("", NOBODY, alert.price),
        ("_without", alert.participant, alert.price_without),
    ):
        if alert.price is not None:
            market, decisions = influence.inputs(alert.symbol, participant)
            evidence |= {f"market{suffix}": attach(market), f"decisions{suffix}": attach(decisions)}
            steps.append((settled := influence.settled(alert.symbol, participant)).steps)
            if settled.price != price:
                raise InputError(_("The price has changed since this alert was shown. Look again, then save."))
    shown = Counterfactual(
        steps=steps[0] if steps else (),
        steps_without=steps[1] if steps else (),
        tape=_tape_around(board, alert),
        close=board.priced[root].market.close if root in board.priced else None,
    )
    own = kind(root=root, symbol=alert.symbol, alert=alert, shown=shown)
    first = own.draft(board.day.date, board.rules.name, evidence, criteria)
    decisions_made = unconfirmed(board, disregard_decisions(board, alert)) if kind is AlertDisregarded else []
    return [first, *deciding.drafts_of(board, drafter, decisions_made, criteria)]


def _tape_around(board: Board, alert: Alert) -> tuple[tuple[int, Decimal], ...]:
    last = max(event.withdrawn or event.time for event in alert.events)
    around = pl.col("time").is_between(alert.time - 5 * MINUTE, last + 5 * MINUTE)
    rows = board.day.trades_of(alert.events[0].symbol).filter(IS_MARKET_TRADE, around)
    trades = board.day.as_trades(rows.gather_every(1 + len(rows) // _MOST_PLOTTED))
    return tuple((trade.time, trade.price) for trade in trades)
