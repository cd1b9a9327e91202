"""Reading on from where a file stopped gives what one whole reading gives."""

import shutil
from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from mxconsole.files.day import load_day
from mxconsole.files.source.base import Watch
from mxconsole.files.source.folder import day_files
from mxconsole.procedures.surveillance.alerts.baselines import large_trade, orders_of_at_least
from tests.files.test_fix import report
from tests.support import DAY, DESK, FEW_EXAMPLES, found, when

SYMBOLS, SECONDS, SMALL = st.sampled_from(["CGBH12", "CGBM12", "AAPL"]), st.integers(0, 5), st.integers(0, 3)
PRICES = st.sampled_from(["133.2", "133.20", "133.3"])
TRADES = st.builds(
    "2012-02-27 14:59:0{},{},{},{},{}\n".format,
    SECONDS,
    SYMBOLS,
    PRICES | st.just("x"),
    SMALL,
    st.sampled_from(["", "T1", "T2", "T3"]),
)
ORDERS = st.builds(
    "2012-02-27 14:59:0{},O{},{},{},{},{}\n".format, SECONDS, SMALL, SYMBOLS, st.sampled_from("BS"), PRICES, SMALL
)
MORE = ["", "44=133", "44=133.1", "880=M1", "880=M2 44=133", "43=Y", "44=133 11=C1", "41=C1 11=C2", "636=N 44=133",
        "636=Y", "828=1", "59=1 44=133", "126=20120227-19:59:02 44=133"]  # fmt: skip
KINDS, IDS = st.sampled_from("0045FFFFGH8"), st.integers(0, 9)
FIELDS = KINDS, IDS, IDS, SMALL, st.sampled_from("12"), PRICES, st.integers(1, 2), SMALL, SYMBOLS, st.sampled_from(MORE)
MESSAGES = st.builds("150={} 17=E{} 19=E{} 37=O{} 54={} 31={} 32={} 151={} 55={} {}".format, *FIELDS)
# Shrinking would read the files hundreds of times.
UNSHRUNK = [Phase.explicit, Phase.generate]


def read(earlier=None):
    with day_files(Path("day"), earlier.files if earlier else None) as files:
        return load_day(files, DAY, DESK, Watch(growing=True), earlier)


def content(loaded):
    day = loaded.day
    books = day.books_at(dict.fromkeys(day.symbols, when("15:00")))
    aside = [{reason: sorted(each.all_rows) for reason, each in r.set_aside.items()} for r in loaded.reports]
    counts = [(r.rows_read, r.problem_count) for r in loaded.reports]
    return (
        day.as_trades(day.trades),
        {symbol: book for symbol, book in books.items() if book},
        day.closing_trades([each for each in day.symbols if each == "CGBH12"], when("14:59:03"), when("15:00"), 2),
        large_trade(day, "CGBH12", when("14:59:03")),
        sorted(orders_of_at_least(day, 1).select("time", "order_id", "quantity").iter_rows()),
        aside,
        counts,
        day.sources,
    )


def grown(files, shares):
    """The last reading, with every file cut at each share of its bytes, even within a line."""
    Path("day").mkdir(exist_ok=True)
    loaded = None
    for share in [*sorted(shares), 100]:
        for name, (start, rest) in files.items():
            Path("day", name).write_text(start + rest[: len(rest) * share // 100])
        loaded = read(loaded)
        content(loaded)  # so that the day's memory is in use
    return loaded


SHARES = st.lists(st.integers(0, 100), min_size=1, max_size=3)
TRADES_HEAD = (
    "time,symbol,price,quantity,trade_id\n2012-02-27 10:00:00,CGBH12,133,1,T0\n2012-02-27 10:00:01,CGBH12,133,1,T9\n"
)
ORDERS_HEAD = "time,order_id,symbol,side,price,quantity\n" + "".join(
    f"2012-02-27 10:00:0{n},A{n},CGBH12,B,130,1\n" for n in (0, 1)
)


@settings(max_examples=FEW_EXAMPLES, phases=UNSHRUNK)
@given(st.lists(TRADES, max_size=10), st.lists(ORDERS, max_size=10), SHARES)
def test_tables(trades, orders, shares):
    files = {"trades.csv": (TRADES_HEAD, "".join(trades)), "orders.csv": (ORDERS_HEAD, "".join(orders))}
    assert content(grown(files, shares)) == content(read())


@settings(max_examples=FEW_EXAMPLES, phases=UNSHRUNK)
@given(st.lists(MESSAGES, min_size=4, max_size=14), SHARES)
def test_a_drop_copy(messages, shares):
    first = report("150=0 37=Z 54=1 44=100 151=1 60=20120227-15:00:00") + "\n\n"
    rest = "".join(report(fields, second=place // 3) + "\n" for place, fields in enumerate(messages))
    assert content(grown({"drop.log": (first, rest)}, shares)) == content(read())


def test_only_the_new_bytes_are_read():
    earlier, watch = grown({"trades.csv": (TRADES_HEAD, "")}, []), Watch(growing=True)
    with Path("day/trades.csv").open("a") as stream:
        added = stream.write("2012-02-27 14:59:00,CGBH12,133,1,T1\n")
    with day_files(Path("day"), earlier.files) as files:
        later = load_day(files, DAY, DESK, watch, earlier)
    assert (watch.done, later.unchanged_trades, later.day.trades["trade_id"].to_list()) == (
        added,
        2,
        ["T0", "T9", "T1"],
    )


@pytest.mark.parametrize(
    ("text", "rows_before"),
    [
        (TRADES_HEAD.replace("133", "134") + "2012-02-27 14:59:00,CGBH12,133,1,T1\n", 0),
        (TRADES_HEAD.rpartition("2012")[0], 2),
        ("time,symbol,price,quantity\n" + "2012-02-27 14:59:00,CGBH12,133,1\n" * 9, 2),
    ],
    ids=["replaced", "cut", "rotated"],
)
def test_a_file_that_did_not_just_grow_is_read_again_and_named(text, rows_before):
    earlier = grown({"trades.csv": (TRADES_HEAD, "")}, [])
    Path("day/trades.csv").write_text(text)
    later = read(earlier)
    assert (later.replaced, found(later, "shrank").get("before", 0)) == (("trades.csv",), rows_before)
    assert content(later) == content(read())


def append(text):
    with Path("day/trades.csv").open("a") as stream:
        stream.write(text)


def test_an_unclosed_quote_does_not_hold_up_the_rows_after_it():
    loaded = grown({"trades.csv": (TRADES_HEAD, "")}, [])
    for line in ('2012-02-27 14:59:00,"CGBH12,133', *(f"2012-02-27 14:59:0{n},CGBH12,133,1,T{n}" for n in (1, 2))):
        append(line + "\n")
        loaded = read(loaded)
    assert loaded.day.trades["trade_id"].to_list() == ["T0", "T9", "T1", "T2"]
    assert "row 4" in found(loaded, "malformed_rows")["fault"]
    assert content(loaded) == content(read())


@pytest.mark.parametrize(("rows", "rows_before"), [(TRADES_HEAD.partition("\n")[2], 0), ("", 2)])
def test_a_file_cut_to_its_header_is_in_doubt_until_it_has_its_start_again(rows, rows_before):
    loaded = grown({"trades.csv": (TRADES_HEAD, "")}, [])
    Path("day/trades.csv").write_text(TRADES_HEAD.partition("\n")[0] + "\n")
    loaded = read(loaded)
    for text in (rows, *(f"2012-02-27 14:59:0{n},CGBH12,133,1,T{n}\n" for n in (1, 2, 3, 4))):
        append(text)
        loaded = read(loaded)
    assert found(loaded, "shrank").get("before", 0) == rows_before


def test_a_row_that_is_corrected_while_the_file_grows_is_read_again():
    rows = [f"2012-02-27 14:59:00,CGBH12,133,1,A{n}\n" for n in range(6000)]
    earlier = grown({"trades.csv": (TRADES_HEAD, "".join(rows))}, [])
    rows[3000] = rows[3000].replace("133", "134")
    Path("day/trades.csv").write_text(TRADES_HEAD + "".join(rows) + "2012-02-27 14:59:01,CGBH12,133,1,B\n")
    assert content(read(earlier)) == content(read())


@settings(max_examples=FEW_EXAMPLES, phases=UNSHRUNK)
@given(st.lists(TRADES, min_size=6, max_size=14), st.lists(MESSAGES, min_size=4, max_size=14), SHARES, st.booleans())
def test_repeated_ids_are_found_across_readings(trades, messages, shares, is_fix):
    first = report("150=0 37=Z 54=1 44=100 151=1 60=20120227-15:00:00") + "\n\n"
    log = "".join(report(fields, second=place // 3) + "\n" for place, fields in enumerate(messages))
    shutil.rmtree("day", ignore_errors=True)
    loaded = grown({"drop.log": (first, log)} if is_fix else {"trades.csv": (TRADES_HEAD, "".join(trades))}, shares)
    assert content(loaded) == content(read())


def test_an_id_that_comes_again_long_after_is_set_aside():
    loaded = grown({"trades.csv": (TRADES_HEAD, "")}, [])
    append("2012-02-27 14:59:00,CGBH12,133,1,T0\n2012-02-27 14:59:01,CGBM12,133,1,T9\n")
    day = read(loaded).day
    assert [(each.symbol, each.id) for each in day.as_trades(day.trades)] == [
        ("CGBH12", "T0"),
        ("CGBH12", "T9"),
        ("CGBM12", "T9"),
    ]
