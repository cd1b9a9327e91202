"""Defines the decisions that change how a product is priced."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, time
from decimal import Decimal

from mxconsole.desk.entries.base import Printed
from mxconsole.desk.entries.day_log import DayLog, ProductState
from mxconsole.desk.entries.evidence import source_list
from mxconsole.desk.entries.on_prices import OnPrices
from mxconsole.language import _
from mxconsole.market.events import Basis, Trade, key_parts
from mxconsole.market.spellings import parse_instant
from mxconsole.market.symbols import contract
from mxconsole.procedures.explanation import Json, as_plain
from mxconsole.procedures.settlement.model import Move, Volatility
from mxconsole.record.entries import Entry
from mxconsole.wording.sentences import NOTHING, moves_text, number, word


@dataclass(frozen=True, kw_only=True)
class Decision(OnPrices):
    """Changes how a product is priced.

    It is made from what was typed, and gains its settlements, moves and cautions when it is saved.
    """

    printed_under = Printed.DECISIONS

    cautions: tuple[str, ...] = ()
    # These are the earlier prices of the contracts that it moved far, where nobody could confirm the move.
    unconfirmed: dict[str, Decimal] = field(default_factory=dict)
    # Decisions that were saved together share this number, within their trading date.
    batch: int | None = None

    @abstractmethod
    def applied_to(self, state: ProductState) -> ProductState: ...

    def details(self) -> Json:
        """Return the fields of this kind of decision, as they are stored."""
        return {}

    def replaces(self, log: DayLog) -> Entry | None:
        return None

    def symbols_shown(self, moves: Sequence[Move]) -> list[str]:
        """Return the contracts whose explanations the entry keeps."""
        return [self.symbol, *(move.symbol for move in moves)]

    def body(self) -> Json:
        unconfirmed = {"unconfirmed": as_plain(self.unconfirmed)} if self.unconfirmed else {}
        return self._outcome() | super().body() | unconfirmed | ({"batch": self.batch} if self.batch else {})

    def _outcome(self) -> Json:
        return {"change": as_plain(self.details()), "moves": as_plain(self.moves), "cautions": list(self.cautions)}

    @classmethod
    def fields_in(cls, body: Json) -> Json:
        return {**body["change"], **body}

    def apply(self, entry: Entry, log: DayLog) -> None:
        log.states.update(with_decisions(log.states, [self]))


def with_decisions(states: Mapping[str, ProductState], decisions: Iterable[Decision]) -> dict[str, ProductState]:
    changed = dict(states)
    for decision in decisions:
        changed[decision.root] = decision.applied_to(changed.get(decision.root, ProductState()))
        for symbol, before in decision.unconfirmed.items():
            # The earliest price is kept, so that undoing the decision ends the mark.
            state = changed.get(contract(symbol).root, ProductState())
            changed[contract(symbol).root] = state.deciding(unconfirmed={symbol: before} | state.decisions.unconfirmed)
    return changed


@dataclass(frozen=True, kw_only=True)
class OverrideCleared(Decision):
    kind = "override_cleared"

    def applied_to(self, state: ProductState) -> ProductState:
        overrides = dict(state.decisions.overrides)
        overrides.pop(self.symbol, None)
        return state.deciding(overrides=overrides)

    def replaces(self, log: DayLog) -> Entry | None:
        return log.overrides.get(self.symbol)


@dataclass(frozen=True, kw_only=True)
class Override(Decision):
    kind = "override"

    price: Decimal
    needs_approval: bool = False
    # If nobody could be asked to confirm a far override, this is the computed or previous price that it is far from.
    far_from: Decimal | None = None

    def applied_to(self, state: ProductState) -> ProductState:
        others = {symbol: each for symbol, each in state.decisions.overridden_from.items() if symbol != self.symbol}
        far = {symbol: each for symbol, each in state.decisions.far_overrides.items() if symbol != self.symbol}
        if self.far_from is not None:
            far[self.symbol] = self.far_from
        overrides = state.decisions.overrides | {self.symbol: self.price}
        return state.deciding(overrides=overrides, overridden_from=others, far_overrides=far)

    def replaces(self, log: DayLog) -> Entry | None:
        return log.overrides.get(self.symbol)

    def symbols_shown(self, moves: Sequence[Move]) -> list[str]:
        return [self.symbol]

    def _outcome(self) -> Json:
        far = {} if self.far_from is None else {"far_from": as_plain(self.far_from)}
        return super()._outcome() | {"needs_approval": self.needs_approval} | far

    def apply(self, entry: Entry, log: DayLog) -> None:
        standing = log.states.get(self.root, ProductState()).decisions.overrides
        if self.batch and self.symbol in standing:
            log.set_before_batch[entry.id] = standing[self.symbol]
        super().apply(entry, log)
        log.overrides[self.symbol] = entry
        if self.own and log.day.sources and entry.attachment_hashes.get("sources") != source_list(log.day.sources).hash:
            state = log.states[self.root]
            before = state.decisions.overridden_from | {self.symbol: self.own.without_the_override}
            log.states[self.root] = state.deciding(overridden_from=before)
        if self.batch:
            log.batches[entry.id] = self.batch
        if self.needs_approval:
            log.needing_approval.add(entry.id)

    def printed_lines(self) -> tuple[str, ...]:
        computed = number(self.own and self.own.computed_price) or NOTHING
        set_at = _("Set at {price}; computed: {computed}").format(price=number(self.price), computed=computed)
        return self.subject, set_at, moves_text(move for move in self.moves if move.symbol != self.symbol)


@dataclass(frozen=True)
class EventTerms:
    time: str
    price: Decimal
    quantity: int


@dataclass(frozen=True, kw_only=True)
class _OnEvent(Decision):
    """Concerns the trade or order whose key is `event`.

    `terms` find a trade again once its file's rows have shifted.
    """

    event: str
    terms: EventTerms | None = None

    def details(self) -> Json:
        if self.terms is None:
            return {"event": self.event}
        return {
            "event": self.event,
            "time": self.terms.time,
            "price": self.terms.price,
            "quantity": self.terms.quantity,
        }

    @classmethod
    def fields_in(cls, body: Json) -> Json:
        return super().fields_in(body) | {"terms": body["change"] if "time" in body["change"] else None}

    def keys_on_tape(self, log: DayLog) -> tuple[str, ...]:
        kind, _symbol, event_id = key_parts(self.event)
        if kind != "trade" or self.terms is None:
            return (self.event,)
        state = log.states.get(self.root, ProductState())
        trade = Trade(event_id, self.symbol, parse_instant(self.terms.time), self.terms.price, self.terms.quantity)
        return log.keys_on_tape(trade, state.decisions.disregarded if isinstance(self, Disregard) else ())

    def apply(self, entry: Entry, log: DayLog) -> None:
        log.states.update(with_decisions(log.states, [replace(self, event=key) for key in self.keys_on_tape(log)]))

    def _others(self, state: ProductState) -> tuple[str, ...]:
        return tuple(key for key in state.decisions.disregarded if key != self.event)

    @property
    def subject(self) -> str:
        kind, symbol, event_id = key_parts(self.event)
        named, terms = f"{word(kind)} {event_id}, {symbol}", self.terms
        return f"{named}, {terms.quantity} × {number(terms.price)}, {terms.time[11:19]}" if terms else named


@dataclass(frozen=True, kw_only=True)
class Disregard(_OnEvent):
    kind = "disregard"

    def applied_to(self, state: ProductState) -> ProductState:
        return state.deciding(disregarded=(*self._others(state), self.event))

    def apply(self, entry: Entry, log: DayLog) -> None:
        super().apply(entry, log)
        log.disregards.update(dict.fromkeys(self.keys_on_tape(log), entry))


@dataclass(frozen=True, kw_only=True)
class Restore(_OnEvent):
    kind = "restore"

    def applied_to(self, state: ProductState) -> ProductState:
        return state.deciding(disregarded=self._others(state))

    def replaces(self, log: DayLog) -> Entry | None:
        return log.disregards.get(self.event)


@dataclass(frozen=True, kw_only=True)
class FrontMonthNamed(Decision):
    kind = "front_month"

    def applied_to(self, state: ProductState) -> ProductState:
        return state.deciding(front_month=self.symbol)


@dataclass(frozen=True, kw_only=True)
class VolatilityEntered(Decision):
    kind = "volatility"

    month: str
    volatility: Decimal
    basis: Basis

    def applied_to(self, state: ProductState) -> ProductState:
        entered = {self.month: Volatility(self.volatility, self.basis)}
        smiles = {month: is_used for month, is_used in state.decisions.smiles.items() if month != self.month}
        return state.deciding(volatilities=state.decisions.volatilities | entered, smiles=smiles)

    def details(self) -> Json:
        return {"month": self.month, "volatility": self.volatility, "basis": self.basis}

    @property
    def subject(self) -> str:
        return f"{self.month}, {number((self.volatility * 100).normalize())}%, {word(self.basis)}"


@dataclass(frozen=True, kw_only=True)
class SmileChosen(Decision):
    """Gives a month's untraded series the volatility of their neighbouring strikes, or restores the single one."""

    kind = "smile"

    month: str
    is_used: bool

    def applied_to(self, state: ProductState) -> ProductState:
        return state.deciding(smiles=state.decisions.smiles | {self.month: self.is_used})

    def details(self) -> Json:
        return {"month": self.month, "is_used": self.is_used}

    @property
    def subject(self) -> str:
        return f"{self.month}, {word('by_neighbouring_strikes' if self.is_used else 'single_volatility')}"


@dataclass(frozen=True, kw_only=True)
class ExpiryEntered(Decision):
    """Records the expiry of an option month, which holds on later days too."""

    kind = "expiry"

    month: str
    expiry: date

    def applied_to(self, state: ProductState) -> ProductState:
        return state.deciding(expiries=state.decisions.expiries | {self.month: self.expiry})

    def details(self) -> Json:
        return {"month": self.month, "expiry": self.expiry}

    @property
    def subject(self) -> str:
        return f"{self.month}, {self.expiry}"


@dataclass(frozen=True, kw_only=True)
class CloseMoved(Decision):
    kind = "close_time"

    close: time | None
    early_close: bool

    def applied_to(self, state: ProductState) -> ProductState:
        return replace(state, close=self.close, early_close=self.early_close)

    def details(self) -> Json:
        return {"close": self.close, "early_close": self.early_close}

    @property
    def subject(self) -> str:
        return f"{self.root}, {self.close or word('early_close' if self.early_close else 'usual_close')}"
