"""Whether a file, or a busy product in it, stops or falls silent before the close."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, cast

import polars as pl

from mxconsole.market.events import Role
from mxconsole.market.symbols import contract
from mxconsole.market.times import HOUR, MINUTE, SECOND, Instant, in_montreal, iso
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.absent import absent_products, trades_lack_a_product
from mxconsole.procedures.settlement.checks.early_close import undeclared_early_closes
from mxconsole.procedures.settlement.checks.findings import doubts_of_findings
from mxconsole.procedures.settlement.checks.late_start import late_log, late_start
from mxconsole.procedures.settlement.checks.model import Check, Doubt
from mxconsole.procedures.settlement.checks.numbering import skipped_ids
from mxconsole.procedures.settlement.checks.parts import far_fewer_trades, partial_files
from mxconsole.procedures.settlement.checks.scene import ProductAtClose, Scene

# The pace of a market is that of its last pauses, since it quickens and slows through the day.
_PAUSES_COMPARED = 100
_NEVER = 2**62


class Silence(NamedTuple):
    """In seconds since 1970. `end` is the next row, if one ever comes."""

    start: int
    end: int
    usual: int

    @property
    def since(self) -> Instant:
        return (self.start + 1) * SECOND

    @property
    def leeway(self) -> int:
        """How far past whole hours it may run, and still be a zone's shift."""
        return MINUTE + 2 * self.usual * SECOND


def check_coverage(scene: Scene) -> Check:
    closed_early = undeclared_early_closes(scene)
    products = {root: each for root, each in scene.products.items() if root not in closed_early}
    roles = [role for role in scene.tapes if role is Role.TRADES or not scene.is_snapshot]
    doubts = doubts_of_findings(scene, "coverage")
    doubts += (replace(doubt, about=role) for role in roles for doubt in _of_file(scene, role, products))
    doubts += absent_products(scene)
    doubts += (*partial_files(scene, trades_lack_a_product(doubts)), *late_start(scene), *late_log(scene))
    # Ids do not tell whose trades are lost, so any other doubt about the trades explains them. One about orders cannot.
    covered = {symbol for doubt in doubts for symbol in doubt.symbols}
    of_trades = {symbol for doubt in doubts if doubt.about is not Role.ORDERS for symbol in doubt.symbols}
    doubts += (
        doubt
        for doubt in skipped_ids(scene)
        if of_trades.isdisjoint(doubt.symbols) and not covered.issuperset(doubt.symbols)
    )
    doubts += (doubt for doubt in far_fewer_trades(scene) if not covered.issuperset(doubt.symbols))
    seconds = (sum(len(scene.active_seconds(role, root)) for root in scene.products) for role in roles)
    if max(seconds) <= scene.limits.busy_seconds:
        return Check("coverage", note("too_few_rows", "not_run"), tuple(doubts))
    is_live = any(each.until < each.close for each in products.values())
    return Check("coverage", note("feed_is_live" if is_live else "covers_the_close", "passed"), tuple(doubts))


def _of_file(scene: Scene, role: Role, products: dict[str, ProductAtClose]) -> Iterator[Doubt]:
    """First the file as a whole, by the products still trading at each close; then each product; then each future."""
    left = dict(products)
    for close in sorted({each.close for each in products.values()}):
        closing = [each for each in left.values() if each.close == close]
        if not closing:
            continue
        seconds = _pooled(scene, role, products, closing[0])
        if silence := _silence(scene, seconds, closing[0]) or _sudden_end(scene, seconds, closing[0]):
            roots = [root for root, each in left.items() if _overlaps(scene, silence, each)]
            left = {root: each for root, each in left.items() if root not in roots}
            yield _whole_hours_early(scene, role, silence) or _doubt(scene, role, silence, roots, closing[0], True)
    for root, each in left.items():
        if silence := _silence(scene, scene.active_seconds(role, root), each):
            yield _doubt(scene, role, silence, [root], each, is_whole_file=False)
        elif role is Role.TRADES and each.until == each.close:
            yield from _stopped_months(scene, root, each)
        elif each.until == each.close:
            yield from _never_resumes(scene, root, each)


def _pooled(scene: Scene, role: Role, products: dict[str, ProductAtClose], closing: ProductAtClose) -> pl.Series:
    """Enough of the seconds before that close to judge its pace, and the first after it."""
    parts = []
    for seconds in (scene.active_seconds(role, root) for root, each in products.items() if each.close >= closing.close):
        start = bisect_left(seconds, (closing.until - int(scene.limits.pace_minutes * MINUTE)) // SECOND)
        parts.append(seconds[max(start - _PAUSES_COMPARED - 1, 0) : bisect_right(seconds, closing.until // SECOND) + 1])
    return pl.concat(parts).unique().sort()


def _sudden_end(scene: Scene, seconds: pl.Series, each: ProductAtClose) -> Silence | None:
    """A very busy file that ends for good, though too shortly before the close for that to count as a silence."""
    limits, close = scene.limits, each.close // SECOND
    if limits.least_stop_seconds is None or each.until < each.close or len(seconds) <= _PAUSES_COMPARED:
        return None
    length, usual = close - seconds[-1], cast(int, seconds.tail(_PAUSES_COMPARED + 1).diff().max())
    is_sudden = limits.least_stop_seconds <= length < limits.least_silence_seconds
    return Silence(seconds[-1], _NEVER, usual) if is_sudden and length > limits.silence_factor * usual else None


def _stopped_months(scene: Scene, root: str, each: ProductAtClose) -> Iterator[Doubt]:
    """A month is thinner than its product, so only a busy one that never resumes counts."""
    for symbol in each.months:
        seconds = scene.active_seconds(Role.TRADES, symbol)
        if len(seconds) > _PAUSES_COMPARED and seconds[-1] * SECOND < each.close:
            silence = _silence(scene, seconds, each, may_stop=False)
            if (
                silence
                and silence.end == _NEVER
                and not scene.rules.stopped_before(
                    each.product, contract(symbol).month, scene.day.date, in_montreal(each.close).time()
                )
            ):
                yield replace(_doubt(scene, Role.TRADES, silence, [symbol], each, False), symbols=each.months)


def _never_resumes(scene: Scene, root: str, each: ProductAtClose) -> Iterator[Doubt]:
    """A product's orders end just before its close, while those of others with that close go on long after it."""
    seconds = scene.active_seconds(Role.ORDERS, root)
    if len(seconds) <= _PAUSES_COMPARED or seconds[-1] * SECOND >= each.close:
        return
    peers = (
        scene.active_seconds(Role.ORDERS, name) for name, other in scene.products.items() if other.close == each.close
    )
    _opens, closes = scene.rules.trading_hours(each.product, scene.day.date, each.declared_early)
    start, end = seconds[-1] * SECOND, min(max(own[-1] for own in peers if len(own)) * SECOND, closes)
    usual = cast(int, seconds.tail(_PAUSES_COMPARED).diff().max()) * SECOND
    if end - each.close >= scene.watched and end - start > scene.limits.silence_factor * usual:
        why = note("doubt_never_resumes", file=scene.file(Role.ORDERS), roots=root, start=iso(start), end=iso(end))
        key, since = f"coverage:{Role.ORDERS}:{root}:{seconds[-1]}", start + SECOND
        yield Doubt(key=key, why=why, symbols=scene.months_of([root]), since=since, stops_at=since)


def _whole_hours_early(scene: Scene, role: Role, silence: Silence) -> Doubt | None:
    """It may be cut or in a western zone. Only an official can tell, so no remedy is offered."""
    if silence.end != _NEVER:
        return None
    products = scene.products.values()
    trading = [scene.rules.trading_hours(each.product, scene.day.date, each.declared_early) for each in products]
    ends = [max(each.close for each in products)]
    # Trading may go on after the last close. A file that also starts too soon is measured against that.
    if scene.tapes[role]["time"][0] < min(opens for opens, _closes in trading):
        ends.append(max(closes for _opens, closes in trading))
    for end in ends:
        hours, rest = divmod(end - silence.start * SECOND + MINUTE, HOUR)
        if 1 <= hours <= 3 and rest <= silence.leeway:
            why = note("doubt_hours_early", file=scene.file(role), start=iso(silence.start * SECOND), hours=hours)
            key = f"coverage:{role}:{silence.start}"
            return Doubt(key=key, why=why, symbols=scene.months_of(), stops_at=silence.since)
    return None


def _overlaps(scene: Scene, silence: Silence, each: ProductAtClose) -> bool:
    return silence.start * SECOND < each.until and silence.end * SECOND > each.until - scene.watched


def _silence(scene: Scene, seconds: pl.Series, each: ProductAtClose, may_stop: bool = True) -> Silence | None:
    """The latest pause in the watched minutes that is far longer than those before it, within the closing session."""
    limits, until = scene.limits, each.until // SECOND
    sessions = scene.rules.sessions(each.product, scene.day.date, each.declared_early)
    opens, closes = next(((s, e) for s, e in reversed(sessions) if s < each.close), (0, each.close))
    if each.until > closes + scene.watched:
        return None
    first, after = bisect_left(seconds, opens // SECOND), bisect_right(seconds, until)
    watched = max(bisect_left(seconds, until - scene.watched // SECOND) - 1, first)
    # Before the close, only a feed that is silent now matters.
    watched = watched if each.until == each.close else max(after - 1, first)
    start = max(min(watched - _PAUSES_COMPARED, bisect_left(seconds, until - int(limits.pace_minutes * 60))), first)
    moments = pl.concat([seconds[start:after], pl.Series("time", [min(until, closes // SECOND)])])
    pauses = moments.diff()[1:]
    for place in reversed((pauses >= limits.least_silence_seconds).arg_true().to_list()):
        if place < max(watched - start, limits.busy_seconds):
            break
        # Of many pauses, one is long by chance. The pause that runs to the close is only one, so less is needed.
        if may_stop and place == len(pauses) - 1 and each.until == each.close:
            factor, compared = limits.stop_factor, pauses[:place].tail(_PAUSES_COMPARED)
        else:
            factor, compared = limits.silence_factor, pauses[:place]
        if pauses[place] > factor * (usual := cast(int, compared.max())):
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
        file=scene.day.files[role].file_of(roots[0]),
        roots=", ".join(roots),
        start=iso(silence.start * SECOND),
        length=length,
        usual=silence.usual,
    )
    # A feed that is whole hours behind the clock may be in a western zone, and then none of its times holds.
    hours, rest = divmod(length * SECOND, HOUR)
    may_be_shifted = code == "doubt_stalled" and hours and rest <= silence.leeway
    return Doubt(
        key=f"coverage:{role}:{roots[0]}:{silence.start}",
        why=why,
        symbols=scene.months_of(roots),
        since=None if may_be_shifted else silence.since,
        stops_at=silence.since if silence.end == _NEVER else None,
    )
