"""What the commands other than `settle` say of files that the checks put in doubt."""

import shutil
from pathlib import Path

import pytest

from mxconsole.desk.opening import open_day
from mxconsole.desk.settlement import publishing
from mxconsole.files.source.base import Watch
from tests.support import DAY, SIGNED, cut_day, run, run_json, when, with_a_lost_cancel, write_day

TRADES = "time,symbol,price,quantity"
ORDERS = "time,order_id,symbol,side,price,quantity"
ON = "--date 2012-02-27"


def asked(data):
    return [step["code"] for step in data["steps"] if step["outcome"] == "asked"]


@pytest.fixture
def cut():
    return cut_day("cut", at_hour=11)


def suggested(day, time, price="132.50"):
    trade = f"--symbol CGBH12 --time {time} --price {price} --quantity 5"
    return run_json(f"case open --day {day} {ON} {trade}")["suggested_price"]


def test_a_case_takes_no_price_from_after_a_cut_but_takes_one_from_before_it(cut):
    assert suggested(cut, "10:30:00") == suggested(cut_day("whole", at_hour=24), "10:30:00") is not None
    assert suggested(cut, "14:30:00") is None
    run(f"acknowledge {cut} --cause coverage --reason 'The rest is lost' {SIGNED}")
    assert suggested(cut, "14:30:00") is None


def test_a_form_takes_its_market_from_before_a_cut_and_says_why_it_has_none_after(cut):
    command = f"no-cancel CGBH12 --trade-price 132.5 --day {cut} --trade-time"
    assert run_json(f"{command} 10:30:00")["market_price"] == suggested(cut, "10:30:00")
    assert "in doubt (coverage)" in run(f"{command} 14:30:00").stderr
    assert "in doubt (coverage)" in run(f"no-cancel CGBH12 --trade-price 132.5 --day {cut}").stderr


@pytest.mark.parametrize(("now", "serves"), [("11:07:00", True), ("12:00:05", False)])
def test_an_export_of_minutes_ago_serves_unless_it_is_whole_hours_behind(cut, console, clock, now, serves):
    clock.now = when(now)
    assert (open_day(console, cut).sheet.board.checks_in_doubt("CGBH12", when("10:30:00")) == ()) == serves


@pytest.mark.parametrize("now", ["11:07:00", "12:00:05", "16:20:00"])
def test_an_acknowledged_stop_serves_before_its_last_row_and_never_after(cut, console, clock, now):
    clock.now = when(now)
    sheet = open_day(console, cut).sheet
    publishing.acknowledge_together(sheet, {}, sheet.checks.doubts, "The rest is lost.")
    assert [sheet.board.checks_in_doubt("CGBH12", when(time)) for time in ("10:30:00", "11:05:00")] == [
        (),
        ("coverage",),
    ]


def test_files_exported_two_minutes_apart_serve_for_the_time_before(cut, console, clock):
    shutil.copy(cut_day("earlier", at_hour=11 - 2 / 60) / "orders.csv", cut)
    clock.now = when("11:03:00")
    sheet = open_day(console, cut).sheet
    assert sheet.board.checks_in_doubt("CGBH12") == ("coverage",)
    assert sheet.board.checks_in_doubt("CGBH12", when("10:50:00")) == ()


def test_an_order_that_lost_its_cancel_gives_no_price_once_trades_have_passed_it():
    trades = "".join(f"\n{hour}:{minute}:05,CGBH12,133.21,1" for hour in range(10, 15) for minute in range(10, 60))
    day = write_day("day", trades=TRADES + trades, orders=f"{ORDERS}\n09:00:01,1,CGBH12,buy,133.70,5")
    assert suggested(day, "12:00:05", "133.21") is None


def test_a_bad_trade_through_the_book_does_not_put_its_own_market_in_doubt():
    later = "".join(f"\n14:{minute}:05,CGBH12,133.21,1" for minute in range(10, 60))
    day = write_day(
        "day",
        trades=f"{TRADES}\n10:00:01,CGBH12,133.21,5\n10:15:01,CGBH12,131.00,5\n10:20:01,CGBH12,133.21,5{later}",
        orders=f"{ORDERS}\n09:00:01,1,CGBH12,buy,133.19,5\n09:00:02,2,CGBH12,sell,133.23,5",
    )
    assert run_json(f"scan {day} {ON}")["doubts"]
    assert suggested(day, "10:15:01", "131.00") == "133.210"


def test_a_book_in_doubt_makes_no_sound_trade_a_finding_and_is_said_not_to_be_used():
    command = f"scan {with_a_lost_cancel()} {ON}"
    data = run_json(command)
    assert (data["findings"], data["without_book"], len(data["doubts"])) == ([], ["CGBH12"], 1)
    assert "not checked against the book" in run(command).stderr
    assert run_json("scan sample")["without_book"] == []


def test_a_book_in_doubt_hides_no_bad_trade():
    (found,) = run_json(f"scan {with_a_lost_cancel('133.70')} {ON}")["findings"]
    assert (found["price"], "133.210, from trades alone" in found["why"]) == ("133.700", True)


def test_a_book_in_doubt_raises_no_false_alarm_while_the_day_is_followed(console):
    opened = open_day(console, with_a_lost_cancel("133.70"), DAY, Watch(growing=True))
    assert [str(each.trades[0].price) for each in opened.suspects] == ["133.700"]


def test_an_order_that_was_disregarded_to_end_its_doubt_stays_out_of_the_scan(console):
    day = with_a_lost_cancel("133.70")
    run(f"settle {day} {ON} --disregard order:1 --reason 'Its cancel was lost' {SIGNED}")
    data = run_json(f"scan {day} {ON}")
    assert ([each["price"] for each in data["findings"]], data["doubts"]) == (["133.700"], [])
    assert len(open_day(console, day, DAY, Watch(growing=True)).suspects) == 1


def test_a_cut_book_clears_no_cross_after_the_cut(cut):
    prices = {hour: suggested(cut_day("whole", at_hour=24), f"{hour}:00:06") for hour in (10, 14)}
    rows = "".join(f"\nCGBH12,5,{hour}:00:00,{hour}:00:06,{price}" for hour, price in prices.items())
    write_day(cut, crosses=f"symbol,quantity,first_order,second_order,price{rows}")
    before, after = (each for each in run_json(f"audit {cut}")["crosses"] if each["declared"])
    assert "market_in_doubt" not in [step["code"] for step in before["steps"]]
    assert after["verdict"] == "Timing is compliant; the price was not checked"


def test_crosses_that_jump_the_book_are_not_excused_by_the_doubt_that_they_raise():
    day = write_day(
        "day",
        trades=f"{TRADES}\n10:00:06,CGBH12,133.10,5\n11:00:06,CGBH12,133.30,5\n14:59:30,CGBH12,133.21,5",
        orders=f"{ORDERS}\n09:00:01,1,CGBH12,buy,133.19,5\n09:00:02,2,CGBH12,sell,133.23,5",
        crosses="""symbol,quantity,first_order,second_order,price
        CGBH12,5,10:00:00,10:00:06,133.10
        CGBH12,5,11:00:00,11:00:06,133.30""",
    )
    data = run_json(f"audit {day} {ON}")
    assert (bool(data["doubts"]), [each["compliant"] for each in data["crosses"]]) == (True, [False, False])


@pytest.mark.parametrize("command", ["scan {}", "find {} CGB", "book {} CGBH12 --at 10:00", "influence {} CGBH12"])
def test_an_answer_from_the_tape_says_that_its_files_are_cut(cut, command):
    assert "export it again" in run(command.format(cut)).stderr
    assert (len(run_json(command.format(cut))["doubts"]), run_json(command.format("sample"))["doubts"]) == (2, [])


@pytest.mark.parametrize("command", ["chain {}", "rulebook what-if {} 2008"])
def test_other_prices_say_that_their_files_are_cut(cut, command):
    assert "export it again" in run(command.format(cut)).stderr


@pytest.mark.parametrize(
    ("last_rows", "expected"),
    [
        ("14:59:30,CGBH12,131.51,3", []),
        ("14:59:30,CGBH12,130.00,3", ["mark_reported_trade"]),
        ("", ["mark_stale_trade"]),
        ("19:59:30,CGBH12,131.51,3\n19:59:40,CGBH12,131.51,3", ["doubt_shifted", "mark_stale_trade"]),
    ],
)
def test_a_bond_futures_final_price_is_questioned_as_its_daily_price_would_be(last_rows, expected):
    day = write_day("day", trades=f"{TRADES}\n14:10:05,CGBH12,131.50,3\n{last_rows}")
    data = run_json(f"final CGBH12 --day {day} --date 2012-03-21")
    assert asked(data) == expected
    assert ("to check" in data["verdict"], "mark" in data["verdict"]) == (bool(expected), False)


@pytest.mark.parametrize(
    ("period", "expected"), [("", []), ("--to 2012-02-29", []), ("--to 2012-02-15", ["another_period"])]
)
def test_a_period_that_is_not_the_contracts_is_questioned(period, expected):
    Path("rates.csv").write_text("date,rate\n" + "".join(f"2012-02-{day:02},1.01\n" for day in range(1, 30)))
    assert asked(run_json(f"final ONXG12 --rates rates.csv {period} --date 2012-03-01")) == expected


@pytest.mark.parametrize(("level", "expected"), [("133.52", []), ("133.25", ["another_level"])])
def test_an_options_level_is_set_beside_its_underlyings_settlement(level, expected):
    day = write_day("day", trades=f"{TRADES}\n14:59:30,CGBM12,133.52,5", contracts="symbol\nCGBM12\nOGBM12C130")
    command = f"final OGBM12C130 --level {level} --date 2012-05-18"
    assert (asked(run_json(command)), asked(run_json(f"{command} --day {day}"))) == ([], expected)
    run(f"publish {day} --date 2012-05-18 --product CGB {SIGNED}")
    write_day(day, trades=f"{TRADES}\n14:59:30,CGBM12,133.25,5")
    run(f"publish {day} --date 2012-05-22 --product CGB {SIGNED}")
    assert asked(run_json(command)) == asked(run_json(command.replace("05-18", "05-22"))) == expected
    write_day(day, trades=f"{TRADES}\n14:59:30,BAXM12,98.70,100")
    assert asked(run_json(f"{command} --day {day}")) == expected


def test_an_options_level_with_nothing_to_set_it_beside_says_that_it_was_not_checked():
    command = "final OGBM12C130 --level 133.52 --date 2012-05-18"
    alone = run_json(command, status=0)
    assert alone["verdict"] == "Final settlement price: 3.520; the level was not checked"
    assert [step["code"] for step in alone["steps"] if step["outcome"] == "not_run"] == ["level_not_checked"]
    assert "the level was not checked (to check" in run_json(command.replace("05-18", "05-17"))["verdict"]
    day = write_day("day", trades=f"{TRADES}\n14:59:30,CGBM12,133.52,5", contracts="symbol\nCGBM12\nOGBM12C130")
    assert run_json(f"{command} --day {day}")["verdict"] == "Final settlement price: 3.520"


def test_an_unchecked_level_that_was_logged_under_older_rules_replays_to_its_old_answer():
    Path("older.toml").write_text('extends = "2012"\n[checks]\nunchecked_level = false\n')
    command = f"final OGBM12C130 --level 133.52 --date 2012-05-18 {SIGNED}"
    assert run_json(f"{command} --rulebook older.toml")["verdict"] == "Final settlement price: 3.520"
    run(command)
    assert run("record replay").exit_code == 0


def test_a_question_about_the_period_does_not_hide_a_far_price():
    Path("rates.csv").write_text("date,rate\n" + "".join(f"2012-02-{day:02},10.1\n" for day in range(1, 30)))
    day = write_day("day", trades=f"{TRADES}\n14:59:30,ONXG12,98.99,50")
    run(f"publish {day} {ON} {SIGNED}")
    data = run_json("final ONXG12 --rates rates.csv --to 2012-02-28 --date 2012-03-01")
    assert asked(data) == ["far_from_last_settlement", "another_period"]


def test_the_checks_in_doubt_are_named_in_french(cut):
    command = f"no-cancel CGBH12 --market-price 133.2 --trade-time 14:00:00 --day {cut} --lang fr"
    assert "sont douteux (couverture)" in run(command).stdout


def test_no_remedy_is_drawn_from_a_cut_file(cut):
    def remedies():
        return next(
            each["remedies"] for each in run_json(f"causes {cut}")["causes"] if each["code"] == "mark_stale_trade"
        )

    assert remedies() == ["acknowledge"]
    run(f"acknowledge {cut} --cause coverage --reason 'A halt' {SIGNED}")
    assert "midpoint" in remedies()
