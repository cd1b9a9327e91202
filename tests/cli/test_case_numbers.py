import pypdf
import pytest

from mxconsole.desk.cancellation.cases import CaseBook
from mxconsole.desk.entries.case_numbers import case_numbers
from tests.support import SIGNED, run, run_json, write_day


def open_case(time, symbol="CGBH12"):
    trade = f"--symbol {symbol} --time {time} --price 132 --quantity 5 --market-price 133"
    return run_json(f"case open {trade} {SIGNED}")


def test_cases_are_counted_within_the_year_of_their_trade(console):
    colleague = CaseBook(console).refresh()
    first = open_case("2012-02-27T10:00")
    run(f"case update 1 --note Called {SIGNED}")
    colleague.refresh()
    late = open_case("2011-12-15T10:00")
    second = open_case("2012-02-24T10:00")
    numbers = {each["id"]: each["number"] for each in (first, late, second)}
    assert numbers == {1: "2012-001", 3: "2011-001", 4: "2012-002"} == case_numbers(console.record)
    assert {file.id: file.number for file in colleague.refresh().files.values()} == numbers
    assert {row["id"]: row["number"] for row in run_json("case list")["cases"]} == numbers


def test_a_number_is_taken_wherever_the_id_is():
    open_case("2012-02-27T10:00")
    open_case("2012-02-27T11:00")
    assert [run_json(f"case show {name}")["id"] for name in ("2", "2012-002", "2012-2")] == [2, 2, 2]
    assert run_json(f"case decide 2012-002 {SIGNED}")["status"] == "decided"
    assert "Case 2012-002 is decided" in run(f"case update 2 --note Late {SIGNED}").stderr
    assert (run_json("record show 2012-002")["id"], run_json("record show 3")["case_number"]) == (2, "2012-002")
    run("case print 2012-002 case.pdf")
    assert "Cancellation case 2012-002" in pypdf.PdfReader("case.pdf").pages[0].extract_text()


def test_the_printed_settlement_record_names_the_case():
    open_case("2012-02-27T10:00")
    run(f"case decide 2012-001 {SIGNED}")
    day = write_day("day", trades="time,symbol,price,quantity\n2012-02-27 14:59:10,CGBH12,133.21,30")
    run(f"report {day} record.pdf")
    assert "Case 2012-001" in "".join(page.extract_text() for page in pypdf.PdfReader("record.pdf").pages)


@pytest.mark.parametrize(
    ("command", "said"),
    [("case show 2012-002", "no case 2012-002"), ("record show 2013-001", "no case"), ("record show x", "neither")],
)
def test_a_name_that_no_case_has_is_refused(command, said):
    open_case("2012-02-27T10:00")
    result = run(command)
    assert result.exit_code == 2 and said in result.stderr
