"""Synthetic days on which a failed engine releases many trades just before the close."""

import random

from tests.support import write_day

HEADINGS = "time,symbol,trade_id,price,quantity,buyer,seller,type"
MARKETS = {"CGBH12": 133.00, "CGBM12": 132.20, "BAXH12": 98.70, "BAXM12": 98.65}


def write_two_products(folder):
    """Trade 3 of each front month is outside its range, and CGBM12 has no market price."""
    trades = f"""{HEADINGS}
        2012-02-27T14:58:00,CGBH12,1,133.00,10,P1,P2,regular
        2012-02-27T14:58:00,BAXH12,1,98.70,200,P1,P2,regular
        2012-02-27T14:59:10,CGBH12,2,133.02,10,P1,P2,regular
        2012-02-27T14:59:15,BAXH12,2,98.71,200,P2,P3,regular
        2012-02-27T14:59:20,CGBH12,3,134.00,10,P1,P3,regular
        2012-02-27T14:59:25,BAXH12,3,98.50,200,P3,P1,regular
        2012-02-27T14:59:30,CGBH12,4,133.04,10,P2,P3,regular
        2012-02-27T14:59:35,CGBH12,5,133.00,2000,P2,P3,block
        2012-02-27T14:59:40,CGBM12,1,132.00,1,P2,P1,regular"""
    return write_day(
        folder, trades=trades, contracts="symbol,previous_settlement,open_interest\nCGBH12,133,900\nBAXH12,98.70,900"
    )


def write_failed_engine(folder, trades=5000, firms=60):
    """A quiet day, and then so many trades from 14:55 to 15:00, of which one in four is far from the market."""
    chance, rows = random.Random(1), [HEADINGS]
    parties = [f"P{101 + number}" for number in range(firms)]

    def add(milliseconds, trade_id, symbol, ticks):
        seconds, rest = divmod(milliseconds, 1000)
        time = f"2012-02-27T{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{rest:03}"
        buyer, seller = chance.sample(parties, 2)
        price, quantity = MARKETS[symbol] + ticks / 100, chance.randint(1, 50)
        rows.append(f"{time},{symbol},{trade_id},{price:.2f},{quantity},{buyer},{seller},regular")

    failure = (14 * 60 + 55) * 60_000
    for number, time in enumerate(range(6 * 3_600_000, failure, 15_000)):
        add(time, f"Q{number}", list(MARKETS)[number % len(MARKETS)], chance.randint(-1, 1))
    for number in range(trades):
        ticks = chance.randint(50, 150) if number % 4 == 3 else chance.randint(-2, 2)
        add(failure + number * 299_000 // trades, f"T{number}", chance.choice(list(MARKETS)), ticks)
    listed = "".join(
        f"\n{symbol},{price:.2f},{9000 - 1000 * place}" for place, (symbol, price) in enumerate(MARKETS.items())
    )
    return write_day(folder, trades="\n".join(rows), contracts="symbol,previous_settlement,open_interest" + listed)
