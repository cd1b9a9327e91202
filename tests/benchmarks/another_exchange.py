"""Times `reconcile` on the example exchange's real days beside a plain Polars script, and compares all their prices.

python -m tests.benchmarks.another_exchange FOLDER

FOLDER has `official.csv` and `days/`, as docs/another-exchange.md describes.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from mxconsole.paths import RESOURCES
from tests.benchmarks.timing import PRODUCT, PYTHON, once

EXAMPLE = RESOURCES / "examples" / "taifex"
OPTIONS = ["--rulebook", EXAMPLE / "rulebook.toml", "--profile", EXAMPLE / "profile.toml", "--format", "json"]


def processor_seconds():
    """Return what the finished child processes have used, which other work on the machine changes little."""
    times = os.times()
    return times.children_user + times.children_system


def main(folder, scratch):
    os.environ["MXCONSOLE_HOME"] = str(scratch / "home")
    script = [*PYTHON, Path(__file__).with_name("another_exchange_script.py"), folder / "days"]

    def reconcile(reference):
        return [*PRODUCT, "reconcile", folder / "days", "--against", reference, *OPTIONS]

    independent = scratch / "script.csv"
    independent.write_bytes(subprocess.check_output(script))
    expected = len(independent.read_text().splitlines()) - 1
    found = json.loads(subprocess.run(reconcile(independent), stdout=subprocess.PIPE, check=False).stdout)
    print(f"Prices of the script that the console also gives: {found['matched']} of {expected}")
    for product in found["products"]:
        print(f"  {product['product']}: {product['matched']} of {product['compared']}")
    assert found["matched"] == expected

    print("| | Elapsed | Processor time | Peak memory |\n|---|--:|--:|--:|")
    for name, command in (("`reconcile`", reconcile(folder / "official.csv")), ("The Polars script", script)):
        before = processor_seconds()
        seconds, megabytes = once(command)
        print(f"| {name} | {seconds:.1f} s | {processor_seconds() - before:.1f} s | {megabytes:,.0f} MB |")


with tempfile.TemporaryDirectory() as temporary:
    main(Path(sys.argv[1]), Path(temporary))
