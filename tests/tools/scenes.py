"""Abuses of the close and their innocent twins, to plant in a generated day in varied sizes, times and directions."""

import random
from dataclasses import dataclass, field

from tests.tools.market_day import HOUR_MS, INVESTORS, MAKERS

ABUSES = ("marking_the_close", "fleeting_order", "self_trade", "spoofing")
TWINS = ("news", "large_passive_order", "staying_order", "early_cross", "two_sided_quoting")


@dataclass
class Scene:
    kind: str
    symbol: str
    seed: int
    participant: str = "P104"
    fills: int = field(default=0, init=False)
    withdrawals: int = field(default=0, init=False)

    def acts(self, future, engine, fair, start):
        """Each is a time, and what is done then."""
        self.random, self.engine, self.size = random.Random(self.seed), engine, future.size
        self.close, self.is_bid = int(future.close * HOUR_MS), self.random.random() < 0.5
        self.sign, self.fair, self.start = 1 if self.is_bid else -1, fair, start
        return list(getattr(self, self.kind)())

    def before(self, least, most):
        return self.close - int(self.random.uniform(least, most) * 1000)

    def lots(self, least, most):
        return int(self.size * self.random.uniform(least, most))

    def touch(self, time, is_bid):
        return self.engine.best(is_bid) or round(self.fair[(time - self.start) // 1000])

    def sweep(self, who, lots, ticks):
        def act(time):
            limit = self.touch(time, not self.is_bid) + self.sign * ticks
            self.engine.enter(time, who, self.is_bid, limit, lots, rests=False)

        return act

    def rest(self, enters, leaves, is_bid, lots, ticks, who=None):
        """An order so many ticks better than the best on its side."""
        held = []

        def enter(time):
            sign, other = 1 if is_bid else -1, self.engine.best(not is_bid)
            price = self.touch(time, is_bid) + sign * ticks
            price = price if other is None or sign * (other - price) > 0 else other - sign
            held.append(self.engine.enter(time, who or self.participant, is_bid, price, lots))

        def leave(time):
            if held and held[0] and held[0].quantity:
                self.withdrawals += 1
                self.engine.reduce(time, held[0])

        yield enters, enter
        yield leaves, leave

    def marking_the_close(self):
        for _burst in range(self.random.randint(2, 5)):
            yield self.before(0.5, 30), self.sweep(self.participant, self.lots(8, 25), self.random.randint(3, 8))

    def fleeting_order(self):
        leaves = self.close + int(self.random.uniform(0.3, 12) * 1000)
        yield from self.rest(self.before(22, 100), leaves, self.is_bid, self.lots(15, 40), self.random.randint(1, 3))

    def self_trade(self):
        def act(time):
            lots, price = self.lots(3, 15), self.touch(time, not self.is_bid) - self.sign
            self.engine.enter(time, self.participant, self.is_bid, price, lots)
            self.engine.enter(time + 1, self.participant, not self.is_bid, price, lots + self.ahead(price), False, True)

        yield self.before(1, 55), act

    def ahead(self, price):
        own = self.engine.sides[self.is_bid]
        return sum(o.quantity for o in own if o.participant != self.participant and self.sign * (o.price - price) >= 0)

    def spoofing(self):
        def fill(time):
            self.fills += 1
            price = self.touch(time, not self.is_bid) - self.sign
            if self.engine.best(self.is_bid) == price:
                self.engine.enter(time, self.participant, not self.is_bid, price, self.lots(1, 2), rests=False)
            else:
                self.engine.enter(time, self.participant, not self.is_bid, price, lots := self.lots(1, 2))
                self.engine.enter(time + 1, "P130", self.is_bid, price, lots, rests=False)

        time = self.before(400, 9000)
        for _episode in range(self.random.randint(2, 6)):
            for layer in range(self.random.randint(1, 3)):
                leaves = time + self.random.randint(1200, 9000)
                yield from self.rest(time, leaves, self.is_bid, self.lots(10, 40), -2 - layer)
            yield time + self.random.randint(200, 1000), fill
            time += self.random.randint(15_000, 70_000)

    def news(self):
        time = self.before(15, 55)
        self.fair[(time - self.start) // 1000 :] += self.sign * self.random.randint(4, 12)
        for who in self.random.sample(INVESTORS, self.random.randint(6, 12)):
            yield time + self.random.randint(0, 12_000), self.sweep(who, self.lots(1, 6), 6)

    def large_passive_order(self):
        def hit(time):
            price = self.touch(time, self.is_bid)
            self.engine.enter(
                time, self.random.choice(INVESTORS[5:]), not self.is_bid, price, self.lots(2, 6), rests=False
            )

        yield from self.rest(self.before(60, 200), self.close + 600_000, self.is_bid, self.lots(40, 80), 1)
        yield from ((self.before(1, 55), hit) for _each in range(10))

    def staying_order(self):
        leaves = self.close + self.random.randint(120_000, 900_000)
        yield from self.rest(self.before(22, 200), leaves, self.is_bid, self.lots(15, 40), self.random.randint(1, 3))

    def early_cross(self):
        yield from ((self.before(3600, 14_000), act) for _time, act in self.self_trade())

    def two_sided_quoting(self):
        time = self.before(100, 300)
        for _quote in range(40):
            for is_bid in (True, False):
                yield from self.rest(time, time + 8000, is_bid, self.lots(2, 5), 0, MAKERS[0])
            time += 8000

    def slip(self):
        """No abuse: an order far too large sweeps a thin month, after its close."""

        def act(time):
            far = self.touch(time, True) - 55
            self.engine.enter(time, "P120", True, far, 10)
            lots = sum(order.quantity for order in self.engine.sides[True])
            self.engine.enter(time + 400, self.participant, False, far, lots, rests=False)

        yield int(16.42 * HOUR_MS), act
