"""Sets days' prices beside a reference, and says which other candidate would have matched."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from mxconsole.desk.console import Console
from mxconsole.desk.opening import open_day
from mxconsole.desk.settlement.board import Board
from mxconsole.desk.settlement.candidates import average_name, average_of, close_of, neighbours
from mxconsole.desk.settlement.export import official_settlement
from mxconsole.desk.settlement.lines import Line
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import InputError, Problem
from mxconsole.files.forms import Reference, read_reference
from mxconsole.files.writers.rows import write_table
from mxconsole.language import _, ngettext
from mxconsole.market.prices import approximate, round_to_tick, tick_at_or_above, tick_at_or_below
from mxconsole.market.symbols import contract
from mxconsole.market.times import at
from mxconsole.procedures.explanation import Json
from mxconsole.wording.sentences import cited, count, sentence, word

COLUMNS = ("date", "symbol", "price", "reference", "ticks", "method", "equals", "why")
RATE_COLUMNS = ("compared", "matched", "match_rate", "equals")
_MINUTES = (1, 2, 3, 5, 10, 15, 30, 60)
_OTHER_CLOSES = (time(13), time(15), time(16), time(16, 15), time(16, 30))


@dataclass
class Reconciliation:
    """Holds a row for every contract that the reference prices, and warnings about what was not compared."""

    rows: list[Json] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def differences(self) -> list[Json]:
        return [row for row in self.rows if row["price"] != row["reference"]]

    @property
    def matched(self) -> int:
        return len(self.rows) - len(self.differences)

    @property
    def text(self) -> str:
        text = ngettext(
            "The reference matches {matched} of {compared} price",
            "The reference matches {matched} of {compared} prices",
            len(self.rows),
        )
        return text.format(matched=count(self.matched), compared=count(len(self.rows)))

    def rates_by(self, key: str) -> list[Json]:
        """Return the match rate for each value of a column, with the candidates that explain most differences."""
        groups = defaultdict(list)
        for row in self.rows:
            groups[row[key]].append(row)
        rates = []
        for name, rows in groups.items():
            matched = sum(row["price"] == row["reference"] for row in rows)
            times = Counter(each for row in rows for each in row["candidates"])
            most = max(times.values(), default=0)
            best = "; ".join(each for each in times if times[each] == most)
            rates.append(
                {
                    key: name,
                    "compared": len(rows),
                    "matched": matched,
                    "match_rate": Decimal(1000 * matched // len(rows)) / 10,
                    "equals": best and f"{best} ({most}/{len(rows) - matched})",
                }
            )
        return rates

    def as_json(self) -> Json:
        totals = {"compared": len(self.rows), "matched": self.matched, "warnings": self.warnings}
        return totals | {"products": self.rates_by("product"), "steps": self.rates_by("method"), "contracts": self.rows}

    def export(self, path: Path) -> None:
        write_table(path, "contracts", COLUMNS, [{key: row[key] for key in COLUMNS} for row in self.rows], {})


def days_in(folder: Path) -> list[Path]:
    """Return the days' folders inside a folder, or the path itself if it holds no folders."""
    inner = sorted(each for each in folder.iterdir() if not each.name.startswith(".")) if folder.is_dir() else []
    return [each for each in inner if each.is_dir()] or [folder]


def reconcile(
    console: Console,
    days: Sequence[Path | Sheet],
    against: Path,
    on: date | None = None,
    on_progress: Callable[[float], None] | None = None,
) -> Reconciliation:
    found, reference, seen = Reconciliation(), None, set()
    roots: set[str] = set()
    for place, each in enumerate(days):
        if on_progress:
            on_progress(place / len(days))
        sheet = each if isinstance(each, Sheet) else open_day(console, each, on).sheet
        reference = reference or read_reference(against, sheet.day.date, console.answers(), sheet.rules)
        if None in reference.prices and len(days) > 1:
            raise InputError(Problem(_("has no column of dates, so it serves for one day only"), str(against)))
        if sheet.day.date in seen:
            raise InputError(
                Problem(_("is a second day dated {day}: give each date once").format(day=sheet.day.date), str(each))
            )
        seen.add(sheet.day.date)
        _compare(sheet.board, reference, found)
        roots.update(line.root for line in sheet.lines.values())
        del sheet  # This lets the day be freed before the next is read.
    if not found.rows:
        raise InputError(Problem(_("has no price of these days' contracts, so nothing was compared"), str(against)))
    if reference and (unpriced := sorted(roots - _roots_in(reference))):
        text = _("The reference has no price of these products, so they were not compared: {roots}.")
        found.warnings.append(text.format(roots=", ".join(unpriced)))
    if reference and (rows := reference.rows_without_contract):
        text = ngettext(
            "Row {row} of the reference names no contract.",
            "{count} rows of the reference name no contract. The first is row {row}.",
            len(rows),
        )
        found.warnings.append(text.format(count=count(len(rows)), row=rows[0]))
    return found


def _roots_in(reference: Reference) -> set[str]:
    return {contract(symbol).root for symbol in set[str]().union(*reference.prices.values())}


def _compare(board: Board, reference: Reference, found: Reconciliation) -> None:
    day = board.day.date
    prices = reference.prices.get(day) or reference.prices.get(None, {})
    found.rows += [_row(board, line, prices[symbol]) for symbol, line in board.lines.items() if symbol in prices]
    unlisted = {s for s in prices.keys() - board.lines.keys() if contract(s).root not in board.lineup.resting}
    priced_roots = _roots_in(reference)
    lacking = {symbol for symbol, line in board.lines.items() if symbol not in prices and line.root in priced_roots}
    if lacking:
        text = ngettext(
            "{day}: {count} contract has no price in the reference.",
            "{day}: {count} contracts have no price in the reference.",
            len(lacking),
        )
        found.warnings.append(text.format(day=day, count=count(len(lacking))))
    if unlisted:
        text = ngettext(
            "{day}: {count} price of the reference is for a contract that the day does not have.",
            "{day}: {count} prices of the reference are for contracts that the day does not have.",
            len(unlisted),
        )
        found.warnings.append(text.format(day=day, count=count(len(unlisted))))
    found.warnings += [f"{day}: {sentence(doubt.why)}" for doubt in board.open_doubts]


def _row(board: Board, line: Line, reference: Decimal) -> Json:
    settled, ticks = official_settlement(line), None
    if settled.price is not None and settled.tick:
        exact = Fraction(settled.price - reference) / Fraction(settled.tick)
        ticks = int(exact) if exact.denominator == 1 else approximate(exact, 2)
    differs = settled.price != reference
    equal = (
        list(dict.fromkeys(name for name, price in _candidates(board, line) if price == reference)) if differs else []
    )
    steps = [step for step in settled.steps if step.price is not None] or settled.steps
    return {
        "date": board.day.date,
        "product": line.root,
        "symbol": line.symbol,
        "price": settled.price,
        "reference": reference,
        "ticks": ticks,
        "method": settled.method or "needs_official",
        "candidates": equal,
        "equals": "; ".join(equal),
        "why": " ".join(map(cited, steps)) if differs else "",
    }


def _candidates(board: Board, line: Line) -> Iterator[tuple[str, Decimal | None]]:
    """Yield the prices from other windows, closing times and roundings, and those that are offered to an official."""
    settled, close = line.settlement, close_of(board, line)
    product = board.rules.product(contract(line.symbol))
    rounding = board.rules.edition.cascades[product.cascade].rounding if product and product.cascade else "nearest"

    def rounded(value: Fraction | Decimal | None) -> Decimal | None:
        if value is None or settled.tick is None:
            return None if value is None else approximate(Fraction(value), 9)
        if rounding != "nearest":
            return (tick_at_or_below if rounding == "down" else tick_at_or_above)(value, settled.tick)
        return round_to_tick(value, settled.tick, settled.previous_settlement)

    if settled.overridden:
        yield _("the price before the override"), settled.computed_price
    for minutes in _MINUTES:
        yield average_name(minutes), rounded(average_of(board, line, minutes, close))
    own = int(settled.range_minutes or 1) or 1
    for other in _OTHER_CLOSES:
        if (end := at(board.day.date, other)) != close:
            name = _("the closing average at {time}").format(time=f"{other:%H:%M}")
            yield name, rounded(average_of(board, line, own, end))
    if settled.tick and (mean := average_of(board, line, own, close)) is not None:
        yield _("the closing average, rounded down"), tick_at_or_below(mean, settled.tick)
        yield _("the closing average, rounded up"), tick_at_or_above(mean, settled.tick)
    yield from ((word(name), getattr(settled, name)) for name in ("last_trade", "bid", "offer", "previous_settlement"))
    if settled.bid is not None and settled.offer is not None:
        yield word("midpoint"), rounded((settled.bid + settled.offer) / 2)
    for each in neighbours(board, line):
        yield _("the change of a neighbouring month"), each.price
