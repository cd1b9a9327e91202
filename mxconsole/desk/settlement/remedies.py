"""Lists what an official can do at once to all the contracts of a cause, or to any chosen contracts."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial

from mxconsole.desk.controls import approving
from mxconsole.desk.entries.catalogue import KINDS
from mxconsole.desk.entries.decisions import CloseMoved, Decision, Override
from mxconsole.desk.entries.on_files import DoubtAcknowledged
from mxconsole.desk.entries.sign_offs import Acknowledgement, Amendment
from mxconsole.desk.settlement import deciding, doubts, publishing
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.candidates import neighbours, price_by_other_reading
from mxconsole.desk.settlement.causes import NO_MARKET, Cause
from mxconsole.desk.settlement.chain import option_months, smile_decision, volatility_decision
from mxconsole.desk.settlement.inspection import closing_range
from mxconsole.desk.settlement.lines import Line, LineState
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import AfterSavingError, InputError
from mxconsole.language import N_, _
from mxconsole.market.prices import at_decimals, round_to_tick, tick_at_or_above
from mxconsole.market.spellings import parse_clock_time
from mxconsole.market.symbols import contract
from mxconsole.market.times import Instant, date_of, local
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.procedures.settlement.marks import OF_A_READING, OF_A_SMILE, OF_A_VOLATILITY, Mark
from mxconsole.procedures.settlement.model import Move
from mxconsole.record.entries import Entry
from mxconsole.wording.causes import some_of
from mxconsole.wording.sentences import count

# The criteria of these kinds of entry are offered again on the board.
CLOSING_KINDS = tuple(
    kind for kind, act in KINDS.items() if issubclass(act, Decision | Acknowledgement | DoubtAcknowledged | Amendment)
)


@dataclass(frozen=True, kw_only=True)
class Remedy:
    """Describes one action on several contracts.

    Either it makes `decisions`, from a typed value if it has a `hint`, or it calls `sign` with the criteria and the
    last entry seen.
    """

    key: str
    name: str
    lines: Sequence[Line]
    decisions: Callable[[str], list[Decision]] = lambda _typed: []
    sign: Callable[[str, int | None], list[Entry]] | None = None
    hint: str = ""
    needs_reason: bool = True
    # This doubt's question is put to the official. Such a remedy saves nothing itself.
    asks: Doubt | None = None

    def decisions_so_far(self, typed: str) -> Sequence[Decision]:
        """Return the remedy's decisions, or none until a value that it needs has been typed."""
        return self.decisions(typed) if typed.strip() or not self.hint else ()

    def moves(self, sheet: Sheet, typed: str) -> list[Move]:
        """Return every price that would move, and then the remedy's own contracts whose prices would stay."""
        moved = sheet.board.preview(self.decisions_so_far(typed))
        if self.key == "amend":
            moved = [
                Move(each.symbol, each.published.settlement.price, each.settlement.price)
                for each in self.lines
                if each.published
            ]
        named = {move.symbol for move in moved}
        return moved + [
            Move(each.symbol, price, price)
            for each in self.lines
            if each.symbol not in named
            for price in [each.settlement.price]
        ]

    def save(self, sheet: Sheet, typed: str, criteria: str, seen: int | None = None) -> list[Entry]:
        if self.hint and not typed.strip():
            raise InputError(_("Type a value first."))
        return self.sign(criteria, seen) if self.sign else deciding.save(sheet, self.decisions(typed), criteria, seen)


def _intrinsic(_board: Board, line: Line) -> Decimal | None:
    values = (Decimal(mark.values["value"]) for mark in line.settlement.marks if mark.code == Mark.BELOW_INTRINSIC)
    return next((tick_at_or_above(value, line.settlement.tick or value) for value in values), None)


def _nearest_quote(_board: Board, line: Line) -> Decimal | None:
    settled = line.settlement
    quotes, price = [quote for quote in (settled.bid, settled.offer) if quote is not None], settled.price
    return None if price is None else min(quotes, key=lambda quote: abs(quote - price), default=None)


def _midpoint(_board: Board, line: Line) -> Decimal | None:
    bid, offer = line.settlement.bid, line.settlement.offer
    return None if bid is None or offer is None else (bid + offer) / 2


_PRICES: dict[str, tuple[str, Callable[[Board, Line], Decimal | None]]] = {
    "intrinsic": (N_("Raise to the intrinsic value"), _intrinsic),
    "other_reading": (N_("Set by the other reading"), lambda _board, line: price_by_other_reading(line)),
    "nearest_quote": (N_("Set at the nearest quote"), _nearest_quote),
    "neighbour": (
        N_("Apply the change of the nearest settled month"),
        lambda board, line: next((each.price for each in neighbours(board, line)), None),
    ),
    "midpoint": (N_("Set at the midpoint"), _midpoint),
    "last_trade": (N_("Set at the last trade"), lambda _board, line: line.settlement.last_trade),
    "previous": (N_("Set at the previous settlement"), lambda _board, line: line.settlement.previous_settlement),
}
_FOR_THE_UNPRICED = ("close_at_halt", "midpoint", "neighbour", "last_trade", "previous")
# These remedies are offered for each cause, the likeliest first. Any other mark can be acknowledged.
_OFFERED: dict[str, tuple[str, ...]] = {
    NO_MARKET: _FOR_THE_UNPRICED,
    "no_volatility": ("implied_volatility", "yesterdays_volatility", "smile", "volatility", "previous"),
    "no_expiry": ("expiry", "previous"),
    LineState.AWAITING_APPROVAL: ("approve", "withdraw"),
    LineState.NEEDS_AMENDMENT: ("amend",),
    Mark.BELOW_INTRINSIC: ("intrinsic", "acknowledge"),
    Mark.HALTED: ("close_at_halt", "close", "acknowledge"),
    Mark.OUTSIDE_MARKET: ("acknowledge", "nearest_quote"),
    **dict.fromkeys(
        OF_A_VOLATILITY, ("implied_volatility", "yesterdays_volatility", "smile", "volatility", "acknowledge")
    ),
    **dict.fromkeys(OF_A_SMILE, ("single_volatility", "volatility", "acknowledge")),
    **dict.fromkeys((Mark.MOVED_BY_ORDER, Mark.OPTION_CHANGE), ("acknowledge", "smile")),
    **dict.fromkeys(OF_A_READING, ("acknowledge", "other_reading")),
    Mark.FAR_OVERRIDE: ("acknowledge", "withdraw"),
    Mark.OUTDATED_OVERRIDE: ("withdraw", "acknowledge"),
    Mark.STALE_TRADE: ("acknowledge", "midpoint", "neighbour"),
    Mark.ARBITRAGE: ("acknowledge", "midpoint", "withdraw", "smile"),
}


def remedies_of(sheet: Sheet, cause: Cause) -> list[Remedy]:
    if cause.doubt:
        return list(_for_a_doubt(sheet, cause))
    usual = _FOR_THE_UNPRICED if cause.state == LineState.NEEDS_OFFICIAL else ("acknowledge",)
    keys = _OFFERED.get(cause.code, usual)
    # Months that only wait for another are left to follow it by their own procedure.
    found = {each.key: each for each in remedies_for(sheet, cause.lines, cause.code, keys)}
    return [found[key] for key in keys if key in found]


def _for_a_doubt(sheet: Sheet, cause: Cause) -> Iterator[Remedy]:
    doubt = cause.doubt
    assert doubt is not None
    if doubts.is_a_question(doubt):
        yield Remedy(key="map", name=doubts.remedy_of(doubt), lines=cause.lines, asks=doubt, needs_reason=False)
    elif name := doubts.remedy_of(doubt):
        yield Remedy(
            key="mend",
            name=name,
            lines=cause.lines,
            sign=lambda reason, _seen: doubts.remedy(sheet, doubt, reason),
            needs_reason=False,
        )
    yield Remedy(
        key="acknowledge",
        name=_("Acknowledge"),
        lines=cause.lines,
        sign=lambda reason, _seen: publishing.acknowledge_together(sheet, {}, [doubt], reason),
    )


def remedies_for(sheet: Sheet, lines: Sequence[Line], mark: str = "", only: Sequence[str] = ()) -> Iterator[Remedy]:
    """Yield the remedies for these lines. One that applies to only some of them says how many in its name."""

    def named(text: str, own: Sequence[Line]) -> str:
        share = _("{name} ({count} of {total})").format(name=text, count=count(len(own)), total=count(len(lines)))
        return text if len(own) == len(lines) else share

    signings: tuple[tuple[str, str, LineState, Callable[..., list[Entry]]], ...] = (
        ("acknowledge", _("Acknowledge the marks"), LineState.REVIEW, partial(publishing.acknowledge, cause=mark)),
        ("approve", _("Approve"), LineState.AWAITING_APPROVAL, approving.approve),
        ("amend", _("Publish the amendments"), LineState.NEEDS_AMENDMENT, _amend),
    )
    for key, text, state, sign in signings:
        if own := [line for line in lines if line.state == state]:
            signing = partial(sign, sheet, [line.symbol for line in own])
            needs_reason = key == "amend" or bool(not mark and sheet.board.doubts_marking(own))
            yield Remedy(key=key, name=named(text, own), lines=own, sign=signing, needs_reason=needs_reason)
    yield Remedy(
        key="override",
        name=_("Set the price"),
        lines=lines,
        hint=_("Price"),
        decisions=lambda typed: [deciding.override(line, typed) for line in lines],
    )
    sound = _with_sound_tapes(sheet.board, lines)
    for key, (text, price_of) in _PRICES.items():
        served = lines if key == "previous" else sound
        if (key in only or not only) and (
            prices := [(line, price) for line in served if (price := price_of(sheet.board, line)) is not None]
        ):
            own = [line for line, _price in prices]
            yield fixed(key, named(_(text), own), own, [_override(line, price) for line, price in prices])
    if own := [line for line in lines if line.settlement.overridden]:
        yield fixed("withdraw", named(_("Withdraw the overrides"), own), own, [*map(deciding.clear_override, own)])
    if not only or {"volatility", "expiry", "smile"} & set(only):
        yield from _for_options(sheet, lines)
    yield from _for_a_halt(sheet.board, lines)
    roots = list(dict.fromkeys(line.root for line in lines))
    yield Remedy(
        key="close",
        name=_("Move their products' close"),
        lines=lines,
        hint="HH:MM",
        decisions=lambda typed: deciding.move_close(sheet.board, roots, parse_clock_time(typed), False),
    )


def _for_a_halt(board: Board, lines: Sequence[Line]) -> Iterator[Remedy]:
    """Offer to close each product when the halt of its closing range began, if it had opened before then."""
    starts: dict[str, Instant] = {}
    for line in lines:
        priced = board.priced[line.root]
        if priced.decisions.halts and (window := closing_range(priced, line.settlement)):
            for halt in (each for each in priced.decisions.halts if each.overlaps(line.root, *window)):
                starts[line.root] = min(halt.start, starts.get(line.root, halt.start))
    closes = {}
    for root, start in starts.items():
        opens, _closes = board.rules.trading_hours(board.rules.known_product(root), board.day.date)
        if start > opens and date_of(start) == board.day.date:
            closes[root] = local(start).time().replace(microsecond=0)
    if closes:
        times = ", ".join(dict.fromkeys(map(str, closes.values())))
        yield fixed(
            "close_at_halt",
            _("Move the close to the start of the halt ({times})").format(times=times),
            [line for line in lines if line.root in closes],
            [CloseMoved(root=root, close=close, early_close=False) for root, close in closes.items()],
        )


def _with_sound_tapes(board: Board, lines: Sequence[Line]) -> list[Line]:
    """Return the lines whose files are not in doubt.

    An override ends a price's doubts, so none is drawn from others.
    """
    doubted = {symbol for _check, doubt in board.tape_doubts for symbol in doubt.symbols}
    return [line for line in lines if line.symbol not in doubted]


def _amend(sheet: Sheet, symbols: list[str], reason: str, seen: int | None) -> list[Entry]:
    amended = publishing.amend(sheet, symbols, reason, seen)
    if amended.warnings:
        raise AfterSavingError(amended.warnings)
    return amended.entries


def _for_options(sheet: Sheet, lines: Sequence[Line]) -> Iterator[Remedy]:
    names = {contract(line.symbol).month_symbol for line in lines if contract(line.symbol).right}
    months = [month for name, month in option_months(sheet).items() if name in names] if names else []
    if not months:
        return
    own = [line for line in lines if contract(line.symbol).month_symbol in names]
    for key, text, found in (
        ("implied_volatility", _("Use the volatility that today's market implies"), [(m, m.implied) for m in months]),
        ("yesterdays_volatility", _("Use yesterday's volatility"), [(m, m.yesterday) for m in months]),
    ):
        if entered := [volatility_decision(month, volatility) for month, volatility in found if volatility]:
            yield fixed(
                key,
                f"{text} ({'; '.join(each.subject for each in entered[:3])}{'…' * bool(entered[3:])})",
                own,
                entered,
            )
    for key, text, is_used, served in (
        ("smile", _("Use the smile"), True, [m for m in months if m.has_sound_smile and not m.uses_smile]),
        ("single_volatility", _("Use a single volatility"), False, [m for m in months if m.uses_smile]),
    ):
        if served:
            name = f"{text} ({some_of([month.name for month in served])})"
            yield fixed(key, name, own, [smile_decision(month, is_used) for month in served])
    yield Remedy(
        key="volatility",
        name=_("Enter a volatility"),
        lines=own,
        hint="0.5%",
        decisions=lambda typed: [deciding.enter_volatility(m.lines[0], typed, m.basis) for m in months],
    )
    first = months[0]
    yield Remedy(
        key="expiry",
        name=_("Enter the expiry of {month}").format(month=first.name),
        lines=first.lines,
        hint="2012-06-18",
        decisions=lambda typed: [deciding.enter_expiry(sheet.board, first.lines[0], typed)],
    )


def fixed(key: str, name: str, lines: Sequence[Line], decisions: Sequence[Decision]) -> Remedy:
    return Remedy(key=key, name=name, lines=lines, decisions=lambda _typed: list(decisions))


def _override(line: Line, price: Decimal) -> Decision:
    settled = line.settlement
    on_tick = round_to_tick(Fraction(price), settled.tick, settled.previous_settlement) if settled.tick else price
    return Override(root=line.root, symbol=line.symbol, price=at_decimals(on_tick, settled.tick))
