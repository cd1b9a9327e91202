"""Checks an exchange for physical (EFP), an exchange for risk (EFR) or a substitution, by product and edition."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from mxconsole.market.prices import trimmed
from mxconsole.market.symbols import instrument
from mxconsole.market.times import Instant, at, iso, seconds, trading_date_of
from mxconsole.procedures.explanation import Answer, Note, check, compliance, failures, note, standing_of
from mxconsole.procedures.forms.correlation import PricePair, correlation_checks, series_doubts
from mxconsole.procedures.forms.tradability import MarketThen, Tradability, as_questions, market_notes
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules
from mxconsole.rulebook.schema import RelatedLeg

ACCOUNTS = ("different_owners", "separate_control", "common_control", "same_account")


@dataclass(frozen=True, kw_only=True)
class ExchangeQuestion:
    """Describes an exchange to be checked.

    `answers` holds the official's yes or no to each matter of judgement. Those that it lacks are asked.
    """

    symbol: str
    day: date
    transaction: str = "efp"
    leg: str = ""
    quantity: int | None = None
    price: Decimal | None = None
    market_price: Decimal | None = None
    leg_value: Decimal | None = None
    accounts: str = ""
    futures_buyer: str = ""
    arranged: Instant | None = None
    reported: Instant | None = None
    correlation: Decimal | None = None
    series: tuple[PricePair, ...] = ()
    basket_percent: Decimal | None = None
    sulphur: Decimal | None = None
    gravity: Decimal | None = None
    answers: dict[str, bool] = field(default_factory=dict)
    market: MarketThen | None = None


def allowed_legs(rules: Rules, product: Product, transaction: str) -> dict[str, RelatedLeg]:
    legs = rules.edition.related_positions.legs
    return {name: leg for name, leg in legs.items() if transaction in leg.transactions and product.asset in leg.assets}


def check_exchange(rules: Rules, question: ExchangeQuestion) -> Answer:
    policy, products = rules.edition.related_positions, rules.products_of(instrument(question.symbol))
    section = policy.substitution_section if question.transaction == "substitution" else policy.section
    eligible = all(product.listed and question.transaction in product.exchanges for product in products)
    named = {"symbol": question.symbol, "transaction": question.transaction, "edition": rules.name}
    steps = [note("exchange_eligible" if eligible else "exchange_not_eligible", check(eligible), section, **named)]
    tradable = Tradability(rules, instrument(question.symbol), question.day)
    if not eligible and tradable.has_no_rule:
        steps = [note("no_rule_loaded", "asked", section, **named)]
    steps += [*tradable.listing(), *tradable.tick(question.price, question.market), *market_notes(question.market)]
    # Whether a far price is fair is the official's to say, so it stays a question only until they have.
    if "fair_price" not in question.answers:
        steps += as_questions(tradable.distance(question.price, question.market_price))
    legs = allowed_legs(rules, products[0], question.transaction) if eligible else {}
    if eligible:
        steps += _leg_checks(rules, question, legs, section)
        steps += _party_checks(question, section)
        steps += _size_and_price(question, products[0], section)
        steps.append(_reporting(rules, question, products[0], section))

    compliant = compliance(steps)
    if compliant and question.arranged is not None:
        line = {"symbol": question.symbol, "quantity": question.quantity, "price": question.price}
        steps.append(note("publish_line", "applied", section, time=iso(question.arranged), **line))
    verdict = {
        True: note("verdict_accept"),
        False: note("verdict_refuse", reasons=failures(steps)),
        None: note("verdict_open_questions"),
    }[compliant]
    figures = {
        "compliant": compliant,
        "legs": list(legs),
        "questions": [step.values["question"] for step in steps if step.code == "judgement"],
    }
    return Answer(standing_of(compliant), verdict, tuple(steps), figures)


def _judgement(question: ExchangeQuestion, key: str, section: str) -> Note:
    return note("judgement", check(question.answers.get(key)), section, question=key)


def _leg_checks(rules: Rules, question: ExchangeQuestion, legs: dict[str, RelatedLeg], section: str) -> Iterator[Note]:
    if question.leg not in legs:
        code = "leg_not_allowed" if question.leg else "leg_needed"
        yield note(code, "failed" if question.leg else "asked", section, leg=question.leg, legs=list(legs))
        return
    leg = legs[question.leg]
    yield note("leg_allowed", "passed", section, leg=question.leg)
    yield from (_judgement(question, key, section) for key in leg.questions)
    bounds = {
        "basket_percent": leg.min_basket_percent and (leg.min_basket_percent, Decimal(100)),
        "sulphur": leg.sulphur_percent,
        "gravity": leg.api_gravity,
    }
    if leg.basket_is_optional and question.basket_percent is None:
        del bounds["basket_percent"]
        yield _judgement(question, "written_on_index", section)
    for name, limits in bounds.items():
        if limits:
            value = getattr(question, name)
            holds = None if value is None else limits[0] <= value <= limits[1]
            yield note("measure", check(holds), section, measure=name, value=value, low=limits[0], high=limits[1])
    if leg.min_correlation:
        policy = rules.edition.related_positions
        yield from correlation_checks(policy, leg.min_correlation, question.correlation, question.series, section)
        yield from series_doubts(rules.edition.checks, question.series, question.day)
        if question.correlation is not None and not question.series:
            yield _judgement(question, "correlation_period", section)


def _party_checks(question: ExchangeQuestion, section: str) -> Iterator[Note]:
    if not question.accounts:
        yield note("accounts_needed", "asked", section)
    else:
        yield note("accounts", check(question.accounts != "same_account"), section, accounts=question.accounts)
    if question.accounts in ("separate_control", "common_control"):
        yield _judgement(question, "arms_length", section)
    is_substitution = question.transaction == "substitution"
    needed = "buys_other_leg" if is_substitution else "sells_other_leg"
    yield note(
        "sides", check(question.futures_buyer == needed if question.futures_buyer else None), section, needed=needed
    )
    for key in ("simultaneous", *(() if is_substitution else ("ownership",)), "genuine", "form_complete"):
        yield _judgement(question, key, section)


def _size_and_price(question: ExchangeQuestion, product: Product, section: str) -> Iterator[Note]:
    quantity, price, market = question.quantity, question.price, question.market_price
    if not quantity or price is None:
        yield note("form_incomplete", "asked", section, blank=["price"] if quantity else ["quantity"])
    elif question.leg_value and product.multiplier and price:
        value = trimmed(quantity * price * product.multiplier)
        yield note(
            "leg_ratio",
            "info",
            section,
            futures=value,
            leg=question.leg_value,
            ratio=round(question.leg_value / value, 3),
        )
    yield _judgement(question, "equal_size", section)
    if price is not None and market is not None:
        yield note("distance_from_market", "info", section, price=price, market=market, distance=price - market)
    yield _judgement(question, "fair_price", section)


def _reporting(rules: Rules, question: ExchangeQuestion, product: Product, section: str) -> Note:
    arranged, reported = question.arranged, question.reported
    if arranged is None or reported is None:
        return note("not_timed", "asked", section)
    if reported < arranged:
        return note("reported_before_arranged", "failed", section)
    day, calendar = trading_date_of(arranged), rules.calendar(product)
    sessions = rules.sessions(product, day) if calendar.is_open(day) else []
    if sessions and sessions[0][0] <= arranged <= sessions[-1][1]:
        # "At once" has no figure, so the official judges the lag.
        asked = _judgement(question, "reported_at_once", section)
        return note(asked.code, asked.outcome, section, **asked.values, lag=seconds(reported - arranged))
    due_day = day if sessions and arranged < sessions[0][0] else calendar.shift(day, 1)
    deadline = at(due_day, rules.edition.related_positions.next_day_deadline)
    code = "reported_by_deadline" if reported <= deadline else "reported_after_deadline"
    return note(code, check(reported <= deadline), section, deadline=iso(deadline))
