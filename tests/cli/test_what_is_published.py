"""No price is published, or looks settled, while something that it rests on has not been looked at."""

from pathlib import Path

import pytest
from pypdf import PdfReader

from tests.small_days import add_order_log, marked_close, quiet_week
from tests.support import ROOT, SIGNED, run, run_json, write_day

WHY = f"--reason 'As checked.' {SIGNED}"
STALE_ORDERS = ROOT / "tests" / "cases" / "inputs" / "yesterdays-orders"


def states(day):
    return {each["symbol"]: each["state"] for each in run_json(f"settle {day}")["contracts"]}


def doubts(day):
    (check,) = [each for each in run_json(f"settle {day}")["checks"] if each["code"] == "yesterday"]
    return [doubt["code"] for doubt in check["doubts"]]


def printed(day):
    run(f"report {day} record.pdf")
    return " ".join(" ".join(page.extract_text() for page in PdfReader("record.pdf").pages).split())


@pytest.mark.parametrize("route", ["CGBH12", "--product CGB", "--cause date", "CGBH12 --cause date"])
def test_a_doubt_about_a_file_is_cleared_only_with_a_reason_by_every_route(route):
    refused = run(f"acknowledge {STALE_ORDERS} {route} --reason ' ' {SIGNED}")
    assert (refused.exit_code, "only acknowledged with a reason" in refused.stderr) == (2, True)
    assert run_json("record list")["entries"] == []
    run(f"acknowledge {STALE_ORDERS} {route} {WHY}")
    assert {each["criteria"] for each in run_json("record list")["entries"]} == {"As checked."}
    assert run(f"publish {STALE_ORDERS} {SIGNED}").exit_code == 0


def test_amending_a_day_names_the_later_days_that_moved_and_holds_up_the_next():
    monday, tuesday, wednesday, thursday = quiet_week()
    for day in (monday, tuesday, wednesday):
        assert run(f"publish {day} {SIGNED}").exit_code == 0
    run(f"settle {monday} --override CGBM12=132.30 {WHY}")
    assert doubts(thursday) == ["doubt_unamended"]
    said = run(f"amend {monday} {WHY}").stderr
    assert "2012-02-28 build on this day, and have moved: CGBM12" in said and "2012-02-29" in said
    assert "Awaiting amendment: CGBM12" in run("export 2012-02-28 tuesday.csv").stderr
    assert (states(tuesday)["CGBM12"], states(thursday)["CGBM12"]) == ("needs_amendment", "review")
    assert "2012-02-29 build on this day" in run(f"amend {tuesday} {WHY}").stderr
    assert doubts(thursday) == ["doubt_unamended"]
    assert "build on this day" not in run(f"amend {wednesday} {WHY}").stderr
    assert set(states(thursday).values()) == {"settled"}
    assert run_json("record replay", status=0)["ok"]


def test_an_amendment_that_moves_no_later_price_raises_no_doubt():
    monday, tuesday, wednesday, _thursday = quiet_week()
    with (tuesday / "trades.csv").open("a") as trades:
        trades.write("2012-02-28 14:59:40,CGBM12,132.20,20\n")
    for day in (monday, tuesday):
        assert run(f"publish {day} {SIGNED}").exit_code == 0
    run(f"settle {monday} --override CGBM12=132.25 {WHY}")
    assert "build on this day" not in run(f"amend {monday} {WHY}").stderr
    assert doubts(wednesday) == []


def test_the_printed_record_shows_a_price_that_was_published_over_an_open_alert():
    day = marked_close()
    run(f"acknowledge {day} --product CGB {WHY}")
    (entry,) = run_json(f"publish {day} {SIGNED}", status=0)["entries"]
    assert "Published over an open alert" in run("record show", entry).stdout
    text = printed("2012-02-27")
    assert "Published over an open alert" in text and "CGBH12 Marking the close X 133.200 Not dealt with" in text
    run(f"alerts {day} --dismiss marking_the_close:CGBH12:X {WHY}")
    assert "Published over an open alert" in printed(day) and "Not dealt with" not in printed(day)
    assert run_json("record replay", status=0)["ok"]


def test_an_alert_that_was_dealt_with_before_publication_is_not_printed_as_open():
    day = marked_close()
    run(f"alerts {day} --dismiss marking_the_close:CGBH12:X {WHY}")
    run(f"acknowledge {day} --product CGB {WHY}")
    assert run(f"publish {day} {SIGNED}").exit_code == 0
    assert "open alert" not in printed(day).lower()


def test_a_far_override_by_command_holds_its_price_and_those_built_on_it_until_it_is_acknowledged():
    day = quiet_week()[0]
    run(f"settle {day} --override CGBH12=13.32 {WHY}")
    assert states(day) == {"CGBH12": "review", "CGBM12": "review"}
    assert run(f"publish {day} {SIGNED}").exit_code == 1
    assert (run(f"export {day} prices.csv").exit_code, Path("prices.csv").exists()) == (2, False)
    run(f"settle {day} --override CGBH12=133.21 {WHY}")
    assert states(day) == {"CGBH12": "overridden", "CGBM12": "settled"}
    run(f"settle {day} --override CGBH12=133.70 {WHY}")
    assert states(day) == {"CGBH12": "review", "CGBM12": "review"}
    run(f"acknowledge {day} CGBH12 {SIGNED}")
    assert [run(each).exit_code for each in (f"export {day} prices.csv", f"publish {day} {SIGNED}")] == [0, 0]
    run(f"settle {day} --override CGBH12=13.37 {WHY}")
    assert run(f"amend {day} CGBH12 {WHY}").exit_code == 2
    assert run_json("record replay", status=0)["ok"]


def test_a_far_override_holds_up_the_options_on_it():
    run(f"settle sample --override BAXM12=9.87 {WHY}")
    assert run("export sample prices.csv --product OBX").exit_code == 2
    assert run("export sample prices.csv --product CGB").exit_code == 0


def test_disregarding_a_participant_by_command_marks_a_price_that_it_moves_far():
    trades = "time,symbol,price,quantity,buyer,seller\n14:59:30,CGBH12,133.20,1,A,B\n14:59:40,CGBH12,133.80,99,X,C"
    day = f"{write_day('day', trades=trades)} --date 2012-02-27"
    run(f"influence {day} CGBH12 --without X --disregard {WHY}")
    assert "mark_moved_by_decision" in [mark["code"] for mark in run_json(f"settle {day}")["contracts"][0]["marks"]]


@pytest.mark.parametrize("other", ["2012-02-28", "2012-02-01"])
def test_another_dates_very_tape_is_in_doubt_under_any_name(other):
    for name in ("first.csv", "second.csv"):
        Path(name).write_text("time,symbol,price,quantity\n14:59:30,CGBH12,133.20,20\n")
    run(f"publish first.csv --date 2012-02-27 {SIGNED}")
    assert doubts("second.csv --date 2012-02-27") == []
    assert doubts(f"second.csv --date {other}") == ["doubt_reused_tape"]
    assert run(f"publish second.csv --date {other} {WHY}").exit_code == 1


def test_a_file_of_several_dates_serves_each_of_them():
    rows = "2012-02-27 14:59:30,CGBH12,133.20,20\n2012-02-28 14:59:30,CGBH12,133.21,20"
    day = write_day("both", trades=f"time,symbol,price,quantity\n{rows}")
    assert run(f"publish {day} --date 2012-02-27 {SIGNED}").exit_code == 0
    assert doubts(f"{day} --date 2012-02-28") == []


def test_an_order_log_that_is_suddenly_missing_takes_a_reason_once():
    monday, tuesday, wednesday, _thursday = quiet_week()
    assert run(f"publish {add_order_log(monday)} {SIGNED}").exit_code == 0
    assert (doubts(tuesday), states(tuesday)["CGBH12"]) == (["doubt_lost_order_log"], "review")
    assert run(f"publish {tuesday} {SIGNED}").exit_code == 1
    assert run(f"publish {tuesday} --reason 'The vendor sent none.' {SIGNED}").exit_code == 0
    assert "The vendor sent none." in printed(tuesday)
    assert run(f"publish {wednesday} {SIGNED}").exit_code == 0


def test_a_day_is_in_doubt_while_the_one_before_is_unpublished_unless_the_desk_does_not_publish_the_product():
    monday, tuesday, wednesday, _thursday = quiet_week()
    run(f"settle {tuesday} {SIGNED}")
    assert doubts(wednesday) == []
    run(f"publish {monday} {SIGNED}")
    with (wednesday / "trades.csv").open("a") as trades:
        trades.write("2012-02-29 16:14:30,SXFH12,709.4,5\n")
    assert doubts(wednesday) == ["doubt_unpublished"]
    assert (states(wednesday)["CGBH12"], states(wednesday)["SXFH12"]) == ("review", "settled")
    run(f"publish {tuesday} {SIGNED}")
    assert doubts(wednesday) == []
