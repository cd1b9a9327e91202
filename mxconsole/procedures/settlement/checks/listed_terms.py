"""Terms that the contracts file gives an option, and that no option of its month can have."""

from collections import defaultdict
from collections.abc import Iterator

from mxconsole.market.events import Role
from mxconsole.market.symbols import Month, contract
from mxconsole.procedures.explanation import note
from mxconsole.procedures.settlement.checks.model import Doubt
from mxconsole.procedures.settlement.checks.scene import Scene


def impossible_terms(scene: Scene) -> Iterator[Doubt]:
    """One doubt for each option month and wrong value."""
    found = defaultdict(list)
    for symbol in scene.months_of(root for root, each in scene.products.items() if each.product.is_option):
        series, listing = contract(symbol), scene.day.contracts[symbol]
        if listing.expiry and Month.of(listing.expiry) > series.month:
            found["doubt_late_expiry", series.month_symbol, str(listing.expiry)].append(symbol)
        if listing.underlying and contract(listing.underlying).month < series.month:
            found["doubt_early_underlying", series.month_symbol, listing.underlying].append(symbol)
    for (code, month, given), symbols in found.items():
        why = note(code, file=scene.file(Role.CONTRACTS), month=month, given=given)
        yield Doubt(key=f"meaning:{month}:{given}", why=why, symbols=tuple(symbols))
