"""Finds a date's files in the desk's usual place, and tells whether more of them may still come."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from mxconsole.desk.console import Console
from mxconsole.desk.routine.patterns import require_fixed_folder
from mxconsole.desk.routine.places import places_of
from mxconsole.errors import InputError
from mxconsole.files.source.base import file_state
from mxconsole.language import _


@dataclass(frozen=True, kw_only=True)
class Arrival:
    day: date
    path: Path
    has_files: bool
    is_trading_day: bool
    # A day is under way if it is today and some product has yet to close, so its files are worth following.
    is_under_way: bool

    @property
    def absence(self) -> str:
        """Say why there is nothing to open."""
        if not self.is_trading_day:
            return _("{day} is not a trading day, and {path} has no files.").format(day=self.day, path=self.path)
        return _("The files of {day} have not arrived in {path}.").format(day=self.day, path=self.path)


def arrival_of(console: Console, day: date) -> Arrival:
    places = places_of(console.record)
    if (path := places.files_on(day)) is None:
        raise InputError(_("The desk has not said where its files arrive. Use “mxconsole routine set --files”."))
    require_fixed_folder(places.day_files)
    rules = console.rules_on(day)
    is_trading_day = rules.calendar().is_open(day)
    closes = (rules.trading_hours(product, day)[1] for product in rules.edition.products.values())
    is_under_way = is_trading_day and day == console.today and any(console.clock() < close for close in closes)
    return Arrival(
        day=day, path=path, has_files=bool(file_state(path)), is_trading_day=is_trading_day, is_under_way=is_under_way
    )
