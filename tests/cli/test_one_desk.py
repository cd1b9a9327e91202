"""Two users with separate folders and one record get the same answers, and their earlier files are carried in."""

import json
import shutil
from pathlib import Path

import pytest

import mxconsole
from mxconsole import paths
from mxconsole.desk.console import Console
from mxconsole.desk.entries.answers import log_answer
from mxconsole.desk.forms.catalogue import FORMS
from mxconsole.desk.forms.questions import ask
from mxconsole.desk.opening import open_day
from mxconsole.errors import RecordError
from mxconsole.record.entries import Search
from mxconsole.record.store import Record
from tests.support import ROOT, SIGNED, override, run, run_json, write_day
from tests.venues import island_day, island_rulebook

BY_B = "--commit --official 'Official B'"
ASK = "no-cancel CGBH12 --market-price 133.20 --date 2012-02-27"
EXCLUDE = "map day/trades.csv trades --exclude Ind=CXL"
HEADINGS = ["time", "symbol", "price", "quantity", "Ind"]
EARLIER = ROOT / "tests" / "record" / "formats" / "earlier-folders"


@pytest.fixture
def become(tmp_path, monkeypatch):
    """Give a function that switches to a user's own folder. All users share one record."""
    monkeypatch.setenv("MXCONSOLE_RECORD", str(tmp_path / "shared" / "record.db"))

    def become(user):
        monkeypatch.setenv("MXCONSOLE_HOME", str(tmp_path / user))
        (tmp_path / user / "rulebooks").mkdir(parents=True, exist_ok=True)
        return tmp_path / user

    become("a")
    rows = "2012-02-27 14:59:10,CGBH12,133.20,20,\n2012-02-27 14:59:20,CGBH12,133.30,20,CXL"
    write_day("day", trades=f"{','.join(HEADINGS)}\n{rows}")
    return become


def edition(path, increment, more="", start="2012-02-22"):
    text = (
        f'extends = "2012"\nin_force_from = {start}\n{more}[products.CGB]\nincrements = [{{ amount = {increment} }}]\n'
    )
    Path(path).write_text(text)
    return path


def keep_profile(folder, role="trades", **columns):
    profile = {"role": role, "headings": HEADINGS, "columns": columns}
    (folder / "profiles.json").write_text(json.dumps({"profiles": [profile], "unread": []}))


def keep_holidays(folder, holidays):
    (folder / "desk.json").write_text(json.dumps({"calendar": {"holidays": holidays}}))


def increment():
    return run_json(ASK)["increment"].rstrip("0")


def cgb():
    return run_json("settle day")["contracts"][0]["price"]


def holidays():
    return {row["date"]: row["holds"] for row in run_json("rulebook dates holidays")["dates"]}


def entries():
    return Record(paths.default_record()).find(Search())


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.*") if "heads" not in path.parts}


def set_up_the_desk():
    for command in (
        f"rulebook install {edition('wide.toml', 0.5)}",
        "rulebook dates holidays --add 2012-03-01",
        EXCLUDE,
    ):
        assert run(command).exit_code == 0


def test_a_colleague_gets_the_same_answers_and_no_personal_file_is_written(become, tmp_path):
    set_up_the_desk()
    become("b")
    assert (increment(), holidays(), cgb()) == ("0.5", {"2012-03-01": True}, "133.200")
    assert [entry.official == entry.login for entry in entries()] == [True] * 3
    assert contents(tmp_path / "a") == {}
    run(f"rulebook confirm CGB increments.1.amount=0.3 --source Notice --date 2012-02-24 {BY_B}")
    become("a")
    assert (increment(), run("record replay").exit_code) == ("0.3", 0)


def test_saying_the_same_again_saves_nothing(become):
    set_up_the_desk()
    set_up_the_desk()
    assert len(entries()) == 3


def test_each_can_be_withdrawn(become):
    before = increment(), cgb()
    set_up_the_desk()
    run("rulebook export wide copy.toml")
    run("rulebook uninstall wide")
    run("map day/trades.csv trades --forget")
    assert (increment(), cgb()) == before
    assert (run_json("rulebook install copy.toml")["edition"], increment()) == ("wide", "0.5")


def test_an_edition_that_another_extends_cannot_be_uninstalled(become):
    set_up_the_desk()
    run(f"rulebook confirm CGB increments.1.amount=0.3 --source Notice --date 2012-02-24 {SIGNED}")
    assert "uninstall it first" in run("rulebook uninstall wide").stderr


def test_an_edition_that_a_colleagues_would_hide_is_refused(become):
    set_up_the_desk()
    become("b")
    assert "wide also starts on 2012-02-22" in run(f"rulebook install {edition('narrow.toml', 0.1)}").stderr
    run(f"rulebook install {edition('narrow.toml', 0.1, start='2012-02-23')}")
    assert increment() == "0.1"


def test_a_backup_restores_the_setup(become):
    set_up_the_desk()
    run("record backup copy.db")
    shutil.rmtree("shared")
    assert "are not applied" in run(ASK).stderr
    become("new")
    assert run(f"record restore copy.db {SIGNED}").exit_code == 0
    assert (increment(), holidays(), cgb()) == ("0.5", {"2012-03-01": True}, "133.200")


@pytest.mark.parametrize("control", ["controls --second-approval on", "officials enrol --passphrase-file secret"])
def test_a_control_asks_for_an_official(become, control):
    Path("secret").write_text("a synthetic passphrase")
    run(f"{control} {SIGNED}")
    for command in (
        f"rulebook install {edition('wide.toml', 0.5)}",
        "rulebook dates holidays --add 2012-03-01",
        EXCLUDE,
    ):
        refused = run(command)
        assert (refused.exit_code, "official's name" in refused.stderr) == (2, True)
        assert run(f"{command} --official 'Official A' --passphrase-file secret").exit_code == 0
    assert run_json("record verify", status=0)["entries"] == 4


def test_a_save_on_rules_that_a_colleague_has_since_changed_is_refused(become):
    console = Console(official="Official B")
    sheet = open_day(console, Path("day")).sheet
    asked = ask(console, FORMS["no_cancel"], {"symbol": "CGBH12", "market_price": "133.20"}, sheet.day.date)
    run(f"rulebook install {edition('wide.toml', 0.5)} --official 'Official A'")
    with pytest.raises(RecordError, match="Official A has just changed"):
        log_answer(console, asked, "")
    console.catch_up()
    with pytest.raises(RecordError, match="have changed since"):
        override(sheet, "CGBH12", "133.22")
    assert len(entries()) == 1


def test_the_setup_belongs_to_no_venue(become):
    set_up_the_desk()
    saved = run(f"settle {island_day()} --rulebook {island_rulebook()} {SIGNED}")
    assert "Saved" in saved.stderr


def test_practice_starts_from_the_real_setup_and_never_changes_it(become):
    set_up_the_desk()
    assert run_json(f"{ASK} --demo")["edition"] == "wide"
    run("rulebook uninstall wide --demo")
    assert (run_json(f"{ASK} --demo")["edition"], run_json(ASK)["edition"]) == ("2012", "wide")


@pytest.mark.parametrize("release", ["with-mappings", "with-profiles"])
def test_the_folder_of_an_earlier_release_gives_its_answers_before_and_after_it_is_carried_in(become, release):
    """Each folder was written by that release's own commands."""
    folder = shutil.copytree(EARLIER / release, become("a"), dirs_exist_ok=True)
    write_day("day", trades="time,symbol,zz,quantity\n2012-02-27 14:59:10,CGBH12,133.20,20")
    before, expected = contents(folder), ("0.3", {"2012-03-01": True}, "133.200")
    assert (increment(), holidays(), cgb()) == expected
    assert "not in the record yet" in run(ASK).stderr and not entries()
    assert "Carried into the record" in run(f"{ASK} {SIGNED}").stderr
    assert (run(ASK).stderr, contents(folder)) == ("", before)
    become("b")
    assert (increment(), holidays(), cgb()) == expected


def test_a_script_is_warned_of_files_that_are_not_carried_in(become):
    edition(become("a") / "rulebooks" / "wide.toml", 0.5)
    with pytest.warns(UserWarning, match="not in the record yet"):
        assert mxconsole.no_cancel_range("CGBH13", "133.20", edition="wide")["low"] == "132.700"


def test_files_that_agree_are_merged_and_do_not_undo_a_later_change(become):
    for user, day in (("a", "2012-03-01"), ("b", "2012-03-02")):
        edition(become(user) / "rulebooks" / "wide.toml", 0.5, f"# Copied by {user}\n")
        keep_holidays(become(user), {day: True, "2012-03-05": True})
        assert run(f"carry-in {SIGNED}").exit_code == 0
    run("rulebook uninstall wide")
    for user in "ab":
        become(user)
        assert (run_json(ASK)["edition"], list(holidays())) == ("2012", ["2012-03-01", "2012-03-02", "2012-03-05"])


@pytest.fixture
def in_conflict(become):
    """A's files are in the record. B's are not, and differ in an edition, a date and an answer."""
    edition(become("a") / "rulebooks" / "wide.toml", 0.5)
    keep_holidays(become("a"), {"2012-03-01": True})
    keep_profile(become("a"), Ind={"left_out": ["CXL"], "kept": [""]})
    run(f"carry-in {SIGNED}")
    edition(become("b") / "rulebooks" / "narrow.toml", 0.1, start="2012-02-23")
    keep_holidays(become("b"), {"2012-03-01": False, "2012-03-02": True})
    keep_profile(become("b"), Ind={"ignore": True})
    return become("b")


def test_a_conflict_stops_every_answer_and_says_what_differs(in_conflict):
    for command in (ASK, "settle day", f"{ASK} {BY_B}", "rulebook dates holidays --add 2012-03-09"):
        result = run(command)
        assert (result.exit_code, result.stdout, "carry-in" in result.stderr) == (2, "", True)
    editions, holiday, answer = run_json(f"carry-in --keep editions=mine {BY_B}", status=1)["conflicts"]
    assert "0.1" in editions["mine"] and "0.5" in editions["recorded"] and editions["official"] == "Official A"
    assert (holiday["mine"], holiday["recorded"]) == ("Date removed", "Date added")
    assert "is ignored" in answer["mine"] and "left out" in answer["recorded"]
    assert len(entries()) == 1


@pytest.mark.parametrize(
    ("keep", "expected"),
    [
        ("--keep record", ("0.5", True, "133.200")),
        ("--keep mine", ("0.1", False, "133.250")),
        ("--keep editions=mine --keep record", ("0.1", True, "133.200")),
    ],
)
def test_the_choice_holds_for_both_users_and_loses_no_file(in_conflict, become, keep, expected):
    before = contents(in_conflict)
    assert run(f"carry-in {keep} {BY_B}").exit_code == 0
    for user in "ab":
        become(user)
        assert (increment(), holidays()["2012-03-01"], cgb(), holidays()["2012-03-02"]) == (*expected, True)
    assert contents(in_conflict) == before
    assert ("Set aside" in run("record show 2").stdout) == ("record" in keep)


def test_one_header_in_two_roles_is_a_conflict(become):
    run(EXCLUDE)
    keep_profile(become("b"), "contracts")
    assert len(run_json("carry-in", status=1)["conflicts"]) == 1


def test_a_conflict_keeps_nobody_from_enrolling_or_restoring(in_conflict):
    Path("secret").write_text("a synthetic passphrase")
    run("record backup copy.db")
    for command in ("record restore copy.db", "officials enrol", "carry-in --keep record"):
        assert run(f"{command} --passphrase-file secret {BY_B}").exit_code == 0


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("rulebooks/later.toml", 'extends = "2012"\nin_force_from = 2030-01-01\n[products.CGB]\ntik = 1'),
        ("desk.json", '{"calendar": {"holidays": {"soon": true}}}'),
        ("profiles.json", '{"profiles": [{"role": "nothing"}], "unread": []}'),
    ],
)
def test_a_faulty_file_is_named_and_never_reaches_colleagues(become, name, text):
    (become("a") / name).write_text(text)
    result = run(f"carry-in {SIGNED}")
    assert (result.exit_code, Path(name).name in result.stderr, entries()) == (2, True, [])


def test_an_edition_that_a_colleague_has_not_carried_in_is_awaited(become):
    Path("shared").mkdir()
    shutil.copy(EARLIER / "record.db", "shared/record.db")
    assert "is not in the record, so it is not applied" in run(ASK).stderr
    shutil.copytree(EARLIER / "with-profiles", become("b"), dirs_exist_ok=True)
    run(f"carry-in {BY_B}")
    become("a")
    assert (run(ASK).stderr, increment(), run("record replay").exit_code) == ("", "0.3", 0)
