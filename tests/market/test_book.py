import numpy as np
import polars as pl
from hypothesis import given
from hypothesis import strategies as st

from mxconsole.market import books, memory
from mxconsole.market.day import ORDER_COLUMNS, TRADE_COLUMNS, TradingDay
from mxconsole.market.order_history import NO_QUOTE, OrderHistory
from tests.support import DAY

LOGS = st.lists(st.tuples(st.integers(1, 20), st.integers(0, 4), st.integers(1, 3), st.integers(0, 3)), max_size=25)


def day_of(log):
    rows = [(time, 0, f"O{order}", order % 2 == 0, price, size, False, None) for time, order, price, size in log]
    return TradingDay(
        date=DAY,
        symbols=("CGBH12",),
        trades=pl.DataFrame(schema=TRADE_COLUMNS),
        orders=pl.DataFrame(rows, ORDER_COLUMNS, orient="row"),
        listings={},
    )


def book_by_hand(log, until):
    book = {}
    for time, order, price, size in log:
        if time <= until:
            old = book.pop(order, None)
            if size:
                book[order] = (old[0] if old and old[1] == price and size <= old[2] else time, price, size)
    return book


@given(LOGS, st.integers(1, 20))
def test_the_book_and_its_ages_match_a_plain_replay(monkeypatch, log, until):
    monkeypatch.setattr(memory, "_SLICE_ROWS", 3)
    log.sort(key=lambda row: row[0])
    orders = day_of(log).books_at({"CGBH12": until})["CGBH12"]
    assert {int(o.id[1:]): (o.since, int(o.price * 10**9), o.quantity) for o in orders} == book_by_hand(log, until)


@given(LOGS)
def test_best_quotes_match_a_plain_replay(log):
    log.sort(key=lambda row: row[0])
    bids, offers = OrderHistory.of(day_of(log), "CGBH12").best_before(np.arange(1, 22))
    for until in range(21):
        book = book_by_hand(log, until)
        assert bids[until] == max((state[1] for order, state in book.items() if order % 2 == 0), default=NO_QUOTE)
        assert offers[until] == min((state[1] for order, state in book.items() if order % 2), default=NO_QUOTE)


@given(LOGS, st.lists(st.integers(1, 20), min_size=2, max_size=5))
def test_a_book_made_from_an_earlier_one_is_the_book_made_afresh(monkeypatch, log, times):
    monkeypatch.setattr(books, "_SORT_ALL_ABOVE_ONE_IN", 0)
    log.sort(key=lambda row: row[0])
    day = day_of(log)
    for time in times:
        assert day.books_at({"CGBH12": time}) == day_of(log).books_at({"CGBH12": time})
