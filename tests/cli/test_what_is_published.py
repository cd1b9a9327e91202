"""No price is published, or looks settled, while something that it rests on has not been looked at."""

import pytest
from pypdf import PdfReader

from tests.small_days import marked_close, quiet_week
from tests.support import ROOT, SIGNED, run, run_json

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
