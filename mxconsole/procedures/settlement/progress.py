"""Takes one contract through the steps of its cascade, until one of them gives a price."""

from decimal import Decimal
from functools import lru_cache

from mxconsole.market.prices import Exact, in_ticks, plain, round_to_tick
from mxconsole.market.symbols import contract
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.settlement.book import BookTest
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.model import FINAL_SETTLEMENT
from mxconsole.procedures.settlement.steps.base import Attempt, Step
from mxconsole.rulebook.cascades import Cascade
from mxconsole.tuning import light_dataclass


@light_dataclass
class Winner:
    """Holds the step that gave a contract its price. `notes` are all of that contract's notes."""

    step: Step
    attempt: Attempt
    notes: list[Note]
    before_the_book: Decimal


class Progress:
    """Tracks one contract through its cascade. `closed` means that no further step may be tried."""

    __slots__ = ("builds_on", "closed", "method", "notes", "price", "winner")

    def __init__(self) -> None:
        self.notes: list[Note] = []
        self.price: Decimal | None = None
        self.method: str | None = None
        self.winner: Winner | None = None
        self.closed = False
        self.builds_on: tuple[str, ...] = ()

    def conclude(self, name: str, why: Note, price: Decimal | None) -> None:
        self.notes.append(why.but(name=name, price=price, outcome="skipped" if price is None else "applied"))
        self.price, self.method, self.closed = price, None if price is None else name, True


class Run:
    """Runs one cascade on one close."""

    def __init__(self, close: Close, cascade: "Cascade[Step]") -> None:
        self.close, self.cascade = close, cascade
        self.progress = {symbol: Progress() for symbol in close.market.months}
        self._steps = {name: _NamedStep(close, cascade, name) for name in cascade.steps}
        self._follows = close.product.follows

    def still_trading(self) -> list[str]:
        """Give its final price to each contract that has stopped trading, and return the others."""
        close = self.close
        for symbols in close.market.by_month:
            if close.has_stopped(contract(symbols[0]).month):
                for symbol in symbols:
                    self._take_final_price(symbol)
        return [symbol for symbol, progress in self.progress.items() if not progress.closed]

    def _take_final_price(self, symbol: str) -> None:
        close = self.close
        price = close.shown(symbol, close.decisions.final_prices.get(symbol))
        code = "awaits_final_price" if price is None else "final_price"
        section = close.product.final.section if close.product.final else ""
        why = note(code, "info", section, "stopped_trading", price=price)
        self.progress[symbol].conclude(FINAL_SETTLEMENT, why, price)
        self.enter_price(symbol)

    def try_steps(self, symbol: str, names: tuple[str, ...]) -> None:
        progress = self.progress[symbol]
        if self._follows and not progress.closed:
            self._follow(symbol, self._follows + contract(symbol).month.code)
        for name in names:
            if not progress.closed:
                self._steps[name].try_on(symbol, progress)
        self.enter_price(symbol)

    def _follow(self, symbol: str, leader: str) -> None:
        close, progress = self.close, self.progress[symbol]
        if leader in close.decisions.related:
            price = close.shown(symbol, close.decisions.related[leader])
            code = "waits_for" if price is None else "follows"
            progress.conclude(
                "standard_contract", note(code, "info", self.cascade.section, symbol=leader, price=price), price
            )
            progress.builds_on = (leader,)

    def enter_price(self, symbol: str) -> None:
        """Put a contract's price, or its override, into the close, so that other months can build on it."""
        close, overrides = self.close, self.close.decisions.overrides
        price = close.shown(symbol, overrides[symbol]) if symbol in overrides else self.progress[symbol].price
        if price is not None:
            close.prices[symbol] = price


class _NamedStep:
    def __init__(self, close: Close, cascade: "Cascade[Step]", name: str) -> None:
        self._close, self._name, self._step, self._rounding = close, name, cascade.steps[name], cascade.rounding
        self._section = cascade.cite(self._step.clause)
        self._book_test = BookTest(close, self._step.then, self._section) if self._step.then else None
        self._readings = tuple(filter(None, (self._step.reading_under(close.rules), close.product.reading)))
        self._attempt, self._tried = self._step.attempt, set[str]()
        # Most series of an option board fail a step for the same reason, and share its note.
        self._last_reason = self._failure = Note("")

    def try_on(self, symbol: str, progress: Progress) -> None:
        """Try the step on a contract, only once, however many passes name the step."""
        if symbol in self._tried:
            return
        self._tried.add(symbol)
        close = self._close
        attempt = self._attempt(close, symbol)
        why = attempt.why
        if attempt.value is None:
            if why is not self._last_reason:
                outcome = "not_run" if why.outcome == "not_run" else "skipped"
                self._last_reason, self._failure = why, why.but(name=self._name, section=self._section, outcome=outcome)
            progress.notes.append(self._failure)
            progress.closed = attempt.final
            return

        price, rounding = self._rounded(symbol, attempt.value)
        trades = tuple(each.trade.id for each in attempt.used) if attempt.used else ()
        orders = tuple(order.id for order in attempt.orders) if attempt.orders else ()
        readings = why.readings + self._readings
        if attempt.working:
            progress.notes.append(attempt.working)
        progress.notes.append(
            Note(why.code, why.values, "applied", self._section, readings, self._name, price, trades, orders)
        )
        if attempt.top_up:
            progress.notes.append(attempt.top_up.but(section=self._section))
        if rounding:
            progress.notes.append(rounding)
        progress.price = price
        if self._book_test:
            progress.notes.append(held := self._book_test.held(symbol, price))
            progress.price = held.price
        progress.method, progress.closed = self._name, True
        progress.winner = Winner(self._step, attempt, progress.notes, price)
        progress.builds_on = attempt.builds_on + close.other_legs(symbol, attempt.used)

    def _rounded(self, symbol: str, value: Exact) -> tuple[Decimal, Note | None]:
        """Round a value to the tick, and return it with a note that says how, unless it was on a tick already."""
        tick = self._close.tick(symbol)
        ticks, rest, whole = in_ticks(value, tick)
        if rest == 0:
            return ticks * tick, None
        if self._rounding != "nearest":
            price = (ticks + (self._rounding == "up")) * tick
            return price, note(f"rounded_{self._rounding}", tick=tick, price=price)
        if 2 * rest != whole:
            return _nearest(ticks + (2 * rest > whole), str(tick))
        previous = self._close.previous(symbol)
        price = round_to_tick(value, tick, previous)
        code = "tie_up" if previous is None or previous == value else "tie_toward_previous"
        return price, note(code, "info", "", "rounding", price=price, previous=previous)


@lru_cache(maxsize=16384)
def _nearest(ticks: int, tick: str) -> tuple[Decimal, Note]:
    """Return a rounded price and its note, cached so that series at one price share the note.

    The tick comes as text, since 0.01 and 0.010 are equal but write a price differently.
    """
    price = ticks * Decimal(tick)
    return price, Note("rounded", {"tick": plain(Decimal(tick)), "price": plain(price)})
