"""An order whose cancel was lost, once it is disregarded or its doubt is acknowledged."""

from pathlib import Path

import pytest

from mxconsole.desk.opening import open_day
from mxconsole.paths import SAMPLE_DAY
from tests.support import DAY, SIGNED, run, run_json, when, with_a_lost_cancel, write_day

ON = "--date 2012-02-27"


@pytest.fixture
def day():
    day = with_a_lost_cancel("133.70")
    crosses = "symbol,quantity,first_order,second_order,price\nCGBH12,5,13:00:00,13:00:06,133.21\n"
    Path(day, "crosses.csv").write_text(crosses)
    return day


def decide(day, flag):
    assert run(f"settle {day} {ON} {flag} --reason 'As the firm says' {SIGNED}").exit_code in (0, 1)


def suggested(day, time="12:00:05", price="133.70"):
    trade = f"--symbol CGBH12 --time {time} --price {price} --quantity 1"
    return run_json(f"case open --day {day} {ON} {trade}")["suggested_price"]


def book(day, time="12:00:00"):
    return run_json(f"book {day} CGBH12 {ON} --at {time}")


def bids(day, time="12:00:00"):
    return [level["price"] for level in book(day, time)["bids"]]


def test_once_disregarded_it_gives_no_price_to_a_case_or_a_form(day):
    decide(day, "--disregard order:1")
    assert suggested(day) == "133.210"
    form = f"no-cancel CGBH12 --trade-price 133.70 --day {day} {ON} --trade-time 12:00:05"
    assert run_json(form)["market_price"] == "133.210"


def test_once_disregarded_it_puts_no_cross_in_breach(day):
    decide(day, "--disregard order:1")
    assert [each["compliant"] for each in run_json(f"audit {day} {ON}")["crosses"]] == [True]
    assert "left out of the book" in run(f"audit {day} {ON}").stderr


def test_the_book_says_that_it_is_left_out_until_it_is_restored(day):
    decide(day, "--disregard order:1")
    assert (bids(day), book(day)["left_out"]) == ([], ["order:CGBH12:1"])
    assert "left out of the book" in run(f"book {day} CGBH12 {ON} --at 12:00:00").stderr
    decide(day, "--restore order:1")
    assert (bids(day), book(day)["left_out"]) == (["133.700"], [])


def test_the_prices_that_it_had_before_its_last_stay_in_the_book(day):
    rows = "08:30:00,1,CGBH12,buy,133.60,5\n09:00:01,1,CGBH12,buy,133.70,5"
    write_day(day, orders=f"time,order_id,symbol,side,price,quantity\n{rows}")
    decide(day, "--disregard order:1")
    assert [bids(day, time) for time in ("08:45:00", "12:00:00")] == [["133.600"], []]


def test_a_real_order_that_is_disregarded_stays_in_the_book(day, console):
    write_day(day, orders="time,order_id,symbol,side,price,quantity\n14:59:20,1,CGBH12,buy,133.25,500")
    decide(day, "--disregard order:1")
    assert (bids(day, "14:59:50"), book(day)["left_out"]) == (["133.250"], [])
    sheet = open_day(console, day, DAY).sheet
    assert sheet.board.book.day is sheet.day


def acknowledge(day):
    assert run(f"acknowledge {day} {ON} --cause agreement --reason 'Seen' {SIGNED}").exit_code in (0, 1)


def test_acknowledging_its_doubt_brings_it_back_into_no_scan_case_or_form(day):
    acknowledge(day)
    found = run_json(f"scan {day} {ON}")
    assert ([each["price"] for each in found["findings"]], found["without_book"]) == (["133.700"], ["CGBH12"])
    assert suggested(day) is None
    for time in ("--trade-time 12:00:05", ""):
        assert "in doubt (agreement)" in run(f"no-cancel CGBH12 --trade-price 133.7 --day {day} {ON} {time}").stderr
    assert suggested(day, "09:10:30", "134.50") == "133.700"


@pytest.mark.parametrize("command", ["scan {}", "audit {}", "book {} CGBH12 --at 12:00:00"])
def test_an_acknowledged_book_is_said_to_stay_in_doubt_until_the_order_is_disregarded(day, command):
    command = f"{command.format(day)} {ON}"
    acknowledge(day)
    (said,) = run_json(command)["doubts"]
    assert "still not trusted" in said
    assert said in run(command).stderr
    decide(day, "--disregard order:1")
    assert run_json(command)["doubts"] == []


def test_an_acknowledged_doubt_spares_the_products_whose_orders_it_does_not_name(day, console):
    rows = "09:00:01,1,CGBH12,buy,133.70,5\n09:00:02,2,CGBH12,buy,133.69,5\n09:00:03,3,BAXH12,buy,98.70,5"
    write_day(day, orders=f"time,order_id,symbol,side,price,quantity\n{rows}")
    acknowledge(day)
    sheet = open_day(console, day, DAY).sheet
    assert [sheet.board.checks_in_doubt(symbol, when("12:00:00")) for symbol in ("CGBH12", "BAXH12")] == [
        ("agreement",),
        (),
    ]


def test_it_puts_no_cross_in_breach_once_other_trades_have_put_it_in_doubt(day):
    verdicts = [run_json(f"audit {day} {ON}")["crosses"][0]["verdict"]]
    acknowledge(day)
    verdicts.append(run_json(f"audit {day} {ON}")["crosses"][0]["verdict"])
    assert verdicts == ["Timing is compliant; the price was not checked"] * 2


def test_it_excuses_no_cross_that_jumps_a_sound_order_too(day):
    rows = "09:00:01,1,CGBH12,buy,133.70,5\n12:59:30,2,CGBH12,buy,133.22,5\n13:01:00,2,CGBH12,buy,133.22,0"
    write_day(day, orders=f"time,order_id,symbol,side,price,quantity\n{rows}")
    assert run_json(f"audit {day} {ON}")["crosses"][0]["compliant"] is False


def test_once_disregarded_it_leaves_no_mark_on_the_trades_that_went_through_it(day):
    decide(day, "--disregard order:1")
    (settled,) = run_json(f"settle {day} {ON}")["contracts"]
    assert (settled["price"], settled["status"]) == ("133.210", "settled")


def test_a_cross_that_was_not_checked_against_the_book_says_so_to_a_script(day):
    (doubted,) = run_json(f"audit {day} {ON}")["crosses"]
    checked = run_json(f"audit {SAMPLE_DAY}")["crosses"][0]
    assert (len(doubted["not_checked"]), checked["not_checked"]) == (1, [])
