"""Builds a cancellation case from the tape or from what was typed, and changes it. Nothing here is saved."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, Any

from mxconsole.desk.console import Console
from mxconsole.desk.forms.common import INCREMENT, LEG_PRICES, QUANTITY, SYMBOL, TIME_HINT
from mxconsole.desk.forms.fields import Field, FieldKind, Subject, Texts, read_fields, require_tradable
from mxconsole.errors import InputError, not_one_of
from mxconsole.language import N_, _
from mxconsole.market.events import TYPED_MARK, Listing, Trade, TradeType
from mxconsole.market.prices import parse_typed_price
from mxconsole.market.spellings import parse_instant
from mxconsole.market.symbols import instrument
from mxconsole.market.times import SECOND, Instant, clock_text, day_bounds, iso, trading_date_of
from mxconsole.procedures.cancellation.model import Case, CaseTrade, Evidence, Ground, LoggedCall, Ruling, TradeOutcome
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.causes import some_of
from mxconsole.wording.sentences import number

if TYPE_CHECKING:
    from mxconsole.desk.settlement.board import Board

TRADE_FIELDS = (
    SYMBOL,
    Field("time", FieldKind.TIME, N_("Trade time"), TIME_HINT, required=True),
    Field("price", FieldKind.PRICE, N_("Trade price"), required=True),
    QUANTITY,
    Field("buyer", FieldKind.TEXT, N_("Buyer")),
    Field("seller", FieldKind.TEXT, N_("Seller")),
    Field("implied", FieldKind.FLAG, N_("An implied order was involved")),
)
CASE_FIELDS = (
    Field("market_price", FieldKind.PRICE, N_("Acceptable market price")),
    Field("requested_at", FieldKind.TIME, N_("Requested at"), "10:15:00", required=True),
    Field("caller", FieldKind.TEXT, N_("Called by"), N_("The firm and the person")),
    Field("ground", FieldKind.CHOICE, N_("Ground"), required=True, choices=tuple(Ground)),
    INCREMENT,
    LEG_PRICES,
    Field(
        "standard_form",
        FieldKind.ANSWER,
        N_("On the standard form"),
        applies=lambda s: s.rules.edition.cancellation.needs_standard_form,
    ),
    Field(
        "warned_at",
        FieldKind.TIME,
        N_("Warning sent at"),
        "10:15:00",
        applies=lambda s: s.rules.edition.cancellation.objection_minutes,
    ),
    Field(
        "all_market_makers",
        FieldKind.ANSWER,
        N_("All are market makers"),
        applies=lambda s: s.texts.get("ground") == Ground.BURST,
    ),
    Field(
        "same_session",
        FieldKind.ANSWER,
        N_("Still the same session"),
        applies=lambda s: s.texts.get("outside_known_hours"),
    ),
)
# The fields that suit only a case with one market price, and so no mass case.
OF_ONE_PRICE = ("market_price", INCREMENT.name, LEG_PRICES.name)


def typed_trade(rules: Rules, texts: Texts, day: date, board: "Board | None") -> Trade:
    """Read a typed trade.

    If exactly one trade of the tape matches, return that one, so that its sweep and its parties are known.
    """
    values, _sources = read_fields(TRADE_FIELDS, texts, day, rules)
    if not instrument(values["symbol"]).legs:
        raise InputError(_("The answer depends on the month: name a contract."), field="symbol")
    kind = TradeType.IMPLIED if values.pop("implied", False) else TradeType.REGULAR
    typed = Trade(TYPED_MARK + clock_text(values["time"]), type=kind, **values)
    matches = board.day.trades_like(typed) if board else []
    return matches[0] if len(matches) == 1 else typed


def new_case(
    console: Console, day: date, trades: Sequence[Trade], board: "Board | None", ground: Ground = Ground.REQUEST
) -> Case:
    """Build a case on these trades.

    With the day at hand, one trade brings the rest of its sweep, and the market before it suggests a price.
    """
    evidence, tick = Evidence(), board.day.listings.get(trades[0].symbol, Listing()).tick if board else None
    console.rules_on(day).products_of(instrument(trades[0].symbol))
    if board:
        from mxconsole.desk.cancellation.markets import market_before
        from mxconsole.procedures.cancellation.tapes import sweep_of

        own = (trade for trade in trades if trade.symbol == trades[0].symbol)
        evidence = market_before(board, min(own, key=lambda trade: trade.time))
        if ground != Ground.BURST:
            sweep = sweep_of(board.rules, board.day, trades[0])
            trades = list({trade.key: trade for trade in (*trades, *sweep)}.values())
    requested_at = max(console.clock() // 10**9 * 10**9, *(trade.time for trade in trades))
    return Case(
        day=day,
        trades=tuple(map(CaseTrade, trades)),
        requested_at=requested_at,
        market_price=evidence.suggested_price,
        evidence=evidence,
        leg_prices=evidence.leg_prices,
        ground=ground,
        tick=tick,
    )


def subject_of_case(rules: Rules, case: Case, texts: Texts) -> Subject:
    subject = instrument(case.symbol)
    product = rules.products_of(subject)[0]
    is_known = any(opens <= case.traded_at <= closes for opens, closes in rules.sessions(product, case.day))
    return Subject(rules, subject, product, {**texts, "outside_known_hours": "" if is_known else "yes"})


def with_fields(rules: Rules, case: Case, texts: Texts) -> Case:
    """Return the case with the given fields changed. A blank one is cleared."""
    fields = tuple(field for field in CASE_FIELDS if field.name in texts)
    for field in fields if case.scope else ():
        if field.name in OF_ONE_PRICE:
            raise InputError(_("{option} does not apply to a mass case.").format(option=field.flag))
    blank: dict[str, Any] = {field.name: {} if field.kind == FieldKind.LEG_PRICES else None for field in fields}
    return replace(case, **blank | read_fields(fields, texts, case.day, rules)[0])


def field_texts(case: Case) -> dict[str, str]:
    """Return the texts that `with_fields` would read back as this case.

    A time on another day, or on a day when the clocks change, is written in full.
    """
    start, end = day_bounds(case.day)

    def text(field: Field, value: Any) -> str:
        if value is None:
            return ""
        if field.kind == FieldKind.TIME:
            return clock_text(value) if start <= value < end and iso(start)[-6:] == iso(end)[-6:] else iso(value)
        if field.kind == FieldKind.LEG_PRICES:
            return " ".join(f"{symbol}={number(price)}" for symbol, price in value.items())
        return ("yes" if value else "no") if field.kind == FieldKind.ANSWER else number(value)

    return {field.name: text(field, getattr(case, field.name)) for field in CASE_FIELDS}


def parties_of(case: Case) -> list[str]:
    """List the parties once each. A side with no participant's code goes by the name of the side."""
    sides = ((each.trade.buyer or "buyer", each.trade.seller or "seller") for each in case.trades)
    return list(dict.fromkeys(party for pair in sides for party in pair))


def consent_of(case: Case, party: str) -> bool | None:
    answers = [each.buyer_agrees for each in case.trades if (each.trade.buyer or "buyer") == party]
    answers += [each.seller_agrees for each in case.trades if (each.trade.seller or "seller") == party]
    return answers[0] if len(set(answers)) == 1 else None


def answered_at(case: Case, party: str) -> Instant | None:
    times = [each.buyer_answered_at for each in case.trades if (each.trade.buyer or "buyer") == party]
    times += [each.seller_answered_at for each in case.trades if (each.trade.seller or "seller") == party]
    return max(filter(None, times), default=None)


def time_of_call(case: Case, typed: str, now: Instant) -> Instant | None:
    """Read the time of a call. A blank means now, or an unknown time if the case is written up on a later day."""
    if not typed.strip():
        return max(now // SECOND * SECOND, case.traded_at) if trading_date_of(now) == case.day else None
    time = parse_instant(typed, case.day)
    if time < case.traded_at // SECOND * SECOND or (time > now and trading_date_of(now) >= case.day):
        raise InputError(_("The time of a call must be after the trade, and not in the future."))
    return time


def with_consent(case: Case, party: str, agrees: bool | None, at: Instant | None = None) -> Case:
    """Record a party's answer. `party` is a participant's code, or buyer or seller for that whole side."""
    if party not in (*parties_of(case), "buyer", "seller"):
        raise not_one_of(party, parties_of(case))
    trades, time = [], None if agrees is None else at
    for each in case.trades:
        changes: dict[str, Any] = {}
        for side in (side for side in ("buyer", "seller") if party in (getattr(each.trade, side), side)):
            changes |= {f"{side}_agrees": agrees, f"{side}_answered_at": time}
        trades.append(replace(each, **changes) if changes else each)
    if tuple(trades) == case.trades:
        return case
    return replace(case, trades=tuple(trades), calls=(*case.calls, LoggedCall(at, party, agrees)))


def with_note(case: Case, text: str, at: Instant | None) -> Case:
    return replace(case, calls=(*case.calls, LoggedCall(at, note=text.strip()))) if text.strip() else case


def with_trades(case: Case, trades: Iterable[Trade], as_stops: bool) -> Case:
    by_key = {each.trade.key: each for each in case.trades}
    for trade in trades:
        by_key[trade.key] = replace(by_key.get(trade.key, CaseTrade(trade)), triggered_stop=as_stops)
    return replace(case, trades=tuple(by_key.values()))


def without_trades(case: Case, names: Iterable[str]) -> Case:
    places = set(_places_of(case, names))
    if case.scope is None and 0 in places:
        raise InputError(_("The trade that opened the case cannot be taken out of it."))
    if len(places) == len(case.trades):
        raise InputError(_("A case keeps at least one trade. To end it with no change, rule that all stand."))
    return replace(case, trades=tuple(each for place, each in enumerate(case.trades) if place not in places))


def with_ruling(rules: Rules, case: Case, name: str, typed: str) -> Case:
    """Rule on one trade.

    `typed` is stands, cancelled, the adjusted price, or blank for no ruling of the trade's own.
    """
    (place,), typed = _places_of(case, [name]), typed.strip()
    if typed in (TradeOutcome.STANDS, TradeOutcome.CANCELLED):
        ruling: Ruling | None = Ruling(TradeOutcome(typed))
    else:
        ruling = Ruling(TradeOutcome.ADJUSTED, parse_typed_price(typed)) if typed else None
    held = case.trades[place]
    if ruling and ruling.price is not None:
        symbol = held.trade.symbol
        own_tick = held.tick or (case.tick if symbol == case.symbol else None)
        require_tradable(symbol, ruling.price, own_tick or rules.instrument_tick(instrument(symbol), case.day))
    return _with_trade_at(case, place, replace(held, ruling=ruling))


def with_ruling_on_all(case: Case, outcome: str) -> Case:
    """Rule on every trade of a mass case that has no ruling of its own. A blank outcome withdraws that ruling."""
    _require_a_mass_case(case)
    return replace(case, ruling_on_all=TradeOutcome(outcome) if outcome else None)


def with_market_price(case: Case, name: str, typed: str) -> Case:
    """Overwrite the market price of one trade of a mass case. A blank one gives back the suggested price."""
    _require_a_mass_case(case)
    (place,), price = _places_of(case, [name]), parse_typed_price(typed) if typed.strip() else None
    held = case.trades[place]
    if price is not None:
        require_tradable(held.trade.symbol, price, None)
    return _with_trade_at(case, place, replace(held, entered_price=None if price == held.suggested_price else price))


def _require_a_mass_case(case: Case) -> None:
    if case.scope is None:
        raise InputError(_("That applies only to a mass case."))


def _with_trade_at(case: Case, place: int, held: CaseTrade) -> Case:
    return replace(case, trades=(*case.trades[:place], held, *case.trades[place + 1 :]))


def _places_of(case: Case, names: Iterable[str]) -> Iterator[int]:
    """Find trades by their keys, by their ids or, since two instruments may share an id, as SYMBOL:ID."""
    places: dict[str, list[int]] = defaultdict(list)
    by_key = {each.trade.key: place for place, each in enumerate(case.trades)}
    for place, each in enumerate(case.trades):
        places[each.trade.id].append(place)
    for name in names:
        found = places.get(name) or [by_key[key] for key in (name, f"trade:{name}") if key in by_key]
        if not found:
            raise InputError(_("The case has no trade {name}.").format(name=name))
        if len(found) > 1:
            choices = some_of([f"{case.trades[place].trade.symbol}:{name}" for place in found])
            raise InputError(
                _("Several trades have the id {name}. Name one of: {choices}.").format(name=name, choices=choices)
            )
        yield found[0]
