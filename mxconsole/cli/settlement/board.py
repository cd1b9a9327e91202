"""Shows the settlement board in a terminal, after applying any decisions that the command names."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from mxconsole.cli import output
from mxconsole.cli.call import FINDING, Call
from mxconsole.desk.entries.checks import check_notes, unchecked_books
from mxconsole.desk.entries.decisions import Decision
from mxconsole.desk.forms.fields import pairs
from mxconsole.desk.settlement import deciding, publishing
from mxconsole.desk.settlement.as_json import sheet_json
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.causes import causes_named, causes_of
from mxconsole.desk.settlement.cautions import cautions, unconfirmed
from mxconsole.desk.settlement.doubts import declare_zones, is_a_question, remedy_of, role_asked_about
from mxconsole.desk.settlement.lines import Line
from mxconsole.desk.settlement.listed_prices import in_file
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.desk.settlement.summary import OpenDay
from mxconsole.errors import InputError, not_one_of
from mxconsole.language import _, with_colon
from mxconsole.market.events import Basis
from mxconsole.market.spellings import parse_clock_time
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.settlement.checks.model import CheckOutcome
from mxconsole.rulebook.origins import FigureStanding
from mxconsole.wording.sentences import label, number, sentence, word

_EXPLAINED = 5
_BOARD = ("symbol", "price", "previous_settlement", "change", "method", "state")


def decide_and_show(
    call: Call, opened: OpenDay, products: tuple[str, ...], close: str | None, early_close: bool, reason: str,
    explain: bool, overrides: Path | None, remedy: tuple[str, ...], yesterdays_volatilities: bool,
    smile: tuple[str, ...], no_smile: tuple[str, ...], **decided: tuple[str, ...],
) -> int:  # fmt: skip
    sheet = opened.sheet
    roots = sheet.roots(products)
    wanted = [
        *(_yesterdays_volatilities(call, sheet, roots) if yesterdays_volatilities else ()),
        *_remedies(sheet, roots, remedy),
        *(in_file(sheet, overrides) if overrides else ()),
        *_decisions(sheet.board, **decided),
        *(_smiles(sheet, smile, no_smile) if smile or no_smile else ()),
    ]
    if close or early_close:
        wanted[:0] = deciding.move_close(sheet.board, roots, parse_clock_time(close) if close else None, early_close)
    for caution in cautions(sheet.board, wanted):
        call.say(sentence(caution))
    wanted, entries = unconfirmed(sheet.board, wanted), []
    if call.commit:
        zones = {role: file.zone for role, file in sheet.day.files.items() if file.zone and role in call.console.zones}
        zones = {role: zone for role, zone in zones.items() if sheet.board.usual_zone(role) != zone}
        saved = declare_zones(sheet, zones, reason) if zones else []
        if wanted or not (zones or yesterdays_volatilities):
            saved += deciding.save(sheet, wanted, reason) if wanted else publishing.log_prices(sheet, roots, reason)
        entries = call.saved(saved)
    board = sheet.board
    if wanted and not call.commit:
        board = board.supposing(wanted)
        call.say(_("Nothing was written: add --commit --official NAME."))
    lines = board.lines_in([*roots, *(decision.root for decision in wanted)])
    data: Json = sheet_json(board, lines) | opened.summary_json() | {"entries": entries}
    output.emit(call, data, data["contracts"], lambda: show_board(board, lines, explain))
    return FINDING * any(line.settlement.price is None for line in lines)


def _yesterdays_volatilities(call: Call, sheet: Sheet, roots: list[str]) -> Sequence[Decision]:
    from mxconsole.desk.settlement.chain import carried_over, option_months

    carried = carried_over(month for month in option_months(sheet).values() if month.lines[0].root in roots)
    for decision in carried.decisions:
        call.say(with_colon(_("Yesterday's volatility"), decision.subject))
    call.say(carried.shortfall)
    return carried.decisions


def _smiles(sheet: Sheet, used: tuple[str, ...], dropped: tuple[str, ...]) -> list[Decision]:
    from mxconsole.desk.settlement.chain import month_named, smile_decision

    return [smile_decision(month_named(sheet, name), name in used) for name in (*dropped, *used)]


def _remedies(sheet: Sheet, roots: list[str], named: tuple[str, ...]) -> list[Decision]:
    found = []
    for code, key in pairs(";".join(named)):
        from mxconsole.desk.settlement.remedies import remedies_of

        offered = [each for cause in causes_named(sheet.board, roots, code) for each in remedies_of(sheet, cause)]
        keys = dict.fromkeys(each.key for each in offered if not (each.sign or each.hint or each.asks))
        if key not in keys:
            raise (
                not_one_of(key, keys)
                if keys
                else InputError(_("“{text}” has no remedy that sets prices.").format(text=code))
            )
        found += [decision for each in offered if each.key == key for decision in each.decisions("")]
    return found


def _decisions(board: Board, **decided: tuple[str, ...]) -> list[Decision]:
    found = [deciding.name_front_month(board, board.find(symbol)) for symbol in decided["front"]]
    if len({decision.root for decision in found}) < len({decision.symbol for decision in found}):
        raise InputError(_("A product has only one front month."))
    for name in ("disregard", "restore"):
        found += [
            deciding.set_disregarded(board, deciding.event_named(board, text), name == "disregard")
            for text in decided[name]
        ]
    for month, typed in pairs(";".join(decided["volatility"])):
        value, on_rate = typed.removesuffix(":rate"), typed.endswith(":rate")
        found.append(deciding.enter_volatility(board.find_month(month), value, Basis.RATE if on_rate else Basis.PRICE))
    found += [
        deciding.enter_expiry(board, board.find_month(month), day) for month, day in pairs(";".join(decided["expiry"]))
    ]
    found += [
        each for symbol in decided["withdraw_batch"] for each in deciding.withdraw_batch(board, board.find(symbol))
    ]
    found += [deciding.clear_override(board.find(symbol)) for symbol in decided["withdraw"]]
    return found + [
        deciding.override(board.find(symbol), price) for symbol, price in pairs(";".join(decided["override"]))
    ]


def show_board(board: Board, lines: list[Line], explain: bool = False) -> None:
    output.line(
        _("Daily settlement of {day}, edition {edition}").format(day=board.day.date, edition=board.rules.name),
        bold=True,
    )
    _show_checks(board, lines, explain)
    standings = {root: board.provenance(root).standing for root in board.priced}
    is_plain = set(standings.values()) <= {None, FigureStanding.SOURCED}
    rows = [line.as_row() | {"standing": standings[line.root]} for line in lines]
    output.table(_BOARD if is_plain else (*_BOARD, "standing"), rows)
    causes = causes_of(board, list({line.root for line in lines}))
    # When many contracts share a cause, only the first few are explained.
    shown = {symbol for cause in causes if not cause.doubt for symbol in cause.symbols[:_EXPLAINED]}
    for line in lines:
        settled = line.settlement
        if explain or line.symbol in shown:
            output.line(f"\n{line.symbol}  {number(settled.price)}  {label(line.state)}", bold=True)
            output.steps((*settled.steps, *settled.marks) if explain or settled.price is None else settled.marks)
    output.line("".join(f"\n{cause.title}" for cause in causes))


def _show_checks(board: Board, lines: list[Line], explain: bool) -> None:
    by_outcome = defaultdict(list)
    for check in board.checks.checks:
        by_outcome[check.outcome].append(word(check.code))
    for outcome in filter(by_outcome.__contains__, CheckOutcome):
        output.line(with_colon(label(outcome), ", ".join(by_outcome[outcome])))
    notes = (each for each in check_notes(board.checks) if explain or each.outcome not in ("passed", "info"))
    output.steps({sentence(each): each for each in notes}.values())
    for doubt in board.open_doubts:
        if doubt.zone or doubt.early_close:
            options = " ".join(f"--zone {role}={doubt.zone}" for role in doubt.files) if doubt.zone else "--early-close"
            output.line(with_colon(remedy_of(doubt), options))
        elif is_a_question(doubt):
            words = ["mxconsole", "map", str(doubt.why.values["file"]), role_asked_about(board, doubt)]
            output.line(with_colon(remedy_of(doubt), " ".join(words)))
    output.line(unchecked_books(line.settlement for line in lines))
