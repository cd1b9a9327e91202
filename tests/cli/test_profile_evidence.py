"""Entries keep the profiles of their files, and second approval covers the desk's answers."""

import shutil
from pathlib import Path

import pytest

from mxconsole import paths
from mxconsole.desk.console import Console
from mxconsole.desk.controls import file_answers
from mxconsole.desk.entries.on_the_setup import AnswersKept
from mxconsole.desk.opening import open_day
from mxconsole.desk.setup.answer_items import changes_between
from mxconsole.files.propose.answers import Answers
from mxconsole.files.source.base import Watch
from tests.support import ROOT, SIGNED, run, run_json, write_day

BY_B = "--commit --official 'Official B'"
EXCLUDE = "map --official A day/trades.csv trades --exclude Ind=CXL"


def write_trades(day="2012-02-27", more=""):
    """CGBH12 settles at 133.25 with every row, and at 133.20 without the one that is flagged."""
    rows = f"""time,trade_id,symbol,price,quantity,Ind
        {day} 14:59:10,T1,CGBH12,133.20,20,
        {day} 14:59:20,T2,CGBH12,133.30,20,CXL
        {day} 15:59:30,T3,SXFH12,712.3,20,
        {more}"""
    write_day("day", trades=rows)


@pytest.fixture(autouse=True)
def _day():
    write_trades()


@pytest.fixture
def controlled():
    run(f"controls --second-approval on {SIGNED}")


@pytest.fixture
def second_readings(monkeypatch):
    found, load_day = [], file_answers.load_day
    monkeypatch.setattr(file_answers, "load_day", lambda *given: found.append(given) or load_day(*given))
    return found


def cgb(options=""):
    (contract,) = run_json(f"settle day --product CGB {options}")["contracts"]
    return contract["price"], contract["state"]


def queue(options=""):
    return run_json(f"approve day {options}")["queue"]


def approve_twice(options=""):
    for official in (SIGNED, BY_B):
        assert run(f"approve day --batch answers {official} {options}").exit_code == 0


def forget_the_answers():
    console = Console(official="Official A")
    console.log([AnswersKept(items=tuple(changes_between(console.answers(), Answers()))).dated(console.today)])


def publish(options=""):
    return run(f"publish day --product CGB {SIGNED} {options}").exit_code


def test_an_entry_says_how_its_file_was_read():
    run(EXCLUDE)
    assert publish() == 0
    (kept,) = run_json("record show 2")["profiles"]
    assert (kept["name"], kept["rows_left_out"], kept["profile"]["separator"]) == ("trades.csv", 1, ",")
    assert (
        "trades.csv: Read as “Trades”, separated by commas. The desk answered: Rows are left out where “Ind” "
        "is “CXL”. Rows are kept where “Ind” is blank. 1 row is left out."
    ) in " ".join(run("record show 2").stdout.split())


def test_days_that_are_read_alike_share_one_copy_of_the_profile():
    run(f"settle day --product CGB {SIGNED}")
    write_trades("2012-02-28")
    run(f"settle day --product CGB {SIGNED}")
    first, second = (run_json(f"record show {number}")["attachments"] for number in (1, 2))
    assert first["profiles"] == second["profiles"] and first["sources"] != second["sources"]


def test_a_forms_file_keeps_its_profile():
    write_day("book", positions="account,symbol,long,short,Kind\nA1,SXFH12,31000,0,test\nA2,SXFH12,5,0,real")
    run("map book/positions.csv positions --exclude Kind=test")
    run(f"positions book/positions.csv --date 2012-02-27 {SIGNED}")
    (kept,) = run_json("record show 2")["profiles"]
    assert (kept["answers"]["columns"]["Kind"]["left_out"], kept["rows_left_out"]) == (["test"], 1)


def test_each_step_of_a_case_keeps_the_profile():
    run(EXCLUDE)
    run(f"case open --day day --trade T1 --requested-at 15:01:00 --market-price 133.21 {SIGNED}")
    run(f"case update 2 --market-price 133.22 {SIGNED}")
    assert run_json("record show 3")["profiles"] == run_json("record show 2")["profiles"] != []


def test_an_entry_of_the_first_release_has_no_profile():
    shutil.copy(ROOT / "tests/record/formats/format-1.db", "old.db")
    assert run_json("record show 1 --record old.db")["profiles"] == []
    assert run_json("record replay --record old.db", status=0)["profile_changes"] == []


def test_the_report_prints_the_profile_of_the_publication(monkeypatch):
    printed = []
    monkeypatch.setattr("mxconsole.desk.settlement.report.write_pdf", lambda _path, pages: printed.append(pages))
    run(EXCLUDE)
    publish()
    forget_the_answers()
    run("report day out.pdf")
    (section,) = (each for each in printed[0].sections if each.heading == "How the files were read")
    assert {products: "1 row is left out." in text for _file, text, products in section.rows} == {
        "CGB": True,
        "SXF": False,
    }


def test_with_no_control_nothing_waits_and_the_day_is_read_once(second_readings):
    run(EXCLUDE)
    assert (cgb(), queue(), publish(), second_readings) == (("133.200", "settled"), [], 0, [])


def test_a_price_that_an_answer_moved_waits_for_two_officials(controlled):
    run(EXCLUDE)
    assert (cgb(), publish()) == (("133.200", "awaiting_approval"), 1)
    (waiting,) = queue()
    assert waiting["moves"] == [{"symbol": "CGBH12", "before": "133.250", "after": "133.200"}]
    assert "left out where “Ind” is “CXL”" in waiting["criteria"]
    assert run(f"publish day --product SXF {SIGNED}").exit_code == 0
    assert "Another official must" in run(f"approve day CGBH12 {SIGNED}").stderr
    assert run("approve day CGBH12 --commit --official 'OFFICIAL  a.'").exit_code == 2
    assert publish() == 1
    run(f"approve day CGBH12 {BY_B}")
    assert (queue(), publish(), run("record replay").exit_code) == ([], 0, 0)


def test_approved_answers_hold_on_later_days_with_no_second_reading(controlled, second_readings):
    run(EXCLUDE)
    approve_twice()
    second_readings.clear()
    write_trades("2012-02-28")
    assert (cgb(), queue(), second_readings) == (("133.200", "settled"), [], [])


def test_an_answer_waits_only_on_a_day_when_it_moves_a_price(controlled):
    run("map --official A day/trades.csv trades --ignore Ind")
    assert (cgb(), queue()) == (("133.250", "settled"), [])
    run("map --official A day/trades.csv trades --exclude Ind=LATE --keep Ind=CXL --keep Ind=")
    assert (cgb(), queue()) == (("133.250", "settled"), [])
    write_trades("2012-02-28", "2012-02-28 14:59:40,T4,CGBH12,133.40,20,LATE")
    assert cgb() == ("133.250", "awaiting_approval")


def test_a_changed_answer_waits_again_and_so_does_a_return_to_the_first(controlled):
    run(EXCLUDE)
    approve_twice()
    run("map --official A day/trades.csv trades --keep Ind=CXL")
    assert cgb() == ("133.250", "awaiting_approval")
    approve_twice()
    assert cgb() == ("133.250", "settled")
    run(EXCLUDE)
    assert cgb() == ("133.200", "awaiting_approval")


def test_an_approval_does_not_pass_to_answers_that_changed_between_the_two_officials(controlled):
    run(EXCLUDE)
    run(f"approve day --batch answers {BY_B}")
    run("map --official A day/trades.csv trades --keep Ind=CXL --exclude Ind=")
    run(f"approve day --batch answers {SIGNED}")
    assert cgb() == ("133.300", "awaiting_approval")


def test_withdrawing_an_approved_answer_waits(controlled):
    run(EXCLUDE)
    approve_twice()
    forget_the_answers()
    assert cgb() == ("133.250", "awaiting_approval")
    assert "No answer applies" in queue()[0]["criteria"]
    approve_twice()
    assert queue() == []


def test_a_profile_that_is_named_by_option_waits_too(controlled):
    Path("own.toml").write_text('[trades.columns.Ind]\nleft_out = ["CXL"]\nkept = [""]')
    assert (cgb("--profile own.toml"), publish("--profile own.toml")) == (("133.200", "awaiting_approval"), 1)
    approve_twice("--profile own.toml")
    assert publish("--profile own.toml") == 0


def test_a_file_that_cannot_be_read_without_the_answers_counts_as_moved(controlled):
    write_day("day", trades="time,symbol,zz,quantity\n2012-02-27 14:59:10,CGBH12,133.20,20")
    run("map --official A day/trades.csv trades --column price=zz")
    assert cgb() == ("133.200", "awaiting_approval")
    assert "cannot be read without them" in queue()[0]["criteria"]
    approve_twice()
    assert publish() == 0


def test_withdrawing_the_answer_that_gave_a_file_its_role_waits(controlled):
    write_day("day", extra="time,order_id,symbol,side,zz,quantity\n2012-02-27 14:00:00,O1,CGBH12,buy,133.28,50")
    run("map --official A day/extra.csv orders --column price=zz")
    assert cgb() == ("133.280", "awaiting_approval")
    approve_twice()
    forget_the_answers()
    assert cgb() == ("133.250", "awaiting_approval")
    approve_twice()
    assert queue() == []


def test_leaving_a_file_unread_waits(controlled):
    write_day("day", book="time,order_id,symbol,side,price,quantity\n2012-02-27 14:00:00,O1,CGBH12,buy,133.28,50")
    assert cgb()[0] == "133.280"
    (paths.data_folder() / "profiles.json").write_text('{"profiles": [], "unread": ["book"]}')
    assert cgb() == ("133.250", "awaiting_approval")
    approve_twice()
    assert queue() == []


def test_an_answer_and_a_decision_with_one_effect_do_not_hide_each_other(controlled):
    run(f"settle day --disregard T2 --reason Busted {SIGNED}")
    run(EXCLUDE)
    assert (cgb(), publish()) == (("133.200", "awaiting_approval"), 1)


def test_a_zone_by_option_neither_hides_an_answer_nor_undoes_an_approved_one(controlled):
    rows = "2012-02-27 14:59:10,CGBH12,133.2,9", "2012-02-27 15:59:10,CGBH12,133.3,9"
    write_day("day", trades="\n".join(["time,symbol,price,quantity", *rows]))
    run("map --official A day/trades.csv trades --zone America/Halifax")
    assert cgb("--zone America/Halifax") == ("133.300", "awaiting_approval")
    approve_twice()
    assert "A time zone needs approval too" in run("publish day --zone America/Toronto").stdout
    forget_the_answers()
    assert cgb("--zone America/Toronto") == ("133.200", "awaiting_approval")


@pytest.mark.parametrize("file", ["fix-backed-out/drop.log", "xlsx-1904-time/split1904.xlsx"])
def test_the_answers_about_a_log_or_a_workbook_are_approved_and_kept(controlled, file):
    shutil.rmtree("day")
    Path("day").mkdir()
    shutil.copy(ROOT / "tests/cases/inputs" / file, "day")
    Path("own.toml").write_text("[trades.scales]\nprice = 2")
    assert [each["id"] for each in queue("--profile own.toml")] == ["answers"]
    approve_twice("--profile own.toml")
    assert (queue("--profile own.toml"), len(queue())) == ([], 1)
    assert run_json("record show 2")["profiles"][0]["answers"] == {"scales": {"price": "2"}}


def test_a_contract_that_an_answer_takes_off_the_board_stops_its_products_publication(controlled):
    write_trades(more="2012-02-27 14:59:40,T4,CGBM12,132.40,1,TEST")
    run("map --official A day/trades.csv trades --exclude Ind=TEST")
    assert "these contracts have no price: CGBM12" in run("publish day --product CGB").stdout
    assert run("publish day --product SXF").exit_code == 0


def test_a_followed_day_compares_both_readings_as_the_file_grows(controlled):
    write_trades(more="2012-02-27 15:59:31,T4,SXFH12,712.3,1,LATE")
    run("map --official A day/trades.csv trades --exclude Ind=LATE")
    console = Console()
    opened = open_day(console, Path("day"), watch=Watch(growing=True))
    assert opened.sheet.queue.waiting() == []
    with Path("day/trades.csv").open("a") as file:
        file.write("2012-02-27 15:59:40,T5,SXFH12,713.3,21,LATE\n")
    opened = open_day(console, Path("day"), watch=Watch(growing=True), earlier=opened)
    assert [(m.symbol, str(m.before), str(m.after)) for m in opened.sheet.queue.moved_by_answers] == [
        ("SXFH12", "713.30", "712.30")
    ]


def test_a_published_price_that_another_profile_moves_needs_amending_and_says_why():
    run("map --official A day/trades.csv trades --ignore Ind")
    publish()
    run(EXCLUDE)
    assert cgb() == ("133.200", "needs_amendment")
    (warning,) = run_json("settle day")["warnings"]
    assert "another profile: CGBH12. trades.csv: Before: The column “Ind” is ignored. After: Rows are left" in warning

    run(f"settle day --product CGB {SIGNED}")
    replayed = run_json("record replay", status=1)
    assert [(d["entry"], d["recorded"], d["replayed"]) for d in replayed["differences"]] == [(2, "133.250", "133.200")]
    run(f"amend day --reason 'The trade was busted.' {SIGNED}")
    replayed = run_json("record replay", status=0)
    assert [(each["entry"], each["earlier_entry"]) for each in replayed["profile_changes"]] == [(4, 2)]


def test_a_profile_that_moves_no_published_price_needs_no_amendment():
    run(EXCLUDE)
    publish()
    run("map --official A day/trades.csv trades --exclude Ind=TEST")
    run(f"settle day --product CGB {SIGNED}")
    assert (cgb(), run_json("settle day")["warnings"]) == (("133.200", "published"), [])
    assert len(run_json("record replay", status=0)["profile_changes"]) == 1


def test_an_amendment_by_another_profile_waits_under_second_approval(controlled):
    run("map --official A day/trades.csv trades --ignore Ind")
    publish()
    run(EXCLUDE)
    assert run(f"amend day --reason Busted {SIGNED}").exit_code == 2
    approve_twice()
    assert run(f"amend day --reason Busted {SIGNED}").exit_code == 0
