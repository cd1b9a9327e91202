"""Chooses the symbols that placeholders and help give as examples, so that they suit the date and the venue."""

from datetime import date

from mxconsole.desk.console import Console
from mxconsole.errors import InputError
from mxconsole.market.symbols import Month

# These stand in while no rulebook can be read, or if it lists no future.
NO_EXAMPLES = dict.fromkeys(("root", "other_root", "future", "next_future"), "…")


def examples_on(console: Console, day: date) -> dict[str, str]:
    """Return two listed roots and the next two quarterly futures of the first, under the names that hints use."""
    try:
        products = console.rules_on(day).edition.products
    except InputError:
        return NO_EXAMPLES  # The strip says why the rulebook cannot be read.
    roots = [root for root, product in products.items() if product.listed and product.kind == "future"]
    if not roots:
        return NO_EXAMPLES
    # A future that may trade in blocks suits every form, and one that has options is likely to be well known.
    underlyings = {product.underlying for product in products.values() if product.listed}
    root, *others = sorted(roots, key=lambda each: (products[each].block_minimum is None, each not in underlyings))
    months = [month for ahead in range(1, 7) if (month := Month.of(day).plus(ahead)).is_quarterly]
    return {
        "root": root,
        "other_root": others[0] if others else "",
        "future": root + months[0].code,
        "next_future": root + months[1].code,
    }
