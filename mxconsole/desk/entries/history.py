"""Reads the record back: entries as rows, one entry in full, and a contract's published prices."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from mxconsole.desk.entries.day_log import CASE_KINDS, CHANGE_KINDS, FINDING_KINDS, PUBLISHED_KINDS, judgements_of
from mxconsole.desk.entries.evidence import load, sources_of
from mxconsole.desk.forms.catalogue import FORMS
from mxconsole.files.writers.tables import write_table
from mxconsole.language import _
from mxconsole.market.events import key_parts
from mxconsole.market.symbols import parse_instrument
from mxconsole.procedures.cancellation.model import Case
from mxconsole.procedures.explanation import Answer, Note
from mxconsole.procedures.settlement.model import Settlement
from mxconsole.record.connection import damaged
from mxconsole.record.entries import Entry, Search
from mxconsole.record.store import Record, is_intact
from mxconsole.record.verify import Verification
from mxconsole.wording.sentences import NOTHING, label, number, sentence, word

KINDS = (
    *CHANGE_KINDS, "acknowledgement", "approval", *PUBLISHED_KINDS, "settlement", *CASE_KINDS, *FINDING_KINDS, *FORMS,
)  # fmt: skip
ENTRY_COLUMNS = (
    "id", "kind", "trading_date", "product", "symbol", "price", "official", "login", "recorded_at", "edition",
    "criteria", "refers_to", "hash",
)  # fmt: skip


@dataclass(frozen=True)
class Explained:
    """An entry in words: labelled facts, each headed list of steps, and the hashes that it rests on."""

    facts: list[tuple[str, str]]
    parts: list[tuple[str, tuple[Note, ...]]]
    hashes: list[tuple[str, str]]


def entry_row(entry: Entry) -> dict[str, Any]:
    return {column: getattr(entry, column) for column in ENTRY_COLUMNS}


def contract_named(text: str, on: date) -> str:
    return parse_instrument(text, on, allow_bare=True).symbol if text.strip() else ""


def export_entries(record: Record, search: Search, path: Path) -> int:
    """JSON also carries each entry's body, so that the chain can be checked elsewhere."""
    written = 0

    def rows() -> Iterator[dict[str, Any]]:
        nonlocal written
        for entry in record.stream(search):
            written += 1
            yield full_row(entry)

    write_table(path, "entries", ENTRY_COLUMNS, rows(), {})
    return written


def full_row(entry: Entry) -> dict[str, Any]:
    chained = {"body": entry.body_text, "attachments": entry.attachments_text, "previous_hash": entry.previous_hash}
    return entry_row(entry) | chained


def verification_text(checked: Verification) -> str:
    sound = _("The record is sound. Entries: {count}. Latest hash: {hash}")
    return checked.fault or (
        sound.format(count=checked.entries, hash=checked.head)
        if checked.entries
        else _("The record has no entries yet.")
    )


def price_history(record: Record, symbol: str) -> list[tuple[date, Decimal]]:
    rows = record.latest_prices(PUBLISHED_KINDS, symbol=symbol)
    return sorted((date.fromisoformat(day), Decimal(price)) for day, _symbol, price in rows)


def settlements_of(entry: Entry) -> list[Settlement]:
    return [load(Settlement, data) for data in entry.body.get("settlements", ())]


def subject_of(entry: Entry) -> str:
    """What a decision on the close was about, beyond its contract."""
    details = entry.body.get("change", {})
    if "event" in details:
        kind, symbol, event_id = key_parts(details["event"])
        terms = (
            f", {details['quantity']} × {number(details['price'])}, {details['time'][11:19]}"
            if "price" in details
            else ""
        )
        return f"{word(kind)} {event_id}, {symbol}{terms}"
    if "volatility" in details:
        percent = number((Decimal(details["volatility"]) * 100).normalize())
        return f"{details['month']}, {percent}%, {word(details['basis'])}"
    if "close" in details:
        return (
            f"{entry.product}, {details['close'] or word('early_close' if details['early_close'] else 'usual_close')}"
        )
    return entry.symbol or entry.product


def moves_text(moves: Sequence[Any]) -> str:
    def text(symbol: str, before: object, after: object) -> str:
        template = _("{symbol} to {after}") if before is None else _("{symbol} from {before} to {after}")
        return template.format(symbol=symbol, before=number(before), after=number(after) or _("no price"))

    return "; ".join(text(*move) for move in moves)


def explain(record: Record, entry: Entry) -> Explained:
    if not is_intact(entry):
        raise damaged(record.path, _("entry {id} was altered").format(id=entry.id))
    settlements = settlements_of(entry)
    own = next((each for each in settlements if each.symbol == entry.symbol), None)
    facts = [
        (_("Entry"), f"{entry.id}, {label(entry.kind)}"),
        (_("Trading date"), entry.trading_date),
        (_("Subject"), subject_of(entry)),
        (_("Price"), number(entry.price)),
        (_("Computed price"), number(own.computed_price) or NOTHING if own else ""),
        (_("Criteria"), entry.criteria),
        (_("Prices moved"), moves_text(entry.body.get("moves", []))),
        (_("Official"), f"{entry.official} ({entry.login})"),
        (_("Recorded at"), entry.recorded_at),
        (_("Edition"), entry.edition),
        (_("Refers to entry"), number(entry.refers_to)),
    ]
    parts = [(f"{each.symbol}  {number(each.price)}", each.marks + each.steps) for each in settlements]
    if "answer" in entry.body:
        answer = load(Answer, entry.body["answer"])
        parts.append((sentence(answer.verdict), answer.steps))
    if entry.kind in CASE_KINDS:
        case = load(Case, entry.body["case"])
        facts.insert(4, (_("Acceptable market price"), number(case.market_price)))
        parts.append((_("Evidence"), case.evidence.steps))
        for each in judgements_of(entry):
            outcome = word(each.ruling.outcome if each.ruling else "pending")
            parts.append(
                (f"{each.trade.id}, {each.trade.quantity} × {number(each.trade.price)}, {outcome}", each.steps)
            )
    hashes = [*((source.name, source.sha256) for source in sources_of(record, entry)), (_("Hash"), entry.hash)]
    return Explained([fact for fact in facts if fact[1]], [part for part in parts if part[1]], hashes)
