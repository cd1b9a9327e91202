"""Sums up a case of many trades in words."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from mxconsole.language import _, ngettext, with_colon, with_decimal_mark
from mxconsole.market.events import key_parts
from mxconsole.market.times import Instant, clock_text
from mxconsole.procedures.cancellation.case_difference import CaseChanges, TradesChanged
from mxconsole.procedures.cancellation.model import Judgement, Ruling, Scope, TradeOutcome
from mxconsole.wording.causes import some_of
from mxconsole.wording.sentences import count, label, number

_IDS_NAMED = 50


def _clock(instant: Instant) -> str:
    return with_decimal_mark(clock_text(instant))


def scope_text(scope: Scope) -> str:
    if scope.outside_only:
        text = _("Trades of {products} outside their range, from {start} to {end}.")
    else:
        text = _("Trades of {products}, from {start} to {end}.")
    return text.format(products=", ".join(scope.roots), start=_clock(scope.start), end=_clock(scope.end))


def left_out_text(scope: Scope) -> str:
    """Say which trades of those products and times the case did not take when it was opened, and why."""
    unchecked = ngettext(
        "{count} trade was left out unchecked: it has no market price or no range.",
        "{count} trades were left out unchecked: they have no market price or no range.",
        scope.unchecked,
    )
    elsewhere = ngettext(
        "{count} trade was left out because another case has it.",
        "{count} trades were left out because other cases have them.",
        scope.in_other_cases,
    )
    off_book = ngettext(
        "{count} block, exchange or leg was left out.",
        "{count} blocks, exchanges or legs were left out.",
        scope.off_book,
    )
    counted = (unchecked, scope.unchecked), (elsewhere, scope.in_other_cases), (off_book, scope.off_book)
    return " ".join(text.format(count=count(figure)) for text, figure in counted if figure)


def outcome_count(outcome: str, trades: int) -> str:
    """Say how many trades have an outcome, which is a `TradeOutcome` or "pending"."""
    texts = {
        "stands": ngettext("{count} trade stands", "{count} trades stand", trades),
        "cancelled": ngettext("{count} trade cancelled", "{count} trades cancelled", trades),
        "adjusted": ngettext("{count} trade adjusted", "{count} trades adjusted", trades),
        "pending": ngettext("{count} trade pending", "{count} trades pending", trades),
    }
    return texts[outcome].format(count=count(trades))


def outcome_counts(judgements: Sequence[Judgement]) -> str:
    outcomes = Counter(each.ruling.outcome if each.ruling else "pending" for each in judgements)
    return "  ·  ".join(outcome_count(outcome, trades) for outcome, trades in outcomes.items())


def outcomes_by_instrument(judgements: Sequence[Judgement]) -> list[tuple[str, str]]:
    by_symbol = defaultdict(list)
    for each in judgements:
        by_symbol[each.trade.symbol].append(each)
    return [(symbol, outcome_counts(own)) for symbol, own in sorted(by_symbol.items())]


def ruling_on_all_text(outcome: TradeOutcome | None) -> str:
    if outcome == TradeOutcome.ADJUSTED:
        return _("Adjusted, if outside the range")
    return label(outcome) if outcome else _("As the rules give")


def change_facts(changes: CaseChanges) -> tuple[tuple[str, str], ...]:
    """Describe an edit of a mass case: the ground and the ruling on all trades after it, then what else it changed."""
    answers = {True: _("Agrees"), False: _("Refuses"), None: _("No answer yet")}
    return (
        (_("Ground"), label(changes.heading.ground)),
        (_("Ruling on all"), ruling_on_all_text(changes.heading.ruling_on_all)),
        (_("Taken out"), some_of([trade.id for trade in changes.taken_out], _IDS_NAMED)),
        (_("Added"), some_of([each.trade.id for each in changes.added], _IDS_NAMED)),
        *(fact for group in changes.changed for fact in _facts_of(group)),
        *((call.party or _("Calls"), call.note or answers[call.agrees]) for call in changes.new_calls),
    )


def _facts_of(group: TradesChanged) -> Iterator[tuple[str, str]]:
    ids = some_of([key_parts(key).id for key in group.keys], _IDS_NAMED)
    if "ruling" in group.names:
        yield _("Ruling"), with_colon(ids, _ruling_text(group.like.ruling))
    if "entered_price" in group.names:
        yield _("Acceptable market price"), with_colon(ids, number(group.like.market_price))


def _ruling_text(ruling: Ruling | None) -> str:
    return f"{label(ruling.outcome)} {number(ruling.price)}".strip() if ruling else _("As the rules give")
