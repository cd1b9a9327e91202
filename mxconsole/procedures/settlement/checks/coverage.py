"""Whether a file, or a busy product in it, stops or falls silent before the close."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from mxconsole.market.events import Role
from mxconsole.market.times import SECOND, iso
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.early_close import undeclared_early_closes
from mxconsole.procedures.settlement.checks.model import Check, Doubt
from mxconsole.procedures.settlement.checks.scene import ProductAtClose, Scene

# The pace of a market is that of its last pauses, since it quickens and slows through the day.
_PAUSES_COMPARED = 100
_NEVER = 2**62


class Silence(NamedTuple):
    """In seconds since 1970. `end` is the next row, if one ever comes."""

    start: int
    end: int
    usual: int


def check_coverage(scene: Scene) -> Check:
    closed_early = undeclared_early_closes(scene)
    products = {root: each for root, each in scene.products.items() if root not in closed_early}
    roles = [role for role in scene.tapes if role is Role.TRADES or not scene.is_snapshot]
    doubts = [doubt for role in roles for doubt in _of_file(scene, role, products)]
    doubts += _absent_products(scene)
    has_a_pace = any(sum(map(len, scene.active_seconds(role).values())) > scene.limits.busy_seconds for role in roles)
    if not has_a_pace:
        return Check("coverage", note("too_few_rows", "not_run"), tuple(doubts))
    is_live = any(each.until < each.close for each in products.values())
    return Check("coverage", note("feed_is_live" if is_live else "covers_the_close", "passed"), tuple(doubts))


def _of_file(scene: Scene, role: Role, products: dict[str, ProductAtClose]) -> Iterator[Doubt]:
    """First the file as a whole, by the products still trading at each close; then each product by itself."""
    seconds, left = scene.active_seconds(role), dict(products)
    for close in sorted({each.close for each in products.values()}):
        closing = [each for each in left.values() if each.close == close]
        pooled = pl.concat([seconds[root] for root, each in products.items() if each.close >= close]).unique().sort()
        if closing and (silence := _silence(scene, pooled, closing[0])):
            roots = [root for root, each in left.items() if _overlaps(scene, silence, each)]
            left = {root: each for root, each in left.items() if root not in roots}
            yield _doubt(scene, role, silence, roots, closing[0], is_whole_file=True)
    for root, each in left.items():
        if silence := _silence(scene, seconds[root], each):
            yield _doubt(scene, role, silence, [root], each, is_whole_file=False)


def _overlaps(scene: Scene, silence: Silence, each: ProductAtClose) -> bool:
    return silence.start * SECOND < each.until and silence.end * SECOND > each.until - scene.watched


def _silence(scene: Scene, seconds: pl.Series, each: ProductAtClose) -> Silence | None:
    """The latest pause in the watched minutes that is far longer than those before it, within the closing session."""
    limits, until = scene.limits, each.until // SECOND
    sessions = scene.rules.sessions(each.product, scene.day.date, each.declared_early)
    opens, closes = next(((s, e) for s, e in reversed(sessions) if s < each.close), (0, each.close))
    if each.until > closes + scene.watched:
        return None
    first, after = seconds.search_sorted(opens // SECOND), seconds.search_sorted(until, "right")
    watched = max(seconds.search_sorted(until - scene.watched // SECOND) - 1, first)
    # Before the close, only a feed that is silent now matters.
    watched = watched if each.until == each.close else max(after - 1, first)
    start = max(watched - _PAUSES_COMPARED, first)
    moments = [*seconds[start:after].to_list(), min(until, closes // SECOND)]
    pauses = [later - earlier for earlier, later in pairwise(moments)]
    for place in reversed(range(max(watched - start, limits.busy_seconds), len(pauses))):
        if pauses[place] >= limits.least_silence_seconds:
            usual = max(pauses[max(place - _PAUSES_COMPARED, 0) : place])
            # Of many pauses, one is long by chance. The pause that runs to the close is only one, so less is needed.
            runs_to_the_close = place == len(pauses) - 1 and each.until == each.close
            if pauses[place] > (limits.stop_factor if runs_to_the_close else limits.silence_factor) * usual:
                following = start + place + 1
                return Silence(moments[place], seconds[following] if following < len(seconds) else _NEVER, usual)
    return None


def _doubt(
    scene: Scene, role: Role, silence: Silence, roots: list[str], each: ProductAtClose, is_whole_file: bool
) -> Doubt:
    if each.until < each.close:
        code = "doubt_stalled"
    elif silence.end * SECOND <= each.close:
        code = "doubt_silent"
    else:
        code = "doubt_stops" if is_whole_file else "doubt_product_stops"
    length = min(silence.end, each.until // SECOND) - silence.start
    why = note(
        code,
        file=scene.file(role),
        roots=", ".join(roots),
        start=iso(silence.start * SECOND),
        length=length,
        usual=silence.usual,
    )
    return Doubt(key=f"coverage:{role}:{roots[0]}:{silence.start}", why=why, symbols=scene.months_of(roots))


def _absent_products(scene: Scene) -> Iterator[Doubt]:
    """A large future that is busy in one file, and has no row at all in the other."""
    if Role.ORDERS not in scene.tapes:
        return
    busy = 10 * scene.limits.busy_seconds
    for root, each in scene.products.items():
        traded, quoted = (len(scene.active_seconds(role)[root]) for role in (Role.TRADES, Role.ORDERS))
        interest = sum(scene.day.contracts[symbol].open_interest or 0 for symbol in each.months)
        is_large = (
            interest >= scene.limits.busy_open_interest and not each.product.is_option and each.until == each.close
        )
        for role, is_absent in (
            (Role.TRADES, is_large and not traded and quoted > busy),
            (Role.ORDERS, not quoted and traded > busy),
        ):
            if is_absent:
                why = note("doubt_absent", file=scene.file(role), root=root)
                yield Doubt(key=f"coverage:{role}:{root}:absent", why=why, symbols=each.months)
