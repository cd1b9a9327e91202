"""Turns what the reading of the files noticed into doubts, each under its check."""

from mxconsole.market.events import Finding, Role
from mxconsole.market.symbols import instrument
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.procedures.settlement.checks.scene import Scene

CHECK_OF = {
    **dict.fromkeys(("shrank", "lost_file", "sequel", "miscount"), "coverage"),
    **dict.fromkeys(("no_seconds", "row_limit", "newest_first"), "precision"),
    **dict.fromkeys(("repeated_rows", "taken_id", "voided"), "repeats"),
    **dict.fromkeys(("open_question", "running_total", "evening_date", "lone_fills", "malformed_rows"), "meaning"),
    "unknown_value": "meaning",
}


def doubts_of_findings(scene: Scene, check: str) -> list[Doubt]:
    """A feed is read both as the trades and as the orders, and what both readings find is told once."""
    doubts: dict[str, Doubt] = {}
    for role, facts in scene.day.files.items():
        for finding in (each for each in facts.findings if CHECK_OF[each.code] == check):
            key = f"{check}:{finding.code}:{finding.file}:{finding.subject}"
            doubts.setdefault(key, _doubt(scene, key, role, finding))
    return [doubt for doubt in doubts.values() if doubt.symbols]


def _doubt(scene: Scene, key: str, role: Role, finding: Finding) -> Doubt:
    row = {"row": str(finding.rows[0])} if finding.rows else {}
    contracts = (leg.contract.symbol for symbol in finding.symbols for leg in instrument(symbol).legs)
    roots = dict.fromkeys(scene.root_of[each] for each in contracts if each in scene.root_of)
    return Doubt(
        key=key,
        why=note(f"doubt_{finding.code}", file=finding.file, **row, **finding.values),
        symbols=scene.months_of(roots) if finding.symbols else scene.months_of(),
        about=role if finding.code in ("shrank", "sequel") else None,
    )
