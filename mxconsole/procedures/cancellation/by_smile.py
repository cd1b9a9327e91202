"""Prices an option that has no market of its own, from the volatilities of its neighbouring strikes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import NamedTuple, Protocol

from mxconsole.market.events import Basis
from mxconsole.market.order_history import NO_QUOTE, Integers
from mxconsole.market.prices import at_decimals, from_scaled, round_to_tick, to_scaled, trimmed
from mxconsole.market.symbols import Contract, contract
from mxconsole.market.times import Instant
from mxconsole.procedures.cancellation.chains import Chains, Timeline
from mxconsole.procedures.cancellation.tapes import OwnTrades, Tapes
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.options.black import DAYS_A_YEAR, Model, intrinsic_value, underlying_of
from mxconsole.procedures.options.smile import Interpolated, Parity, Smile, forward_by_parity, percent


class Markets(Protocol):
    """Declares what a smile needs of the one market price function."""

    tapes: Tapes
    chains: Chains
    sound_trades: Callable[[str], OwnTrades]

    def held_own_market(self, symbol: str, instants: Integers) -> Integers: ...

    def current_price(self, symbol: str, instants: Integers) -> Integers: ...

    def increment(self, symbol: str, price: int) -> int | None: ...


class OnSmile(NamedTuple):
    """Holds what the smile says of one series at one instant. Without a price, `refusal` says why."""

    price: Decimal | None = None
    refusal: Note | None = None
    smile: Smile | None = None
    found: Interpolated | None = None
    parity: Parity | None = None


@dataclass
class SmilePricer:
    """Prices one series at any instants. Nothing of its own market is used, not even for the forward."""

    markets: Markets
    symbol: str

    def __post_init__(self) -> None:
        self._series, self._chains, self._rules = contract(self.symbol), self.markets.chains, self.markets.tapes.rules
        product, listing = self._rules.known_product(self._series), self._chains.listing(self._series)
        self._future = None if self._series.listed_day else self._rules.product(product.underlying)
        self._underlying = underlying_of(product, self._series, listing) if self._future else ""
        self._basis, self._rate = listing.volatility_basis or Basis.PRICE, self._chains.rate or Decimal(0)
        self._expiry, self._strikes = self._chains.expiry(self._series), self._chains.strikes(self._series)
        self._timelines: dict[str, Timeline] = {}

    def at(self, instants: Integers) -> list[OnSmile]:
        day = self.markets.tapes.day.date
        if self._expiry is None or self._expiry < day:
            why = note("option_expired", expiry=self._expiry) if self._expiry else note("no_expiry")
            return [OnSmile(refusal=why)] * len(instants)
        # The same time implies the volatilities and gives the price, so any fraction of the last day would do as well.
        days = max((self._expiry - day).days, 1)
        if not self._underlying:
            return [self._by_parity(instant, days) for instant in instants.tolist()]
        forwards = self.markets.current_price(self._underlying, instants).tolist()
        lacking = OnSmile(refusal=note("no_forward_from_future", symbol=self._underlying))
        return [
            lacking if forward == NO_QUOTE else self._on(from_scaled(forward), instant, days)
            for instant, forward in zip(instants.tolist(), forwards, strict=True)
        ]

    def _by_parity(self, instant: Instant, days: int) -> OnSmile:
        price_of = partial(self._price_of, instant)
        parity = forward_by_parity(self._strikes, price_of, self._series.strike, days, self._rate)
        if parity is None:
            return OnSmile(refusal=note("no_forward_from_parity"))
        return self._on(parity.forward, instant, days)._replace(parity=parity)

    def _on(self, forward: Decimal, instant: Instant, days: int) -> OnSmile:
        model, tick = Model(forward, days, self._rate, self._basis), self._chains.tick(self._series)
        if not model.covers(self._series):
            return OnSmile(refusal=note("model_out_of_domain"))
        smile = Smile(model, self._strikes, partial(self._price_of, instant), self._chains.tick)
        if (found := smile.at(self._series)) is None:
            return OnSmile(refusal=note("no_neighbouring_strike"))
        price = round_to_tick(model.value(self._series, found.volatility), tick)
        if refusal := self._implausible(smile, found) or self._too_deep(model, price):
            return OnSmile(None, refusal, smile, found)
        return OnSmile(price, None, smile, found)

    def _price_of(self, instant: Instant, series: Contract) -> Decimal | None:
        if (symbol := series.symbol) == self.symbol:
            return None
        if symbol not in self._timelines:
            sound = self.markets.sound_trades(symbol)
            self._timelines[symbol] = self._chains.timeline(symbol, sound, self.markets.held_own_market)
        price = self._timelines[symbol].before(instant)
        return price and at_decimals(price, self._chains.tick(series))

    def _implausible(self, smile: Smile, found: Interpolated) -> Note | None:
        if (checks := self._rules.edition.checks) is None:
            return None
        if checks.volatility_factor and (pair := smile.broken_around(found, float(checks.volatility_factor))):
            return note("mark_broken_smile", factor=checks.volatility_factor, **pair.values())
        most = checks.most_volatility.get(self._future.asset) if self._future else None
        if most and self._basis == Basis.PRICE and found.volatility > most:
            return note("mark_high_smile", volatility=percent(found.volatility), most=trimmed(most * 100))
        return None

    def _too_deep(self, model: Model, price: Decimal) -> Note | None:
        """Refuse a price that is too deep in the money.

        The model knows nothing of early exercise, which may be worth all the interest on the intrinsic value.
        """
        rate = self._rules.edition.review.unknown_rate_percent if self._chains.rate is None else abs(self._rate)
        interest = intrinsic_value(self._series, model.forward) * rate / 100 * model.days / DAYS_A_YEAR
        increment = self.markets.increment(self.symbol, to_scaled(price)) if interest else None
        return note("too_deep_in_the_money") if increment and to_scaled(interest) > increment else None

    def explanation(self, result: OnSmile) -> Iterator[Note]:
        if result.parity:
            yield note("forward_by_parity", **result.parity._asdict())
        elif result.smile:
            yield note("forward_from_future", symbol=self._underlying, forward=result.smile.model.forward)
        if result.refusal:
            yield result.refusal.but(outcome="skipped")
        elif result.smile and result.found:
            yield result.found.explanation()
            code = "smile_gives_without_rate" if self._chains.rate is None else "smile_gives"
            yield note(code, price=result.price, expiry=self._expiry, rate=self._rate)
