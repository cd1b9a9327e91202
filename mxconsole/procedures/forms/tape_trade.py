"""Checks whether a trade on the tape could have been made at all."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from mxconsole.market.events import TradeType
from mxconsole.market.symbols import instrument
from mxconsole.market.times import Instant
from mxconsole.procedures.explanation import Answer, compliance, failures, note, questions, standing_of
from mxconsole.procedures.forms.tradability import MarketThen, Tradability
from mxconsole.rulebook.corrections import Correction
from mxconsole.rulebook.rules import Rules

_EXCHANGES = (TradeType.EFP, TradeType.EFR, TradeType.SUBSTITUTION)


@dataclass(frozen=True, kw_only=True)
class TradeQuestion:
    """Describes the first of `count` trades that have the same instrument, type and fault."""

    symbol: str
    day: date
    time: Instant
    price: Decimal
    quantity: int
    type: TradeType
    count: int = 1
    tick: Decimal | None = None
    leg_prices: dict[str, Decimal] = field(default_factory=dict)


def check_trade(rules: Rules, question: TradeQuestion) -> Answer:
    subject, policy = instrument(question.symbol), rules.edition.related_positions
    tradable = Tradability(rules, subject, question.day)
    steps = list(tradable.listing())
    if question.type not in _EXCHANGES:
        ignored = ["hours_not_given"] + ([] if rules.has(Correction.CLOSER_READINGS) else ["between_sessions"])
        steps += (each for each in tradable.hours(question.time) if each.code not in ignored)
    elif not all(question.type in product.exchanges and product.listed for product in rules.products_of(subject)):
        section = policy.substitution_section if question.type == TradeType.SUBSTITUTION else policy.section
        named = {"symbol": question.symbol, "transaction": question.type, "edition": rules.name}
        steps.append(
            note("no_rule_loaded", "asked", section, **named)
            if tradable.has_no_rule
            else note("exchange_not_eligible", "failed", section, **named)
        )
    # A leg takes whatever price its strategy implies, which may be finer than its own tick.
    if question.type != TradeType.LEG:
        steps += tradable.tick(question.price, MarketThen(time=question.time, tick=question.tick))
    steps += tradable.leg_total(question.price, question.leg_prices)
    compliant = compliance(steps)
    if question.count > 1:
        steps.append(note("more_such_trades", count=question.count))
    verdict = {
        True: note("verdict_compliant"),
        False: note("verdict_breach", reasons=failures(steps)),
        None: note("verdict_undecided", reasons=questions(steps)),
    }[compliant]
    return Answer(standing_of(compliant), verdict, tuple(steps), {"compliant": compliant, "count": question.count})
