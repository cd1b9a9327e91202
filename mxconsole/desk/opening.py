"""Opens a day: its files are hashed while Polars is imported, and its rulebook is loaded while they are read."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from mxconsole.desk.console import Console
from mxconsole.files.source.base import Watch
from mxconsole.files.source.folder import day_files
from mxconsole.market.events import Role

if TYPE_CHECKING:
    from mxconsole.desk.settlement.summary import OpenDay
    from mxconsole.files.convert.symbols import Roots


def open_day(
    console: Console, path: Path, day: date | None = None, watch: Watch | None = None, earlier: "OpenDay | None" = None
) -> "OpenDay":
    """Read a day's files and settle the day.

    If `earlier` is a reading of the same files while they were growing, only what has been added since is read.
    """

    def zone_in_the_record(role: Role, on: date, starts: str) -> str:
        from mxconsole.desk.entries.on_files import declared_zone

        return declared_zone(console.record, on, role, starts)

    console.catch_up()
    if earlier is None:
        console.enter_venue()
    read_at, loaded = console.clock(), earlier.loaded if earlier else None
    with day_files(path, loaded.files if loaded else None) as files, ThreadPoolExecutor(1) as pool:
        from mxconsole.files.day import DeskKnowledge, load_day

        if earlier is None:
            pool.submit(_prepare_to_settle, console, day)
        desk = DeskKnowledge(answers=console.answers(), declared_zone=zone_in_the_record, roots=roots_of(console, day))
        loaded = load_day(files, day, desk, watch or Watch(), loaded)
    from mxconsole.desk.settlement.summary import settle_loaded

    return settle_loaded(console, loaded, read_at, earlier)


def roots_of(console: Console, day: date | None) -> "Roots":
    """Return a function that tells the reader of symbols what the rulebook says of each product's root."""
    from mxconsole.files.convert.symbols import KnownRoots

    @cache
    def roots() -> KnownRoots:
        # Before the trading date is known, the latest edition has every root.
        products = (
            console.rules_on(day or date.max).edition.products | console.rules_on(day or console.today).edition.products
        )
        rooted = {root: product for root, product in products.items() if root.isupper()}
        return KnownRoots(
            months_later={root: each.expiry.months_later if each.expiry else 0 for root, each in rooted.items()},
            strikes_below={root: each.strikes_below for root, each in rooted.items() if each.strikes_below},
        )

    return roots


def _prepare_to_settle(console: Console, day: date | None) -> None:
    """Load the procedures, the rulebook and the holidays in advance. Any error is raised again at their first use."""
    import_module("mxconsole.desk.settlement.summary")
    console.rules_on(day or console.today).calendar().is_open(console.today)
