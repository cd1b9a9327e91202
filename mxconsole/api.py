"""Answers three questions for scripts.

Each function returns what its command prints as JSON, and none writes to the record.
"""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date as Date
from decimal import Decimal
from os import PathLike
from pathlib import Path
from threading import RLock
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from mxconsole.desk.console import Console

File: TypeAlias = str | PathLike[str]
Price: TypeAlias = str | Decimal | int

# The whole process has one current venue, so calls from several threads take turns.
_ONE_CALL_AT_A_TIME = RLock()


def settle(
    day: File, *, date: Date | None = None, edition: str = "", rulebook: File | None = None, record: File | None = None
) -> dict[str, Any]:
    """Settle a trading day, with the decisions that the record holds for it."""
    from mxconsole.desk.opening import open_day
    from mxconsole.desk.settlement.as_json import sheet_json
    from mxconsole.procedures.explanation import as_plain_object

    with _console(edition, rulebook, record) as console:
        opened = open_day(console, Path(day), date)
        return as_plain_object(sheet_json(opened.sheet.board, opened.sheet.lines_in()) | opened.summary_json())


def no_cancel_range(
    symbol: str,
    market_price: Price,
    *,
    trade_price: Price | None = None,
    trade_time: str | None = None,
    implied: bool = False,
    leg_prices: Mapping[str, Price] | None = None,
    increment: Price | None = None,
    date: Date | None = None,
    edition: str = "",
    rulebook: File | None = None,
) -> dict[str, Any]:
    """Return the no-cancel range around an acceptable market price and, given a trade price, the verdict."""
    prices = {"market_price": market_price, "trade_price": trade_price, "increment": increment}
    legs = ";".join(f"{leg}={price}" for leg, price in (leg_prices or {}).items())
    given = {"symbol": symbol, **prices, "trade_time": trade_time, "implied": _flag(implied), "leg_prices": legs}
    return _ask("no_cancel", given, date, edition, rulebook)


def check_cross(
    symbol: str,
    quantity: int,
    first_order: str,
    second_order: str,
    *,
    price: Price | None = None,
    bid: Price | None = None,
    offer: Price | None = None,
    bundled: bool = False,
    date: Date | None = None,
    edition: str = "",
    rulebook: File | None = None,
) -> dict[str, Any]:
    """Check that a cross kept its delay and, if the bid and offer are given, that its price was allowed."""
    times = {"first_order": first_order, "second_order": second_order}
    given = {
        "symbol": symbol,
        "quantity": quantity,
        **times,
        "price": price,
        "bid": bid,
        "offer": offer,
        "bundled": _flag(bundled),
    }
    return _ask("cross", given, date, edition, rulebook)


def _flag(value: object) -> str:
    """Turn a script's true or false value into the "yes" or "no" that a form takes.

    Scripts pass 0, numpy's booleans, or a spreadsheet's "no". Anything else, such as NaN, is left for the form to
    refuse.
    """
    text = "no" if value is None else str(value).strip().lower()
    return {"true": "yes", "1": "yes", "1.0": "yes", "false": "no", "0": "no", "0.0": "no"}.get(text, text)


# The imports wait until a call, so that importing the package costs the commands nothing.
@contextmanager
def _console(edition: str, rulebook: File | None, record: File | None = None) -> Iterator["Console"]:
    from mxconsole.desk.console import Console
    from mxconsole.market.venue import set_venue, venue

    console = Console.on(
        Path(record) if record else None, edition=edition, rulebook=Path(rulebook) if rulebook else None
    )
    with _ONE_CALL_AT_A_TIME:
        before = venue()
        try:
            console.enter_venue()
            for notice in filter(None, [*console.setup.notices, console.absence_notice()]):
                warnings.warn(notice, stacklevel=4)
            yield console
        finally:
            set_venue(before)


def _ask(
    kind: str, given: Mapping[str, object], day: Date | None, edition: str, rulebook: File | None
) -> dict[str, Any]:
    from mxconsole.desk.forms.catalogue import FORMS
    from mxconsole.desk.forms.questions import ask

    texts = {name: str(value) for name, value in given.items() if value is not None}
    with _console(edition, rulebook) as console:
        return ask(console, FORMS[kind], texts, day).as_json()
