import email
import email.policy
import json
from pathlib import Path
from unittest import mock

import pypdf
import pytest

from mxconsole.desk.console import remember, settings
from tests.support import SIGNED, run, run_json, write_day

FIRMS = """Code;Nom;Téléphone;Courriel;Langue
P1;Firm One;514 555-0101;one@example.com;English
p2;Société Deux;514 555-0102 poste 4;"Pupitre <deux@example.com>; copie@example.com";FR-ca
"""
TRADES = """time,trade_id,symbol,price,quantity,buyer,seller
2012-02-27 09:59:00,T1,CGBH12,133,5,P8,P9
2012-02-27 10:00:00,T2,CGBH12,132,5,P1,P2"""


def opened(options=""):
    write_day("day", trades=TRADES)
    run(f"case open --day day --trade T2 --market-price 133 --requested-at 10:02 {options} {SIGNED}")


def decided(options=""):
    opened(options)
    run("case decide 2012-001 --refuses P1 --at 10:10 --commit --official 'Official B'")


def imported(table=FIRMS):
    Path("firms.csv").write_text(table, "utf-8")
    return run(f"firms import firms.csv {SIGNED}")


def firms():
    return {each.pop("participant"): each for each in run_json("firms list")["firms"]}


def unsent():
    return [each["count"] for each in run_json("status")["items"] if each["kind"] == "unsent_notice"]


def draft(path):
    return email.message_from_bytes(Path(path).read_bytes(), policy=email.policy.default)


def test_each_firm_gets_its_own_draft_and_letter_in_its_language():
    imported()
    run(f"letterhead --name Operations --french-name Opérations --telephone 555-0100 --email desk@example.com {SIGNED}")
    decided()
    said = run("notices 2012-001 --save out --as eml --as pdf").stderr
    assert "no e-mail address for: The market" in said and len(list(Path("out").iterdir())) == 6
    first, second = draft("out/2012-001-P1.eml"), draft("out/2012-001-P2.eml")
    assert (first["To"], first["Reply-To"], first["X-Unsent"]) == ("one@example.com", "desk@example.com", "1")
    assert (second["To"], "dossier 2012-001" in second["Subject"]) == ("deux@example.com, copie@example.com", True)
    for words in ("P1 (Firm One)", "Trade T2.", "Case 2012-001", "Official B", "555-0100", "adjusted to 132.6"):
        assert words in first.get_content()
    assert [words for words in ("P2", "Deux", "deux@") if words in first.get_content()] == []
    printed = pypdf.PdfReader("out/2012-001-P2.pdf").pages[0].extract_text()
    assert printed.count("Opérations") == 2 and "Société Deux" in printed and "P1" not in printed
    assert not any(firm in draft("out/2012-001-market.eml").get_content() for firm in ("P1", "P2"))


def test_a_practice_notice_never_replaces_the_real_one_of_the_same_number():
    decided()
    run("notices 2012-001 --save out")
    real = {path: path.read_bytes() for path in Path("out").iterdir()}
    run(f"case open --day day --trade T2 --market-price 133 --requested-at 10:02 --demo {SIGNED}")
    run(f"case decide 2012-001 --refuses P1 --at 10:10 --demo {SIGNED}")
    run("notices 2012-001 --save out --demo")
    assert {path: path.read_bytes() for path in real} == real
    assert draft("out/practice-2012-001-P1.eml")["Subject"].startswith("Practice")


def test_a_notice_does_not_tell_a_firm_of_the_desks_doubts_about_its_rules():
    trade = "--symbol CGBH27 --time 2026-12-07T10:00 --price 120 --quantity 5 --market-price 121 --requested-at 10:02"
    shown = run_json(f"case open {trade}")
    assert "figure_inherited" in [step["code"] for step in shown["trades"][0]["steps"]]
    assert not any(words in shown["party_notices"][0]["text"] for words in ("may have changed", "@"))


def test_notices_are_outstanding_until_marked_and_the_record_keeps_what_was_sent():
    imported()
    opened()
    run(f"notices 2012-001 --sent {SIGNED}")  # the warnings
    assert unsent() == []
    run(f"case decide 2012-001 --refuses P1 --at 10:10 {SIGNED}")
    assert (unsent(), run("notices 2012-001 --sent").exit_code, unsent()) == ([3], 2, [3])
    marked = run_json(f"notices 2012-001 --party P1 --sent {SIGNED}")
    assert (unsent(), run_json(f"notices 2012-001 --party P1 --sent {SIGNED}")["entries"]) == ([2], [])
    run(f"firms set P1 --name Renamed --email other@example.com {SIGNED}")
    assert len(run_json(f"notices 2012-001 --sent {SIGNED}")["entries"]) == 1
    states = [each["status"] for each in run_json("notices 2012-001")["notices"]]
    assert (unsent(), states) == ([], ["changed_since", "sent", "sent"])
    kept = run("record show", *marked["entries"]).stdout
    assert "one@example.com" in kept and all(line in kept for line in marked["notices"][0]["text"].splitlines())
    run("case print 2012-001 case.pdf")
    printed = "".join(page.extract_text() for page in pypdf.PdfReader("case.pdf").pages)
    assert (printed.count("Notices sent"), "Firm One" in printed, "Renamed" in printed) == (3, True, False)
    assert run("record replay").exit_code == run("record verify").exit_code == 0


def test_a_notice_that_was_sent_reads_the_same_to_a_colleague_in_french():
    decided()
    run(f"notices 2012-001 --sent {SIGNED}")
    assert {each["status"] for each in run_json("notices 2012-001 --lang fr")["notices"]} == {"sent"}


def test_a_mass_case_lists_each_firms_trades_and_only_counts_them_for_the_market():
    write_day("day", trades=TRADES)
    run(f"case open --day day --product CGB --from 09:00 --to 11:00 --ground system_failure {SIGNED}")
    run(f"case decide 2012-001 --rule-all cancelled --reason Frozen {SIGNED}")
    texts = {each["participant"]: each["text"] for each in run_json("notices 2012-001")["notices"]}
    assert "2 trades cancelled" in texts[""] and "T2" not in texts[""]
    assert [words in texts["P1"] for words in ("T2", "system failure", "T1", "range")] == [True, True, False, False]


def test_the_market_need_not_hear_of_a_trade_that_stands():
    decided("--market-price 132.1")
    assert (unsent(), len(run_json("notices 2012-001 --save out")["files"])) == ([2], 2)
    run(f"status --set-aside unsent_notice=2012-02-27 --reason 'Told by telephone' {SIGNED}")
    assert unsent() == []


def test_a_market_that_was_warned_must_hear_that_the_trade_stands():
    opened("--market-price 132.1")
    run(f"notices 2012-001 --market --sent {SIGNED}")
    run(f"case decide 2012-001 --refuses P1 --at 10:10 {SIGNED}")
    assert unsent() == [3]


def test_nothing_is_due_for_a_case_that_an_earlier_release_decided():
    with mock.patch("mxconsole.desk.cancellation.cases.notices_due", lambda _parties: {}):
        decided()
    assert (unsent(), len(run_json("notices 2012-001 --save out")["files"])) == ([], 3)


def test_an_import_keeps_what_the_table_does_not_speak_of():
    imported()
    said = imported("Firm,Phone,Language,Fax\nP1,,,1\n007,\u202a555-0107\u202c,f,2\nEnd of the list,,,").stderr
    assert "It adds 1 and changes 1." in said and "not read: Fax" in said
    run(f"firms set 7 --name Seven {SIGNED}")
    assert firms()["P1"] == {"name": "Firm One", "telephone": "", "email": "one@example.com", "language": "en"}
    assert (list(firms()), firms()["7"]["telephone"]) == (["7", "P1", "p2"], "555-0107")


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("P3;;;three.example.com;", "not an e-mail address"),
        ('P3;;;"a@example.com\nBcc: b@example.com";', "not an e-mail address"),
        ("P3;;5.14556E+09;;", "lost its last digits"),
        ("P3;;ask the desk;;", "not a telephone number"),
        ("P3;;;;Deutsch", "write en or fr"),
        (";Nameless;;;", "is blank"),
        ("P2;Another;;;", "also in row 3"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_imported(row, words):
    result = imported(FIRMS + row)
    assert (result.exit_code, "firms.csv, row 4" in result.stderr, words in result.stderr) == (2, True, True)
    assert firms() == {}


def test_languages_that_a_user_chose_before_the_directory_are_kept():
    remember(party_languages={"P1": "fr", "P2": "en", "P3": "fr", " ": "fr", "buyer": "fr"})
    stored = json.dumps(settings())
    decided()
    assert [each["language"] for each in run_json("notices 2012-001")["notices"]] == ["fr", "en", "fr"]
    run(f"firms set P2 --language fr {SIGNED}")
    run(f"firms remove P3 {SIGNED}")
    assert (list(firms()), json.dumps(settings())) == (["P1", "P2"], stored)
    remember(party_languages={})  # as for a colleague
    assert [each["language"] for each in firms().values()] == ["fr", "fr"]


def test_a_firms_code_cannot_steer_its_file():
    trade = "--symbol CGBH12 --time 2012-02-27T10:00 --price 132 --quantity 5 --requested-at 10:02"
    run(f"case open {trade} --buyer ../a --seller ..:A {SIGNED}")
    run("notices 2012-001 --save out")
    names = {path.name.removeprefix("2012-001-review-") for path in Path("out").iterdir()}
    assert names == {"___a.eml", "___A_.eml", "market.eml"}


def test_a_cross_that_is_typed_counts_against_its_participant():
    cross = "cross CGBH12 --quantity 5 --first-order 10:00:00 --second-order 10:00:01 --date 2012-02-27"
    run(f"{cross} --participant P7 {SIGNED}")
    assert "P7" in run("record show 1").stdout and "P7" in run("summary --from 2012-02-27 --to 2012-02-27").stdout


def test_the_sample_of_todays_market_has_one_cross_in_breach():
    crosses = run_json("audit sample-today", status=1)["crosses"]
    assert [each["compliant"] for each in crosses] == [True, True, False, True]
