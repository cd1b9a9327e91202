"""Shows a case, as text, JSON or CSV."""

from collections.abc import Mapping, Sequence

from mxconsole.cli import output
from mxconsole.cli.call import Call
from mxconsole.desk.cancellation.cases import CaseFile, case_json, unlikely_prices
from mxconsole.desk.cancellation.notices import call_rows, chosen_languages, market_notice, party_notices
from mxconsole.language import _, with_colon
from mxconsole.procedures.cancellation.model import Case, Judgement
from mxconsole.procedures.explanation import Json
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.sentences import NOTHING, label, number

_TRADES = ("id", "time", "quantity", "price", "buyer", "seller", "inside", "adjusted_price", "outcome", "dollar_effect")


def emit_case(
    call: Call,
    file: CaseFile | None,
    rules: Rules,
    case: Case,
    judgements: Sequence[Judgement],
    languages: Mapping[str, str] | None = None,
) -> None:
    data: Json = case_json(file, rules, case, judgements) | {
        "notices": {"market": market_notice(rules, case, judgements)},
        "party_notices": party_notices(rules, case, judgements, chosen_languages() | dict(languages or {})),
        "calls": call_rows(case),
    }

    def show() -> None:
        title = _("Cancellation case {number}").format(number=file.number if file else NOTHING)
        output.line(f"{title}, {case.symbol}", bold=True)
        output.steps(case.evidence.steps)
        output.line(with_colon(_("Acceptable market price"), number(case.market_price) or NOTHING))
        for name, time in data["deadlines"].items() if case.decided_at is None else ():
            output.line(
                _("{clock} due at {time}").format(
                    clock=label(name), time=time[:19].removeprefix(f"{case.day}T").replace("T", " ")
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


def emit_file(call: Call, file: CaseFile) -> None:
    emit_case(call, file, file.rules, file.case, file.judgements(call.console.clock()))
