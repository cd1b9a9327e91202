"""Finds who must report a position, and who is over a limit."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from mxconsole.market.prices import DIGITS_OF_A_FLOAT
from mxconsole.market.symbols import Month, contract, instrument
from mxconsole.procedures.explanation import Answer, Json, Note, Standing, note, questions
from mxconsole.procedures.forms.tradability import Tradability, as_questions
from mxconsole.procedures.standing import provenance_of
from mxconsole.rulebook.origins import Topic
from mxconsole.rulebook.products import PositionLimits
from mxconsole.rulebook.rules import Rules


class Position(NamedTuple):
    account: str
    symbol: str
    long: int
    short: int
    hedger: bool = False
    exemption: int | None = None
    day: date | None = None
    has_a_blank: bool = False
    participant: str = ""


@dataclass(frozen=True, kw_only=True)
class PositionsQuestion:
    """Holds the positions to check, and two figures by product root.

    `open_interest` is the daily average over three months, and `set_limits` has the limits that the Bourse has set.
    """

    day: date
    positions: tuple[Position, ...] = ()
    open_interest: dict[str, int] = field(default_factory=dict)
    set_limits: dict[str, int] = field(default_factory=dict)


def check_positions(rules: Rules, question: PositionsQuestion) -> Answer:
    held = defaultdict(list)
    positions, steps = _positions_of_the_day(rules, question)
    for position in positions:
        series = contract(position.symbol)
        product = rules.product(series)
        held[position.account, (product.underlying if product else "") or series.root].append(position)

    rows = [_account_row(rules, question, *key, own) for key, own in sorted(held.items())]
    if rules.edition.checks and rules.edition.checks.merged_accounts:
        steps += _merged_accounts(held)
    roots = sorted({root for _account, root in held})
    if _takes_given_limits(rules):
        unknown_roots = {*question.set_limits, *question.open_interest}.difference(roots, rules.edition.products)
        steps += (note("figure_of_no_product", "asked", root=root) for root in sorted(unknown_roots))
    _report_together(rules, rows)
    known = [product for root in roots if _limits(rules, root) and (product := rules.product(root))]
    provenance = provenance_of(rules, known, question.day, Topic.POSITIONS)
    steps += [*(_terms_note(rules, root) for root in roots), *provenance.notes(if_borrowed="asked")]
    for row in rows:
        limits = _limits(rules, row["product"])
        section = limits.section if limits else ""
        if row["over_limit"]:
            steps.append(note("over_limit", "failed", section, "net_and_gross", **row))
        elif row["over_limit"] is None and limits:
            steps.append(note("limit_unknown", "asked", section, **row))
        if row["reportable"]:
            steps.append(
                note("reportable", "applied", (limits and limits.reporting_section) or section, "net_and_gross", **row)
            )
    rows.sort(key=lambda row: (not row["over_limit"], not row["reportable"]))
    counts = {key: sum(bool(row[key]) for row in rows) for key in ("over_limit", "reportable")}
    is_open = any(step.outcome == "asked" for step in steps)
    doubts = [code for code in questions(steps) if code not in ("limit_unknown", "no_position_figures")]
    verdict = note("verdict_positions", **counts, **({"questions": doubts} if doubts else {}))
    standing: Standing = "finding" if counts["over_limit"] else "undecided" if is_open else "ok"
    return provenance.beside(Answer(standing, verdict, tuple(steps), {**counts, "rows": rows}))


def _merged_accounts(held: Mapping[tuple[str, str], list[Position]]) -> Iterator[Note]:
    """Question the accounts whose rows were added up, though they may belong to two holders."""
    long_numbers = {account for account, _root in held if account.isdigit() and len(account) > DIGITS_OF_A_FLOAT}
    are_rounded = not any(account[DIGITS_OF_A_FLOAT:].strip("0") for account in long_numbers)
    for (account, root), own in held.items():
        if len(firms := sorted({each.participant.upper() for each in own} - {""})) > 1:
            yield note("account_at_several_firms", "asked", account=account, root=root, firms=", ".join(firms))
        elif len(own) > 1 and are_rounded and account in long_numbers:
            yield note("account_may_be_rounded", "asked", account=account, root=root)
        elif len({each.hedger for each in own}) > 1:
            yield note("partly_a_hedger", "asked", account=account, root=root)


def _report_together(rules: Rules, rows: list[Json]) -> None:
    by_holding = {(row["account"], row["product"]): row for row in rows}
    for (account, root), row in by_holding.items():
        limits = _limits(rules, root)
        if limits and limits.reporting_level and limits.reported_with:
            together = [row, *filter(None, (by_holding.get((account, other)) for other in limits.reported_with))]
            gross = max(sum(each[side] for each in together) for side in ("long", "short"))
            row["reportable"] = gross > limits.reporting_level


def _positions_of_the_day(rules: Rules, question: PositionsQuestion) -> tuple[Sequence[Position], list[Note]]:
    """Return the positions of the trading date or, if it has none, of the latest date before it, with notes.

    Rows of different dates are never added together.
    """
    days = {position.day for position in question.positions if position.day}
    taken = max((day for day in days if day <= question.day), default=min(days, default=None))
    positions = [position for position in question.positions if position.day == taken]
    notes = []
    if taken not in (None, question.day):
        notes.append(note("positions_of_another_day", "asked", day=question.day, taken=taken))
    if left_out := len(question.positions) - len(positions):
        notes.append(note("other_dates_left_out", count=left_out, taken=taken))
    if blanks := sum(position.has_a_blank for position in positions):
        notes.append(note("blank_is_zero", count=blanks))
    for symbol in sorted({position.symbol for position in positions if rules.product(contract(position.symbol))}):
        notes += as_questions(Tradability(rules, instrument(symbol), taken or question.day).listing())
    return positions, notes


def _takes_given_limits(rules: Rules) -> bool:
    return bool(rules.edition.checks and rules.edition.checks.given_limits)


def _limits(rules: Rules, root: str) -> PositionLimits | None:
    product = rules.product(root)
    return product.positions if product and product.listed else None


def _terms_note(rules: Rules, root: str) -> Note:
    limits = _limits(rules, root)
    if limits is None:
        return note("no_position_figures", "asked", root=root, edition=rules.name)
    return note("position_figures", "info", limits.section, root=root, limit=limits.limit, level=limits.reporting_level)


def _account_row(rules: Rules, question: PositionsQuestion, account: str, root: str, positions: list[Position]) -> Json:
    longs: Counter[Month] = Counter()
    shorts: Counter[Month] = Counter()
    for position in positions:
        series = contract(position.symbol)
        is_put = series.right == "P"
        longs[series.month] += position.short if is_put else position.long
        shorts[series.month] += position.long if is_put else position.short
    net, limits = longs.total() - shorts.total(), _limits(rules, root)
    limit = over = reportable = None
    if limits:
        limit, is_whole = _limit(limits, question, root, positions)
        # Where the limit is the greater of two figures and one is unknown, only "within" can be certain.
        over = False if limit is not None and abs(net) <= limit else True if is_whole else None
        if limits.reporting_level:
            gross = [*longs.values(), *shorts.values()] if limits.reported_by_month else [longs.total(), shorts.total()]
            reportable = max(gross) > limits.reporting_level
    elif root in question.set_limits and _takes_given_limits(rules):
        limit = max(question.set_limits[root], *(position.exemption or 0 for position in positions))
        over = abs(net) > limit
    sizes = {"long": longs.total(), "short": shorts.total(), "net": net}
    return {"account": account, "product": root, **sizes, "limit": limit, "reportable": reportable, "over_limit": over}


def _limit(
    limits: PositionLimits, question: PositionsQuestion, root: str, positions: list[Position]
) -> tuple[int | None, bool]:
    """Return the greatest known figure for an account's limit, and whether every figure is known."""
    is_hedger = any(position.hedger for position in positions)
    figures = [(is_hedger and limits.hedger_limit) or question.set_limits.get(root, limits.limit)]
    if limits.open_interest_percent and (is_hedger or not limits.open_interest_for_hedgers_only):
        interest = question.open_interest.get(root)
        figures.append(None if interest is None else int(interest * limits.open_interest_percent / 100))
    figures += [position.exemption for position in positions if position.exemption]
    return max((figure for figure in figures if figure is not None), default=None), None not in figures
