"""Defines the commands that handle a case, from the call to the decision."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from mxconsole.cli import output
from mxconsole.cli.call import FILE, OUTPUT_FILE, Call, command, reason_option
from mxconsole.cli.cancellation.showing import emit_case, emit_file
from mxconsole.cli.forms.command import as_texts, option_for
from mxconsole.cli.help import Group
from mxconsole.desk.cancellation import case_edits, mass
from mxconsole.desk.cancellation.cases import CaseBook, CaseFile, require_likely_prices
from mxconsole.desk.entries.unamended import unamended
from mxconsole.desk.forms.fields import date_named_in, pairs
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.deciding import event_named
from mxconsole.errors import InputError, not_one_of
from mxconsole.language import LANGUAGES, _
from mxconsole.market.events import Trade, key_parts
from mxconsole.market.spellings import parse_instant
from mxconsole.market.times import Instant
from mxconsole.procedures.cancellation.model import Case, Ground, TradeOutcome
from mxconsole.procedures.cancellation.outcome import judge
from mxconsole.procedures.explanation import Json
from mxconsole.record.entries import Search
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.causes import to_amend

_case_name = click.argument("case_name", metavar="CASE")
_AS_DERIVED = "derived"
_SCOPE_OPTIONS = (
    click.Option(
        ["--product", "products"], multiple=True, metavar="ROOT", help="Take this product's trades. Repeatable."
    ),
    click.Option(["--from", "start"], metavar="T", help="From this time."),
    click.Option(["--to", "end"], metavar="T", help="Up to this time, which is included."),
    click.Option(["--outside-only"], is_flag=True, help="Take only the trades outside their range."),
)


def _with_edit_options(name: str) -> Callable[[Callable[..., None]], click.Command]:
    def build(function: Callable[..., None]) -> click.Command:
        built = command(name)(reason_option(function))
        built.params[:0] = [
            click.Option(["--day"], type=FILE, metavar="DAY", help="The day, for its tape and its evidence."),
            click.Option(["--trade", "trades"], multiple=True, metavar="ID", help="A trade of the tape. Repeatable."),
            click.Option(
                ["--stop", "stops"], multiple=True, metavar="ID", help="A stop trade that it triggered. Repeatable."
            ),
            click.Option(["--remove"], multiple=True, metavar="ID", help="Take a trade out of the case. Repeatable."),
            click.Option(
                ["--agrees"],
                multiple=True,
                metavar="PARTY",
                help="A party that agrees to cancel: a participant, buyer or seller. Repeatable.",
            ),
            click.Option(
                ["--refuses"],
                multiple=True,
                metavar="PARTY",
                help="A party that refuses to cancel: a participant, buyer or seller. Repeatable.",
            ),
            click.Option(
                ["--ruling"],
                multiple=True,
                metavar="ID=RULING",
                help="The ruling on one trade: stands, cancelled or a price. Repeatable.",
            ),
            click.Option(
                ["--rule-all"],
                type=click.Choice([*map(str, TradeOutcome), _AS_DERIVED]),
                help="The ruling on every trade that has none of its own. Only those outside are ever adjusted.",
            ),
            click.Option(
                ["--trade-market-price", "market_prices"],
                multiple=True,
                metavar="ID=P",
                help="The acceptable market price of one trade of a mass case. Repeatable.",
            ),
            click.Option(["--note"], default="", metavar="TEXT", help="Add this to the log of the calls."),
            click.Option(["--answered-at"], default="", metavar="T", help="The time of that call. Default: now."),
            *(_SCOPE_OPTIONS if name == "open" else ()),
            *map(option_for, case_edits.TRADE_FIELDS if name == "open" else ()),
            *map(option_for, case_edits.CASE_FIELDS),
        ]
        return built

    return build


def _tape_trades(board: Board | None, ids: Sequence[str]) -> list[Trade]:
    if board is None:
        if ids:
            raise InputError(_("To take a trade from the tape, give --day."))
        return []
    keys = [event_named(board, text if text.startswith("trade:") else f"trade:{text}") for text in ids]
    return [trade for key in keys for trade in board.day.find_trades(key_parts(key).id) if trade.key == key]


def _edited(rules: Rules, case: Case, board: Board | None, given: Json, now: Instant) -> Case:
    if board and board.day.date != case.day:
        raise InputError(
            _("The case concerns {day}, but these files are of another date. Give the files of that date.").format(
                day=case.day
            )
        )
    case = mass.with_tape_trades(case, board, _tape_trades(board, given["trades"]), as_stops=False)
    case = mass.with_tape_trades(case, board, _tape_trades(board, given["stops"]), as_stops=True)
    case = case_edits.without_trades(case, given["remove"])
    if both := set(given["agrees"]) & set(given["refuses"]):
        raise InputError(_("{party} cannot both agree and refuse.").format(party=min(both)))
    at = case_edits.time_of_call(case, given["answered_at"], now)
    case = case_edits.with_note(case, given["note"], at)
    for option in ("agrees", "refuses"):
        for party in given[option]:
            case = case_edits.with_consent(case, party, option == "agrees", at)
    for trade_id, ruling in pairs(";".join(given["ruling"])):
        case = case_edits.with_ruling(rules, case, trade_id, ruling)
    for trade_id, price in pairs(";".join(given["market_prices"])):
        case = case_edits.with_market_price(case, trade_id, price)
    if on_all := given["rule_all"]:
        case = case_edits.with_ruling_on_all(case, "" if on_all == _AS_DERIVED else on_all)
    return case_edits.with_fields(rules, case, as_texts(given))


def _finish(
    call: Call, saved: CaseFile | None, rules: Rules, case: Case, board: Board | None, save: Callable[[], CaseFile]
) -> None:
    if call.commit:
        file = save()
        call.saved([file.entries[-1]])
        emit_file(call, file, board)
    else:
        emit_case(call, saved, rules, case, judge(rules, case, call.console.clock()), board=board)
        call.say(_("Nothing was written: add --commit --official NAME."))


def _new_case(call: Call, book: CaseBook, board: Board | None, given: Json) -> Case:
    texts, ground = as_texts(given), Ground(given["ground"] or Ground.REQUEST)
    if any(given[option.name or ""] for option in _SCOPE_OPTIONS):
        if board is None or not (given["products"] and given["start"] and given["end"]):
            raise InputError(_("A mass case needs --day, --product, --from and --to."))
        if typed := [field.flag for field in case_edits.TRADE_FIELDS if field.name in texts]:
            raise InputError(_("{option} does not apply to a mass case.").format(option=typed[0]))
        return mass.mass_case(book.refresh(), board, texts | {"ground": ground})
    on = board.day.date if board else call.date or date_named_in(case_edits.TRADE_FIELDS, texts) or call.console.today
    rules = call.console.rules_on(on)
    trades = _tape_trades(board, given["trades"]) or [case_edits.typed_trade(rules, texts, on, board)]
    return case_edits.new_case(call.console, on, trades, board, ground)


def _board_of(call: Call, day: Path | None) -> Board | None:
    return call.open_day(day, quietly=True).sheet.board if day else None


@_with_edit_options("open")
def open_case(call: Call, day: Path | None, reason: str, **given: Any) -> None:
    """Open a case on a trade of the tape, on one typed in, or on many.

    Give --day and --trade, or else --symbol, --time, --price and --quantity. For a mass case, in which each trade has
    its own market price, give --day, --product, --from and --to.
    """
    book, board = CaseBook(call.console), _board_of(call, day)
    case = _new_case(call, book, board, given)
    rules = call.console.rules_on(case.day)
    case = _edited(rules, case, board, given, call.console.clock())
    _finish(call, None, rules, case, board, lambda: book.open(case, reason, board.day.sources if board else ()))


def _case_with_edits(
    call: Call, case_name: str, day: Path | None, given: Json, at: str | None = None
) -> tuple[CaseBook, CaseFile, Case, Board | None]:
    book = CaseBook(call.console).refresh()
    file, board, now = book.file(case_name), _board_of(call, day), call.console.clock()
    moment = min(now, parse_instant(at, file.case.day)) if at else now
    return book, file, _edited(file.rules, file.case, board, given, moment), board


@_with_edit_options("update")
@_case_name
def update(call: Call, case_name: str, day: Path | None, reason: str, **given: Any) -> None:
    """Change an open case: its price, consents, trades or rulings."""
    book, file, case, board = _case_with_edits(call, case_name, day, given)
    _finish(call, file, file.rules, case, board, lambda: book.update(file, case, reason))


@_with_edit_options("decide")
@_case_name
@click.option("--at", metavar="T", help="When it was decided, if not now. The entry still bears the present time.")
def decide(call: Call, case_name: str, day: Path | None, reason: str, at: str | None, **given: Any) -> None:
    """Decide a case, for good. A ruling that departs from the derived outcome needs --reason."""
    book, file, case, board = _case_with_edits(call, case_name, day, given, at)
    moment = parse_instant(at, case.day) if at else None
    supposed = replace(case, decided_at=call.console.clock() if moment is None else moment)
    require_likely_prices(judge(file.rules, supposed, 0))
    _finish(call, file, file.rules, supposed, board, lambda: book.decide(file, case, reason, moment))
    record = call.console.record
    call.say(to_amend(sorted(unamended(record, record.find(Search(case.day, case.day))))))


@command("list")
def list_cases(call: Call) -> None:
    """List the open cases, then the decided ones."""
    rows = [file.as_row() for file in CaseBook(call.console).refresh().current(call.date)]
    output.emit_rows(call, "cases", rows, ("number", "id", "date", "time", "symbol", "price", "trades", "status"))


@command("show")
@_case_name
@click.option(
    "--notice-language", multiple=True, metavar="PARTY=en|fr", help="The language of one firm's notice. Repeatable."
)
def show(call: Call, case_name: str, notice_language: tuple[str, ...]) -> None:
    """Show a case, with its clocks, its outcome and its notices.

    CASE is its number, such as 2026-014, or the id of the entry that opened it.
    """
    file, languages = CaseBook(call.console).refresh().file(case_name), dict(pairs(";".join(notice_language)))
    for party, code in languages.items():
        for text, allowed in ((party, case_edits.parties_of(file.case)), (code, LANGUAGES)):
            if text not in allowed:
                raise not_one_of(text, allowed)
    emit_case(call, file, file.rules, file.case, file.judgements(call.console.clock()), languages)


@command("print")
@_case_name
@click.argument("file", type=OUTPUT_FILE)
def print_to_pdf(call: Call, case_name: str, file: Path) -> None:
    """Print a case to a PDF FILE."""
    from mxconsole.desk.cancellation.report import print_case

    print_case(call.console, CaseBook(call.console).refresh().file(case_name), file)
    output.emit_fact(call, _("The file {file} was written.").format(file=file), file=str(file))


COMMANDS = [
    Group(
        "case",
        [open_case, update, decide, list_cases, show, print_to_pdf],
        help="Handle a cancellation, from the call to the decision.",
    ),
]
