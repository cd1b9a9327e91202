"""Writes the sample of today's market, and a reference to reconcile it with: python -m tests.tools.sample_today"""

import gzip
import tempfile
from pathlib import Path

from mxconsole import paths
from mxconsole.desk.console import Console
from mxconsole.desk.opening import open_day
from tests.tools.market_day import MARKET_TODAY, generate
from tests.tools.scenes import Scene

SEED = 7
SCENES = [Scene("marking_the_close", "CGFH27", SEED), Scene("slip", "CGBM27", SEED, "P108")]
# The reference is synthetic too: the same day under figures that a desk can then discover.
OTHER_RULES = """extends = "2024"
[families.index]
close = "16:00"
[cascades.bax.steps.closing_average]
minutes = 30
"""


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = generate(SEED, market=MARKET_TODAY, scenes=SCENES).write(Path(scratch) / "day")
        paths.SAMPLE_TODAY.mkdir(exist_ok=True)
        for name in ("trades", "orders"):
            packed = gzip.compress((folder / f"{name}.csv").read_bytes(), mtime=0)
            (paths.SAMPLE_TODAY / f"{name}.csv.gz").write_bytes(packed)
        (paths.SAMPLE_TODAY / "contracts.csv").write_bytes((folder / "contracts.csv").read_bytes())
        (rules := Path(scratch) / "other.toml").write_text(OTHER_RULES)
        sheet = open_day(Console.on(Path(scratch) / "record.db", rulebook=rules), folder).sheet
    prices = ((symbol, line.settlement.price) for symbol, line in sheet.lines.items())
    rows = [f"{sheet.day.date},{symbol},{price},synthetic\n" for symbol, price in prices if price is not None]
    paths.SAMPLE_REFERENCE.write_text("date,symbol,settlement_price,origin\n" + "".join(rows))


if __name__ == "__main__":
    main()
