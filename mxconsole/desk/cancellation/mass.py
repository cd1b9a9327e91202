"""Builds a mass case: the trades of some products between two times, each with its own market price."""

import re
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from mxconsole.desk.cancellation.case_edits import with_trades
from mxconsole.desk.cancellation.cases import CaseBook
from mxconsole.desk.cancellation.markets import market_before, market_questioning
from mxconsole.desk.forms.fields import Field, FieldKind, Texts, read_fields
from mxconsole.desk.settlement.board import Board
from mxconsole.errors import InputError
from mxconsole.language import N_, _
from mxconsole.market.day import IS_MARKET_TRADE
from mxconsole.market.events import Listing, Trade
from mxconsole.market.symbols import instrument
from mxconsole.market.times import SECOND
from mxconsole.procedures.cancellation.model import Case, CaseTrade, Evidence, Ground, Scope
from mxconsole.procedures.cancellation.outcome import range_of
from mxconsole.procedures.explanation import note
from mxconsole.wording.mass_cases import left_out_text
from mxconsole.wording.sentences import count

SCOPE_FIELDS = (
    Field("products", FieldKind.TEXT, N_("Products"), "{root} {other_root}", required=True),
    Field("start", FieldKind.TIME, N_("From"), "10:15:00", required=True),
    Field("end", FieldKind.TIME, N_("To"), "10:20:00", required=True),
    Field("outside_only", FieldKind.FLAG, N_("Only those outside their range")),
    Field(
        "ground",
        FieldKind.CHOICE,
        N_("Ground"),
        required=True,
        choices=(Ground.SYSTEM_FAILURE, Ground.HARMS_MARKET, Ground.VICE_PRESIDENT, Ground.REQUEST),
    ),
)
# A slip in a time could take a whole day's tape, and the record keeps every trade of a case for good.
_MOST_TRADES = 50_000
_UNLISTED = Listing()


def mass_case(book: CaseBook, board: Board, texts: Texts) -> Case:
    """Return the case that the texts of `SCOPE_FIELDS` describe. Nothing is saved.

    It takes the trades made in the book, both times included. Its scope counts the trades that it had to leave out.
    """
    scope, ground = _scope_of(board, texts)
    trades, off_book = _trades_in(board, scope)
    requested_at = book.console.clock() // SECOND * SECOND
    case = Case(
        day=board.day.date,
        trades=with_market_prices(board, trades),
        requested_at=requested_at,
        ground=ground,
        scope=scope,
    )
    taken, unchecked = case.trades, 0
    if scope.outside_only:
        are_inside = [range_of(board.rules, case, each).inside for each in taken]
        taken = tuple(each for each, inside in zip(taken, are_inside, strict=True) if inside is False)
        unchecked = are_inside.count(None)
    barred = book.barred(replace(case, trades=taken))
    taken = tuple(each for each in taken if each.trade not in barred)
    scope = replace(scope, unchecked=unchecked, in_other_cases=len(barred), off_book=off_book)
    if not taken:
        raise InputError(f"{_('No trade fits those products and times.')} {left_out_text(scope)}".strip())
    return replace(case, trades=taken, scope=scope, requested_at=max(requested_at, taken[-1].trade.time))


def with_market_prices(board: Board, trades: Sequence[Trade]) -> tuple[CaseTrade, ...]:
    """Give each trade the market price suggested just before it, unless that is old or the files are in doubt."""
    last_times = {trade.symbol: trade.time for trade in sorted(trades, key=lambda trade: trade.time)}
    in_doubt = {symbol for symbol, time in last_times.items() if board.checks_in_doubt(symbol, time)}
    found = []
    for trade, suggestion in zip(trades, market_questioning(board, trades).before(trades), strict=True):
        each = CaseTrade(trade, tick=board.day.listings.get(trade.symbol, _UNLISTED).tick)
        is_doubtful = trade.symbol in in_doubt and board.checks_in_doubt(trade.symbol, suggestion.instant)
        if suggestion.price is not None and not suggestion.basis.is_old and not is_doubtful:
            basis = suggestion.basis.name.lower()
            each = replace(each, suggested_price=suggestion.price, basis=basis, leg_prices=suggestion.leg_prices)
        found.append(each)
    return tuple(found)


def with_tape_trades(case: Case, board: Board | None, trades: Sequence[Trade], as_stops: bool) -> Case:
    """Add trades to any case. In a mass case each gets its own market price, and none follows from another."""
    if case.scope is None or board is None or not trades:
        return with_trades(case, trades, as_stops)
    if as_stops:
        raise InputError(_("In a mass case, add a stop trade like any other."))
    held = {each.trade.key for each in case.trades}
    new = {trade.key: trade for trade in trades if trade.key not in held}
    return replace(case, trades=case.trades + with_market_prices(board, list(new.values())))


def case_of_one(case: Case, held: CaseTrade, board: Board | None) -> Case:
    """Return one trade of a mass case as a case by itself, with the evidence of its day if that is at hand."""
    evidence = Evidence(held.suggested_price, (note("day_not_open", "asked"),))
    if board and board.day.date == case.day:
        evidence = market_before(board, held.trade)
    return replace(case, scope=None, trades=(held,), market_price=held.market_price, evidence=evidence)


def _scope_of(board: Board, texts: Texts) -> tuple[Scope, Ground]:
    values, _sources = read_fields(SCOPE_FIELDS, texts, board.day.date, board.rules)
    if values["end"] < values["start"]:
        raise InputError(_("The end cannot come before the start."), field="end")
    roots = sorted(set(re.findall(r"[^\s,;]+", values["products"].upper()) or [values["products"]]))
    if unknown := [root for root in roots if root not in board.all_roots]:
        message = _("The day has no product “{text}”. It has: {names}.")
        raise InputError(message.format(text=unknown[0], names=", ".join(sorted(board.all_roots))), field="products")
    scope = Scope(tuple(roots), values["start"], values["end"], values.get("outside_only", False))
    return scope, Ground(values["ground"])


def _trades_in(board: Board, scope: Scope) -> tuple[list[Trade], int]:
    """Return the trades made in the book, a strategy's too if any leg is of those products, and count the others."""
    day = board.day
    symbols = [symbol for symbol in day.symbols if not set(scope.roots).isdisjoint(instrument(symbol).roots)]
    rows = day.trades_of(*symbols).filter(pl.col("time").is_between(scope.start, scope.end))
    in_the_book = rows.filter(IS_MARKET_TRADE)
    if len(in_the_book) > _MOST_TRADES:
        message = _("That period has {count} trades, and a case takes at most {most}. Choose a shorter period.")
        raise InputError(message.format(count=count(len(in_the_book)), most=count(_MOST_TRADES)), field="end")
    return day.as_trades(in_the_book), len(rows) - len(in_the_book)
