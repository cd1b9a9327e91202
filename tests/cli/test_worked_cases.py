"""Cases whose answers were computed apart from the product, or published by the Bourse."""

import json
import re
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
    """`doubted` contracts are settled only at the price given. `never` has values that the answer must not have."""
    monkeypatch.chdir(ROOT / "tests")
    words = [real_data(word[5:]) if word.startswith("data/") else word for word in shlex.split(case["run"])]
    result = run("", *words, "--format", "json")
    assert result.exit_code in (
        [case["exit"]] if "exit" in case else [0, 1] + [2] * (case.keys() <= {"run", "says", "why"})
    )
    assert re.search(case.get("says", ""), result.output, re.IGNORECASE)
    assert "silent" not in case or not re.search(case["silent"], result.output, re.IGNORECASE)
    answer = json.loads(result.stdout or "{}")
    contracts = {each["symbol"]: each for each in answer.get("contracts", [])}
    expected, found = case.get("expect", {}), answer
    if "prices" in expected:
        expected, found = expected["prices"], {symbol: each["price"] for symbol, each in contracts.items()}
    assert {key: comparable(found[key]) for key in expected} == {
        key: comparable(value) for key, value in expected.items()
    }
    assert [key for key, value in case.get("never", {}).items() if answer[key] == value] == []
    settled = {symbol: comparable(each["price"]) for symbol, each in contracts.items() if each["status"] == "settled"}
    assert settled.keys() >= set(case.get("settled", []))
    assert [s for s, right in case.get("doubted", {}).items() if s in settled and settled[s] != comparable(right)] == []
