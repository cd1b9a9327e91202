"""Whether trading stopped early on the eve of a holiday, with no early close declared."""

from collections import defaultdict
from datetime import time

from mxconsole.market.calendars import ONE_DAY, moved_off_weekend
from mxconsole.market.events import Role
from mxconsole.market.times import HOUR, MINUTE, SECOND, Instant, at, iso
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.model import Check, Doubt
from mxconsole.procedures.settlement.checks.scene import ProductAtClose, Scene


def check_early_close(scene: Scene) -> Check:
    roots = undeclared_early_closes(scene)
    if not roots:
        is_eve = any(_is_eve(scene, each) for each in scene.products.values())
        return Check("early_close", note("early_close_fits" if is_eve else "not_an_eve", "passed"))
    why = note(
        "doubt_early_close", file=scene.file(Role.TRADES), roots=", ".join(roots), last=iso(_last_trade(scene, roots))
    )
    doubt = Doubt(key="early_close", why=why, symbols=scene.months_of(roots), early_close=True)
    return Check("early_close", note("early_close_fits", "passed"), (doubt,))


def undeclared_early_closes(scene: Scene) -> list[str]:
    """Products of one calendar close early together, so the last trade among them all is what counts."""
    day, found = scene.day.date, []
    by_calendar = defaultdict(list)
    for root, each in scene.products.items():
        early = scene.rules.close_time(each.product, day, declared_early=True)
        if early and at(day, early) + HOUR < each.close and _is_eve(scene, each):
            by_calendar[each.product.calendar].append(root)
    for roots in by_calendar.values():
        product = scene.products[roots[0]].product
        early_close = at(day, scene.rules.close_time(product, day, declared_early=True) or time())
        stopped = _last_trade(scene, roots)
        # An early day's last session ends half an hour after its settlement.
        if early_close - HOUR <= stopped <= early_close + 35 * MINUTE and scene.products[roots[0]].until > early_close:
            found += roots
    return found


def _is_eve(scene: Scene, each: ProductAtClose) -> bool:
    next_weekday = moved_off_weekend(scene.day.date + ONE_DAY)
    return not scene.rules.calendar(each.product).is_open(next_weekday)


def _last_trade(scene: Scene, roots: list[str]) -> Instant:
    last = (second for root in roots for second in scene.active_seconds(Role.TRADES, root).tail(1))
    return int(max(last, default=0)) * SECOND
