from decimal import Decimal
from pathlib import Path

import pytest

from tests.support import SIGNED, run, run_json
from tests.tools.skewed_board import TICK, UNQUOTED, fair_price, write_skewed_board


def settled(options="", folder="board"):
    return {each["symbol"]: each for each in run_json(f"settle {folder} {options}")["contracts"]}


def worst_miss_in_ticks(found):
    return max(abs(Decimal(found[symbol]["price"]) - fair_price(symbol)) for symbol in UNQUOTED) / TICK


def codes(notes):
    return [each["code"] for each in notes]


@pytest.mark.parametrize("choice", ["--smile OGBM12", "--rulebook desk.toml"])
def test_an_unquoted_series_of_a_skewed_board_comes_within_three_ticks(choice):
    write_skewed_board("board")
    Path("desk.toml").write_text('extends = "2012"\n[cascades.options]\nsmile = true\n')
    assert worst_miss_in_ticks(settled(choice)) <= 3
    assert worst_miss_in_ticks(settled()) > 20


def test_the_choice_is_recorded_replayed_and_undone():
    write_skewed_board("board")
    run(f"settle board --smile OGBM12 --reason Skewed {SIGNED}")
    run(f"settle board {SIGNED}")
    assert worst_miss_in_ticks(settled()) <= 3
    assert "OGBM12, by neighbouring strikes" in run("record show 1").stdout
    assert run_json("chain board")["months"][0]["priced_by"] == "smile"
    for undoing in ("--no-smile OGBM12", "--volatility OGBM12=6%"):
        assert "theoretical" in codes(settled(undoing)[UNQUOTED[0]]["steps"])
    assert run("record replay").exit_code == 0


def test_a_volatility_that_an_official_enters_comes_before_the_desks_smile():
    write_skewed_board("board")
    Path("desk.toml").write_text('extends = "2012"\n[cascades.options]\nsmile = true\n')
    assert "theoretical" in codes(settled("--rulebook desk.toml --volatility OGBM12=6%")[UNQUOTED[0]]["steps"])


def test_the_smile_is_a_remedy_for_a_month_with_no_volatility():
    write_skewed_board("board", volatility="")
    assert settled()[UNQUOTED[0]]["price"] is None
    assert worst_miss_in_ticks(settled("--remedy no_volatility=smile")) <= 3


@pytest.mark.parametrize("quotes", [{"half_spread": 100}, {"half_spread": -2}])
def test_wide_or_crossed_quotes_give_no_smile(quotes):
    write_skewed_board("board", **quotes)
    refused = run("settle board --smile OGBM12")
    assert (refused.exit_code, "OGBM12 has no smile" in refused.stderr) == (2, True)


def test_only_a_fresh_trade_bends_the_smile_and_an_absurd_one_marks_its_neighbours():
    write_skewed_board("old", trades=["14:20:00,OGBM12C135.00,9.00"], unquoted=[*UNQUOTED, "OGBM12C135.00"])
    assert worst_miss_in_ticks(settled("--smile OGBM12", "old")) <= 3
    write_skewed_board("new", trades=["14:58:00,OGBM12C135.00,9.00"], unquoted=[*UNQUOTED, "OGBM12C135.00"])
    assert "mark_broken_smile" in codes(settled("--smile OGBM12", "new")["OGBM12C135.50"]["marks"])
