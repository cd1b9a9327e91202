"""Measures the alerts on planted and on clean days: python -m tests.benchmarks.planted_days SEED DAYS"""

import os
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

from mxconsole.desk.console import Console
from mxconsole.desk.opening import open_day
from mxconsole.desk.surveillance.alerting import find_alerts
from mxconsole.desk.surveillance.influence import Influence
from tests.tools.market_day import MARKET_2012, MARKET_TODAY, MOODS, TODAYS_RULES, generate
from tests.tools.scenes import ABUSES, TWINS, Scene

SYMBOLS = {
    MARKET_2012.date: ["BAXM12", "CGBH12", "CGFH12", "CGZH12", "SXFH12"],
    MARKET_TODAY.date: ["CRAZ26", "CGBH27", "CGFH27", "CGZH27", "SXFZ26"],
}


def day_with(seed, kinds, folder):
    market = MARKET_TODAY if seed % 4 == 3 else MARKET_2012
    symbols = random.Random(seed).sample(SYMBOLS[market.date], len(kinds))
    scenes = [Scene(kind, symbol, seed * 10 + n) for n, (kind, symbol) in enumerate(zip(kinds, symbols, strict=True))]
    (rules := folder / "today.toml").write_text(TODAYS_RULES)
    day = generate(seed, list(MOODS)[seed % 3], market, scenes).write(folder / "day")
    return scenes, open_day(Console(rulebook=rules if market is MARKET_TODAY else None), day).sheet


def has_worked(scene, sheet):
    """A spoof was filled. Any other abuse moved the price, and a fleeting order was not filled in full first."""
    if scene.kind == "spoofing":
        return scene.fills > 0
    is_spent = scene.kind == "fleeting_order" and not scene.withdrawals
    return not is_spent and Influence(sheet.board).moves(scene.symbol, scene.participant)


def main(first, days, folder):
    os.environ["MXCONSOLE_HOME"] = str(folder)
    counts = Counter()
    for seed in range(first, first + days):
        scenes, sheet = day_with(seed, ABUSES, folder)
        found = {(alert.kind, alert.symbol, alert.participant) for alert in find_alerts(sheet).open}
        for scene in scenes:
            if has_worked(scene, sheet):
                is_found = (scene.kind, scene.symbol, scene.participant) in found
                counts.update({f"{scene.kind} planted": 1, f"{scene.kind} found": is_found})
                if not is_found:
                    print("missed:", seed, scene.kind, scene.symbol, flush=True)
        for name, kinds in (("clean", ()), ("twins", TWINS)):
            false = find_alerts(day_with(seed, kinds, folder)[1]).open
            counts[f"false alerts, {name}"] += len(false)
            for alert in false:
                print("false:", seed, name, alert.id, flush=True)
    print(f"{days} days of each sort:", dict(sorted(counts.items())))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(int(sys.argv[1]), int(sys.argv[2]), Path(scratch))
