"""Times `reconcile` on the example exchange's real days beside a plain Polars script, and compares all their prices.

python -m tests.benchmarks.another_exchange FOLDER [RUNS]

FOLDER has `official.csv` and `days/`, as docs/another-exchange.md describes.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from mxconsole.paths import RESOURCES
from tests.benchmarks.timing import PRODUCT, PYTHON, in_turn

EXAMPLE = RESOURCES / "examples" / "taifex"
OPTIONS = ["--rulebook", EXAMPLE / "rulebook.toml", "--profile", EXAMPLE / "profile.toml", "--format", "json"]


def main(folder, runs, scratch):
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

    print("| | Time | Peak memory |\n|---|--:|--:|")
    measured = in_turn(runs, reconcile(folder / "official.csv"), script)
    for name, (seconds, megabytes) in zip(("`reconcile`", "The Polars script"), measured, strict=True):
        print(f"| {name} | {seconds:.1f} s | {megabytes:,.0f} MB |")


with tempfile.TemporaryDirectory() as temporary:
    main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 3, Path(temporary))
