"""A day's files on disk, and their hashes. It needs no Polars, so hashing can start while that is imported."""

from collections.abc import Collection, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from mxconsole.files.sources import Watch, data_files, file_source, fingerprint
from mxconsole.market.events import SourceFile


class DayFiles:
    def __init__(self, path: Path, pool: ThreadPoolExecutor) -> None:
        self.path = path
        self.sources = [file_source(file) for file in (data_files(path) if path.is_dir() else [path])]
        self._watches = {source.path: Watch() for source in self.sources}
        self._hashes = {each.path: pool.submit(fingerprint, each, self._watches[each.path]) for each in self.sources}

    def hash_only(self, wanted: Collection[Path]) -> None:
        for path in self._watches.keys() - wanted:
            self._watches[path].cancelled = True

    def hashes(self, wanted: Iterable[Path]) -> tuple[SourceFile, ...]:
        return tuple(self._hashes[path].result() for path in dict.fromkeys(wanted))


@contextmanager
def day_files(path: Path) -> Iterator[DayFiles]:
    """Leaving stops the hashing, so that a refusal or a cancellation need not wait for it."""
    with ThreadPoolExecutor(1) as pool:
        files = DayFiles(path, pool)
        try:
            yield files
        finally:
            files.hash_only(())
