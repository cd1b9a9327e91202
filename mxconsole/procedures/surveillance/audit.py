"""Checks a day's crosses against the book of their moment, and its blocks against their minimums."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum, auto

import numpy as np
import polars as pl

from mxconsole.market.day import IS_MARKET_TRADE, TradingDay
from mxconsole.market.events import DeclaredCross, Trade, TradeType
from mxconsole.market.order_history import OrderHistory
from mxconsole.market.prices import from_scaled, to_scaled
from mxconsole.market.times import SECOND, Instant
from mxconsole.procedures.cancellation.market import Market
from mxconsole.procedures.explanation import Answer
from mxconsole.procedures.forms.blocks import BlockQuestion
from mxconsole.procedures.forms.crosses import CrossQuestion
from mxconsole.procedures.forms.tradability import MarketThen
from mxconsole.procedures.surveillance.tape_faults import odd_trades
from mxconsole.procedures.surveillance.verdicts import AuditQuestion, answer_for
from mxconsole.rulebook.rules import Rules


class AuditKind(StrEnum):
    DECLARED = auto()
    UNDECLARED = auto()
    BLOCK = auto()
    TRADE = auto()


@dataclass(frozen=True, kw_only=True)
class Audited:
    kind: AuditKind
    id: str
    time: Instant
    participant: str
    question: AuditQuestion
    answer: Answer

    @property
    def key(self) -> str:
        return f"{self.kind}:{self.question.symbol}:{self.id}"

    @property
    def compliant(self) -> bool | None:
        holds: bool | None = self.answer.figures["compliant"]
        return holds


def audit(
    rules: Rules,
    day: TradingDay,
    checks_in_doubt: Callable[[str, Instant], tuple[str, ...]] = lambda *_cross: (),
    market: Market | None = None,
) -> list[Audited]:
    """Return every cross, and the blocks and other trades that break a rule. A book in doubt clears no cross.

    With the day's `market`, a declared cross is also set beside the market price of its moment, as on its form.
    """
    lag = rules.edition.review.log_lag_seconds * SECOND
    by_symbol = defaultdict(list)
    for cross in day.crosses:
        by_symbol[cross.symbol].append(cross)
    found = []
    for symbol, crosses in by_symbol.items():
        history, prints = OrderHistory.of(day, symbol), day.trades_of(symbol).filter(IS_MARKET_TRADE)
        suggestions = market.at(symbol, [cross.second_order for cross in crosses]) if market else [None] * len(crosses)
        for cross, suggestion in zip(crosses, suggestions, strict=True):
            priced, moment = _with_printed_price(cross, prints, lag), _completed_at(cross)
            question = cross_question_from_book(day, priced, history, lag)
            doubts = checks_in_doubt(symbol, moment)
            # A cross that jumps the book is itself a disagreement of the files, which must not excuse it.
            is_breach = doubts == ("agreement",) and answer_for(rules, question).findings
            if doubts and (not is_breach or _jumps_only_stale_orders(priced, crosses, history, prints, lag)):
                then = MarketThen(time=moment, doubts=doubts)
                question = replace(question, bid=None, offer=None, ahead=0, left_ahead=0, market=then)
            elif suggestion and not doubts and not suggestion.basis.is_old:
                question = replace(question, market_price=suggestion.price)
            found.append(
                Audited(
                    kind=AuditKind.DECLARED,
                    id=cross.id,
                    time=cross.second_order,
                    participant=cross.participant,
                    question=question,
                    answer=answer_for(rules, question),
                )
            )
    found += _undeclared(rules, day, by_symbol, lag)
    for trade in day.as_trades(day.trades.filter(pl.col("type") == TradeType.BLOCK.code)):
        block = BlockQuestion(
            symbol=trade.symbol,
            day=day.date,
            printed=trade.time,
            quantity=trade.quantity,
            price=trade.price,
            buyer=trade.buyer,
            seller=trade.seller,
        )
        if (answer := answer_for(rules, block)).findings:
            found.append(
                Audited(
                    kind=AuditKind.BLOCK,
                    id=trade.id,
                    time=trade.time,
                    participant=trade.buyer or trade.seller,
                    question=block,
                    answer=answer,
                )
            )
    for trade, odd in odd_trades(rules, day):
        if (answer := answer_for(rules, odd)).standing != "ok":
            found.append(
                Audited(kind=AuditKind.TRADE, id=trade.id, time=trade.time, participant="", question=odd, answer=answer)
            )
    return sorted(found, key=lambda each: each.time)


def _jumps_only_stale_orders(
    cross: DeclaredCross, crosses: list[DeclaredCross], history: OrderHistory, prints: pl.DataFrame, lag: int
) -> bool:
    """Tell whether trades other than the crosses had already gone through every order ahead of this cross."""
    if cross.price is None:
        return False
    price, resting = to_scaled(cross.price), history.resting_before(_completed_at(cross))
    resting = resting[~np.isin(history.order[resting], _own_orders(cross, history, price, lag))]
    ahead = resting[np.where(history.is_bid[resting], history.price[resting] >= price, history.price[resting] <= price)]
    of_a_cross = pl.any_horizontal((pl.col("time") - _completed_at(each)).abs() <= lag for each in crosses)
    others = prints.filter(pl.col("time") < cross.first_order, pl.col("type") != TradeType.CROSS.code, ~of_a_cross)

    def is_stale(place: int) -> bool:
        later, own = others["price"].filter(others["time"] > history.start[place] + lag), history.price[place]
        return bool((later < own if history.is_bid[place] else later > own).any())

    return len(ahead) > 0 and all(map(is_stale, ahead))


def _with_printed_price(cross: DeclaredCross, prints: pl.DataFrame, lag: int) -> DeclaredCross:
    if cross.price is not None:
        return cross
    printed = prints.filter(pl.col("type") == TradeType.CROSS.code, (pl.col("time") - cross.second_order).abs() <= lag)
    return replace(cross, price=from_scaled(printed["price"][0])) if printed["price"].n_unique() == 1 else cross


def cross_question_from_book(day: TradingDay, cross: DeclaredCross, history: OrderHistory, lag: int) -> CrossQuestion:
    question = CrossQuestion(
        symbol=cross.symbol,
        day=day.date,
        quantity=cross.quantity,
        first_order=cross.first_order,
        second_order=cross.second_order,
        price=cross.price,
        bundled=cross.bundled,
    )
    if cross.price is None:
        return question
    price, moment = to_scaled(cross.price), _completed_at(cross)
    resting = history.resting_before(moment)
    resting = resting[~np.isin(history.order[resting], _own_orders(cross, history, price, lag))]
    bids, offers = resting[history.is_bid[resting]], resting[~history.is_bid[resting]]
    ahead = np.concatenate([bids[history.price[bids] >= price], offers[history.price[offers] <= price]])
    left = 0
    if len(ahead):
        after = history.resting_before(moment + lag + 1)
        after = after[np.isin(history.order[after], history.order[ahead])]
        still_ahead = np.where(history.is_bid[after], history.price[after] >= price, history.price[after] <= price)
        left = int(history.quantity[after[still_ahead]].sum())
    return replace(
        question,
        bid=from_scaled(int(history.price[bids].max())) if len(bids) else None,
        offer=from_scaled(int(history.price[offers].min())) if len(offers) else None,
        ahead=int(history.quantity[ahead].sum()),
        left_ahead=left,
    )


def _own_orders(cross: DeclaredCross, history: OrderHistory, price: int, lag: int) -> list[int]:
    """Find the cross's own orders: those entered at its times and price, by its participant or else for its size."""
    own = []
    for time in (cross.first_order, cross.second_order):
        for place in range(*np.searchsorted(history.start, [time - lag, time + lag + 1])):
            if history.price[place] == price:
                owner = history.rows["participant"][place]
                if (
                    owner == cross.participant
                    if owner and cross.participant
                    else history.quantity[place] == cross.quantity
                ):
                    own.append(history.order[place])
    return own


def _undeclared(rules: Rules, day: TradingDay, declared: dict[str, list[DeclaredCross]], lag: int) -> Iterator[Audited]:
    rows = day.trades.filter(IS_MARKET_TRADE, pl.col("buyer") == pl.col("seller"))
    if rows.is_empty():
        return
    declared = {symbol: sorted(crosses, key=_completed_at) for symbol, crosses in declared.items()}
    fills: dict[tuple[str, ...], list[Trade]] = defaultdict(list)
    for trade, buy, sell in zip(day.as_trades(rows), rows["buy_order"], rows["sell_order"], strict=True):
        if not _is_declared(trade, declared.get(trade.symbol, []), lag):
            fills[(trade.symbol, buy, sell) if buy and sell else (trade.symbol, trade.id)].append(trade)

    ids = pl.concat([rows["buy_order"], rows["sell_order"]]).drop_nulls()
    log = day.orders.filter(pl.col("order_id").is_in(ids.implode()), pl.col("quantity") > 0)
    states = defaultdict(list)
    for code, order_id, time, price in log.select("symbol", "order_id", "time", "price").iter_rows():
        states[day.symbols[code], order_id].append((time, price))
    for (symbol, *order_ids), trades in fills.items():
        first = trades[0]
        entered = [_shown_since(states[symbol, order_id], first.time + lag) for order_id in order_ids]
        times = sorted(time for time in entered if time is not None) if len(order_ids) == 2 else []
        # An order that fills on entry never rests, so a log may lack it: it went in when the trade printed.
        if len(times) == 1:
            times.append(max(first.time, times[0]))
        quantity = sum(trade.quantity for trade in trades)
        question = CrossQuestion(
            symbol=symbol,
            day=day.date,
            quantity=quantity,
            first_order=min(times, default=None),
            second_order=max(times, default=None),
            price=first.price,
        )
        yield Audited(
            kind=AuditKind.UNDECLARED,
            id=first.id,
            time=first.time,
            participant=first.buyer,
            question=question,
            answer=answer_for(rules, question),
        )


def _completed_at(cross: DeclaredCross) -> Instant:
    return max(cross.first_order, cross.second_order)


def _is_declared(trade: Trade, crosses: list[DeclaredCross], lag: int) -> bool:
    first, after = (bisect_left(crosses, time, key=_completed_at) for time in (trade.time - lag, trade.time + lag + 1))
    return any(cross.participant in ("", trade.buyer) for cross in crosses[first:after])


def _shown_since(states: list[tuple[Instant, int]], until: Instant) -> Instant | None:
    """Return when an order took the price that it had at `until`."""
    since, current = None, None
    for time, price in states:
        if time <= until and price != current:
            since, current = time, price
    return since
