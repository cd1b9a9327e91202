"""Completes a proposal from all of a file's values, and asks about those that it does not understand."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Literal, cast

import polars as pl

from mxconsole.files.convert.rows import is_a_total
from mxconsole.files.convert.tape import Tape
from mxconsole.files.formats.cells import is_blank, value_of
from mxconsole.files.layouts import TRADES
from mxconsole.files.profile import Action, Exclude, Ignore, Profile, code_of
from mxconsole.files.propose.codes import meanings_of, sides_of, unclear_letters
from mxconsole.files.propose.header import Proposal
from mxconsole.files.propose.questions import Question, Topic
from mxconsole.market.prices import decimal_mark_shown_by
from mxconsole.market.spellings import date_order_shown_by
from mxconsole.market.times import date_of, has_an_evening, is_in_the_evening

# An unused column that varies is asked about if it has at most this many values.
MOST_VALUES = 50
_FIGURES = ("price", "quantity", "previous_settlement", "settlement_price", "tick", "rate", "futures", "other")
_VOLATILITIES = ("volatility", "implied_volatility")
_DATES = ("time", "date", "expiry", "first_order", "second_order")
# As the status of a trade these mean that it stands, but of an order they do not mean that it traded.
_MAY_BE_OF_AN_ORDER = ("ok", "valid", "done")
_ONLY_OF_ORDERS = ("a", "add", "added", "ajout")


def with_spellings(profile: Profile, distinct: Callable[[str], list[str]], known_day: date | None) -> Profile:
    """Add the decimal mark and the order of day and month, where the file's texts or the trading date prove them."""
    # Volatilities often come from another system than the prices beside them, so they count only as a last resort.
    for fields in (_FIGURES, _FIGURES + _VOLATILITIES):
        numbers = [text.strip(" %$\u00a0") for field in fields for text in distinct(field)]
        if marks := set(filter(None, map(decimal_mark_shown_by, numbers))):
            break
    if not marks and profile.separator == ";" and any("," in text for text in numbers):
        marks = {","}  # French spreadsheets pair decimal commas with semicolons.
    mark = cast(Literal[".", ","], marks.pop()) if len(marks) == 1 else None
    order = date_order_shown_by((text for field in _DATES for text in distinct(field)), known_day)
    return replace(profile, decimal_mark=profile.decimal_mark or mark, date_order=profile.date_order or order)


def with_codes(proposal: Proposal, tape: Tape, is_a_feed: bool) -> Profile:
    """Add the meaning of each code that is certain. A column of actions that has any other is not used."""
    profile, declared = tape.table.profile, proposal.declared.codes
    codes = {
        field: sides_of(tape.distinct(field), profile.used.get(field, ""), declared.get(field, {}))
        for field in ("side", "aggressor")
    }
    codes["type"] = declared.get("type", {}) | meanings_of("type", tape.distinct("type"), declared.get("type", {}))
    words = [text for text in tape.distinct("action") if not is_a_total(text)]
    actions = meanings_of("action", words, declared.get("action", {}))
    if actions.keys() == set(map(code_of, words)):
        is_of_trades = tape.table.layout is TRADES
        codes["action"] = (
            _actions_in_trades(proposal, actions, is_a_feed)
            if is_of_trades
            else _actions_in_orders(proposal, tape, actions)
        )
    unused = None if codes.get("action") else profile.used.get("action")
    columns = {name: column for name, column in profile.columns.items() if name != unused}
    return replace(profile, columns=columns, codes={field: each for field, each in codes.items() if each})


def _actions_in_trades(proposal: Proposal, actions: dict[str, str], is_a_feed: bool) -> dict[str, str]:
    """Return what each action means in a tape of trades, or nothing if one is unclear.

    In a feed, only the rows marked as trades are trades. Elsewhere a new or filled row is one too, and a cancel may be
    a bust.
    """
    meanings, declared = set(actions.values()), proposal.declared.codes.get("action", {})
    if is_a_feed or {Action.ADD, Action.TRADE} <= meanings:
        return actions
    stand = (Action.TRADE, Action.FILL) if Action.FILL in meanings else (Action.TRADE, Action.ADD)
    if all(meaning in stand or declared.get(code) == Action.IGNORE for code, meaning in actions.items()):
        return {code: Action.TRADE.value if meaning in stand else meaning for code, meaning in actions.items()}
    return {}


def _actions_in_orders(proposal: Proposal, tape: Tape, actions: dict[str, str]) -> dict[str, str]:
    declared = proposal.declared.codes.get("action", {})
    for letter in unclear_letters(actions, declared):
        codes = [number for number, text in enumerate(tape.texts["action"]) if text and code_of(text) == letter]
        rows = tape.waiting_rows(pl.col("action").cast(pl.UInt32).is_in(codes), "quantity")
        # With no size, a row can only take orders away.
        if letter == "n" or any(value_of(tape.texts["quantity"][n]).strip("0") for n in rows["quantity"].drop_nulls()):
            raise proposal.refusal(Topic.CODE, "action", {letter.upper(): len(rows)})
    return actions | {
        code: Action.IGNORE.value for code in _MAY_BE_OF_AN_ORDER if code in actions.keys() - declared.keys()
    }


def require_trades_or_orders(proposal: Proposal, feed: Profile) -> None:
    """Ask about a whole day's feed whose rows all say “new”, since they could be trades."""
    actions = feed.codes.get("action", {})
    unclear = actions.keys() - {*_ONLY_OF_ORDERS, *proposal.declared.codes.get("action", {})}
    if unclear and set(actions.values()) == {Action.ADD}:
        raise proposal.refusal(Topic.CODE, "action", dict.fromkeys(sorted(unclear), 0))


def open_questions(proposal: Proposal, tape: Tape, day: date | None) -> Iterator[Question]:
    """Ask about whatever the converted rows have that the profile does not explain."""
    yield from proposal.questions
    profile, file, values_of = tape.profile, tape.report.name, {}
    for name, counts in tape.other_values.items():
        values, column = _tallied(counts), profile.columns.get(name)
        values_of[name] = values
        if isinstance(column, Exclude):
            is_asked = not set(map(value_of, column.kept)).issuperset(map(value_of, values))
        else:
            was_to_be_used = name in proposal.profile.used.values() and any(values)
            is_asked = not isinstance(column, Ignore) and (1 < len(values) <= MOST_VALUES or was_to_be_used)
        if is_asked and name not in proposal.possible_better_columns:
            yield Question(Topic.UNUSED_COLUMN, file, name, values)
    for name in (name for name in proposal.possible_better_columns if name not in profile.columns):
        yield Question(Topic.UNUSED_COLUMN, file, name, values_of.get(name) or Counter(proposal.first.column(name)))
    for field, counts in tape.wrong_values.items():
        if counts and field in profile.used:
            yield proposal.question(Topic.CODE, field, _tallied(counts))
    if day and "date" in profile.used and profile.dates is None and has_an_evening(day - timedelta(days=1)):
        evening = [minute for minute in tape.minutes if is_in_the_evening(minute) and date_of(minute) == day]
        yield from [proposal.question(Topic.EVENING_DATE, "date", {str(day): 0})] if evening else ()


def _tallied(counts: Mapping[str | None, int]) -> dict[str, int]:
    """Count together the texts that differ only in their case or padding, and sort them."""
    spellings, tally = dict[str, str](), Counter[str]()
    for text, rows in counts.items():
        tally[spellings.setdefault(value_of(text), "" if text is None or is_blank(text) else text.strip())] += rows
    return dict(sorted(tally.items()))
