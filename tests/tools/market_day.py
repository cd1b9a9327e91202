"""Seeded synthetic trading days: a wandering price, market makers, investors, and liquid and thin months."""

import heapq
import itertools
import math
import random
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np
import polars as pl

from mxconsole.procedures.options.black import black
from tests.tools.matching import Engine

MINUTE_MS, HOUR_MS = 60_000, 3_600_000
MAKERS = [f"M{number}" for number in range(1, 5)]
INVESTORS = [f"P{number}" for number in range(101, 131)]


@dataclass(frozen=True, kw_only=True)
class Future:
    """`months` gives each one's trades on a usual day. Hours count from the trading date's midnight."""

    root: str
    months: dict[str, int]
    price: float
    slope: float
    tick: float
    daily_move: float
    sessions: tuple[tuple[float, float], ...]
    close: float
    size: int = 8
    spread_trades: int = 0
    moves_with: str = ""


@dataclass(frozen=True, kw_only=True)
class Options:
    month: str
    underlying: str
    expiry: date
    strikes: tuple[float, ...]
    volatility: float
    tick: float = 0.005


@dataclass(frozen=True)
class Market:
    date: date
    futures: tuple[Future, ...]
    options: tuple[Options, ...]
    rate: float


@dataclass(frozen=True)
class Mood:
    volatility: float = 1
    activity: float = 1


MOODS = {"calm": Mood(), "volatile": Mood(volatility=3, activity=1.5), "thin": Mood(volatility=0.7, activity=0.25)}
_RATES = {"sessions": ((6, 7.75), (8, 15), (15.15, 16)), "close": 15}
_INDEX = {"sessions": ((9.5, 16.25),), "close": 16.25, "price": 712.3, "slope": -1.9, "tick": 0.1, "daily_move": 6}
_BAX_MONTHS = {"H12": 500, "M12": 700, "U12": 450, "Z12": 300, "H13": 150, "M13": 70, "U13": 25, "Z13": 8}
MARKET_2012 = Market(
    date(2012, 2, 27),
    (
        Future(
            root="BAX",
            months=_BAX_MONTHS,
            price=98.72,
            slope=-0.03,
            tick=0.01,
            daily_move=0.025,
            size=40,
            spread_trades=120,
            **_RATES,
        ),
        Future(
            root="CGB",
            months={"H12": 3000, "M12": 500, "U12": 0},
            price=133.2,
            slope=-1.1,
            tick=0.005,
            daily_move=0.4,
            spread_trades=300,
            **_RATES,
        ),
        Future(
            root="CGF",
            months={"H12": 250, "M12": 0},
            price=117.9,
            slope=-0.6,
            tick=0.005,
            daily_move=0.2,
            moves_with="CGB",
            **_RATES,
        ),
        Future(
            root="CGZ",
            months={"H12": 300, "M12": 0},
            price=108.4,
            slope=-0.2,
            tick=0.005,
            daily_move=0.07,
            moves_with="CGB",
            **_RATES,
        ),
        Future(root="SXF", months={"H12": 3000, "M12": 0}, size=4, **_INDEX),
        Future(root="SXM", months={"H12": 150}, size=2, moves_with="SXF", **_INDEX),
    ),
    (
        Options(
            month="OBXM12",
            underlying="BAXM12",
            expiry=date(2012, 6, 18),
            strikes=(98.5, 98.625, 98.75, 98.875),
            volatility=0.004,
        ),
        Options(
            month="OGBM12",
            underlying="CGBM12",
            expiry=date(2012, 5, 18),
            strikes=(130, 131, 132, 133, 134),
            volatility=0.06,
        ),
    ),
    rate=0.0128,
)
_BONDS = {"sessions": ((-4, 16.5),), "close": 15, "moves_with": "CGB"}
_CORRA = {"sessions": ((2, 16.5),), "close": 15, "tick": 0.005, "daily_move": 0.03}
_INDEX_TODAY = {"sessions": ((-4, 16.5),), "close": 16, "price": 1850, "slope": 4.5, "tick": 0.1, "daily_move": 14}
_CRA_MONTHS = {
    "U26": 150,
    "Z26": 900,
    "H27": 900,
    "M27": 700,
    "U27": 500,
    "Z27": 350,
    "H28": 200,
    "M28": 110,
    "U28": 40,
}
MARKET_TODAY = Market(
    date(2026, 12, 7),
    (
        Future(root="CRA", months=_CRA_MONTHS, price=97.7, slope=-0.06, size=40, spread_trades=200, **_CORRA),
        Future(root="COA", months={"Z26": 40, "F27": 25, "G27": 0}, price=97.72, slope=-0.01, size=40, **_CORRA),
        Future(root="CGB", months={"H27": 6000, "M27": 0}, price=121.4, slope=-0.5, tick=0.01, daily_move=0.45,
               **_BONDS | {"moves_with": ""}),
        Future(root="CGF", months={"H27": 2500, "M27": 0}, price=113.6, slope=-0.3, tick=0.01, daily_move=0.25,
               **_BONDS),
        Future(root="CGZ", months={"H27": 2500, "M27": 0}, price=105.3, slope=-0.1, tick=0.005, daily_move=0.08,
               **_BONDS),
        Future(root="LGB", months={"H27": 30}, price=150, slope=0, tick=0.05, daily_move=1.1, size=2, **_BONDS),
        Future(root="SXF", months={"Z26": 5000, "H27": 300}, size=4, spread_trades=200, **_INDEX_TODAY),
        Future(root="SXM", months={"Z26": 400}, size=2, moves_with="SXF", **_INDEX_TODAY),
    ),
    (
        Options(month="OGBH27", underlying="CGBH27", expiry=date(2027, 2, 19), strikes=(119, 120, 121, 122, 123),
                volatility=0.06),
    ),
    rate=0.023,
)  # fmt: skip
# A desk that has given the index futures' settlement time, and has confirmed the figures that CRA and COA borrow.
TODAYS_RULES = 'extends = "2024"\n[families.index]\nclose = "16:00"\n' + "".join(
    f'[products.{root}.origins.{topic}]\nstanding = "confirmed"\nsource = "Synthetic"\n'
    for root in ("CRA", "COA")
    for topic in ("tick", "close", "cascade")
)
TRADE_COLUMNS = (
    "time",
    "symbol",
    "price",
    "quantity",
    "type",
    "buyer",
    "seller",
    "buy_order",
    "sell_order",
    "aggressor",
)
ORDER_COLUMNS = ("time", "order_id", "symbol", "side", "price", "quantity", "participant")


@dataclass(frozen=True)
class Day:
    """Frames with `time` as a datetime, which a test may spoil before it writes them."""

    market: Market
    trades: pl.DataFrame
    orders: pl.DataFrame | None
    contracts: pl.DataFrame
    time_format: str = "%Y-%m-%d %H:%M:%S%.3f"

    def write(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        for name in ("trades", "orders", "contracts"):
            (folder / f"{name}.csv").unlink(missing_ok=True)
            if (frame := getattr(self, name)) is not None:
                frame.write_csv(folder / f"{name}.csv", datetime_format=self.time_format)
        return folder

    def at(self, hours):
        return datetime.combine(self.market.date, time()) + timedelta(hours=hours)


class _Generator:
    def __init__(self, market, mood, seed, scenes):
        self.market, self.mood, self.scenes = market, mood, scenes
        self.random, self.numbers = random.Random(seed), np.random.default_rng(seed)
        self.ids, self.trades, self.orders, self.contracts = itertools.count(1), [], [], []
        self.start = int(min(future.sessions[0][0] for future in market.futures) * HOUR_MS)
        self.seconds = (17 * HOUR_MS - self.start) // 1000
        # Busy and quiet spells of five minutes, common to every product.
        self.spells = self.numbers.lognormal(0, 0.5, self.seconds // 300 + 1)
        self.fair, self.walks, self.futures = {}, {}, {}

    def walk(self):
        """Second by second, with a standard deviation of about one over the day, and a few jumps on news."""
        steps = (
            self.numbers.normal(0, self.seconds**-0.5, self.seconds)
            * np.repeat(self.spells, 300)[: self.seconds] ** 0.5
        )
        steps[self.numbers.integers(0, self.seconds, 3)] += self.numbers.normal(0, 0.1, 3)
        return np.cumsum(steps) * self.mood.volatility

    def add_future(self, future):
        walk = self.walks[future.root] = self.walks[future.moves_with] if future.moves_with else self.walk()
        symbols = [future.root + month for month in future.months]
        for place, (symbol, trades) in enumerate(zip(symbols, future.months.values(), strict=True)):
            previous = round((future.price + future.slope * place) / future.tick) * future.tick
            self.fair[symbol] = previous + future.daily_move * (walk + 0.01 * place * self.walk())
            self.futures[symbol] = future
            self.contracts.append(
                {"symbol": symbol, "previous_settlement": round(previous, 4), "open_interest": 100 * trades}
            )
            self.trade(symbol, self.fair[symbol], future.tick, future, trades, half_spread=1 if trades > 100 else 2)
        if future.spread_trades:
            fair = self.fair[symbols[0]] - self.fair[symbols[1]]
            self.trade(f"{symbols[0]}-{symbols[1]}", fair, future.tick, future, future.spread_trades, half_spread=1)

    def add_options(self, options):
        future, underlying = self.futures[options.underlying], self.fair[options.underlying]
        years = (options.expiry - self.market.date).days / 365
        grid = np.linspace(underlying.min(), underlying.max(), 12)
        for strike, right in itertools.product(options.strikes, "CP"):
            values = [black(right == "C", level, strike, options.volatility, years, self.market.rate) for level in grid]
            fair, symbol = np.interp(underlying, grid, values), f"{options.month}{right}{strike:.3f}".removesuffix("0")
            previous = round(round(fair[0] / options.tick) * options.tick, 4)
            terms = {"underlying": options.underlying, "expiry": options.expiry, "volatility": options.volatility}
            self.contracts.append({"symbol": symbol, "previous_settlement": previous, "open_interest": 500, **terms})
            self.trade(symbol, fair, options.tick, future, self.random.choice([0, 2, 6]), half_spread=2)

    def arrivals(self, future, count):
        """Busier at the opening and toward the close, and quiet after it."""
        hours = (self.start + np.arange(self.seconds) * 1000) / HOUR_MS
        is_open = sum((hours >= opens) & (hours < closes) for opens, closes in future.sessions)
        to_close = future.close - hours
        shape = np.where(to_close > 0, 1 + 3 * np.exp(-np.abs(to_close) * 4) + 8 * np.exp(-np.abs(to_close) * 40), 0.25)
        weights = is_open * shape * np.where(hours < 8, 0.2, 1) * np.repeat(self.spells, 300)[: self.seconds]
        seconds = self.numbers.choice(self.seconds, self.numbers.poisson(count), p=weights / weights.sum())
        return (self.start + seconds * 1000 + self.numbers.integers(0, 1000, len(seconds))).tolist()

    def trade(self, symbol, fair, tick, future, trades, half_spread):
        engine, fair_ticks = Engine(symbol, tick, self.ids, self.trades, self.orders), fair / tick
        trades *= self.mood.activity
        events = [(time, "take") for time in self.arrivals(future, trades * 0.6)]
        events += [(time, "post") for time in self.arrivals(future, trades * 0.7)]
        events += [(time, "quote") for time in self.arrivals(future, 250 + trades)]
        events += [(int(future.sessions[0][0] * HOUR_MS), "quote")]
        acts = [
            act
            for scene in self.scenes
            if scene.symbol == symbol
            for act in scene.acts(future, engine, fair_ticks, self.start)
        ]
        events += [(time, f"act {place}") for place, (time, _act) in enumerate(acts)]
        heapq.heapify(events)
        makers = {maker: {} for maker in self.random.sample(MAKERS, 2)}
        posted, ends = {}, int(future.sessions[-1][1] * HOUR_MS)
        least = -(10**9) if "-" in symbol else 1
        while events and events[0][0] < ends:
            time, action = heapq.heappop(events)
            value = fair_ticks[(time - self.start) // 1000]
            size, is_bid = 1 + int(self.random.expovariate(1 / future.size)), self.random.random() < 0.5
            sign = 1 if is_bid else -1
            if action in ("quote", "take"):
                self.quote(engine, makers, time, value, half_spread, future.size, least)
            if action.startswith("act"):
                self.quote(engine, makers, time, value, half_spread, future.size, least)
                acts[int(action[4:])][1](time)
            elif action == "take":
                engine.enter(
                    time + 1,
                    self.random.choice(INVESTORS),
                    is_bid,
                    round(value) + sign * (half_spread + 1),
                    size,
                    rests=False,
                )
            elif action == "post" and (price := round(value) - sign * self.random.randint(1, 6)) >= least:
                if order := engine.enter(time, self.random.choice(INVESTORS), is_bid, price, size):
                    posted[str(order.id)] = order
                    heapq.heappush(events, (time + 2 + int(self.random.lognormvariate(11.5, 1.5)), str(order.id)))
            elif order := posted.pop(action, None):
                # One in twenty is first cut down, and withdrawn later.
                left = order.quantity // 2 if self.random.random() < 0.05 else 0
                engine.reduce(time, order, left)
                if left:
                    posted[action] = order
                    heapq.heappush(events, (time + 30_000, action))

    def quote(self, engine, makers, time, value, half_spread, size, least):
        """Each maker withdraws what has gone stale, and only then quotes again."""
        wanted = {}
        for place, (maker, quotes) in enumerate(makers.items()):
            reach = half_spread - 0.5 + place
            for is_bid, price in ((True, math.floor(value - reach)), (False, math.ceil(value + reach))):
                order = quotes.get(is_bid)
                if order is None or not order.quantity or order.price != price:
                    engine.reduce(time, order)
                    wanted[maker, is_bid] = price
        for (maker, is_bid), price in wanted.items():
            if price >= least:
                makers[maker][is_bid] = engine.enter(time, maker, is_bid, price, size * self.random.randint(2, 5))

    def frame(self, rows, columns):
        midnight = datetime.combine(self.market.date, time())
        frame = pl.DataFrame(rows, columns, orient="row", infer_schema_length=None).sort("time", maintain_order=True)
        return frame.with_columns(time=midnight + pl.duration(milliseconds="time"), price=pl.col("price").round(4))


def generate(seed, mood="calm", market=MARKET_2012, scenes=()):
    made = _Generator(market, MOODS[mood], seed, scenes)
    for future in market.futures:
        made.add_future(future)
    for options in market.options:
        made.add_options(options)
    trades = made.frame(made.trades, TRADE_COLUMNS).with_row_index("trade_id", 1)
    trades = trades.with_columns(trade_id="T" + pl.col("trade_id").cast(pl.String))
    return Day(
        market, trades, made.frame(made.orders, ORDER_COLUMNS), pl.DataFrame(made.contracts, infer_schema_length=None)
    )
