from pathlib import Path

import pypdf
import pytest

from tests.support import HOSTILE, SIGNED, run, run_json, write_day

ON_THE_DAY = f"--date 2012-02-27 {SIGNED}"


def halt(arguments, *more):
    return run_json(f"halt {arguments} {ON_THE_DAY}", *more, status=0)


def outstanding():
    return [item["kind"] for item in run_json("status")["items"] if "halt" in item["kind"]]


def listed(*keys):
    return [tuple(each[key] for key in keys) for each in run_json("halt")["halts"]]


def test_a_halt_is_outstanding_until_it_is_resumed_and_the_market_is_told():
    declared = halt("cgb OGB --from 14:40", "--reason", HOSTILE)
    assert (declared["kind"], declared["start"]) == ("halt", "2012-02-27T14:40:00-05:00")
    assert "Trading in CGB, OGB is halted from 14:40:00" in declared["notice"]
    assert "La négociation de CGB, OGB est arrêtée" in declared["notice"] and HOSTILE in declared["notice"]
    assert outstanding() == ["open_halt", "unsent_halt_notice"]
    assert "pre-opening starts at 14:50:00" in halt("CGB OGB --pre-opening 14:50 --sent")["notice"]
    assert outstanding() == ["open_halt"]
    resumed = halt("CGB OGB --from 14:40 --to 14:55 --reason 'The engine is back'")
    assert (resumed["halt"], resumed["cause"], resumed["state"]) == (declared["id"], HOSTILE, "resumed")
    assert "Trading resumes at 14:55:00." in resumed["notice"] and "replaces" not in resumed["notice"]
    assert outstanding() == ["unsent_halt_notice"]
    halt(f"--id {declared['id']} --save drafts --sent")
    assert (outstanding(), sorted(path.suffix for path in Path("drafts").iterdir())) == ([], [".eml", ".pdf"])
    assert run("record replay").exit_code == run("record verify").exit_code == 0


def test_products_that_resume_first_leave_the_others_halted():
    halt("CGB SXF --from 14:40 --reason Frozen")
    assert halt("SXF --to 14:50")["products"] == "SXF"
    assert listed("products", "state", "cause") == [("CGB", "halted", "Frozen"), ("SXF", "resumed", "Frozen")]


def test_a_mistake_is_corrected_or_withdrawn_with_a_reason():
    halt("CGB --from 14:04 --reason Frozen --sent")
    assert "criteria" in run(f"halt --id 1 --from 14:40 {ON_THE_DAY}").stderr
    assert "replaces the earlier one" in halt("--id 1 --from 14:40 --reason Mistyped")["notice"]
    assert "declared by mistake" in halt("--id 1 --withdraw --reason 'It was the feed'")["notice"]
    assert (listed("state"), outstanding()) == ([("withdrawn",)], ["unsent_halt_notice"])
    assert "was withdrawn" in run(f"halt --id 1 --to 14:50 {ON_THE_DAY}").stderr
    assert halt("CGB --from 14:40 --reason Frozen")["kind"] == "halt"


def test_a_withdrawn_halt_that_the_market_never_heard_of_needs_no_notice():
    halt("CGB --from 14:40 --reason Frozen")
    halt("--id 1 --withdraw --reason Mistyped")
    assert outstanding() == []


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("CBG --from 14:40 --reason x", "“CBG” is not a known product"),
        ("equity-option --from 14:40 --reason x", "not a known product"),
        ("SXF --from 14:40", "Needed: Cause"),
        ("SXF --from soon --reason x", "soon"),
        ("SXF --from 14:40 --to 14:40 --reason x", "must come after the start"),
        ("SXF --from 14:40 --pre-opening 15:00 --to 14:50 --reason x", "must lie between"),
        ("SXF --to 14:50", "awaits its resumption"),
        ("all --from 11:00 --reason x", "Halt 1, from 10:00:00, already covers CGB"),
        ("--id 1 --from 2012-02-28T10:00 --reason x", "cannot move to another date"),
        ("--id 7 --to 14:50", "no halt 7"),
        ("--from 14:40 --reason x", "Name the products"),
        ("CGB --withdraw --reason x", "only --id and --reason"),
    ],
)
def test_bad_input_saves_nothing(arguments, said):
    halt("CGB --from 10:00 --reason Frozen")
    result = run(f"halt {arguments} {ON_THE_DAY}")
    assert (result.exit_code, said in result.stderr) == (2, True), result.stderr
    assert len(run_json("record list")["entries"]) == 1


def test_a_days_files_supply_the_root_of_a_shares_options():
    write_day("day", trades="time,symbol,price,quantity\n2012-02-27 14:00:00,RY 120317C55.00,1.10,5")
    assert run(f"halt RY --from 14:40 --reason News {ON_THE_DAY}").exit_code == 2
    everything = halt("all --from 14:40 --reason News --day day")["products"].split(", ")
    assert {"RY", "CGB", "SXO"} <= set(everything) and "CRA" not in everything
    assert halt("RY --to 14:50")["products"] == "RY"


def test_the_report_shows_what_is_unfinished_and_keeps_the_cause_as_text():
    halt("CGB --from 14:40", "--reason", HOSTILE)
    run("incident report.pdf --date 2012-02-27")
    text = " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader("report.pdf").pages).split())
    for said in (HOSTILE, "Not resumed", "Not sent The market Halt 1", "Notices still owed 1", "kept no trade"):
        assert said in text


def test_nothing_is_declared_without_commit():
    assert "--commit" in run("halt CGB --from 2012-02-27T14:40 --reason Frozen").stderr


def test_a_date_with_no_incident_has_no_report():
    halt("CGB --from 14:40 --reason Frozen")
    assert "no halt and no cancellation case" in run("incident report.pdf --date 2012-02-28").stderr
    assert not Path("report.pdf").exists()


def test_a_halt_counts_on_each_date_until_its_resumption():
    trades = "time,symbol,price,quantity\n2012-02-28 09:00:00,CGBH12,133,5\n2012-02-28 10:00:00,CGBH12,133,5"
    write_day("day", trades=trades)

    def findings():
        return [(each["kind"], each["trades"]) for each in run_json("scan day")["findings"]]

    halt("CGB --from 14:40 --reason Frozen")
    assert findings() == []
    halt("CGB --to 2012-02-28T10:00")
    assert findings() == [("in_halt", 1)]
    assert "2012-02-28 10:00:00" in run("halt --date 2012-02-28").stdout
    assert "already covers CGB" in run(f"halt CGB --from 2012-02-28T09:00 --reason Again {SIGNED}").stderr
    halt("--id 1 --withdraw --reason Mistyped")
    assert findings() == []


def test_the_notice_of_a_night_halt_gives_the_dates_of_the_calendar():
    notice = run_json(f"halt CGB --from 23:50 --to 00:10 --date 2026-12-07 --reason Frozen {SIGNED}")["notice"]
    assert "from 23:50:00 on 2026-12-06," in notice and "resumes at 2026-12-07 00:10:00." in notice


def test_a_halt_cannot_start_on_a_date_that_is_still_to_come():
    assert "still to come" in run(f"halt CGB --from 2062-02-27T14:40 --reason Frozen {SIGNED}").stderr
    assert listed("products") == []
