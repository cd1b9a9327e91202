"""What a query tool prints around its rows."""

from pathlib import Path

import pytest

from mxconsole.errors import InputError
from tests.files import test_growing as growing
from tests.support import found, load, run, run_json, write_day

HEADER = "time,symbol,price,quantity\n"
ROWS = "".join(f"2012-02-27 14:59:{second},CGBH12,133.2,10\n" for second in (10, 20, 30))
RULE = "-------,------,-----,--------\n"


def settled(text, **others):
    result = run_json("settle", write_day("day", trades=text, **others))
    (contract,) = result["contracts"]
    return (
        contract["price"],
        contract["status"],
        [each["code"] for each in result["checks"] if each["outcome"] == "doubt"],
    )


@pytest.mark.parametrize(
    "footer",
    ["3 rows selected.", "(3 rows affected)", "(3 rows)", "(3 row(s) affected)", "3 rows in set (0.01 sec)",
     "3 record(s) selected.", "(3 lignes)", "3 lignes sélectionnées.", "(3 ligne(s) affectée(s))", "(3 rows),,,",
     "(3 rows affected)\n\nCompletion time: 2012-02-27T15:01:02.1234567-05:00",
     "3 rows selected.\nElapsed: 00:00:00.01"],
)  # fmt: skip
def test_a_footer_is_no_row(footer):
    assert settled(f"{HEADER}{ROWS}\n{footer}") == ("133.200", "settled", [])


@pytest.mark.parametrize(
    "text",
    [
        HEADER + RULE + ROWS + "(3 rows affected)",
        HEADER + RULE + ROWS + "\n" + HEADER + RULE + ROWS.replace(":59:", ":58:") + "6 rows selected.",
        HEADER + ROWS + "(3 rows)\n" + HEADER + ROWS.replace(":59:", ":58:") + "(3 rows)",
        HEADER + ROWS + "Total,,,30\n(3 rows)",
        HEADER + ROWS + "Total,,,30\n(4 rows)",
        (HEADER + "------+---+---+---\n" + ROWS).replace(",", " | ") + "(3 rows)",
        "+---+\n| time | symbol | price | quantity |\n+---+\n| 2012-02-27 14:59:10 | CGBH12 | 133.2 | 10 |\n+---+\n"
        "1 row in set (0.00 sec)",
        ROWS + "(3 rows)",
        "status," + HEADER + "ok," + ROWS.partition("\n")[0] + "\n(1 row)",
    ],
)
def test_other_tools_and_layouts(text):
    assert settled(text) == ("133.200", "settled", [])


@pytest.mark.parametrize("count", [2, 4])
@pytest.mark.parametrize("first", ["", "x,"])
def test_a_count_that_disagrees_is_a_doubt(count, first):
    text = "".join(first + line for line in (HEADER + ROWS).splitlines(keepends=True)) + f"({count} rows)"
    assert settled(text) == ("133.200", "review", ["coverage"])
    result = run("settle day --explain")
    assert f"trades.csv, row 5: the footer counts {count} rows, but the file has 3" in result.stdout + result.stderr


@pytest.mark.parametrize(("footer", "doubts"), [("no rows selected", []), ("(0 rows)", []), ("(9 rows)", ["coverage"])])
def test_an_order_log_has_its_own(footer, doubts):
    assert settled(HEADER + ROWS, orders=f"time,order_id,symbol,side,price,quantity\n{footer}")[2] == doubts


def test_a_small_file_whose_count_disagrees_is_refused():
    contracts = "symbol,previous_settlement\nCGBH12,133\n({} rows)"
    assert list(load(write_day("day", trades=HEADER + ROWS, contracts=contracts.format(1))).day.listings) == ["CGBH12"]
    with pytest.raises(InputError, match=r"contracts\.csv, row 3: the footer counts 2 rows, but the file has 1"):
        load(write_day("day", contracts=contracts.format(2)))


def test_a_row_that_only_starts_like_a_footer_is_a_fault():
    with pytest.raises(InputError, match="row 5"):
        load(write_day("day", trades=HEADER + ROWS + "3 rows,CGBH12,133,1"))


@pytest.mark.parametrize("shares", [[30], [70, 95]])
def test_a_growing_file_counts_as_a_whole_one(shares):
    grown = growing.grown({"trades.csv": (growing.TRADES_HEAD, ROWS + "\n(7 rows)\n")}, shares)
    assert found(grown, "miscount") == found(load(Path("day")), "miscount") == {"count": 1, "said": 7, "found": 5}
