"""A small matching engine, by price and then time. Prices are whole ticks, and times milliseconds."""

import math
from bisect import insort
from dataclasses import dataclass


@dataclass(eq=False)
class Resting:
    id: int
    is_bid: bool
    price: int
    quantity: int
    participant: str


class Engine:
    """One instrument's book. It writes what an exchange's trade tape and order log would hold."""

    def __init__(self, symbol, tick, ids, trades, orders):
        self.symbol, self.tick = symbol, tick
        self._ids, self._trades, self._orders = ids, trades, orders
        self.sides = {True: [], False: []}
        self._now = -math.inf

    def best(self, is_bid):
        return self.sides[is_bid][0].price if self.sides[is_bid] else None

    def enter(self, time, participant, is_bid, price, quantity, rests=True, may_self_trade=False):
        """Returns what is left resting, if anything is."""
        time = self._advance(time)
        order, other = Resting(next(self._ids), is_bid, price, quantity, participant), self.sides[not is_bid]
        while order.quantity and other and (other[0].price <= price if is_bid else other[0].price >= price):
            if other[0].participant == participant and not may_self_trade:
                self.reduce(time, other[0])  # as an exchange's self-trade prevention does
                continue
            passive, filled = other[0], min(order.quantity, other[0].quantity)
            buy, sell = (order, passive) if is_bid else (passive, order)
            parties = buy.participant, sell.participant, buy.id, sell.id, "buy" if is_bid else "sell"
            self._trades.append((time, self.symbol, passive.price * self.tick, filled, "regular", *parties))
            order.quantity -= filled
            self.reduce(time, passive, passive.quantity - filled)
        if not (order.quantity and rests):
            return None
        insort(self.sides[is_bid], order, key=lambda each: -each.price if is_bid else each.price)
        self._log(time, order)
        return order

    def reduce(self, time, order, left=0):
        if order and order.quantity:
            order.quantity = left
            if not left:
                self.sides[order.is_bid].remove(order)
            self._log(self._advance(time), order)

    def _advance(self, time):
        """The clock never goes back, or a log sorted by time would revive an order that was filled."""
        self._now = max(self._now, time)
        return self._now

    def _log(self, time, order):
        side = "buy" if order.is_bid else "sell"
        self._orders.append(
            (time, order.id, self.symbol, side, order.price * self.tick, order.quantity, order.participant)
        )
