"""Whether the day follows on from those in the record: its previous settlements, its tapes and its order log."""

from collections import defaultdict
from collections.abc import Iterator

from mxconsole.market.events import Role
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.model import Check, Doubt
from mxconsole.procedures.settlement.checks.scene import Scene

LOST_ORDER_LOG = "doubt_lost_order_log"


def check_yesterday(scene: Scene) -> Check:
    given = {s: price for s in scene.months_of() if (price := scene.day.contracts[s].previous_settlement)}
    compared = [symbol for symbol in given if symbol in scene.published]
    doubts = [*_reused_tapes(scene), *_lost_order_log(scene), *_stale_download(scene)]
    doubts += [*_unpublished(scene), *_unamended(scene)]
    if differing := [symbol for symbol in compared if given[symbol] != scene.published[symbol]]:
        first = differing[0]
        why = note(
            "doubt_previous",
            file=scene.file(Role.CONTRACTS),
            symbol=first,
            given=given[first],
            published=scene.published[first],
            count=len(differing),
        )
        doubts.append(
            Doubt(key=f"yesterday:{first}:{given[first]}:{len(differing)}", why=why, symbols=tuple(differing))
        )
    if compared:
        return Check("yesterday", note("previous_as_published", "passed", count=len(compared)), tuple(doubts))
    return Check("yesterday", note("nothing_published" if given else "no_previous_given", "not_run"), tuple(doubts))


def _reused_tapes(scene: Scene) -> Iterator[Doubt]:
    for role, other in scene.other_days.reused_tapes.items():
        why = note("doubt_reused_tape", file=scene.file(role), other=other)
        yield Doubt(key=f"yesterday:{role}:{other}", why=why, symbols=scene.months_of(), about=role)


def _lost_order_log(scene: Scene) -> Iterator[Doubt]:
    if roots := scene.other_days.lost_order_logs:
        why = note(LOST_ORDER_LOG, roots=", ".join(roots))
        yield Doubt(key="yesterday:no order log", why=why, symbols=scene.months_of(roots))


def _unpublished(scene: Scene) -> Iterator[Doubt]:
    gaps = defaultdict(list)
    for root, each in scene.products.items():
        if last := scene.other_days.unpublished.get(root):
            gaps[last, scene.rules.calendar(each.product).shift(scene.day.date, -1)].append(root)
    for (last, day), roots in gaps.items():
        why = note("doubt_unpublished", roots=", ".join(roots), last=last, day=day)
        yield Doubt(key=f"yesterday:unpublished:{last}:{day}", why=why, symbols=scene.months_of(roots))


def _unamended(scene: Scene) -> Iterator[Doubt]:
    if symbols := scene.other_days.unamended:
        why = note("doubt_unamended", symbol=symbols[0], published=scene.published[symbols[0]], count=len(symbols))
        yield Doubt(key=f"yesterday:unamended:{symbols[0]}:{len(symbols)}", why=why, symbols=symbols)


def _stale_download(scene: Scene) -> Iterator[Doubt]:
    contracts = scene.day.files.get(Role.CONTRACTS)
    stale = defaultdict(list)
    for root, each in scene.products.items():
        given = contracts.previous_days.get(root) if contracts else None
        expected = scene.rules.calendar(each.product).shift(scene.day.date, -1)
        if given and given < expected:
            stale[given, expected].append(root)
    for (given, expected), roots in stale.items():
        why = note("doubt_stale_download", file=scene.file(Role.CONTRACTS), day=given, expected=expected)
        yield Doubt(key=f"yesterday:{given}:{roots[0]}", why=why, symbols=scene.months_of(roots))
