"""Prints a case as a PDF."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from mxconsole.desk.cancellation import effects
from mxconsole.desk.cancellation.case_edits import consent_of, parties_of
from mxconsole.desk.cancellation.cases import CaseFile
from mxconsole.desk.cancellation.notices import CaseNotices, call_rows
from mxconsole.desk.console import Console
from mxconsole.desk.entries.on_notices import MARKET, party_name
from mxconsole.desk.notices.sending import sendings
from mxconsole.desk.printing import document, entry_section
from mxconsole.files.writers.pdf import Section, write_pdf
from mxconsole.language import _
from mxconsole.market.times import iso
from mxconsole.procedures.cancellation.model import Case, Judgement
from mxconsole.procedures.explanation import Json
from mxconsole.record.entries import Entry
from mxconsole.wording.columns import cell, heading, is_numeric
from mxconsole.wording.mass_cases import left_out_text, outcome_counts, scope_text
from mxconsole.wording.sentences import NOTHING, cited, count, label, moment, money, number, word

_MASS_COLUMNS = (
    "id",
    "time",
    "symbol",
    "quantity",
    "price",
    "market_price",
    "buyer",
    "seller",
    "outcome",
    "adjusted_price",
)


def print_case(console: Console, file: CaseFile, path: Path) -> None:
    case, judgements = file.case, file.judgements(console.clock())
    answers = {True: _("agrees"), False: _("refuses"), None: _("no answer")}
    parties = (
        f"{word(p) if p in ('buyer', 'seller') else p} ({answers[consent_of(case, p)]})" for p in parties_of(case)
    )
    facts = [
        (_("Trading date"), str(case.day)),
        (_("Instrument"), case.subject),
        (_("Edition"), file.rules.name),
        (_("Ground"), label(case.ground)),
        (_("Requested at"), moment(iso(case.requested_at))),
        (_("Decided at"), moment(iso(case.decided_at)) if case.decided_at else label("pending")),
        *_price_facts(case, judgements),
        (_("Parties"), ", ".join(parties)),
    ]
    if case.scope:
        sections = _mass_sections(file, judgements)
    else:
        sections = [
            _trades_section(judgements),
            Section(_("Evidence"), [*map(cited, case.evidence.steps)] or [_("None.")]),
        ]
        sections += [Section(f"{_('Trade')} {each.trade.id}", [*map(cited, each.steps)]) for each in judgements]
    calls = [[cell(key, call[key]) for key in ("time", "participant", "said")] for call in call_rows(case)]
    sections.append(Section(_("Calls"), [], [(_("Time"), 1), (_("Participant"), 1.5), (_("What was said"), 4)], calls))
    own_ids, told = {entry.id for entry in file.entries}, defaultdict[Entry, list[str]](list)
    for entry, notice in sendings(console.record, case.day):
        if notice.about in own_ids:
            told[entry].append(party_name(notice.participant))
    entries = sorted((*file.entries, *told), key=lambda entry: entry.id)
    sections.append(entry_section(_("Entries"), entries, [", ".join(told[entry]) for entry in entries]))
    title = _("Cancellation case {number}").format(number=file.number)
    notices = CaseNotices.of(console, file)
    for party in (*notices.firms, MARKET):
        notice = notices.sent[party].notice if party in notices.sent else notices.to(party)
        sections.append(Section(title, notice.text.splitlines(), starts_a_page=True))
    write_pdf(path, document(console, title, facts, sections))


def _price_facts(case: Case, judgements: Sequence[Judgement]) -> list[tuple[str, str]]:
    if case.scope:
        taken = f"{scope_text(case.scope)} {left_out_text(case.scope)}".strip()
        return [(_("Trades"), taken), (_("Outcome"), outcome_counts(judgements))]
    return [
        (_("Acceptable market price"), number(case.market_price) or NOTHING),
        (_("Suggested price"), number(case.evidence.suggested_price) or NOTHING),
    ]


def _trades_section(judgements: Sequence[Judgement]) -> Section:
    return Section(
        _("Trades"),
        columns=[
            *(
                (_("Trade"), 1),
                (_("Time"), 1.6),
                (_("Instrument"), 1.4),
                (">" + _("Quantity"), 1),
                (">" + _("Price"), 1),
            ),
            *((_("Buyer"), 1), (_("Seller"), 1), (_("Outcome"), 1.6), (">" + _("Buyer's gain"), 1.3)),
        ],
        rows=[
            [
                *(trade.id, cell("time", iso(trade.time)), trade.symbol, count(trade.quantity), number(trade.price)),
                *(trade.buyer, trade.seller),
                f"{label(each.ruling.outcome)} {number(each.ruling.price)}" if each.ruling else label("pending"),
                money(each.dollar_effect, signed=True),
            ]
            for each in judgements
            for trade in [each.trade]
        ],
    )


def _mass_sections(file: CaseFile, judgements: Sequence[Judgement]) -> list[Section]:
    """Lay out a mass case with each rule once and each trade in one row, since their notes would fill a book."""
    firms = effects.firm_rows(file.rules, judgements)
    trades = [
        each.trade._asdict()
        | {
            "market_price": held.market_price,
            "outcome": each.ruling.outcome if each.ruling else "pending",
            "adjusted_price": each.ruling and each.ruling.price,
        }
        for held, each in zip(file.case.trades, judgements, strict=True)
    ]
    of_all = (step for each in judgements for step in each.steps if step.section and not step.values)
    reasons = [cited(step) for step in {step.code: step for step in of_all}.values()]
    return [
        Section(_("Reasons"), reasons or [_("None.")]),
        _table(_("Firms"), effects.firm_columns(firms), firms),
        _table(_("Trades"), _MASS_COLUMNS, trades),
    ]


def _table(title: str, keys: Sequence[str], rows: Sequence[Json]) -> Section:
    wider = ("time", "symbol", "outcome")
    columns = [(">" * is_numeric(key) + heading(key), 1.4 if key in wider else 1.0) for key in keys]
    return Section(title, columns=columns, rows=[[cell(key, row[key]) for key in keys] for row in rows])
