"""Shows an option product's months: their inputs, their series side by side, and their implied volatilities."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

import polars as pl

from mxconsole.desk.entries.decisions import SmileChosen, VolatilityEntered
from mxconsole.desk.entries.sign_offs import PUBLISHED_KINDS, Publication
from mxconsole.desk.settlement.lines import Line
from mxconsole.desk.settlement.sheet import Sheet
from mxconsole.errors import InputError, not_one_of
from mxconsole.language import _
from mxconsole.market.day import IS_MARKET_TRADE
from mxconsole.market.events import Basis
from mxconsole.market.prices import from_scaled
from mxconsole.market.symbols import contract
from mxconsole.procedures.options.black import Model
from mxconsole.procedures.options.smile import Point
from mxconsole.procedures.settlement.close import Close
from mxconsole.procedures.settlement.model import Volatility
from mxconsole.procedures.settlement.option_terms import Terms
from mxconsole.record.entries import Search
from mxconsole.wording.causes import some_of

_TRADES_A_SERIES = 5


class Observed(NamedTuple):
    """Holds the volatility that one market price implies, and the `weight` that the price deserves.

    It serves only for the chart and for a suggestion, so floats will do.
    """

    kind: str
    strike: float
    volatility: float
    weight: float


@dataclass(frozen=True)
class OptionMonth:
    sheet: Sheet
    close: Close
    name: str
    lines: list[Line]

    @property
    def volatility(self) -> Volatility | None:
        return self.close.groups[self.lines[0].symbol].volatility

    @property
    def basis(self) -> Basis:
        return self.volatility.basis if self.volatility else Basis.PRICE

    @property
    def expiry(self) -> date | None:
        return self.close.groups[self.lines[0].symbol].expiry

    @property
    def smile(self) -> list[Point]:
        """Return the volatility that each strike's own market implies at the close."""
        smile = self.close.smile(self.lines[0].symbol)
        return smile.points() if smile else []

    @property
    def uses_smile(self) -> bool:
        return self.lines[0].symbol in self.close.on_a_smile and bool(self.smile)

    @property
    def has_sound_smile(self) -> bool:
        return bool(self.smile) and not self.sheet.board.checks_in_doubt(self.lines[0].symbol)

    def terms(self, line: Line) -> Terms | None:
        found = self.close.groups[line.symbol].terms
        return found if isinstance(found, Terms) else None

    def _model(self, line: Line) -> Model | None:
        return self.close.groups[line.symbol].model

    def implied_by_price(self, line: Line) -> float | None:
        model, price, tick = self._model(line), line.settlement.price, self.close.tick(line.symbol)
        return model.implied(contract(line.symbol), price, tick) if model and price else None

    @cached_property
    def observed(self) -> list[Observed]:
        found = []
        for kind, symbol, model, price in (*self._trades(), *self._quotes()):
            series = contract(symbol)
            if volatility := model.implied(series, price, self.close.tick(symbol)):
                vega = model.value(series, volatility * 1.01) - float(price)
                found.append(Observed(kind, float(series.strike), volatility, max(vega, 1e-12) / volatility))
        return found

    @property
    def implied(self) -> Volatility | None:
        """Return the mean volatility of the trades and midpoints, weighted by vega, to three figures.

        Files that are in doubt give None.
        """
        used = [each for each in self.observed if each.kind in ("trade", "midpoint")]
        if not used or self.sheet.board.checks_in_doubt(self.lines[0].symbol):
            return None
        mean = fmean([each.volatility for each in used], [each.weight for each in used])
        return Volatility(Decimal(f"{mean:.3g}"), self.basis)

    def _quotes(self) -> Iterator[tuple[str, str, Model, Decimal]]:
        for line in self.lines:
            bid, offer = line.settlement.bid, line.settlement.offer
            if (bid or offer) and (model := self._model(line)):
                prices = {"bid": bid, "offer": offer, "midpoint": bid and offer and (bid + offer) / 2}
                yield from ((kind, line.symbol, model, price) for kind, price in prices.items() if price)

    def _trades(self) -> Iterator[tuple[str, str, Model, Decimal]]:
        """Yield each series' last trades, each with the model at the underlying's last trade before it, if any."""
        day, decisions = self.sheet.day, self.close.decisions
        models = {line.symbol: own for line in self.lines if line.symbol in day.codes and (own := self._model(line))}
        if not models:
            return
        counted = IS_MARKET_TRADE & (pl.col("time") <= self.close.time)
        rows = (
            day.trades_of(*models)
            .filter(counted)
            .filter(pl.int_range(pl.len()).reverse().over("symbol") < _TRADES_A_SERIES)
        )
        underlying = self.close.groups[next(iter(models))].underlying
        futures = day.trades_of(underlying).filter(counted).select("time", forward="price")
        forwards = rows.join_asof(futures, on="time", check_sortedness=False)["forward"]
        for trade, forward in zip(day.as_trades(rows), forwards, strict=True):
            if trade.key not in (*decisions.disregarded, *decisions.cancelled):
                own = models[trade.symbol]
                yield (
                    "trade",
                    trade.symbol,
                    own.at(from_scaled(forward)) if forward else own,
                    decisions.adjusted.get(trade.key, trade.price),
                )

    @cached_property
    def yesterday(self) -> Volatility | None:
        """Return the volatility behind the last trading day's published prices, or else the one entered that day."""
        sheet, root = self.sheet, self.lines[0].root
        day = sheet.rules.calendar(self.close.product).shift(sheet.day.date, -1)
        # A series that traded has no model price, and those near the money often do, so the far strikes are asked too.
        asked = {line.symbol for line in (self.lines[0], *self.lines[len(self.lines) // 2 :][:3], self.lines[-1])}
        searches = (Search(day, day, symbol, kinds=PUBLISHED_KINDS) for symbol in asked)
        published = [entry for search in searches for entry in sheet.console.record.find(search)]
        for entry in sorted(published, key=lambda entry: entry.id, reverse=True):
            for step in Publication.read(entry).settlements[0].steps:
                if step.code == "theoretical":
                    return Volatility(Decimal(step.values["volatility"]) / 100, Basis(step.values["basis"]))
        entries = sheet.console.record.find(Search(day, day, root, kinds=(VolatilityEntered.kind,)), newest_first=True)
        entered = (each for each in map(VolatilityEntered.read, entries) if each.month == self.name)
        return next((Volatility(each.volatility, each.basis) for each in entered), None)

    def by_strike(self) -> dict[Decimal, dict[str, Line]]:
        found: dict[Decimal, dict[str, Line]] = defaultdict(dict)
        for line in self.lines:
            found[contract(line.symbol).strike][contract(line.symbol).right] = line
        return found


def option_months(sheet: Sheet) -> dict[str, OptionMonth]:
    months: dict[str, OptionMonth] = {}
    for root, priced in sheet.priced.items():
        product = sheet.board.lineup.product(root)
        if product and product.is_option and priced.market.close is not None:
            close = Close(sheet.rules, product, priced.market, priced.decisions, priced.market.close)
            for each in priced.settlements:
                name = contract(each.symbol).month_symbol
                if name not in months:
                    months[name] = OptionMonth(sheet, close, name, [])
                months[name].lines.append(sheet.lines[each.symbol])
    return months


def volatility_decision(month: OptionMonth, volatility: Volatility) -> VolatilityEntered:
    first = month.lines[0]
    return VolatilityEntered(
        root=first.root, symbol=first.symbol, month=month.name, volatility=volatility.value, basis=volatility.basis
    )


def smile_decision(month: OptionMonth, is_used: bool) -> SmileChosen:
    if is_used and not month.smile:
        text = _("{month} has no smile: no series has a fresh trade or a narrow market that implies a volatility.")
        raise InputError(text.format(month=month.name))
    first = month.lines[0]
    return SmileChosen(root=first.root, symbol=first.symbol, month=month.name, is_used=is_used)


def month_named(sheet: Sheet, text: str) -> OptionMonth:
    months, name = option_months(sheet), contract(sheet.board.find_month(text).symbol).month_symbol
    if name not in months:
        raise not_one_of(text, months)
    return months[name]


@dataclass(frozen=True)
class CarriedOver:
    """Holds yesterday's volatility for each month that has none today, and the months that had none then either."""

    decisions: list[VolatilityEntered]
    left_without: list[str]

    @property
    def shortfall(self) -> str:
        if not self.left_without:
            return ""
        text = _("The record has no volatility of the last trading day for: {names}.")
        return text.format(names=some_of(self.left_without))


def carried_over(months: Iterable[OptionMonth]) -> CarriedOver:
    """Offer yesterday's volatilities. One that today's files or an official gave is newer, and is never replaced."""
    lacking = [month for month in months if month.volatility is None and not month.uses_smile]
    return CarriedOver(
        decisions=[volatility_decision(month, month.yesterday) for month in lacking if month.yesterday],
        left_without=[month.name for month in lacking if month.yesterday is None],
    )
