"""Keeps the latest results of each product and option month, so that a decision reprices only what it touches."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import chain
from typing import TypeVar

from mxconsole.market.symbols import contract, instrument
from mxconsole.procedures.options.black import underlying_of
from mxconsole.procedures.settlement.cascade import settle_product
from mxconsole.procedures.settlement.model import ClosingMarket, Decisions, Priced
from mxconsole.rulebook.products import Product
from mxconsole.rulebook.rules import Rules

T = TypeVar("T")
# Several results are kept, since a preview and the saved state take turns.
_KEPT = 3


class Results:
    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._recent: dict[str, list[Priced]] = defaultdict(list)
        self._months: dict[str, tuple[ClosingMarket, dict[str, tuple[ClosingMarket, set[str]]]]] = {}

    def priced(self, market: ClosingMarket, decisions: Decisions, month: str = "") -> Priced:
        recent = self._recent[month or market.root]
        found = next((each for each in recent if each.decisions == decisions and each.market == market), None)
        if found is None:
            product = self._rules.product(contract(next(iter(market.listings))))
            if not month and product and market.close and has_independent_months(self._rules, product):
                months = self._split(product, market).items()
                parts = (
                    self.priced(own, _of_month(product, name, own, futures, decisions), name)
                    for name, (own, futures) in months
                )
                settlements = tuple(chain.from_iterable(part.settlements for part in parts))
            else:
                settlements = settle_product(self._rules, market, decisions)
            found = Priced(market, decisions, settlements)
        self._recent[month or market.root] = [found, *(each for each in recent if each is not found)][:_KEPT]
        return found

    def _split(self, product: Product, market: ClosingMarket) -> dict[str, tuple[ClosingMarket, set[str]]]:
        """Split an option product's market by month.

        Each month gets its own market and the symbols of its underlyings.
        """
        kept = self._months.get(market.root)
        if kept is None or kept[0] != market:
            listings, trades, book = _by_month(market.listings), _by_month(market.trades), _by_month(market.book)
            months = {
                name: (
                    replace(market, listings=own, trades=trades.get(name, {}), book=book.get(name, {})),
                    {underlying_of(product, contract(symbol), listing) for symbol, listing in own.items()},
                )
                for name, own in listings.items()
            }
            kept = self._months[market.root] = market, months
        return kept[1]


def has_independent_months(rules: Rules, product: Product) -> bool:
    """Tell whether each month of this product can be priced without the others."""
    cascade = rules.edition.cascades[product.cascade]
    is_plain = all(step.does in ("average", "theoretical") for step in cascade.steps.values())
    return product.is_option and not product.follows and cascade.front_month is None and is_plain


def _by_month(by_symbol: Mapping[str, T]) -> dict[str, dict[str, T]]:
    found: dict[str, dict[str, T]] = defaultdict(dict)
    for symbol, value in by_symbol.items():
        for month in dict.fromkeys(leg.contract.month_symbol for leg in instrument(symbol).legs):
            found[month][symbol] = value
    return found


def _only(values: Mapping[str, T], keys: Collection[str]) -> dict[str, T]:
    return {key: value for key, value in values.items() if key in keys}


def _of_month(
    product: Product, month: str, market: ClosingMarket, underlyings: set[str], decided: Decisions
) -> Decisions:
    rate_months = sorted(
        (symbol for symbol in decided.related if contract(symbol).root == product.rate_from), key=contract
    )
    futures = {*underlyings, *rate_months[:1]}
    return replace(
        decided,
        overrides=_only(decided.overrides, market.listings),
        overridden_from=_only(decided.overridden_from, market.listings),
        unconfirmed=_only(decided.unconfirmed, market.listings),
        far_overrides=_only(decided.far_overrides, market.listings),
        volatilities=_only(decided.volatilities, [month]),
        smiles=_only(decided.smiles, [month]),
        expiries=_only(decided.expiries, [month]),
        related=_only(decided.related, futures),
        related_changes=_only(decided.related_changes, futures),
        related_marks=_only(decided.related_marks, futures),
    )
