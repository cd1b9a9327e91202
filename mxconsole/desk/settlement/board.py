"""Prices a day under one edition into a board, which has what the record says of each price and never changes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from types import MappingProxyType

from mxconsole.desk.controls.holds import Holds
from mxconsole.desk.controls.queue import Queue
from mxconsole.desk.entries.day_log import DayLog
from mxconsole.desk.entries.decisions import Decision, with_decisions
from mxconsole.desk.entries.profiles import readings_in
from mxconsole.desk.settlement.inputs import DayInputs
from mxconsole.desk.settlement.line_states import LineMaker
from mxconsole.desk.settlement.lines import Line, LineState
from mxconsole.desk.settlement.lineup import Lineup
from mxconsole.desk.settlement.lost_cancels import Book, disregarded_orders
from mxconsole.desk.settlement.pricer import Pricer, pricer_for
from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.day import TradingDay
from mxconsole.market.events import Role
from mxconsole.market.halts import Halt
from mxconsole.market.symbols import contract, instrument, parse_contract
from mxconsole.market.times import SECOND, Instant
from mxconsole.market.venue import venue
from mxconsole.procedures.settlement.cascade import settlement_provenance
from mxconsole.procedures.settlement.checks.model import DayChecks, Doubt
from mxconsole.procedures.settlement.model import Move, Priced, moves_between
from mxconsole.procedures.standing import Provenance
from mxconsole.record.entries import Entry
from mxconsole.rulebook.origins import Topic
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.sentences import sentence

_NOT_OF_THE_TAPES = ("yesterday", "early_close", "meaning")


def price(inputs: DayInputs, decisions: Iterable[Decision] = (), earlier: "Board | None" = None) -> "Board":
    """Price a day, with these unsaved decisions on top of the saved ones.

    An `earlier` board of the same date and record only saves work: what has not changed is not priced again.
    """
    lineup, log = inputs.lineup, inputs.log
    pricer = pricer_for(lineup, inputs.read_at, earlier._pricer if earlier else None)
    alike = earlier if earlier and earlier._pricer is pricer else None
    holds = alike._holds if alike and alike.inputs is inputs else Holds(inputs, pricer, alike._holds if alike else None)
    priced, checks = pricer.price(inputs.recorded, with_decisions(log.states, decisions))
    cleared = frozenset(doubt.key for doubt in checks.doubts if _cleared_by(log, doubt))
    maker = LineMaker(inputs=inputs, cleared=cleared, held_up=holds.held_up(priced))
    book = Book(
        lineup.day, disregarded_orders(priced, lineup.looks_until), lineup.rules.edition.review.log_lag_seconds * SECOND
    )
    return Board(
        inputs=inputs,
        priced=MappingProxyType(priced),
        checks=checks,
        lines=MappingProxyType(maker.lines_of(priced, alike.lines if alike else {})),
        book=alike.book if alike and alike.book.disregarded == book.disregarded else book,
        _cleared=cleared,
        _pricer=pricer,
        _holds=holds,
    )


def _cleared_by(log: DayLog, doubt: Doubt) -> Entry | None:
    """Return the acknowledgement that covers every product that the doubt now touches."""
    entry, roots = log.cleared_doubts.get(doubt.key, (None, frozenset()))
    return entry if roots.issuperset(contract(symbol).root for symbol in doubt.symbols) else None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Board:
    """Holds a day's prices, lines and checks. Only `price` makes one, and any thread may read it."""

    inputs: DayInputs
    # `priced` is keyed by product, and `lines` by contract.
    priced: Mapping[str, Priced]
    lines: Mapping[str, Line]
    checks: DayChecks
    book: Book
    # These are the keys of the doubts that were acknowledged.
    _cleared: frozenset[str]
    # A later board may reuse the work that these two have done.
    _pricer: Pricer
    _holds: Holds

    @property
    def lineup(self) -> Lineup:
        return self.inputs.lineup

    @property
    def day(self) -> TradingDay:
        return self.inputs.lineup.day

    @property
    def rules(self) -> Rules:
        return self.inputs.lineup.rules

    @property
    def log(self) -> DayLog:
        return self.inputs.log

    @property
    def halts(self) -> tuple[Halt, ...]:
        return self.inputs.recorded.halts

    @property
    def queue(self) -> Queue:
        return Queue(self.inputs, self._holds, self.priced, self.lines)

    def supposing(self, decisions: Iterable[Decision]) -> "Board":
        """Return the board that these unsaved decisions would give, on top of the saved ones."""
        return price(self.inputs, decisions, self)

    def priced_with(self, decisions: Iterable[Decision]) -> Mapping[str, Priced]:
        """Return only the prices of `supposing`, which is quicker."""
        return self._pricer.price(self.inputs.recorded, with_decisions(self.log.states, decisions)).products

    def preview(self, decisions: Iterable[Decision]) -> list[Move]:
        return moves_between(self.priced, self.priced_with(decisions))

    def completed(self, day: TradingDay) -> TradingDay:
        """Return the day with the previous settlements that the record supplies."""
        supplied = {symbol: each for priced in self.priced.values() for symbol, each in priced.market.listings.items()}
        return replace(day, listings=day.listings | supplied)

    def find_month(self, text: str) -> Line:
        """Return the first series of an option month, which may be named as OBXM12 or by any of its series."""
        wanted = parse_contract(text, self.day.date).month_symbol
        return next(
            (line for line in self.lines.values() if contract(line.symbol).month_symbol == wanted), None
        ) or self.find(text)

    def provenance(self, root: str) -> Provenance:
        """Say what a product's procedure, settlement time and tick rest on."""
        product = self.lineup.product(root)
        return (
            settlement_provenance(self.rules, product, self.day.date)
            if product
            else Provenance(None, (Topic.CASCADE,), "")
        )

    def cleared_by(self, doubt: Doubt) -> Entry | None:
        return _cleared_by(self.log, doubt)

    @property
    def open_doubts(self) -> list[Doubt]:
        """Return the doubts that still hold up a price."""
        return self.doubts_marking(self.lines.values())

    def doubts_marking(self, lines: Iterable[Line]) -> list[Doubt]:
        """Return the doubts about the files that hold any of these prices for review."""
        keys = {each.name for line in lines if line.state == LineState.REVIEW for each in line.open_marks}
        return [doubt for doubt in self.checks.doubts if doubt.key in keys]

    @property
    def tape_doubts(self) -> list[tuple[str, Doubt]]:
        """Return the uncleared doubts that say that the tapes may be mistimed or wrong, each with its check's code."""
        return [
            (check.code, doubt)
            for check in self.checks.checks
            for doubt in check.doubts
            if (doubt.about or check.code not in _NOT_OF_THE_TAPES) and doubt.key not in self._cleared
        ]

    @property
    def basis_of_searches(self) -> object:
        """Return what the scan and the audit depend on besides the files: doubts, and what officials have said."""
        decided = [(each.decisions.disregarded, each.decisions.expiries) for each in self.priced.values()]
        return self.tape_doubts, self.halts, self.log.dealt_with, self.log.under_review, decided

    @property
    def tape_doubt_texts(self) -> list[str]:
        return list(dict.fromkeys(sentence(doubt.why) for _check, doubt in self.tape_doubts))

    @property
    def lasting_doubts(self) -> list[Doubt]:
        """Return the doubts that were acknowledged, but that leave the book unfit to give the market of a moment."""
        return list(self.book.still_in_doubt(each for each in self.checks.doubts if each.key in self._cleared))

    @property
    def book_doubt_texts(self) -> list[str]:
        text = _("The doubt is acknowledged, but the book is still not trusted. {why}")
        return self.tape_doubt_texts + [text.format(why=sentence(each.why)) for each in self.lasting_doubts]

    def checks_in_doubt(self, symbol: str, moment: Instant | None = None) -> tuple[str, ...]:
        """Return the codes of the checks whose doubts about the tapes touch an instrument, ever or up to `moment`.

        No acknowledgement gives a file the rows that it lacks, so one that stops never serves for a later moment.
        """
        roots, doubts = instrument(symbol).roots, self.tape_doubts
        if moment is not None:
            doubts += (("agreement", each) for each in self.lasting_doubts)
            doubts = [(code, doubt) for code, doubt in doubts if doubt.since is None or doubt.since <= moment]
            doubts += (("coverage", each) for each in self.checks.doubts if each.stops_at and each.stops_at <= moment)
        touching = (code for code, doubt in doubts if any(contract(each).root in roots for each in doubt.symbols))
        return tuple(dict.fromkeys(touching))

    @property
    def is_before_a_close(self) -> bool:
        return any(each.market.as_of for each in self.priced.values())

    def usual_zone(self, role: Role) -> str:
        """Return the zone of a file if no option gives one: the declared one, the desk's answer, or the venue's."""
        name = self.day.files[role].name
        answered = (each.answers.get("zone") for each in readings_in(self.day.sources) if each.name == name)
        return self.log.zones.get(role) or next(filter(None, answered), venue().zone.key)

    def find(self, text: str) -> Line:
        symbol = parse_contract(self.rules.with_strike_points(text), self.day.date).symbol
        if symbol not in self.lines:
            self._require_open(contract(symbol).root)
            raise InputError(_("{symbol} is not among the day's contracts.").format(symbol=symbol), field="symbol")
        return self.lines[symbol]

    def roots(self, wanted: Sequence[str] = ()) -> list[str]:
        """Return the roots of the named products, or of all products if none is named."""
        named = [text.strip().upper() for text in wanted]
        if unknown := [root for root in named if root not in self.priced]:
            self._require_open(unknown[0])
            message = _("The day has no product “{text}”. It has: {names}.")
            raise InputError(message.format(text=unknown[0], names=", ".join(self.priced)))
        return [root for root in self.priced if root in named or not named]

    @property
    def all_roots(self) -> set[str]:
        """The day's products, with the listed options, which get no settlement price."""
        return set(self.priced).union(*(instrument(symbol).roots for symbol in self.day.symbols))

    def _require_open(self, root: str) -> None:
        if root in self.lineup.resting:
            raise InputError(self.closed_today, field="symbol")

    @property
    def closed_today(self) -> str:
        names = ", ".join(self.lineup.resting)
        return (
            _("These products are closed on this day, so no price is due: {names}").format(names=names) if names else ""
        )

    def lines_in(self, wanted: Sequence[str] = ()) -> list[Line]:
        roots = self.roots(wanted)
        return [line for line in self.lines.values() if line.root in roots]
