"""Shows a case, as text, JSON or CSV."""

from collections.abc import Mapping, Sequence

from mxconsole.cli import output
from mxconsole.cli.call import Call
from mxconsole.desk.cancellation import effects
from mxconsole.desk.cancellation.cases import CaseFile, CaseState, case_json, unlikely_prices
from mxconsole.desk.cancellation.notices import CaseNotices, call_rows
from mxconsole.desk.entries.on_notices import MARKET
from mxconsole.desk.settlement.board import Board
from mxconsole.language import _, with_colon
from mxconsole.procedures.cancellation.model import Case, Judgement, Scope
from mxconsole.procedures.explanation import Json
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.mass_cases import left_out_text, outcome_counts, scope_text
from mxconsole.wording.sentences import NOTHING, label, number

_TRADES = ("id", "time", "quantity", "price", "buyer", "seller", "inside", "adjusted_price", "outcome", "dollar_effect")
_MASS_TRADES = ("id", "time", "symbol", "quantity", "price", "market_price", *_TRADES[4:])


def emit_case(
    call: Call,
    file: CaseFile | None,
    rules: Rules,
    case: Case,
    judgements: Sequence[Judgement],
    languages: Mapping[str, str] | None = None,
    board: Board | None = None,
) -> None:
    if file and file.case is case:
        notices = CaseNotices.of(call.console, file, languages)
    else:
        notices = CaseNotices.unsaved(call.console, rules, case, judgements, file.number if file else "")
    data: Json = case_json(file, rules, case, judgements) | {
        "notices": {"market": notices.to(MARKET).text},
        "party_notices": [
            {"participant": each.participant, "language": each.language, "text": each.text}
            for each in map(notices.to, notices.firms)
        ],
        "calls": call_rows(case),
    }
    if case.scope:
        data |= _effect(rules, judgements, board)

    def show() -> None:
        title = _("Cancellation case {number}").format(number=file.number if file else NOTHING)
        output.line(f"{title}, {case.subject}", bold=True)
        if case.scope:
            _show_mass_case(case.scope, judgements, board, data)
            return
        output.steps(case.evidence.steps)
        output.line(with_colon(_("Acceptable market price"), number(case.market_price) or NOTHING))
        for name, time in data["deadlines"].items() if case.decided_at is None else ():
            output.line(
                _("{clock} due at {time}").format(
                    clock=_("Consent") if name == "agreement" else label(name),
                    time=time[:19].removeprefix(f"{case.day}T").replace("T", " "),
                )
            )
        output.table(_TRADES, [row | {"outcome": row["outcome"] or "pending"} for row in data["trades"]])
        for each in judgements:
            output.line(f"\n{each.trade.id}", bold=True)
            output.steps(each.steps)
        output.line()
        output.table(("time", "participant", "said"), data["calls"])
        output.line("\n" + "\n\n".join([*(each["text"] for each in data["party_notices"]), data["notices"]["market"]]))

    output.emit(call, data, data["trades"], show)
    if case.decided_at is None:
        call.say("\n".join(unlikely_prices(judgements).values()))


def emit_file(call: Call, file: CaseFile, board: Board | None = None) -> None:
    emit_case(call, file, file.rules, file.case, file.judgements(call.console.clock()), board=board)


def _effect(rules: Rules, judgements: Sequence[Judgement], board: Board | None) -> Json:
    """Return the case's effect on the settlement prices, or None if the day's files were not given."""
    moves = effects.move_rows(effects.settlement_moves(board, judgements)) if board else None
    return {"firms": effects.firm_rows(rules, judgements), "settlement_moves": moves}


def _show_mass_case(scope: Scope, judgements: Sequence[Judgement], board: Board | None, data: Json) -> None:
    """Print a mass case with its summary last, where it stays in sight after thousands of trades."""
    output.table(_MASS_TRADES, [row | {"outcome": row["outcome"] or "pending"} for row in data["trades"]])
    output.line()
    output.table(effects.firm_columns(data["firms"]), data["firms"])
    output.line()
    if moves := data["settlement_moves"]:
        output.table(effects.MOVE_COLUMNS, moves)
        output.line()
    output.line(f"{scope_text(scope)} {left_out_text(scope)}".strip())
    output.line(outcome_counts(judgements), bold=True)
    asked = {
        step.code: step for each in judgements if not each.ruling for step in each.steps if step.outcome == "asked"
    }
    output.steps(asked.values())
    if board:
        output.line(effects.moves_summary(board, judgements, moves))
    elif data["status"] == CaseState.OPEN:
        output.line(_("To see the effect on the settlement prices, run “case update” with --day."))
