"""Measures the checks on generated days: python -m tests.benchmarks.spoiled_days [FIRST_SEED [DAYS [YEAR]]]

Each clean day is settled, then spoiled in every way and settled again. A miss is a price that changed and is still
plain `settled`. The record holds the day before's prices, as a desk's would.
"""

import random
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from mxconsole.desk.console import Console
from mxconsole.desk.opening import open_day
from mxconsole.errors import InputError
from mxconsole.market.symbols import contract
from mxconsole.procedures.cancellation.increments import increment_at
from mxconsole.record.entries import Draft
from mxconsole.record.store import Record
from tests.tools.market_day import MARKET_2012, MARKET_TODAY, MOODS, TODAYS_RULES, generate
from tests.tools.spoilers import SPOILERS


def console_for(day, folder):
    (rules := folder / "today.toml").write_text(TODAYS_RULES)
    console = Console(
        Record(folder / "record.db"), "Official A", rulebook=rules if day.market is MARKET_TODAY else None
    )
    yesterday = console.rules_on(day.market.date).calendar().shift(day.market.date, -1)
    prices = day.contracts.select("symbol", "previous_settlement").iter_rows()
    console.log(
        [Draft(kind="publication", trading_date=yesterday, edition="", symbol=s, price=str(p)) for s, p in prices]
    )
    return console


def settled(console, day, folder):
    return {line.symbol: line.settlement for line in open_day(console, day.write(folder / "day")).sheet.lines_in()}


def misses(clean, spoiled):
    """Every price that changed, and those of them that nothing marks."""
    changed = [each for symbol, each in spoiled.items() if each.price != clean[symbol].price]
    return changed, [each for each in changed if each.status == "settled"]


def is_beyond_the_increment(rules, day, right, wrong):
    """A price that appeared, or whose product has no increment, counts as beyond it."""
    series = contract(right.symbol)
    increment = right.price is not None and increment_at(rules, rules.product(series), series.month, right.price, day)
    return not increment or abs(wrong.price - right.price) > increment


def generated_days(first_seed, days, year):
    market = {each.date.year: each for each in (MARKET_2012, MARKET_TODAY)}[year]
    for seed in range(first_seed, first_seed + days):
        mood = list(MOODS)[seed % len(MOODS)]
        yield seed, mood, generate(seed, mood, market)


def main(first_seed=1000, days=42, year=2012):
    totals = defaultdict(Counter)
    for seed, _mood, day in generated_days(first_seed, days, year):
        with tempfile.TemporaryDirectory() as scratch:
            console = console_for(day, folder := Path(scratch))
            clean = settled(console, day, folder)
            for name, spoil in SPOILERS.items():
                try:
                    changed, missed = misses(
                        clean, settled(console, spoil(day, random.Random(f"{seed}{name}")), folder)
                    )
                except InputError:
                    totals[name].update(days=1, refused=1)
                    continue
                rules, on = console.rules_on(day.market.date), day.market.date
                is_far = any(is_beyond_the_increment(rules, on, clean[each.symbol], each) for each in missed)
                totals[name].update(days=1, changed=bool(changed), missed=bool(missed), far=is_far)
                for each in missed[:3]:
                    print(f"Missed: seed {seed}, {name}: {each.symbol} {each.price}, not {clean[each.symbol].price}")
    print("| Spoiled by | Days | Refused | With a changed price | With one left plain | Beyond the increment |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, counts in [*totals.items(), ("all", sum(totals.values(), Counter()))]:
        print(f"| {name} | {' | '.join(str(counts[key]) for key in ('days', 'refused', 'changed', 'missed', 'far'))} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
