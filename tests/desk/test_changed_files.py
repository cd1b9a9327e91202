"""What becomes of a decision when the files that it was made on are exported again."""

from pathlib import Path

import pypdf
import pytest

from mxconsole.desk.entries.replay import replay
from mxconsole.desk.opening import open_day
from mxconsole.desk.settlement import deciding, publishing
from mxconsole.desk.settlement.doubts import declare_zones, remedy
from mxconsole.desk.settlement.report import print_settlement_record
from mxconsole.market.events import Role
from mxconsole.record.entries import Search
from tests.support import SIGNED, codes, override, price, run, when, write_day

GOOD, BAD = "14:59:10,CGBH12,133.2,30", "14:59:20,CGBH12,133.1,30"


def exported(console, *rows, numbered=False, day="2012-02-27", **files):
    lines = [f"{day} {row},{number if numbered else ''}" for number, row in enumerate(rows, 1)]
    folder = write_day("day", trades="\n".join(["time,symbol,price,quantity,trade_id", *lines]), **files)
    return open_day(console, folder)


def disregard(sheet, name):
    deciding.save(sheet, [deciding.set_disregarded(sheet, deciding.event_named(sheet, name), True)], "A slip.")


def test_a_disregard_follows_its_trade_when_the_ids_are_renumbered(console):
    disregard(exported(console, GOOD, BAD, numbered=True).sheet, "2")
    assert price(exported(console, "10:00:00,CGBH12,133,1", GOOD, BAD, numbered=True).sheet, "CGBH12") == "133.200"


def test_a_disregard_does_not_pass_to_the_trade_that_takes_its_id(console):
    disregard(exported(console, BAD, "14:59:30,CGBH12,133.2,5", numbered=True).sheet, "1")
    opened = exported(console, "14:59:30,CGBH12,133.2,5", numbered=True)
    assert (price(opened.sheet, "CGBH12"), "not on the tape" in opened.warnings[0]) == ("133.200", True)


def test_a_disregard_outlives_an_export_with_fractions_of_a_second(console):
    disregard(exported(console, GOOD, BAD).sheet, "#3")
    assert price(exported(console, GOOD, BAD.replace(":20", ":20.417")).sheet, "CGBH12") == "133.200"


@pytest.mark.parametrize(("later", "state"), [(GOOD, "review"), ("15:30:00,CGBH12,133.2,1", "overridden")])
def test_an_override_is_marked_once_other_files_change_the_computed_price(console, later, state):
    early = "14:40:00,CGBH12,133.1,5"
    override(exported(console, early).sheet, "CGBH12", "133.15")
    sheet = exported(console, early, later).sheet
    assert sheet.lines["CGBH12"].state == state
    publishing.acknowledge(sheet, ["CGBH12"])
    publishing.publish(sheet, [])
    assert (price(sheet, "CGBH12"), replay(console.record, Search()).differences) == ("133.150", [])


def test_an_override_that_is_made_again_is_no_longer_marked(console):
    override(exported(console, BAD).sheet, "CGBH12", "133.15")
    sheet = exported(console, GOOD).sheet
    assert codes(sheet.lines["CGBH12"].open_marks) == ["mark_outdated_override"]
    override(sheet, "CGBH12", "133.15")
    assert sheet.lines["CGBH12"].state == "overridden"


def test_a_longer_export_is_offered_the_zone_of_the_one_that_it_replaces(console):
    in_chicago = "13:59:10,CGBH12,133.2,30", "14:59:20,CGBH12,133.1,30"
    declare_zones(exported(console, *in_chicago).sheet, {Role.TRADES: "America/Chicago"}, "The vendor's.")
    sheet = exported(console, "10:00:00,CGBH12,133,1", *in_chicago).sheet
    assert [doubt.why.code for doubt in sheet.open_doubts] == ["doubt_zone_lapsed"]
    remedy(sheet, *sheet.open_doubts)
    sheet = open_day(console, Path("day")).sheet
    assert (sheet.checks.doubts, price(sheet, "CGBH12")) == ([], "133.200")


def test_a_saved_zone_is_found_though_the_unshifted_times_are_of_the_next_trading_date():
    write_day("day", trades="time,symbol,price,quantity\n2026-12-07 20:00:00,CGBH27,121.58,5")
    assert run(f"settle day --zone UTC --reason UTC {SIGNED}").exit_code == 0
    assert "2026-12-07T15:00:00" in run("settle day --format json").stdout


def test_an_expiry_of_an_earlier_day_is_named_where_the_contracts_differ(console):
    contracts = "symbol,expiry\nOGBM12C133.00,2012-04-18"
    sheet = exported(console, GOOD, day="2012-02-24", contracts=contracts).sheet
    deciding.save(sheet, [deciding.enter_expiry(sheet, sheet.find_month("OGBM12"), "2012-05-18")], "As listed.")
    opened = exported(console, GOOD, contracts=contracts)
    assert (opened.sheet.checks.doubts, "expires on 2012-05-18" in opened.warnings[0]) == ([], True)


def test_the_report_gives_each_product_the_checks_of_its_own_files(console, clock):
    clock.now = when("17:00")
    publishing.publish(exported(console, GOOD).sheet, [])
    print_settlement_record(exported(console, GOOD, "16:14:30,SXFH12,712,5").sheet, Path("day.pdf"))
    text = "".join(page.extract_text() for page in pypdf.PdfReader("day.pdf").pages)
    assert ("day's files: CGB" in text, "day's files: SXF" in text) == (True, True)


def test_amend_names_a_moved_price_that_still_needs_a_decision():
    header = "time,symbol,price,quantity\n2012-02-27 "
    write_day("day", trades=header + GOOD)
    assert run(f"publish day {SIGNED}").exit_code == 0
    write_day("day", trades=f"{header}{GOOD}\n2012-02-27 14:59:50,CGBH12,120,30")
    assert "need a decision first: CGBH12" in run(f"amend day --reason Late {SIGNED}").stderr
