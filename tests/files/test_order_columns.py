"""An order log's unused columns are a doubt only where the log does not tell the same by its quantities."""

import pytest

from tests.files import test_growing as growing
from tests.files.test_parts import doubts
from tests.support import load, write_day

HEADER = "time,symbol,side,price,order_id,quantity"
TRADES = "time,symbol,price,quantity\n2012-02-27 14:59:30,CGBH12,133.2,10\n"


def lines(rows):
    """Each row is its second, its id, its quantity and its other cells."""
    return [f"2012-02-27 14:00:0{row[0]},CGBH12,B,133,{row[2:]}\n" for row in rows.split()]


def facts_of(headings, rows):
    """The same whether the log is followed, a row at a time, or read whole."""
    folder = write_day("day", trades=TRADES, orders=f"{HEADER},{headings}\n")
    (folder / "orders.csv").write_text(f"{HEADER},{headings}\n")
    followed = growing.read()
    for line in lines(rows):
        with (folder / "orders.csv").open("a") as file:
            file.write(line)
        followed = growing.read(followed)
    own, whole = (each.day.files["orders"] for each in (followed, load(folder)))
    assert (own.telling_columns, own.unbooked) == (whole.telling_columns, whole.unbooked)
    return whole


@pytest.mark.parametrize(
    ("headings", "rows", "is_doubted"),
    [
        ("ExecType", "0,7,50,0 1,7,40,5 2,7,0,4", False),
        ("ExecType", "0,7,50,0 1,7,40,F 2,7,0,F", False),
        ("ExecType", "0,7,50,0 1,7,0,F 2,8,50,0 3,8,50,4", True),
        ("op", "0,7,50,insert 1,7,0,delete", False),
        ("op", "0,7,50,insert 1,7,0,delete 2,8,5,insert 3,8,5,delete", True),
        ("active", "0,7,50,Y 1,7,0,N", False),
        ("end_time", "0,7,50, 1,7,0,14:00:01", False),
        ("orig_order_id", "0,7,50,7 1,7,40,7", False),
        ("is_implied,type", "0,7,50,Y,implied 1,8,5,N,regular", False),
        ("orig_order_id", "0,7,50,NULL 1,8,40,7 1,7,0,", False),
        ("orig_order_id", "0,7,50,0 1,7,0,0 1,8,40,7", False),
        ("orig_order_id", "0,7,50, 1,8,40,7", True),
        ("is_implied,type", "0,7,50,Y,limit", True),
        ("filled_qty", "0,7,50,0 1,7,0,50", False),
        ("filled_qty", "0,7,50,0 1,7,20,30 2,7,0,50", False),
        ("filled_qty", "0,7,50,0 1,7,50,30 2,7,0,30", True),
        ("filled_qty", "0,7,50,0 1,7,30,30 2,7,20,50", True),
    ],
)
def test_a_column_that_repeats_what_the_rows_tell_is_no_doubt(headings, rows, is_doubted):
    assert facts_of(headings, rows).telling_columns == (headings.split(",")[0],) * is_doubted


@pytest.mark.parametrize(
    ("heading", "rows", "left"),
    [
        ("tif", "0,6,5,DAY 1,7,50,IOC 2,8,5,FOK", (3, 2)),
        ("tif", "0,6,5,DAY 1,7,50,IOC 2,7,0,IOC", None),
        ("tif", "0,6,5,DAY 1,7,50,IOC 1,7,0,", None),
        ("tif", "0,6,5,DAY 1,7,50,IOC 9,7,0,IOC", (3, 1)),
        ("tif", "0,6,5,DAY 1,7,0,IOC", None),
        ("TimeInForce", "0,6,5,0 1,7,50,3", (3, 1)),
        ("ord_type", "0,6,5,Stop-Limit", (2, 1)),
        ("stop_price", "0,6,5,0.00 1,7,5, 2,8,5,133.50", (4, 1)),
        ("account_type", "0,6,5,3", None),
        ("desk", "0,6,5,IOC", None),
    ],
)
def test_an_immediate_or_a_stop_order_that_the_log_leaves_in_the_book(heading, rows, left):
    assert facts_of(heading, rows).unbooked == (left and (heading, *left))


@pytest.mark.parametrize(("last", "left"), [("cancel", None), ("fill", None), ("modify", ("tif", 2, 1))])
def test_a_feed_may_end_an_immediate_order_by_its_action(last, left):
    assert facts_of("tif,action", f"0,7,50,IOC,add 0,7,50,IOC,{last}").unbooked == left


def test_the_doubt_names_the_file_and_its_own_row():
    header = "time,order_id,side,price,quantity,tif\n2012-02-27 14:00:00,"
    files = {"orders_CGBH12": header + "1,B,133,5,DAY", "orders_CGBM12": header + "2,B,132,5,IOC"}
    (doubt,) = doubts(write_day("day", trades=TRADES, **files))
    assert doubt.startswith("orders_CGBM12.csv, row 2: by the column “tif”")
