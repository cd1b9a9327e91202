"""Gives a contract's terms, last trading day and final settlement day, and lists the coming expiries."""

from dataclasses import dataclass
from datetime import date, timedelta

from mxconsole.errors import InputError
from mxconsole.language import _
from mxconsole.market.symbols import Contract, Month, instrument
from mxconsole.procedures.explanation import Answer, Note, as_plain, note, questions
from mxconsole.rulebook.origins import Topic
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules

MAX_DAYS_AHEAD = 3660


@dataclass(frozen=True, kw_only=True)
class CalendarQuestion:
    symbol: str
    day: date
    notice: date | None = None
    daily_expiry: date | None = None
    physical: bool = False


@dataclass(frozen=True, kw_only=True)
class ExpiriesQuestion:
    day: date
    days: int = 60


def one_contract(symbol: str) -> Contract:
    outright = instrument(symbol).outright
    if outright is None:
        raise InputError(_("The answer depends on the month: name a contract."), field="symbol")
    return outright


def final_settlement_day(rules: Rules, product: Product, last_day: date | None, physical: bool = False) -> date | None:
    expiry = product.expiry
    days = (expiry.physical_days_after if physical else expiry.final_days_after) if expiry else None
    return None if last_day is None or days is None else rules.calendar(product).shift(last_day, days)


def answer_calendar(rules: Rules, question: CalendarQuestion) -> Answer:
    contract = one_contract(question.symbol)
    product = rules.known_product(contract)
    expiry = product.expiry
    if question.daily_expiry and not (expiry and expiry.daily_expiries):
        raise InputError(_("This product has no daily expiries."), field="daily_expiry")
    if question.physical and not (expiry and expiry.physical_days_after):
        raise InputError(_("This product has no choice of physical settlement."), field="physical")
    last_day = question.daily_expiry or rules.last_trading_day(product, contract.month, question.notice)
    if contract.listed_expiry:
        last_day = rules.calendar(product).on_or_before(contract.listed_expiry)
    final_day = final_settlement_day(rules, product, last_day, question.physical)
    tick = rules.tick(product, contract.month, question.day)

    steps = [note("terms", "info", "terms", name=product.name, name_fr=product.name_fr, unit=product.unit, tick=tick)]
    if product.multiplier:
        steps.append(note("tick_value", "info", "terms", value=tick * product.multiplier, currency=product.currency))
    if product.close and product.cascade:
        steps.append(
            note("settles_at", "info", "terms", product.reading_of(Topic.CLOSE), close=f"{product.close:%H:%M}")
        )
    if not product.listed:
        steps.append(note("not_listed", root=contract.root, edition=rules.name))
    steps += _expiry_notes(product, contract, question, last_day, final_day)
    figures = {
        "name": product.name,
        "unit": product.unit or None,
        "tick": tick,
        "multiplier": product.multiplier,
        "currency": product.currency,
        "last_trading_day": last_day,
        "final_settlement_day": final_day,
    }
    code = "verdict_no_expiry" if last_day is None else "verdict_expiry" if final_day else "verdict_last_day"
    verdict = note(code, last=last_day, final=final_day)
    return Answer("undecided" if questions(steps) else "ok", verdict, tuple(steps), as_plain(figures))


def _expiry_notes(
    product: Product, contract: Contract, question: CalendarQuestion, last_day: date | None, final_day: date | None
) -> list[Note]:
    expiry = product.expiry
    if expiry is None or last_day is None:
        needs = expiry.counted_from if expiry else "rule"
        return [note("expiry_unknown", "asked", expiry.section if expiry else "", needs=needs)]
    if question.daily_expiry or contract.listed_expiry:
        notes = [note("expiry_as_named", "applied", expiry.section, last=last_day)]
    else:
        code = (
            "expiry_in_london" if expiry.in_london else "expiry_before" if expiry.business_days_before else "expiry_on"
        )
        month = f"{contract.month.plus(expiry.months_later).first_day:%Y-%m}"
        values = {"days": expiry.business_days_before, "start": expiry.counted_from, "month": month, "last": last_day}
        if expiry.calendar_days_before:
            code, values["days"] = "expiry_days_before", expiry.calendar_days_before
        notes = [note(code, "applied", expiry.section, expiry.reading, **values)]
    if expiry.stops_at:
        notes.append(note("stops_at", "info", expiry.section, time=f"{expiry.stops_at:%H:%M}"))
    if expiry.quarterly_only and not contract.month.is_quarterly:
        notes.append(note("not_a_listed_month", "asked", "terms"))
    section = expiry.section if expiry.final_day_section is None else expiry.final_day_section
    notes.append(note("final_day", "info", section, final=final_day) if final_day else note("no_final_day", final=None))
    return notes


def answer_expiries(rules: Rules, question: ExpiriesQuestion) -> Answer:
    if question.days > MAX_DAYS_AHEAD:
        raise InputError(_("Look at most {days} days ahead.").format(days=MAX_DAYS_AHEAD), field="days")
    until = question.day + timedelta(days=question.days)
    found, steps = [], []
    for root, product in rules.edition.products.items():
        expiry = product.expiry
        if not product.listed or expiry is None or product.kind not in ("future", "option"):
            continue
        first = Month.of(question.day).plus(-expiry.months_later)
        months = [first.plus(n) for n in range(question.days // 28 + 3)]
        days = {m: rules.last_trading_day(product, m) for m in months if m.is_quarterly or not expiry.quarterly_only}
        found += [(day, root + m.code, product) for m, day in days.items() if day and question.day <= day <= until]
        if lacking := _first_month_without_dates(rules, product, question.day, until):
            is_partly_listed = any(its_product is product for _day, _symbol, its_product in found)
            code = "expiries_missing_from" if is_partly_listed else "expiries_missing"
            steps.append(note(code, "asked", expiry.section, root=root, month=lacking.code, needs=expiry.counted_from))
        if expiry.counted_from == "underlying" and not expiry.quarterly_only:
            steps.append(note("serial_expiries_missing", root=root))
    rows = [
        {
            "symbol": symbol,
            "last_trading_day": day,
            "final_settlement_day": final_settlement_day(rules, product, day),
            "days_left": (day - question.day).days,
        }
        for day, symbol, product in sorted(found, key=lambda each: each[:2])
    ]
    section = rules.edition.sections.last_trading_day
    steps.insert(0, note("expiries_listed", "info", section, first=question.day, last=until))
    return Answer("ok", note("verdict_expiries", count=len(rows), last=until), tuple(steps), as_plain({"rows": rows}))


def _first_month_without_dates(rules: Rules, product: Product, first: date, last: date) -> Month | None:
    """Return the first month that could expire between two days, but rests on a date that the desk has not given."""
    counted_from = product.expiry.counted_from if product.expiry else ""
    count = 12 * (last.year - first.year) + last.month - first.month + 1
    months = [Month.of(first).plus(n) for n in range(count)]
    if counted_from == "announcement":
        # Not every month has an announcement, so only a year without any is unknown.
        years = {day.year for day in rules.announcements}
        return next((month for month in months if month.year not in years), None)
    if counted_from == "shipment_notice":
        # A month's notice of shipment falls in the month before it.
        return next((month.plus(1) for month in months if not rules.last_trading_day(product, month.plus(1))), None)
    return None
