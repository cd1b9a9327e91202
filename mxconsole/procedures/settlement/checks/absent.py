"""A large product, or its largest month, that a file has left out."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator

from mxconsole.market.events import Role
from mxconsole.market.symbols import contract
from mxconsole.market.times import SECOND, in_montreal
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.late_start import log_starts_after, starts_at_the_close
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.procedures.settlement.checks.scene import ProductAtClose, Scene


def absent_products(scene: Scene) -> Iterator[Doubt]:
    file = scene.file(Role.TRADES)
    large = [root for root, each in scene.products.items() if each.until == each.close and scene.is_large(each)]
    if large and scene.day.trades.is_empty():
        why = note("doubt_no_trades", file=file, roots=", ".join(large))
        yield Doubt(key="coverage:trades:none", why=why, symbols=scene.months_of(), about=Role.TRADES)
        return
    doubts = list(_absent(scene))
    yield from doubts
    # Once the trades are known to lack one product, any other large one that they lack is suspect.
    if trades_lack_a_product(doubts):
        doubted = {symbol for each in doubts for symbol in each.symbols}
        untraded = (root for root in large if not len(scene.active_seconds(Role.TRADES, root)))
        if roots := [root for root in untraded if not doubted.issuperset(scene.products[root].months)]:
            why = note("doubt_absent_too", file=file, roots=", ".join(roots))
            yield Doubt(key="coverage:trades:absent too", why=why, symbols=scene.months_of(roots), about=Role.TRADES)


def trades_lack_a_product(doubts: Iterable[Doubt]) -> bool:
    return any(each.why.code == "doubt_absent" and each.about is Role.TRADES for each in doubts)


def _absent(scene: Scene) -> Iterator[Doubt]:
    """A large future with no row before its close, though it is busy in the other file or later on."""
    busy, has_log = 10 * scene.limits.busy_seconds, Role.ORDERS in scene.tapes
    for root, each in scene.products.items():
        traded = scene.active_seconds(Role.TRADES, root)
        quoted = len(scene.active_seconds(Role.ORDERS, root)) if has_log else 0
        is_closed_future = not each.product.is_option and each.until == each.close
        is_large = is_closed_future and scene.is_large(each)
        is_untraded = not bisect_right(traded, each.close // SECOND)
        is_busy = quoted > busy or len(traded) > scene.limits.busy_seconds
        for role, holds in (
            (Role.TRADES, is_large and is_untraded and is_busy and not starts_at_the_close(scene, root)),
            (Role.ORDERS, has_log and not quoted and len(traded) > busy and not log_starts_after(scene, root)),
        ):
            if holds:
                why = note("doubt_absent", file=scene.file(role), root=root)
                yield Doubt(key=f"coverage:{role}:{root}:absent", why=why, symbols=each.months, about=role)
        if is_closed_future and not (is_untraded and is_busy) and not starts_at_the_close(scene, root):
            yield from [*_absent_month(scene, each)] or _absent_files(scene, each)
        if is_closed_future and quoted and scene.day.files[Role.ORDERS].homes:
            yield from _absent_logs(scene, each)


def _absent_month(scene: Scene, each: ProductAtClose) -> Iterator[Doubt]:
    """The largest month has no trade all day, though another is busy. A very large one is set beside any product."""
    interest = {symbol: scene.day.contracts[symbol].open_interest or 0 for symbol in each.months}
    largest, limits = max(interest, key=interest.__getitem__), scene.limits
    if interest[largest] < limits.busy_open_interest or largest in scene.day.volumes:
        return
    if _has_stopped(scene, each, largest):
        return
    seconds = {symbol: len(scene.active_seconds(Role.TRADES, symbol)) for symbol in scene.months_of()}
    is_very_large = interest[largest] >= 10 * limits.busy_open_interest
    is_busy_day = max(seconds.values()) > 10 * limits.busy_seconds
    quoted = len(scene.active_seconds(Role.ORDERS, contract(largest).root)) if Role.ORDERS in scene.tapes else 0
    others = max(*(seconds[symbol] for symbol in each.months), quoted * (largest not in scene.day.quoted_symbols))
    if others > limits.busy_seconds or (is_very_large and is_busy_day):
        why = note("doubt_month_absent", file=scene.file(Role.TRADES), symbol=largest, interest=interest[largest])
        yield Doubt(key=f"coverage:trades:{largest}:absent", why=why, symbols=each.months)


def _absent_files(scene: Scene, each: ProductAtClose) -> Iterator[Doubt]:
    """With one file a contract, any month is easily lost alone, and not only the largest."""
    day, limits = scene.day, scene.limits
    for symbol in each.months if day.files[Role.TRADES].homes else ():
        interest = day.contracts[symbol].open_interest or 0
        if (
            interest >= limits.busy_open_interest
            and not len(scene.active_seconds(Role.TRADES, symbol))
            and symbol not in day.volumes
            and any(len(scene.active_seconds(Role.TRADES, other)) > limits.busy_seconds for other in each.months)
            and not _has_stopped(scene, each, symbol)
        ):
            why = note(
                "doubt_month_absent", file=day.files[Role.TRADES].file_of(symbol), symbol=symbol, interest=interest
            )
            yield Doubt(key=f"coverage:trades:{symbol}:absent", why=why, symbols=each.months)


def _absent_logs(scene: Scene, each: ProductAtClose) -> Iterator[Doubt]:
    """With one file of orders a contract, a large or busy month that has none would pass for an empty book."""
    day, limits = scene.day, scene.limits
    for symbol in (symbol for symbol in each.months if symbol not in day.quoted_symbols):
        is_large = (day.contracts[symbol].open_interest or 0) >= limits.busy_open_interest
        is_busy = len(scene.active_seconds(Role.TRADES, symbol)) > limits.busy_seconds
        if (is_large or is_busy) and not _has_stopped(scene, each, symbol):
            why = note("doubt_month_unquoted", file=scene.file(Role.ORDERS), symbol=symbol)
            yield Doubt(key=f"coverage:orders:{symbol}:absent", why=why, symbols=each.months, about=Role.ORDERS)


def _has_stopped(scene: Scene, each: ProductAtClose, symbol: str) -> bool:
    close = in_montreal(each.close).time()
    return scene.rules.stopped_before(each.product, contract(symbol).month, scene.day.date, close)
