"""Writes the synthetic sample day: python -m tests.tools.sample_day resources/sample-day

Liquid months wander through the day between two market makers' quotes. The close itself is scripted, so that every
kind of step prices some contract.
"""

import bisect
import csv
import random
import sys
from decimal import Decimal
from pathlib import Path

DATE = "2012-02-27"
FIRMS = [f"P{number}" for number in range(101, 113)]
# symbol, previous settlement, open interest, and for options: underlying, expiry, volatility, its basis
CONTRACTS = """
BAXH12 98.715 118400 | BAXJ12 98.720 350 | BAXM12 98.74 164200 | BAXU12 98.76 121700 | BAXZ12 98.75 84300
BAXH13 98.71 41800 | BAXM13 98.66 12900 | BAXU13 98.59 2100
ONXG12 98.995 1450 | ONXH12 99.000 2300 | ONXJ12 99.005 900 | ONXK12 99.010 250 | OISH12 98.998 1200 | OISJ12 99.004 400
CGZH12 108.420 9800 | CGZM12 108.215 2400 | CGFH12 117.850 4100
CGBH12 132.940 171300 | CGBM12 131.890 88600 | CGBU12 130.950 40
SXFH12 714.60 118900 | SXFM12 712.40 3400 | SXMH12 714.60 2150 | SCFH12 12710 85
MCXM12 9.50 120 | WCHJ12 72.40 640 | WCHK12 74.10 410 | WCHM12 75.85 120
OBXM12C98.75 0.045 9200 BAXM12 2012-06-18 19% rate | OBXM12P98.75 0.055 7400 BAXM12 2012-06-18 19% rate
OBXM12C98.875 0.010 5100 BAXM12 2012-06-18 19% rate | OBXM12P98.625 0.020 3900 BAXM12 2012-06-18 19% rate
OBXU12C98.75 0.090 800 BAXU12 2012-09-17 | OGBM12C132.00 1.320 350 CGBM12 2012-05-18 5.5% price
"""
# symbol, opening price, closing price, tick, ticks from middle to quote, first time, last time, trades, usual size
LIQUID = [
    ("BAXH12", "98.715", "98.720", "0.005", 1, "06:00", "14:55", 160, 120),
    ("BAXM12", "98.74", "98.76", "0.01", 1, "06:00", "14:56", 260, 90),
    ("BAXU12", "98.76", "98.79", "0.01", 1, "06:00", "14:55", 200, 70),
    ("BAXZ12", "98.75", "98.78", "0.01", 1, "06:00", "14:50", 120, 50),
    ("CGBH12", "132.960", "133.210", "0.005", 1, "06:00", "14:59:58", 700, 14),
    ("CGBM12", "131.910", "132.160", "0.005", 2, "06:00", "14:58", 200, 10),
    ("CGZH12", "108.425", "108.460", "0.005", 1, "08:00", "14:58:30", 60, 30),
    ("SXFH12", "714.00", "712.30", "0.10", 1, "09:30", "16:14:58", 700, 6),
    ("SXMH12", "714.00", "712.40", "0.10", 2, "09:30", "16:10", 50, 3),
]
# time, symbol, price, quantity, type
TRADES = """
14:57:12 BAXM12 98.76 150 | 14:58:31 BAXM12 98.77 40 | 14:59:20 BAXM12 98.76 210 | 14:59:48 BAXM12 98.75 60
14:58:02 BAXH12 98.720 300 | 14:59:41 BAXH12 98.725 85 | 14:57:45 BAXU12 98.79 120 | 14:59:05 BAXM12-BAXU12 -0.03 200
14:58:50 BAXU12-BAXZ12 0.01 150 | 14:59:33 BAXU12-2*BAXZ12+BAXH13 -0.03 50 | 13:12:09 BAXH13 98.73 25
14:58:10 ONXG12 98.995 40 | 14:58:44 ONXH12 99.005 15 | 14:56:30 ONXG12-ONXJ12 -0.015 50 | 14:59:12 OISH12 99.001 100
14:59:20 CGZH12 108.455 12 | 14:59:44 CGZH12 108.455 8 | 14:47:26 CGFH12 117.985 5
14:53:40 CGBH12-CGBM12 1.045 400 | 14:59:15 CGBH12-CGBM12 1.050 650 | 14:59:50 CGBH12-CGBM12 1.055 150
11:20:05 CGBH12 133.000 2000 block | 14:59:30 CGBH12 132.900 900 block | 13:05:44 CGBH12 133.050 350 efp
16:08:12 SXFH12-SXFM12 2.25 120 | 15:52:10 MCXM12 9.55 10 | 15:58:41 MCXM12 9.56 5
15:41:00 WCHJ12 72.10 8 | 15:49:30 WCHJ12 72.05 6 | 15:57:12 WCHJ12-WCHK12 -1.75 5
14:59:25 OBXM12C98.875 0.015 100 | 14:41:18 OBXM12P98.625 0.015 250
10:02:11 SXO_120317C720.00 6.40 10 | 15:12:37 SXO_120317C720.00 6.25 5
"""
# time, symbol, side, price, quantity
ORDERS = """
09:14:02 BAXJ12 buy 98.725 50 | 09:14:02 BAXJ12 sell 98.745 50
08:31:10 BAXM13 buy 98.68 40 | 08:31:10 BAXM13 sell 98.71 40
14:40:00 ONXH12 buy 99.000 30 | 14:58:00 CGZH12 buy 108.460 40 | 14:59:52 CGZH12 buy 108.460 5
13:00:15 CGFH12 buy 117.990 10 | 13:00:15 CGFH12 sell 118.040 10
14:20:00 OBXM12C98.75+OBXM12P98.75 buy 0.115 200
14:35:00 OBXU12C98.75 buy 0.095 50 | 14:35:00 OBXU12C98.75 sell 0.125 50
"""
# id, symbol, quantity, first order, seconds to the second, participant, bundled; no id for an undeclared one
CROSSES = [
    ("X1", "CGBH12", 250, "09:42:10", 6.2, "P103", False),
    ("X2", "BAXH12", 1000, "10:31:44", 3.1, "P107", False),
    ("X3", "SXFH12", 150, "11:15:20", 0.4, "P103", False),
    ("X4", "SXFH12", 120, "13:48:05", 0.8, "P110", True),
    ("", "CGBH12", 80, "14:05:31", 1.2, "P107", False),
]


def items(table):
    return [item.split() for line in table.strip().splitlines() for item in line.split("|")]


def milliseconds(clock):
    return round(sum(float(part) * unit for part, unit in zip(clock.split(":"), (3600, 60, 1), strict=False)) * 1000)


def before_the_break(time):
    """Nothing trades from 07:45 to 08:00, so the half hour before 08:00 is squeezed into its first half."""
    start = milliseconds("07:30")
    return start + (time - start) // 2 if start <= time < milliseconds("08:00") else time


def stamp(time):
    time = before_the_break(time)
    return f"{DATE} {time // 3600000:02}:{time // 60000 % 60:02}:{time // 1000 % 60:02}.{time % 1000:03}"


class Day:
    def __init__(self):
        self.random = random.Random(2012)
        self.trades, self.orders, self.crosses, self.middles = [], [], [], {}
        self.order_count = 0

    def pick(self, choices):
        # Only random() is promised to give the same numbers in every Python.
        return choices[int(self.random.random() * len(choices))]

    def order(self, time, symbol, side, price, quantity, firm="", order_id=None):
        self.order_count += order_id is None
        order_id = order_id or f"O{self.order_count}"
        self.orders.append((time, order_id, symbol, side, price, quantity, "regular", firm or self.pick(FIRMS)))
        return order_id

    def trade(self, time, symbol, price, quantity, kind="regular", buyer="", seller="", orders=("", "")):
        buyer = buyer or self.pick([firm for firm in FIRMS if firm != seller])
        seller = seller or self.pick([firm for firm in FIRMS if firm != buyer])
        self.trades.append((time, symbol, price, quantity, kind, buyer, seller, *orders))

    def wander(self, symbol, first, last, tick, half_spread, opens, closes, count, size):
        first, last, tick, opens, closes = (
            Decimal(first),
            Decimal(last),
            Decimal(tick),
            milliseconds(opens),
            milliseconds(closes),
        )
        quiet = [milliseconds(cross[3]) for cross in CROSSES if cross[1] == symbol]
        times = sorted(closes - int((closes - opens) * self.random.random() ** 2.2) for _ in range(count))
        times = [time for time in times if not any(-2000 < time - start < 10_000 for start in quiet)]
        walk = [0]
        for _ in times[1:]:
            walk.append(walk[-1] + self.pick((-1, 1) if count > 500 else (-1, 1, *[0] * 14)) * self.pick((0, 1)))
        quotes, self.middles[symbol] = {}, []
        for place, time in enumerate(times):
            share = Decimal(place) / (len(times) - 1)
            middle = first + round(walk[place] + share * ((last - first) / tick - walk[-1])) * tick
            middle = last if closes - time < 90_000 else middle
            prices = {"buy": middle - half_spread * tick, "sell": middle + half_spread * tick}
            if (
                not self.middles[symbol]
                or self.middles[symbol][-1][1] != middle
                or self.middles[symbol][-1][0] < closes - 90_000 < time
            ):
                self.middles[symbol].append((time - 1, middle))
                for side, firm in (("buy", "MM1"), ("sell", "MM2")):
                    quantity = size * (1 if closes - time < 90_000 else self.pick((2, 3, 5)))
                    quotes[side] = self.order(time - 1, symbol, side, prices[side], quantity, firm, quotes.get(side))
            quantity = max(1, int(size * 2 * self.random.random() ** 2))
            self.trade(
                time,
                symbol,
                self.pick((*prices.values(), middle)),
                quantity,
                self.pick(("regular",) * 9 + ("implied",)),
            )

    def cross(self, cross_id, symbol, quantity, clock, delay, firm, bundled):
        first, middles = milliseconds(clock), self.middles[symbol]
        second, price = first + round(delay * 1000), middles[bisect.bisect(middles, (first,)) - 1][1]
        ids = [
            self.order(time, symbol, side, price, quantity, firm) for time, side in ((first, "buy"), (second, "sell"))
        ]
        for order_id, side in zip(ids, ("buy", "sell"), strict=True):
            self.order(second, symbol, side, price, 0, firm, order_id)
        self.trade(second, symbol, price, quantity, "cross" if cross_id else "regular", firm, firm, ids)
        if cross_id:
            self.crosses.append(
                (cross_id, symbol, quantity, stamp(first), stamp(second), price, firm, "yes" if bundled else "no")
            )

    def bad_sweep(self):
        """A sell order with a mistyped limit goes through the book in the closing minute."""
        time = milliseconds("16:14:20.118")
        for step, (price, quantity, buyer) in enumerate(
            (("712.00", 8, "P102"), ("704.50", 12, "P105"), ("701.20", 20, "P111"))
        ):
            self.trade(time + step, "SXFH12", price, quantity, "regular", buyer, "P108", (f"R{step + 1}", "S1"))


def write_sample_day(folder):
    day = Day()
    for market in LIQUID:
        day.wander(*market)
    for clock, symbol, price, quantity, *kind in items(TRADES):
        day.trade(milliseconds(clock) + day.pick(range(1000)), symbol.replace("_", " "), price, quantity, *kind)
    for clock, *order in items(ORDERS):
        day.order(milliseconds(clock) + day.pick(range(1000)), *order)
    for cross in CROSSES:
        day.cross(*cross)
    day.bad_sweep()
    trades, orders = (sorted(rows, key=lambda row: row[0]) for rows in (day.trades, day.orders))
    tables = {
        "trades": (
            "time trade_id symbol price quantity type buyer seller buy_order sell_order",
            [(stamp(time), f"T{number}", *rest) for number, (time, *rest) in enumerate(trades, 1)],
        ),
        "orders": (
            "time order_id symbol side price quantity type participant",
            [(stamp(t), *rest) for t, *rest in orders],
        ),
        "contracts": (
            "symbol previous_settlement open_interest underlying expiry volatility volatility_basis",
            [(row + [""] * 4)[:7] for row in items(CONTRACTS)],
        ),
        "crosses": ("cross_id symbol quantity first_order second_order price participant bundled", day.crosses),
    }
    for name, (header, rows) in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as stream:
            csv.writer(stream, lineterminator="\n").writerows([header.split(), *rows])


if __name__ == "__main__":
    write_sample_day(Path(sys.argv[1]))
