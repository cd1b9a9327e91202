"""Lists the prices that are not published, or that await an amendment or an approval."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from mxconsole.desk.controls.policy import approval_state
from mxconsole.desk.entries.catalogue import KINDS, act_of
from mxconsole.desk.entries.decisions import Decision, Override, OverrideCleared
from mxconsole.desk.entries.inventory import Inventory
from mxconsole.desk.entries.on_the_shift import Handover
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS, Approval
from mxconsole.desk.entries.unamended import unamended
from mxconsole.desk.today.closes import close_times
from mxconsole.desk.today.day_state import DayState
from mxconsole.desk.today.habits import RECENT_DAYS
from mxconsole.desk.today.items import Item, ItemKind
from mxconsole.desk.today.outlook import Outlook
from mxconsole.language import ngettext
from mxconsole.market.symbols import contract
from mxconsole.wording.causes import some_of
from mxconsole.wording.sentences import count

_PRODUCTS_NAMED = 12


def unpublished(outlook: Outlook) -> Iterator[Item]:
    for day in outlook.days:
        done = Counter(entry.product for entry in day.published.values())
        passed_over = day.set_aside(ItemKind.UNPUBLISHED) | _before_their_close(outlook, day)
        left = {root: prices for root, prices in _prices_left(outlook, day, done).items() if root not in passed_over}
        if total := sum(left.values()):
            text = ngettext(
                "{count} price is not published: {names}", "{count} prices are not published: {names}", total
            )
            yield Item(
                kind=ItemKind.UNPUBLISHED,
                date=day.date,
                count=total,
                text=text.format(count=count(total), names=some_of(list(left), _PRODUCTS_NAMED)),
                keys=tuple(left),
            )


def _prices_left(outlook: Outlook, day: DayState, done: Counter[str]) -> dict[str, int]:
    """Count each product's unpublished prices, from the day's inventories or, without any, from earlier days."""
    if day.inventories:
        listed = {root: prices for inventory in day.inventories for root, prices in inventory.contracts.items()}
        left = {root: prices - done[root] for root, prices in listed.items() if prices > done[root]}
        return {root: prices for root, prices in left.items() if done[root] or outlook.habits.publishes(root, day.date)}
    if not done and day.date not in outlook.recent_dates:
        return {}
    rules = outlook.rules
    usual = outlook.habits.published_before(day.date, since=rules.calendar().shift(day.date, -RECENT_DAYS))
    return {
        root: prices
        for root, prices in usual.items()
        if not done[root] and rules.calendar(rules.edition.products.get(root)).is_open(day.date)
    }


def _before_their_close(outlook: Outlook, day: DayState) -> set[str]:
    """Return the products that have yet to close today. One with no settlement time waits for the last close."""
    if day.date != outlook.today:
        return set()
    roots = {*outlook.products, *(root for inventory in day.inventories for root in inventory.contracts)}
    times = close_times(outlook.rules, day, roots)
    last = max(times.values(), default=0)
    # A list that is asked for as on a past morning still counts what was worked on later that day.
    now = outlook.console.clock() if day.inventories else outlook.now
    return {root for root in roots if now < times.get(root, last)}


def awaiting_approval(outlook: Outlook) -> Iterator[Item]:
    for day in outlook.days:
        if symbols := _held_for_approval(day):
            text = ngettext(
                "{count} price awaits approval: {names}", "{count} prices await approval: {names}", len(symbols)
            )
            yield _on_contracts(ItemKind.AWAITING_APPROVAL, day, symbols, text)


def needs_amendment(outlook: Outlook) -> Iterator[Item]:
    for day in outlook.days:
        if (moved := _moved_since_publication(day)) and (symbols := moved - _held_for_approval(day)):
            text = ngettext(
                "{count} published price has moved, and awaits amendment: {names}",
                "{count} published prices have moved, and await amendment: {names}",
                len(symbols),
            )
            yield _on_contracts(ItemKind.NEEDS_AMENDMENT, day, symbols, text)


def _on_contracts(kind: ItemKind, day: DayState, symbols: set[str], text: str) -> Item:
    names = sorted(symbols, key=contract)
    said = text.format(count=count(len(names)), names=some_of(names))
    return Item(kind=kind, date=day.date, count=len(names), text=said, keys=tuple(names), target=names[0])


def _standing_inventory(day: DayState) -> Inventory | None:
    """Return the latest inventory if its save decided nothing, since it describes the board before that save."""
    for entry, inventory in day.recorded_inventories[-1:]:
        if entry.kind in (*PUBLISHED_KINDS, Handover.kind):
            return inventory
    return None


def _moved_since_publication(day: DayState) -> set[str]:
    if day.open_files:
        return set(day.open_files.inventory.moved)
    moved = unamended(day.record, day.entries) if day.published else set()
    # Corrected files and changed rules move a price without any entry of its date.
    if inventory := _standing_inventory(day):
        moved |= {symbol for symbol in inventory.moved if day.published[symbol].id <= inventory.as_of}
    return moved


def _held_for_approval(day: DayState) -> set[str]:
    if day.open_files:
        return set(day.open_files.inventory.awaiting_approval)
    inventory = _standing_inventory(day)
    return set(inventory.awaiting_approval) if inventory else _moved_by_unapproved_decisions(day)


def _moved_by_unapproved_decisions(day: DayState) -> set[str]:
    """Return the contracts that unapproved decisions have moved, going by the moves that each recorded.

    A decision that was withdrawn, or replaced by an approved one, holds nothing up.
    """
    entries = [entry for entry in day.entries if entry.kind in KINDS and issubclass(KINDS[entry.kind], Decision)]
    is_required = bool(entries) and approval_state(day.record).is_on
    approved = {entry.refers_to for entry in day.of_kind(Approval.kind)}
    approved_prices: dict[str, Decimal | None] = {}
    prices: dict[str, Decimal | None] = {}
    overridden = set()
    for entry in entries:
        act = act_of(entry)
        assert isinstance(act, Decision)
        waits = entry.id not in approved and (is_required or (isinstance(act, Override) and act.needs_approval))
        for move in act.moves:
            prices[move.symbol] = move.after
            if waits:
                approved_prices.setdefault(move.symbol, move.before)
            else:
                approved_prices.pop(move.symbol, None)
        if isinstance(act, Override) and waits:
            overridden.add(act.symbol)
            prices[act.symbol] = act.price
        elif isinstance(act, Override | OverrideCleared):
            overridden.discard(act.symbol)
    held = overridden | {symbol for symbol, price in approved_prices.items() if prices[symbol] != price}
    published = {symbol: Decimal(entry.price) for symbol, entry in day.published.items() if entry.price}
    return {symbol for symbol in held if prices[symbol] not in (None, published.get(symbol))}
