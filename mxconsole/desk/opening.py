"""Opens a day: its files are hashed while Polars is imported, and its rulebook is loaded while they are read."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from mxconsole.desk.console import Console, store_path
from mxconsole.files.folder import day_files
from mxconsole.files.settings import read_store
from mxconsole.files.sources import Watch

if TYPE_CHECKING:
    from mxconsole.desk.settlement.summary import OpenDay


def open_day(
    console: Console, path: Path, day: date | None = None, watch: Watch | None = None, earlier: "OpenDay | None" = None
) -> "OpenDay":
    """With `earlier`, a reading of the same files while they were growing, only what has been added is read."""

    def zones(role: str, on: date | None, starts: str) -> ZoneInfo | None:
        from mxconsole.desk.entries.on_files import declared_zone

        return console.zones.get(role) or (declared_zone(console.record, on, role, starts) if on else None)

    @cache
    def roots() -> dict[str, int]:
        # Before the trading date is known, the latest edition has every root.
        products = (
            console.rules_on(day or date.max).edition.products | console.rules_on(day or console.today).edition.products
        )
        return {
            root: each.expiry.months_later if each.expiry else 0 for root, each in products.items() if root.isupper()
        }

    read_at, loaded = console.clock(), earlier.loaded if earlier else None
    with day_files(path, loaded.files if loaded else None) as files, ThreadPoolExecutor(1) as pool:
        from mxconsole.files.loading import Desk, load_day

        if earlier is None:
            pool.submit(_prepare_to_settle, console, day)
        desk = Desk(mappings=read_store(store_path("mappings")), zones=zones, roots=roots)
        loaded = load_day(files, day, desk, watch or Watch(), loaded)
    from mxconsole.desk.settlement.summary import settle_loaded

    return settle_loaded(console, loaded, read_at, earlier)


def _prepare_to_settle(console: Console, day: date | None) -> None:
    """Load the procedures, the rulebook and the holidays. A failure is raised again when they are really asked for."""
    import_module("mxconsole.desk.settlement.summary")
    console.rules_on(day or console.today).calendar().is_open(console.today)
