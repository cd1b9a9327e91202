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
    deciding.save(
        sheet, [deciding.set_disregarded(sheet.board, deciding.event_named(sheet.board, name), True)], "A slip."
    )


EARLY, TWIN = "10:00:00,CGBH12,133,1", "14:59:20,CGBH12,133.2,30"


@pytest.mark.parametrize(
    ("before", "names", "after", "state"),
    [
        ((GOOD, BAD), "2", (EARLY, GOOD, BAD), "review"),
        ((TWIN, BAD), "2", (EARLY, TWIN, BAD), "review"),
        ((GOOD, BAD), "2", ("10:00:00,CGFH12,117,1",) * 2 + (GOOD, BAD), "review"),
        ((GOOD, BAD, BAD), "2 3", (EARLY, GOOD, BAD, BAD), "review"),
        ((GOOD, BAD), "2", (GOOD, "14:59:21,CGBH12,133.11,30"), "settled"),
        ((GOOD, BAD), "2", (GOOD, BAD, "15:30:00,CGBH12,133,1"), "settled"),
    ],
    ids=["renumbered", "in a sweep", "id of another symbol", "twins", "corrected", "grown"],
)
def test_a_disregard_follows_its_trade_and_a_guess_is_marked(console, before, names, after, state):
    sheet = exported(console, *before, numbered=True).sheet
    for name in names.split():
        disregard(sheet, name)
    sheet = exported(console, *after, numbered=True).sheet
    publishing.log_prices(sheet, ["CGB"])
    assert (price(sheet, "CGBH12"), sheet.lines["CGBH12"].state) == ("133.200", state)
    assert replay(console.record, Search()).differences == []


def test_a_disregard_stays_with_its_id_when_a_zone_moves_its_twin_to_its_time(console):
    rows = "12:59:20,CGBH12,133.1,30", "13:59:10,CGBH12,133.2,30", "13:59:20,CGBH12,133.1,30"
    disregard(sheet := exported(console, *rows, numbered=True).sheet, "3")
    declare_zones(sheet, {Role.TRADES: "America/Chicago"}, "The vendor's.")
    assert price(open_day(console, Path("day")).sheet, "CGBH12") == "133.200"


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


def test_an_override_is_not_marked_for_a_later_override_of_the_month_that_it_followed(console):
    contracts = "symbol,previous_settlement,open_interest\nCGBH12,133.2,900\nCGBM12,132.1,5"
    sheet = exported(console, GOOD, contracts=contracts).sheet
    override(sheet, "CGBM12", "132.12")
    override(sheet, "CGBH12", "133.25")
    sheet = exported(console, GOOD, "15:30:00,CGBH12,133,1", contracts=contracts).sheet
    assert sheet.lines["CGBM12"].state == "overridden"


def test_a_published_override_that_other_files_outdate_is_warned_of(console):
    override(sheet := exported(console, BAD).sheet, "CGBH12", "133.15")
    publishing.publish(sheet, [])
    assert "now gives 133.200" in exported(console, GOOD).warnings[0]


def test_a_declared_zone_that_is_montreals_own_does_not_lapse(console):
    declare_zones(exported(console, GOOD).sheet, {Role.TRADES: "America/Montreal"}, "As written.")
    assert exported(console, EARLY, GOOD).sheet.checks.doubts == []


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
    deciding.save(
        sheet, [deciding.enter_expiry(sheet.board, sheet.board.find_month("OGBM12"), "2012-05-18")], "As listed."
    )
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
