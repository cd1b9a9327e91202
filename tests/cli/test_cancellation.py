import pypdf
import pytest

from tests.support import SIGNED, run, run_json, write_day

OPEN = (
    "case open --symbol CGBH12 --time 2012-02-27T10:00 --price 132 --quantity 5 --buyer P1 --seller P2 "
    f"--market-price 133 --requested-at 10:02 --caller 'P2, its desk head' {SIGNED}"
)


@pytest.mark.parametrize(("time", "outcome"), [("10:15:00", "cancelled"), ("10:15:01", "adjusted")])
def test_a_consent_counts_only_within_the_15_minutes(time, outcome):
    run(f"{OPEN} --agrees P2 --answered-at 10:02")
    decided = run_json(f"case decide 1 --agrees P1 --answered-at {time} --note 'Reached at last' --at 10:20 {SIGNED}")
    assert decided["trades"][0]["outcome"] == outcome
    run("case print 1 case.pdf")
    printed = "".join(page.extract_text() for page in pypdf.PdfReader("case.pdf").pages)
    assert "Reached at last" in printed and "its desk head" in printed and run("record replay").exit_code == 0


def test_each_firm_has_its_notice_in_its_language():
    run(OPEN)
    first, second = (each["text"] for each in run_json("case show 1 --notice-language P2=fr")["party_notices"])
    assert ("Your purchase" in first, "P2" in first, "Votre vente" in second, "P1" in second) == (
        True,
        False,
        True,
        False,
    )


@pytest.mark.parametrize("prices", [(710, 500, 710), (500, 710, 710)])
def test_a_far_trade_of_the_early_session_is_not_passed_in_silence(prices):
    rows = (f"2012-02-27 07:0{n}:00,SXFH12,{price},1" for n, price in enumerate(prices))
    day = write_day(
        "day",
        trades="\n".join(["time,symbol,price,quantity", *rows]),
        contracts="symbol,previous_settlement\nSXFH12,710",
    )
    assert [(each["kind"], each["price"]) for each in run_json("scan", day)["findings"]] == [
        ("far_in_early_session", "500.00")
    ]


def test_a_trade_is_found_by_its_root_and_its_firm():
    assert run_json("find sample SXF --price 700 --time 16:13 --firm p108")["trades"][0]["price"] == "701.20"


def test_help_is_in_french_too():
    assert "Répétable" in run("settle --help --lang fr").stdout and "Donne" in run("--lang fr --help").stdout
