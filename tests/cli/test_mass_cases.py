import json

import pypdf
import pytest

from mxconsole import paths
from mxconsole.record.entries import Search
from mxconsole.record.store import Record
from tests.support import SIGNED, run, run_json, write_day
from tests.tools.failed_engine import write_failed_engine, write_two_products

OPEN = "case open --day day --product CGB --product BAX --from 14:59:10 --to 14:59:40"
FAILURE = f"{OPEN} --ground system_failure"


@pytest.fixture(autouse=True)
def day():
    return write_two_products("day")


def column(case, name):
    return {f"{each['symbol']}:{each['id']}": each[name] for each in case["trades"]}


def settled():
    return {each["symbol"]: each["price"] for each in run_json("settle day")["contracts"]}


def test_each_trade_between_the_times_has_its_own_market_price():
    case = run_json(OPEN)
    assert column(case, "market_price") == {
        "CGBH12:2": "133.000",
        "BAXH12:2": "98.700",
        "CGBH12:3": "133.020",
        "BAXH12:3": "98.710",
        "CGBH12:4": "133.020",  # the bad trade just before it is not the market
        "CGBM12:1": None,
    }
    assert list(column(case, "inside").values()) == [True, True, False, False, True, None]
    assert case["scope"]["off_book"] == 1


def test_only_those_outside_are_taken_and_the_unchecked_are_counted():
    case = run_json(f"{OPEN} --outside-only")
    assert (column(case, "adjusted_price"), case["scope"]["unchecked"]) == (
        {"CGBH12:3": "133.420", "BAXH12:3": "98.660"},
        1,
    )
    assert "1 trade was left out unchecked" in run(f"{OPEN} --outside-only").stdout


def test_the_effect_shown_before_the_decision_is_the_one_that_follows():
    before = settled()
    case = run_json(f"{FAILURE} --outside-only --rule-all cancelled {SIGNED}")
    # P1 bought 10 CGB 0.98 too high, at $1,000 a point, and sold 200 BAX 0.21 too low, at $2,500.
    assert [(each["participant"], each["firm_gain"], each["sold_cancelled"]) for each in case["firms"]] == [
        ("P3", "-114800.00", 10),
        ("P1", "114800.00", 200),
    ]
    shown = {each["symbol"]: each["other_price"] for each in case["settlement_moves"]}
    assert (shown["CGBH12"], shown["BAXH12"], settled()) == ("133.030", "98.705", before)
    run_json(f"case decide 1 --at 2012-02-27T15:10 --requested-at 15:05 --reason Froze {SIGNED}", status=0)
    assert settled() == before | shown
    assert run("record replay").exit_code == 0


def test_a_trade_is_taken_out_ruled_on_or_priced_singly():
    run(f"{FAILURE} {SIGNED}")
    assert "CGBH12:2, BAXH12:2" in run("case update 1 --remove 2").stderr
    run(f"case update 1 --remove BAXH12:2 --ruling CGBH12:3=stands --rule-all adjusted {SIGNED}")
    assert "no outcome yet: 1." in run(f"case decide 1 --reason Froze {SIGNED}").stderr
    run(f"case update 1 --trade-market-price CGBM12:1=131 {SIGNED}")
    assert "needs a reason" in run(f"case decide 1 {SIGNED}").stderr
    run(f"case decide 1 --reason Froze {SIGNED}")
    case = run_json("case show 1")
    assert list(column(case, "outcome").values()) == ["stands", "stands", "adjusted", "stands", "adjusted"]
    assert (column(case, "new_price")["CGBM12:1"], all(column(case, "steps").values())) == ("131.400", True)
    assert "CGBH12:3" not in run("record show 2").stdout and "3: Stands" in run("record show 2").stdout
    assert run("record replay").exit_code == run("case print 1 case.pdf").exit_code == 0


def test_a_decision_after_publication_reaches_every_product():
    run(f"settle day --override CGBM12=132 --reason Spread {SIGNED}")
    run(f"acknowledge day CGBH12 CGBM12 BAXH12 --reason Seen {SIGNED}")
    assert run(f"publish day {SIGNED}").exit_code == 0
    run(f"{FAILURE} --outside-only --rule-all cancelled {SIGNED}")
    run(f"case update 2012-001 --note Called {SIGNED}")
    assert "Awaiting amendment: BAXH12, CGBH12" in run(f"case decide 2012-001 --reason Froze {SIGNED}").stderr
    for contract in ("BAX", "CGB", "CGBH12", "CGBM12"):
        kinds = [each["kind"] for each in run_json(f"record list --contract {contract}")["entries"]]
        expected = [] if contract == "CGBM12" else ["case_opened", "case_edited", "case_decided"]
        assert [kind for kind in kinds if kind.startswith("case")] == expected
    waiting = [each for each in run_json("status")["items"] if each["kind"] == "needs_amendment"]
    assert sum(each["count"] for each in waiting) == 2
    assert run_json("summary --from 2012-02-27 --to 2012-02-27")["cases"] == 1


def test_a_trade_of_another_case_is_left_out():
    run(f"case open --day day --trade CGBH12:3 {SIGNED}")
    case = run_json(f"{OPEN} --outside-only {SIGNED}")
    assert (list(column(case, "id")), case["scope"]["in_other_cases"]) == (["BAXH12:3"], 1)
    assert "other cases have them" in run(f"{OPEN} --outside-only").stderr


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("case open --day day --product CGB --from 14:59", "needs --day, --product, --from and --to"),
        ("case open --day day --product CGB --from 14:59 --to 14:00", "cannot come before"),
        ("case open --day day --product CGZ --from 14:00 --to 15:00", "no product “CGZ”"),
        ("case open --day day --product CGB --from 10:00 --to 10:05", "No trade fits"),
        (f"{OPEN} --market-price 133", "--market-price does not apply"),
        (f"{OPEN} --trade-market-price CGBM12:1=-5", "negative"),
        (f"{OPEN} --outside-only --remove CGBH12:3 --remove BAXH12:3", "at least one trade"),
        ("case open --day day --trade CGBH12:3 --rule-all stands", "only to a mass case"),
    ],
)
def test_bad_input_is_refused_in_words(command, said):
    result = run(command)
    assert (result.exit_code, said in result.stderr) == (2, True), result.stderr


def test_an_edit_adds_only_what_changed_to_the_record():
    write_failed_engine("many", trades=300, firms=20)
    run(f"case open --day many --product CGB --product BAX --from 14:55 --to 15:00 {SIGNED}")
    for edit in ("--rule-all cancelled", "--remove T7", "--ruling T9=stands", "--agrees P101"):
        run(f"case update 1 {edit} {SIGNED}")
    opened, *edits = Record(paths.default_record()).find(Search())
    assert (len(json.loads(opened.body)["case"]["trades"]), len(edits)) == (300, 4)
    assert max(len(each.body) for each in edits) < 2000
    trades = run_json("case show 1")["trades"]
    assert [each["id"] for each in trades if each["outcome"] != "cancelled"] == ["T9"] and len(trades) == 299
    assert all((each["buyer"] == "P101") == bool(each["buyer_agrees"]) for each in trades)


def test_a_later_export_may_leave_out_or_renumber_the_cancelled_trades(day):
    run(f"{FAILURE} --outside-only --rule-all cancelled {SIGNED}")
    run(f"case decide 1 --reason Froze {SIGNED}")
    decided, tape = settled(), day / "trades.csv"
    lines = [line for line in tape.read_text().splitlines() if "CGBH12,3," not in line]
    tape.write_text("\n".join(lines).replace("BAXH12,3,", "BAXH12,33,") + "\n")
    assert settled() == decided and decided["BAXH12"] == "98.705"


def test_under_second_approval_the_prices_of_every_product_wait():
    run(f"controls --second-approval on {SIGNED}")
    run(f"{FAILURE} --outside-only --rule-all cancelled {SIGNED}")
    run(f"case decide 2012-001 --reason Froze {SIGNED}")

    def waiting():
        return {each["symbol"] for each in run_json("settle day")["contracts"] if each["state"] == "awaiting_approval"}

    assert waiting() >= {"BAXH12", "CGBH12"}
    assert run("approve day BAXH12 --commit --official 'Official B'").exit_code == 0
    assert not waiting()


def test_the_close_sums_up_hundreds_of_trades_and_does_not_take_the_cancelled_for_the_market():
    write_failed_engine("many", trades=500)

    def notes():
        contracts = run_json("settle many")["contracts"]
        return [note for each in contracts for note in (*each["steps"], *each["marks"])]

    run(f"case open --day many --product CGB --product BAX --from 14:55 --to 15:00 --ground harms_market {SIGNED}")
    assert 0 < sum("open cancellation case" in note["text"] for note in notes()) <= 40
    run(f"case decide 1 {SIGNED}")
    after = notes()
    assert "mark_far_from_market" not in {note["code"] for note in after}
    assert [note["text"].endswith(" more.") for note in after if note["code"] == "trades_cancelled"] == [True] * 4


def test_the_return_to_the_market_after_cancelled_trades_is_neither_reported_nor_marked():
    steady = [f"14:{minute}:00,CGBH12,133.20,10" for minute in range(30, 58)]
    released = [f"14:58:{second}0,CGBH12,131.00,10" for second in range(4)]
    write_day("run", trades="\n".join(["time,symbol,price,quantity", *steady, *released, "14:59:30,CGBH12,133.21,30"]))
    day = "run --date 2012-02-27"

    def is_marked():
        (contract,) = run_json(f"settle {day}")["contracts"]
        return "mark_reported_trade" in {mark["code"] for mark in contract["marks"]}

    assert is_marked()
    run(f"case open --day {day} --product CGB --from 14:58 --to 14:59 --ground harms_market {SIGNED}")
    run(f"case decide 1 {SIGNED}")
    assert {each["price"] for each in run_json(f"scan {day}")["findings"]} == {"131.000"}
    assert not is_marked()


def test_a_case_on_several_products_is_reported_under_those_products_only(day):
    with (day / "trades.csv").open("a") as trades:
        trades.write("2012-02-27T16:14:30,SXFH12,1,700.00,10,P1,P2,regular\n")
    run(f"{FAILURE} --rule-all cancelled {SIGNED}")
    run(f"case decide 1 --reason Froze {SIGNED}")

    def is_printed_for(root):
        run(f"report day {root}.pdf --product {root}")
        return any("Case 2012-001" in page.extract_text() for page in pypdf.PdfReader(f"{root}.pdf").pages)

    assert [is_printed_for(root) for root in ("BAX", "CGB", "SXF")] == [True, True, False]
    assert "BAX, CGB" in run("summary --from 2012-02-27 --to 2012-02-27").stdout.split("2012-001")[1].splitlines()[0]


def test_a_run_of_bad_prices_never_passes_for_the_market_in_its_own_case():
    prices = {"00": "133.00", "10": "130.00", "15": "130.00", "20": "130.01", "25": "130.00", "30": "133.01"}
    rows = [f"2012-02-27 10:00:{second},T{second},CGBH12,{price},5,P1,P2" for second, price in prices.items()]
    write_day("run", trades="\n".join(["time,trade_id,symbol,price,quantity,buyer,seller", *rows]))
    case = run_json(f"case open --day run --product CGB --from 10:00:05 --to 10:01 --outside-only {SIGNED}")
    assert column(case, "market_price") == {f"CGBH12:T{second}": "133.000" for second in (10, 15, 20, 25)}
    form = run_json("no-cancel CGBH12 --day run --trade-time 10:00:25 --trade-price 130.00")
    assert (form["market_price"], form["inside"]) == ("133.000", False)


def test_a_run_of_bad_prices_that_outlasts_the_last_good_one_is_left_unchecked():
    rows = [f"2012-02-27 10:{minute:02}:00,T{minute},CGBH12,{130 if minute else 133},5,P1,P2" for minute in range(9)]
    write_day("run", trades="\n".join(["time,trade_id,symbol,price,quantity,buyer,seller", *rows]))
    case = run_json("case open --day run --product CGB --from 10:00:30 --to 10:10")
    assert list(column(case, "inside").values()) == [False] * 5 + [None] * 3
