"""Turns what the reading of the files noticed into doubts."""

from mxconsole.market.events import Finding, Role
from mxconsole.market.symbols import instrument
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.context import CheckContext
from mxconsole.procedures.settlement.checks.kinds import CHECK_OF_KIND, Kind
from mxconsole.procedures.settlement.checks.model import Doubt

KIND_OF_FINDING = {
    **dict.fromkeys(("shrank", "lost_file", "sequel", "miscount"), Kind.LOST_PART),
    **dict.fromkeys(("no_seconds", "row_limit", "newest_first"), Kind.LOST_PRECISION),
    **dict.fromkeys(("repeated_rows", "taken_id", "voided"), Kind.REPEATS),
    **dict.fromkeys(("open_question", "running_total", "evening_date"), Kind.OPEN_QUESTION),
    **dict.fromkeys(("lone_fills", "malformed_rows", "unknown_value"), Kind.UNREAD_ROWS),
}


def doubts_of_findings(context: CheckContext) -> list[Doubt]:
    """Turn each finding into a doubt. A feed is read as both trades and orders, but each fault is reported once."""
    doubts: dict[str, Doubt] = {}
    for role, facts in context.day.files.items():
        for finding in facts.findings:
            doubt = _doubt(context, role, finding)
            doubts.setdefault(doubt.key, doubt)
    return list(doubts.values())


def _doubt(context: CheckContext, role: Role, finding: Finding) -> Doubt:
    kind = KIND_OF_FINDING[finding.code]
    row = {"row": str(finding.rows[0])} if finding.rows else {}
    contracts = (leg.contract.symbol for symbol in finding.symbols for leg in instrument(symbol).legs)
    roots = [context.root_of[each] for each in contracts if each in context.root_of]
    return Doubt(
        kind=kind,
        key=f"{CHECK_OF_KIND[kind]}:{finding.code}:{finding.file}:{finding.subject}",
        why=note(f"doubt_{finding.code}", file=finding.file, **row, **finding.values),
        symbols=context.months_of(roots if finding.symbols else None),
        about=role if finding.code in ("shrank", "sequel") else None,
    )
