"""Cases whose answers were computed apart from the product, or published by the Bourse."""

import json
import shlex
from decimal import Decimal, InvalidOperation

import pytest

from tests.support import ROOT, real_data, run

CASES = [
    json.loads(line)
    for path in sorted((ROOT / "tests" / "cases").glob("*.jsonl"))
    for line in path.read_text().splitlines()
]


def comparable(value):
    try:
        return Decimal(value) if isinstance(value, str) else value
    except InvalidOperation:
        return value


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["run"])
def test_worked_case(case, monkeypatch):
    monkeypatch.chdir(ROOT / "tests")
    words = [real_data(word[5:]) if word.startswith("data/") else word for word in shlex.split(case["run"])]
    result = run("", *words, "--format", "json")
    assert result.exit_code in ([case["exit"]] if "exit" in case else [0, 1])
    expected = case.get("expect", {})
    found = json.loads(result.stdout) if expected else {}
    if "prices" in expected:
        expected, found = expected["prices"], {each["symbol"]: each["price"] for each in found["contracts"]}
    assert {key: comparable(found[key]) for key in expected} == {
        key: comparable(value) for key, value in expected.items()
    }
