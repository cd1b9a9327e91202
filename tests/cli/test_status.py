"""`status` lists what the record knows to be outstanding, from any date, and nothing that is not."""

import shutil
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import pytest

from mxconsole import paths
from mxconsole.desk.entries.sign_offs import Publication
from mxconsole.desk.opening import open_day
from mxconsole.desk.settlement import publishing
from mxconsole.desk.settlement.saving import Drafter
from mxconsole.desk.today import backup
from mxconsole.desk.today.agenda import agenda_of
from mxconsole.desk.today.notes import write_note
from mxconsole.market.times import SECOND
from mxconsole.record.store import Record
from tests.small_days import quiet_week
from tests.support import DAY, SIGNED, run, run_json, when, write_day

WHY = f"--reason 'As checked.' {SIGNED}"
MONDAY = "2012-02-27"


def due(*arguments):
    items = run_json("status", *arguments)["items"]
    return {(each["kind"], each["date"]): each["count"] for each in items if each["due"]}


def two_products(day, more=""):
    rows = f"{day} 14:59:30,CGBH12,133.20,20,P1,P2\n{day} 16:14:30,SXFH12,709.4,5,P1,P2\n{more}"
    return write_day(str(day), trades="time,symbol,price,quantity,buyer,seller\n" + rows)


def sample():
    return Path(shutil.copytree(paths.SAMPLE_DAY, "day", copy_function=shutil.copyfile))


def test_looking_writes_nothing_and_a_new_record_has_nothing_due():
    assert run("status").exit_code == 0
    assert due(sample())["unpublished", MONDAY] > 0
    assert not paths.default_record().exists() and due() == {}
    assert run("status --record nowhere.db").exit_code == 2


def test_one_publication_keeps_everything_that_its_day_left_and_each_item_ends_where_it_is_dealt_with():
    day = sample()
    before = due(day)
    published = len(run_json(f"publish {day} --product CGB {SIGNED}")["entries"])
    assert due() == due(day) == before | {("unpublished", MONDAY): before["unpublished", MONDAY] - published}
    assert run("status").exit_code == 1 and "ne sont pas publiés" in run("status --lang fr").stdout

    keys = {each["kind"]: each["keys"] for each in run_json("status")["items"]}
    run(f"audit {day} {WHY}", *(f"--dismiss={key}" for key in keys["open_finding"]))
    run(f"case open --day {day} --trade {keys['out_of_range'][0].split(':')[-1]} {SIGNED}")
    after = due()
    assert ("open_finding", MONDAY) not in after and next(iter(after)) == ("open_case", MONDAY)
    assert after.get(("out_of_range", MONDAY), 0) == before["out_of_range", MONDAY] - 1
    assert run_json("record replay", status=0)["ok"]


def test_an_alert_outlives_its_day_and_later_days_until_it_is_dealt_with():
    monday = two_products(DAY, f"{DAY} 14:59:40,CGBH12,133.24,10,P3,P3")
    for day in (monday, *(two_products(DAY + timedelta(days)) for days in (1, 2, 3, 4, 7, 8))):
        assert run(f"publish {day} {SIGNED}").exit_code == 0
    keys = next(each["keys"] for each in run_json("status")["items"] if each["kind"] == "open_alert")
    assert due()["open_alert", MONDAY] == len(keys) and {day for _kind, day in due()} == {MONDAY}
    for key in keys:
        run(f"alerts {monday} --dismiss {key} {WHY}")
    assert ("open_alert", MONDAY) not in due()


def test_a_decision_after_publication_lists_its_day_and_the_days_that_build_on_it():
    monday, tuesday, wednesday, _thursday = quiet_week()
    for day in (monday, tuesday, wednesday):
        run(f"publish {day} {SIGNED}")
    assert run("status").exit_code == 0
    run(f"settle {monday} --override CGBM12=132.30 {WHY}")
    assert list(due()) == [("needs_amendment", day) for day in (MONDAY, "2012-02-28", "2012-02-29")]
    for left, day in ((2, monday), (1, tuesday), (0, wednesday)):
        run(f"amend {day} {WHY}")
        assert len(due()) == left


@pytest.mark.parametrize("ending", ["approve {day} CGBH12 --official B", "settle {day} --withdraw CGBH12"])
def test_a_price_awaits_approval_without_its_files_until_it_is_approved_or_withdrawn(ending):
    day = two_products(DAY)
    run(f"controls --second-approval on {SIGNED}")
    run(f"settle {day} --override CGBH12=133.22 {WHY}")
    assert due()["awaiting_approval", MONDAY] == 1
    assert "Saved" in run(f"{SIGNED} {ending.format(day=day)} --reason Checked").stderr
    assert list(due()) == [("unpublished", MONDAY)]


def test_a_product_that_the_desk_never_publishes_leaves_the_list():
    for days in (0, 1, 2, 3, 4, 7):
        run(f"publish {two_products(DAY + timedelta(days))} --product CGB {SIGNED}")
        assert days > 3 or due()["unpublished", MONDAY] == 1
    assert due() == {}


def test_a_desk_that_only_watches_is_not_asked_for_prices():
    for day in (DAY + timedelta(days) for days in (0, 1, 2, 3, 4, 7)):
        folder = two_products(day, f"{day} 14:59:40,CGBH12,133.24,10,P3,P3")
        assert "Saved" in run(f"alerts {folder} --dismiss self_trade:CGBH12:P3 {WHY}").stderr
    assert "unpublished" not in {kind for kind, _day in due()}


def test_a_day_on_which_nothing_was_saved_is_missed_only_while_it_is_recent():
    run(f"publish {two_products(DAY)} {SIGNED}")
    assert due("--date", "2012-02-28") == {}
    assert due("--date", "2012-02-29") == {("unpublished", "2012-02-28"): 2}
    assert due("--date", "2012-06-01") == {}


def test_a_product_is_due_only_after_its_close(console, clock):
    publishing.publish(open_day(console, two_products(DAY)).sheet, ["CGB"])
    clock.now = when("15:30:00")
    agenda = agenda_of(console)
    assert agenda.due == []
    assert [(close.products, close.countdown(agenda.now)) for close in agenda.closes] == [
        (("CGB",), "Published"),
        (("SXF",), "0:45:00"),
    ]
    clock.now = when("16:15:00")
    assert [item.keys for item in agenda_of(console).due] == [("SXF",)]


def test_the_history_of_an_earlier_release_shows_only_its_last_days(console):
    sheet = open_day(console, two_products(DAY)).sheet
    drafts = [Drafter(sheet.board).for_line(Publication, line) for line in sheet.lines_in()]
    days = [sheet.rules.calendar().shift(date(2011, 1, 3), later) for later in range(1, 31)]
    for place, day in enumerate(days):
        console.log([replace(draft, trading_date=day) for draft in (drafts if place % 2 == 0 else drafts[:1])])
    assert {item.date for item in agenda_of(console).due} == {days[-1], days[-3], days[-5]}


def test_a_handover_keeps_a_day_that_was_only_looked_at_and_an_item_is_set_aside_with_a_reason():
    run(f"status {two_products(DAY)} {SIGNED}")
    assert due() == {("unpublished", MONDAY): 2}
    assert run(f"status --set-aside unpublished={MONDAY} {SIGNED}").exit_code == 2
    assert "has no item" in run(f"status --set-aside open_alert={MONDAY} {WHY}").stderr
    assert run(f"status --set-aside unpublished={MONDAY} {WHY}").exit_code == 0
    assert "Not published: CGB, SXF" in run("record show 2").stdout


def test_a_day_is_in_doubt_while_the_prices_that_it_lacks_wait_on_the_list():
    monday, tuesday = two_products(DAY), two_products(DAY + timedelta(1))
    run(f"publish {monday} --product CGB {SIGNED}")
    refused = run(f"publish {tuesday} {SIGNED}")
    assert refused.exit_code == 1 and "SXF were left unpublished on 2012-02-27" in refused.stdout
    run(f"publish {monday} {SIGNED}")
    assert run(f"publish {tuesday} {SIGNED}").exit_code == 0


def test_a_note_stays_until_it_is_done_and_is_never_due():
    assert run("note Call").exit_code == run(f"note ' ' {SIGNED}").exit_code == 2
    entry = run_json(f"note '=P108 <b>calls</b>' {SIGNED}", status=0)
    (listed,) = [each for each in run_json("status", status=0)["items"] if each["kind"] == "note"]
    assert (listed["id"], listed["text"], listed["official"]) == (entry["id"], "=P108 <b>calls</b>", "Official A")
    assert "'=P108" in run("status --format csv").stdout
    done = run_json(f"note --done {entry['id']} {SIGNED}", status=0)
    assert "P108" not in run("status").stdout
    assert "already done" in run(f"note --done {entry['id']} {SIGNED}").stderr
    assert "not a note" in run(f"note --done {done['id']} {SIGNED}").stderr


def test_the_rules_speak_only_of_the_desks_own_products():
    def listed(day):
        return {each["kind"]: each["keys"] for each in run_json("status --date", day)["items"] if not each["due"]}

    assert "CRA" in listed("2026-12-14")["unconfirmed_rule"] and "WCH" in listed(MONDAY)["missing_date"]
    run(f"publish {two_products(DAY)} {SIGNED}")
    assert listed("2026-12-10")["expiring"] == ["SXFZ26"]
    assert set(listed("2026-12-14")["unconfirmed_rule"]) == {"CGB", "SXF"} and "missing_date" not in listed(MONDAY)


def test_only_a_backup_to_another_disk_counts_and_it_ages(console, clock, monkeypatch):
    def item():
        (found,) = [each for each in agenda_of(console).items if each.kind == "backup"]
        return found.text, found.count, found.is_warning

    write_note(console, "One")
    assert "own disk" in backup.back_up(console, Path("near.db"))
    assert item() == ("No backup to another disk is known", 1, True)
    monkeypatch.setattr(backup, "is_on_another_disk", lambda *_files: True)
    assert backup.back_up(console, Path("far.db")) == "" and Record(Path("far.db")).head()[0] == 1
    clock.now += 8 * 86_400 * SECOND
    assert item() == ("The last backup to another disk is 8 days old", 0, False)
    write_note(console, "Two")
    assert item()[1:] == (1, True)


def test_a_lost_record_is_not_taken_for_a_quiet_one():
    run(f"note Call {SIGNED}")
    paths.default_record().unlink()
    result = run("status")
    assert result.exit_code == 1 and "Nothing is due" not in result.stdout
