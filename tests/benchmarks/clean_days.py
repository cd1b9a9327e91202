"""Counts the marks on clean generated days: python -m tests.benchmarks.clean_days [FIRST_SEED [DAYS [YEAR]]]

One volatile day can mark a dozen prices, so the share settles only over hundreds of days.
"""

import statistics
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from mxconsole.procedures.settlement.marks import is_doubt
from tests.benchmarks.spoiled_days import console_for, generated_days, settled


def main(first_seed=1000, days=300, year=2012):
    shares, marks, doubted = defaultdict(list), Counter(), []
    for seed, mood, day in generated_days(first_seed, days, year):
        with tempfile.TemporaryDirectory() as scratch:
            prices = settled(console_for(day, Path(scratch)), day, Path(scratch)).values()
        for name in (mood, "all"):
            shares[name].append(100 * sum(bool(each.marks) for each in prices) / len(prices))
        marks.update(mark.code for each in prices for mark in each.marks)
        if any(is_doubt(mark) for each in prices for mark in each.marks):
            doubted.append(seed)
    for name, own in shares.items():
        error = statistics.stdev(own) / len(own) ** 0.5
        print(f"{name}: {statistics.mean(own):.2f}% of prices marked on {len(own)} days, standard error {error:.2f}")
    print(f"Seeds with a doubt about a file: {doubted}")
    print(dict(marks.most_common()))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
