"""Counts what the scan for bad trades finds on each of another exchange's real days, untouched and with bad trades.

python -m tests.benchmarks.real_scans DAYS

DAYS has one folder a day, as docs/another-exchange.md describes. Each finding on an untouched day is printed.
"""

import os
import random
import sys
import tempfile
from collections import Counter
from dataclasses import replace
from datetime import date
from pathlib import Path

from mxconsole.desk.cancellation.markets import market_of
from mxconsole.desk.cancellation.suspects import suspect_row
from mxconsole.market.memory import Memory
from mxconsole.procedures.cancellation.market import Market
from mxconsole.procedures.cancellation.scan import scan
from mxconsole.procedures.cancellation.tapes import Tapes
from tests.benchmarks.real_days import sheet_of


def count_untouched(market):
    found = scan(market)
    for suspect in found.suspects:
        print("   ", *suspect_row(suspect).values())
    return Counter(trades=len(market.day.trades), findings=len(found.suspects), not_checked=found.without_market)


def count_planted(market, chance):
    """Move one trade of each contract by 3%, so that a thin month counts for as much as a busy one."""
    day, tapes = market.day, market.tapes
    rows = sorted(int(chance.choice(tapes.trades(symbol).rows)) for symbol in sorted(tapes.symbols_to_judge))
    wrong = [round(price * chance.choice([0.97, 1.03])) for price in day.trades["price"].gather(rows)]
    spoiled = replace(
        day, trades=day.trades.with_columns(day.trades["price"].clone().scatter(rows, wrong)), memory=Memory()
    )
    planted = {trade.key for trade in day.as_trades(day.trades[rows])}
    found = scan(Market(Tapes(market.rules, spoiled))).suspects
    reported = {trade.key for suspect in found for trade in suspect.trades}
    return Counter(planted=len(planted), caught=len(planted & reported), sound_but_reported=len(reported - planted))


def main(days):
    totals = Counter()
    for folder in sorted(Path(days).iterdir()):
        with tempfile.TemporaryDirectory() as temporary:
            os.environ["MXCONSOLE_HOME"] = temporary
            market = market_of(sheet_of(folder, date.fromisoformat(folder.name), Path(temporary)).board)
            counts = count_untouched(market) + count_planted(market, random.Random(folder.name))
        print(folder.name, dict(counts), flush=True)
        totals += counts
    print("All days", dict(totals))


if __name__ == "__main__":
    main(*sys.argv[1:])
