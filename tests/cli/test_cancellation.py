import pypdf
import pytest

from mxconsole.desk.console import Console
from mxconsole.record.entries import Draft
from tests.support import DAY, SIGNED, run, run_json, write_day

OPEN = (
    "case open --symbol CGBH12 --time 2012-02-27T10:00 --price 132 --quantity 5 --buyer P1 --seller P2 "
    f"--market-price 133 --requested-at 10:02 --caller 'P2, its desk head' {SIGNED}"
)


@pytest.mark.parametrize(
    ("edition", "time", "outcome"),
    [("2009", "10:15:00", "cancelled"), ("2009", "10:15:01", "stands"), ("2012", "10:19:00", "cancelled")],
)
def test_a_consent_after_the_15_minutes_counts_only_from_2010(edition, time, outcome):
    run(f"{OPEN} --agrees P2 --answered-at 10:02 --edition {edition} --standard-form yes")
    decided = run_json(f"case decide 1 --agrees P1 --answered-at {time} --note 'Reached at last' --at 10:20 {SIGNED}")
    assert decided["trades"][0]["outcome"] == outcome
    assert list(decided["notices"]) == ["market"]
    assert ("They agreed 19 min" in decided["party_notices"][0]["text"]) == (edition == "2012")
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


CLOSE = "time,symbol,price,quantity\n2012-02-27 16:14:10,SXFH12,709.4,5\n2012-02-27 16:14:49,SXFH12,710.4,5"
CONTRACTS = "symbol\nSXFH12\nSXMH12"
CANCELLED = f"--symbol SXFH12 --market-price 709.4 --requested-at 2012-02-27T16:20 --ground HARMS_MARKET {SIGNED}"


def cancel(time, price="710.4", ruling=""):
    opened = run_json(f"case open --time 2012-02-27T{time} --price {price} --quantity 5 {CANCELLED}")
    return run(f"case decide {opened['id']} --at 2012-02-27T16:25 {ruling} {SIGNED}")


@pytest.mark.parametrize(
    ("time", "price", "is_moved"), [("16:14:49", "710.4", True), ("16:14", "710.4", True), ("11:00", "701", False)]
)
def test_a_case_decided_after_publication_is_followed_into_the_next_day(time, price, is_moved):
    tuesday = write_day("tuesday", trades=CLOSE.replace("02-27", "02-28"))
    run(f"publish {write_day('monday', trades=CLOSE)} {SIGNED}")
    assert ("Awaiting amendment: SXFH12" in cancel(time, price).stderr) == is_moved
    assert ("Awaiting amendment: SXFH12" in run("export 2012-02-27 monday.csv").stderr) == is_moved
    assert run_json(f"settle {tuesday}")["contracts"][0]["status"] == ("review" if is_moved else "settled")


def test_a_trade_cancelled_by_a_rough_time_leaves_the_price_which_is_marked():
    cancel("16:14")
    (settled,) = run_json(f"settle {write_day('day', trades=CLOSE)}")["contracts"]
    assert (settled["price"], [mark["code"] for mark in settled["marks"]]) == ("709.40", ["mark_guessed_trade"])


def test_cases_add_up_reach_dependent_products_and_can_be_undone():
    rows = "".join(
        f"\n2012-02-27 16:14:{n}0,SXFH12,{price},5" for n, price in enumerate(["709.4"] * 3 + ["709.7", "709.8"], 1)
    )
    run(f"publish {write_day('monday', trades='time,symbol,price,quantity' + rows, contracts=CONTRACTS)} {SIGNED}")
    assert "Awaiting" not in cancel("16:14:40", "709.7").stderr
    assert "Awaiting amendment: SXFH12, SXMH12" in cancel("16:14:50", "709.8").stderr
    assert "Awaiting" not in cancel("16:14:50", "709.8", "--ruling @16:14:50=stands --reason Reinstated").stderr


def test_a_tried_decision_refuses_a_slip_as_a_saved_one_does():
    run(OPEN)
    assert "beyond both" in run("case decide 1 --ruling @10:00:00=123.2 --at 10:10").stderr


def test_an_entry_that_cannot_be_read_after_publication_hides_no_unamended_price():
    monday, tuesday = write_day("monday", trades=CLOSE), write_day("tuesday", trades=CLOSE.replace("02-27", "02-28"))
    run(f"publish {monday} {SIGNED}")
    run(f"settle {monday} --override SXFH12=712 --reason 'A late bust' {SIGNED}")
    Console(official="Official A").log([Draft(kind="later_kind", trading_date=DAY, edition="2012")])
    assert run_json(f"settle {tuesday}")["contracts"][0]["status"] == "review"


@pytest.mark.parametrize(("price", "is_absurd"), [("13.25", True), ("132.5", False)])
def test_an_absurd_ruled_price_is_pointed_out_before_the_decision(price, is_absurd):
    (trade,) = run_json(OPEN)["trades"]
    for command in (f"case update 1 --ruling {trade['id']}={price} {SIGNED}", "case show 1"):
        assert ("lies beyond both" in run(command).stderr) == is_absurd
