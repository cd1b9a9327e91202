from pathlib import Path

from tests.support import SIGNED, run, run_json, write_day
from tests.tools.option_board import write_option_board

OPTIONS = """symbol,previous_settlement,open_interest,volatility
    BAXM12,98.70,1000,
    OBXM12C98.50,,10,0.5%
    OBXM12C98.75,,10,0.5%
    OBXM12C99.00,,10,0.5%
    OBXM12P97.00,,10,0.5%
    OBXJ12C98.75,,10,0.5%"""


def day(name="day", date="2012-02-27", *trades):
    rows = [f"{date} 14:59:30,{trade}" for trade in ("BAXM12,98.70,100", *trades)]
    return write_day(name, contracts=OPTIONS, trades="\n".join(["time,symbol,price,quantity", *rows]))


def contracts(command, *more):
    return {each["symbol"]: each for each in run_json(command, *more)["contracts"]}


def test_the_causes_cover_every_exception_and_one_is_acknowledged_whole():
    settled = run_json("settle sample")
    exceptions = {each["symbol"] for each in settled["contracts"] if each["status"] != "settled"}
    assert {symbol for cause in settled["causes"] for symbol in cause["symbols"]} == exceptions
    run(f"acknowledge sample --cause stray_trade {SIGNED}")
    left = [cause["code"] for cause in run_json("causes sample", status=1)["causes"]]
    assert "mark_stray_trade" not in left and "no_market" in left


def test_a_call_dearer_than_a_lower_strike_is_marked():
    found = contracts("settle", day("day", "2012-02-27", "OBXM12C99.00,0.30,30"))
    assert "mark_arbitrage" in [mark["code"] for mark in found["OBXM12C99.00"]["marks"]]
    assert not any(each["marks"] for each in contracts("settle", day("plain")).values())


def test_the_floors_are_a_desks_choice():
    Path("floors.toml").write_text('extends = "2012"\n[cascades.options]\nintrinsic_floor = true\nleast_ticks = 1\n')
    folder = day("day", "2012-02-27", "OBXM12C98.50,0.10,30")
    plain, floored = contracts("settle", folder), contracts("settle --rulebook floors.toml", folder)
    symbols = "OBXM12C98.50", "OBXM12P97.00"
    assert [(plain[s]["price"], floored[s]["price"]) for s in symbols] == [("0.100", "0.200"), ("0.000", "0.005")]


def test_an_entered_expiry_holds_on_later_days():
    later = day("later", "2012-02-28")
    assert contracts("settle", later)["OBXJ12C98.75"]["price"] is None
    run(f"settle --expiry OBXJ12=2012-04-13 --reason 'The contract sheet.' {SIGNED}", day())
    assert contracts("settle", later)["OBXJ12C98.75"]["price"] is not None


def test_a_file_of_prices_with_a_bad_row_saves_nothing():
    Path("prices.csv").write_text("symbol,price\nBAXU13,98.61\nCGBH12,133.2001\n")
    refused = run(f"settle sample --overrides prices.csv --reason Why {SIGNED}")
    assert (refused.exit_code, "prices.csv, row 3" in refused.stderr) == (2, True)
    assert run_json("record list --demo")["entries"] == []


def test_a_board_that_was_priced_month_by_month_replays_whole():
    board = write_option_board("board", 96)
    run(f"settle --volatility OBXM12=0.7% --override BAXU12=98.72 --reason Why {SIGNED}", board)
    run(f"settle {SIGNED}", board)
    assert run("record replay").exit_code == 0
    strikes = run_json("chain", board, "OBXM12")
    assert (strikes["volatility"], len(strikes["strikes"])) == ("0.7", 3)
