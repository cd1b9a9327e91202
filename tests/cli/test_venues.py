"""A rulebook for another exchange: its clock, its nights, and its own record."""

import re
from datetime import date
from pathlib import Path

import pytest

import mxconsole
from mxconsole import paths
from mxconsole.desk.console import Console
from mxconsole.desk.controls.policy import control_draft
from mxconsole.errors import InputError
from mxconsole.files.propose.zones import zone_named_by, zone_title
from mxconsole.market.spellings import parse_instant
from mxconsole.market.times import day_bounds, from_trading_date, iso, trading_date_of
from mxconsole.market.venue import BOURSE, venue
from tests.support import rules, run, run_json, write_day
from tests.venues import ISLAND, MONDAY, island_day, island_rulebook

SAVE = "--commit --official A"
ASK = "no-cancel IXZ24 --market-price 23500 --trade-price 23000 --trade-time 02:00:00 --date 2024-11-11"
ASK_AT_THE_BOURSE = "no-cancel CGBH12 --market-price 133.21 --date 2012-02-27"


def enter(text=ISLAND):
    console = Console(rulebook=island_rulebook(text))
    console.enter_venue()
    return console.rules_on(MONDAY)


def prices(settled):
    return {each["symbol"]: each["price"] for each in settled["contracts"]}


@pytest.mark.parametrize(
    ("moment", "day"),
    [
        ("2024-11-08 14:59:59", "2024-11-08"),
        ("2024-11-08 15:00:00", "2024-11-11"),
        ("2024-11-09 04:59:00", "2024-11-11"),
        ("2024-11-11 13:45:00", "2024-11-11"),
        ("2024-11-11 15:00:00", "2024-11-12"),
        ("2024-10-09 20:00:00", "2024-10-11"),  # 10 October is a holiday
        ("2024-10-10 03:00:00", "2024-10-11"),
    ],
)
def test_a_night_belongs_to_the_next_business_day(moment, day):
    enter()
    instant = parse_instant(moment)
    start, end = day_bounds(trading_date_of(instant))
    assert (str(trading_date_of(instant)), start <= instant < end) == (day, True)


def test_a_holiday_that_the_rulebook_adds_moves_the_night():
    enter(ISLAND + "[calendar]\nholidays = { 2024-11-08 = true }")
    assert iso(day_bounds(MONDAY)[0]) == "2024-11-07T15:00:00+08:00"


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        ("15:00:00", "2024-11-08T15:00:00"),
        ("05:00:01", "2024-11-09T05:00:01"),
        ("08:30:00", "2024-11-11T08:30:00"),
        ("18:00:00Z", "2024-11-09T02:00:00"),
        ("2024-11-11 16:00:00", "2024-11-11T16:00:00"),
    ],
)
def test_a_bare_time_is_placed_within_its_trading_date(text, moment):
    enter()
    assert iso(parse_instant(text, MONDAY)) == moment + "+08:00"


def test_a_night_that_is_dated_by_its_trading_date_is_moved_back():
    enter()
    assert (
        iso(from_trading_date(parse_instant("2024-11-11 02:00:00.123456789")))[:29] == "2024-11-09T02:00:00.123456789"
    )


@pytest.mark.parametrize(
    "written", ['["15:00", "05:00"], ["08:45", "13:45"]', '["08:45", "13:45"], ["15:00", "05:00"]']
)
def test_sessions_cross_the_weekend_in_whatever_order_they_are_written(written):
    own = enter(ISLAND.replace('["15:00", "05:00"], ["08:45", "13:45"]', written))
    edges = [iso(edge)[8:16] for session in own.sessions(own.known_product("IX"), MONDAY) for edge in session]
    assert edges == ["08T15:00", "09T05:00", "11T08:45", "11T13:45"]


def test_a_session_that_runs_on_into_the_day_opens_on_sunday():
    own = enter(ISLAND.replace('["15:00", "05:00"], ["08:45", "13:45"]', '["18:00", "14:00"]'))
    assert [iso(edge)[8:16] for edge in own.sessions(own.known_product("IX"), MONDAY)[0]] == ["10T18:00", "11T14:00"]
    assert iso(parse_instant("19:00", MONDAY))[8:16] == "10T19:00"


def test_without_a_start_a_trading_date_is_a_calendar_date():
    enter(ISLAND.replace('next_date_starts = "15:00"', "").replace('["15:00", "05:00"], ', ""))
    assert [iso(edge)[8:16] for edge in day_bounds(MONDAY)] == ["11T00:00", "12T00:00"]
    assert iso(parse_instant("23:00", MONDAY))[8:16] == "11T23:00"


def test_a_heading_may_name_the_venues_zone_or_montreals():
    enter()
    named = [zone_named_by(each).key for each in ("Time (local)", "Time (Taipei)", "Time (ET)")]
    assert named == ["Asia/Taipei", "Asia/Taipei", "America/Toronto"]
    assert (zone_title([["Time zone: Eastern"]]), zone_title([["Time zone: local"]])) == ("Eastern", "")


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("Asia/Taipei", "Taipei", "venue.zone"),
        ("XTAI", "TW", "venue.calendar"),
        ("TWD", "NT$", "venue.currency"),
        ('starts = "15:00"', 'starts = "16:00"', "products.IX.sessions: 15:00 to 05:00"),
        ('next_date_starts = "15:00"', "", "products.IX.sessions: 15:00 to 05:00"),
        ('close = "13:45"', 'close = "16:00"', "products.IX.close"),
    ],
)
def test_a_mistake_is_refused_with_its_key(old, new, said):
    result = run("rulebook check", island_rulebook(ISLAND.replace(old, new)))
    assert (result.exit_code, said in result.stderr) == (2, True), result.stderr


@pytest.mark.parametrize("base", ["", 'extends = "2024"\n'])
def test_it_has_nothing_of_the_bourses(base):
    own = enter(base + ISLAND)
    assert (list(own.edition.products), own.known_product("IX").currency) == (["IX"], "TWD")
    assert not own.is_early_close(date(2024, 12, 24))
    for command in (f"settle {island_day()}", ASK, "calendar IXZ24", "rulebook show", "rulebook check island.toml"):
        result = run(command, "--rulebook", "island.toml", "--format", "json")
        assert result.exit_code in (0, 1), result.stderr
        found = re.search(r"Bourse|[Aa]rticle|[Cc]ircular|§|2012|CAD|CGB|-05:00", result.stdout + result.stderr)
        assert not found, (command, found)


def test_the_bourses_stored_rulebook_has_no_venue():
    assert "venue" not in rules().as_data


def test_a_day_that_starts_on_friday_is_settled_on_monday():
    late_product = "2024-11-11 16:10:00,FXZ24,31,1"
    settled = run_json("settle", island_day(late_product), "--rulebook", island_rulebook())
    assert (settled["date"], prices(settled)) == ("2024-11-11", {"IXZ24": "23572"})


def test_two_days_in_one_file_still_need_a_date():
    result = run("settle", island_day("2024-11-12 13:44:30,IXZ24,23000,1"), "--rulebook", island_rulebook())
    assert (result.exit_code, "spans several dates" in result.stderr) == (2, True)


def test_successive_calls_of_the_api_each_have_their_own_venue():
    before = mxconsole.settle(paths.SAMPLE_DAY)
    assert prices(mxconsole.settle(island_day(), rulebook=island_rulebook())) == {"IXZ24": "23572"}
    assert venue() is BOURSE
    enter()
    assert mxconsole.settle(paths.SAMPLE_DAY) == before


def test_entries_show_and_replay_in_their_own_zone_with_no_rulebook():
    given = f"--rulebook {island_rulebook()} {SAVE}"
    assert run(f"{ASK} {given}").exit_code in (0, 1)
    run(f"settle {island_day()} --close 13:44:45 --reason Halt {given}")
    opened = run(f"case open --day {island_day()} --trade T2 {given}")
    assert opened.exit_code in (0, 1), opened.stderr
    Path("island.toml").unlink()
    entries = run_json("record list")["entries"]
    assert [each["recorded_at"][-6:] for each in entries] == ["+08:00"] * 3
    assert "13:44:45" in run("record show 2").stdout
    assert "02:00:00" in run("case show 3").stdout
    assert run_json("record replay", status=0)["entries"] == 3
    (case,) = run_json("summary --from 2000-01-01 --to 2099-12-31", status=0)["case_list"]
    assert case["requested_at"].endswith("+08:00")
    assert run("controls --second-approval on", *SAVE.split()).exit_code == 0


@pytest.mark.parametrize("order", [1, -1])
def test_a_record_holds_one_venue(order):
    first, second = [f"{ASK} --rulebook {island_rulebook()}", ASK_AT_THE_BOURSE][::order]
    run(f"{first} {SAVE}")
    refused = run(f"{second} {SAVE}")
    assert (refused.exit_code, "Island Futures Exchange" in refused.stderr) == (2, True)
    unsaved = run(second)
    assert (unsaved.exit_code in (0, 1), "so it is not used" in unsaved.stderr) == (True, True)
    assert len(run_json("record list")["entries"]) == 1
    assert not list(paths.data_folder().glob("*.unused"))


def test_the_gate_refuses_another_venue_that_took_the_record_meanwhile(console):
    draft = control_draft(console, True)
    run(f"{ASK} --rulebook {island_rulebook()} {SAVE}")
    with pytest.raises(InputError, match="is for Island Futures Exchange"):
        console.log([draft])


def test_decisions_at_the_bourse_never_touch_another_venues_contract_of_the_same_symbol():
    trades = "time,symbol,price,quantity\n2024-11-11 13:44:30,SXFZ24,1500,1"
    run(f"settle {write_day('day', trades=trades)} --override SXFZ24=1501 --reason Typed {SAVE}")
    assert len(run_json("record list")["entries"]) == 1
    rulebook = island_rulebook(ISLAND.replace("IX", "SXF"))
    assert prices(run_json("settle day --rulebook", rulebook)) == {"SXFZ24": "1500"}
    assert run("record verify --rulebook", rulebook).exit_code == 2


def test_an_installed_venue_is_picked_unless_the_record_or_the_day_is_the_bourses():
    assert run("rulebook install", island_rulebook()).exit_code == 0
    assert prices(run_json("settle", island_day())) == {"IXZ24": "23572"}
    assert run("rulebook dates holidays --add 2024-11-12").exit_code == 2
    assert run_json("settle sample-today")["edition"] == "2024"
    run(f"{ASK_AT_THE_BOURSE} --edition 2012 {SAVE}")
    assert run_json("rulebook show --date 2024-11-11")["edition"] == "2024"


def test_a_close_on_the_twelve_hour_clock_is_not_taken_for_the_nights():
    result = run("settle", island_day(), "--close", "1:30", "--reason", "Halt", "--rulebook", island_rulebook())
    assert (result.exit_code, "does not open until 08:45" in result.stderr) == (2, True)


def test_a_cross_is_not_in_breach_of_a_rule_that_the_rulebook_lacks():
    asked = "cross IXZ24 --quantity 5 --first-order 10:00:00 --second-order 10:00:06 --date 2024-11-11 --rulebook"
    assert run(asked, island_rulebook()).stdout.startswith("Undecided")


def test_a_published_date_is_exported_and_printed_with_no_rulebook():
    given = f"--rulebook {island_rulebook()} {SAVE}"
    run(f"acknowledge {island_day()} IXZ24 {given}")
    assert run(f"publish day {given}").exit_code == 0
    exported = run("export 2024-11-11 prices.csv")
    assert (exported.exit_code, "not used" in exported.stderr) == (0, False)
    assert "23572" in Path("prices.csv").read_text("utf-8")
    assert run("report 2024-11-11 prices.pdf").exit_code == 0


def test_a_product_of_an_installed_venue_can_be_amended():
    run("rulebook install", island_rulebook())
    amended = run(f"rulebook confirm IX close=13:44:45 --source Notice --date 2024-11-01 {SAVE}")
    assert amended.exit_code == 0, amended.stderr
    assert prices(run_json("settle", island_day())) == {"IXZ24": "23570"}
