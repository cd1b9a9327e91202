"""Checks that the day follows on from those in the record: its previous settlements, its tapes and its order log."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from mxconsole.market.events import Role
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.checks.context import CheckContext
from mxconsole.procedures.settlement.checks.kinds import Kind
from mxconsole.procedures.settlement.checks.model import Doubt

LOST_ORDER_LOG = "doubt_lost_order_log"


def what_was_checked(context: CheckContext) -> Note:
    given = _previous_given(context)
    if compared := [symbol for symbol in given if symbol in context.published]:
        return note("previous_as_published", "passed", count=len(compared))
    return note("nothing_published" if given else "no_previous_given", "not_run")


def breaks_with_the_record(context: CheckContext) -> Iterator[Doubt]:
    gaps = _unpublished, _left_unpublished, _unamended
    for search in (_reused_tapes, _lost_order_log, *gaps, _stale_download, _other_previous):
        yield from search(context)


def _previous_given(context: CheckContext) -> dict[str, Decimal]:
    return {s: price for s in context.months_of() if (price := context.day.contracts[s].previous_settlement)}


def _other_previous(context: CheckContext) -> Iterator[Doubt]:
    given, published = _previous_given(context), context.published
    if differing := [symbol for symbol in given if given[symbol] != published.get(symbol, given[symbol])]:
        first, file = differing[0], context.file(Role.CONTRACTS)
        prices = {"given": given[first], "published": published[first]}
        why = note("doubt_previous", file=file, symbol=first, **prices, count=len(differing))
        key = f"yesterday:{first}:{given[first]}:{len(differing)}"
        yield Doubt(kind=Kind.STALE_PREVIOUS, key=key, why=why, symbols=tuple(differing))


def _reused_tapes(context: CheckContext) -> Iterator[Doubt]:
    for role, other in context.other_days.reused_tapes.items():
        why = note("doubt_reused_tape", file=context.file(role), other=other)
        key = f"yesterday:{role}:{other}"
        yield Doubt(kind=Kind.REUSED_TAPE, key=key, why=why, symbols=context.months_of(), about=role)


def _lost_order_log(context: CheckContext) -> Iterator[Doubt]:
    if roots := context.other_days.lost_order_logs:
        why = note(LOST_ORDER_LOG, roots=", ".join(roots))
        yield Doubt(kind=Kind.LOST_ORDER_LOG, key="yesterday:no order log", why=why, symbols=context.months_of(roots))


def _unpublished(context: CheckContext) -> Iterator[Doubt]:
    gaps = defaultdict(list)
    for root, each in context.products.items():
        if last := context.other_days.unpublished.get(root):
            gaps[last, context.rules.calendar(each.product).shift(context.day.date, -1)].append(root)
    for (last, day), roots in gaps.items():
        why = note("doubt_unpublished", roots=", ".join(roots), last=last, day=day)
        key = f"yesterday:unpublished:{last}:{day}"
        yield Doubt(kind=Kind.UNFINISHED_DAY, key=key, why=why, symbols=context.months_of(roots))


def _left_unpublished(context: CheckContext) -> Iterator[Doubt]:
    by_day = defaultdict(list)
    for root, each in context.products.items():
        if root in context.other_days.left_unpublished:
            by_day[context.rules.calendar(each.product).shift(context.day.date, -1)].append(root)
    for day, roots in by_day.items():
        why = note("doubt_left_unpublished", roots=", ".join(roots), day=day)
        key = f"yesterday:left unpublished:{day}"
        yield Doubt(kind=Kind.UNFINISHED_DAY, key=key, why=why, symbols=context.months_of(roots))


def _unamended(context: CheckContext) -> Iterator[Doubt]:
    if symbols := context.other_days.unamended:
        why = note("doubt_unamended", symbol=symbols[0], published=context.published[symbols[0]], count=len(symbols))
        key = f"yesterday:unamended:{symbols[0]}:{len(symbols)}"
        yield Doubt(kind=Kind.UNFINISHED_DAY, key=key, why=why, symbols=symbols)


def _stale_download(context: CheckContext) -> Iterator[Doubt]:
    contracts = context.day.files.get(Role.CONTRACTS)
    stale = defaultdict(list)
    for root, each in context.products.items():
        given = contracts.previous_days.get(root) if contracts else None
        expected = context.rules.calendar(each.product).shift(context.day.date, -1)
        if given and given < expected:
            stale[given, expected].append(root)
    for (given, expected), roots in stale.items():
        why = note("doubt_stale_download", file=context.file(Role.CONTRACTS), day=given, expected=expected)
        key = f"yesterday:{given}:{roots[0]}"
        yield Doubt(kind=Kind.STALE_PREVIOUS, key=key, why=why, symbols=context.months_of(roots))
