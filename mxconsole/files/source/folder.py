"""Lists a day's files on disk, and hashes them. It needs no Polars, so hashing can start while Polars is imported."""

from collections.abc import Collection, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from mxconsole.errors import InputError
from mxconsole.files.source.base import MEGABYTE, Digest, Source, Watch, data_files, digest_of, file_source
from mxconsole.market.events import SourceFile

_EDGE_BYTES = 65_536
# A file up to this size is hashed again whenever it grows. A larger one is known by its inode and its edges.
_COMPARED_WHOLE = 16 * MEGABYTE


class DayFiles:
    """Holds a day's files, and hashes them in the background.

    For a file that has only grown since `earlier`, only the new bytes are hashed.
    """

    def __init__(self, path: Path, pool: ThreadPoolExecutor, earlier: "DayFiles | None" = None) -> None:
        self.path = path
        self.sources = [file_source(file) for file in (data_files(path) if path.is_dir() else [path])]
        self._marks = {source.path: Bookmark.of(source) for source in self.sources}
        # These files are as they were, or have only had rows added.
        self.continued = {each.path for each in self.sources if earlier and earlier._is_continued_by(each)}
        self._watches = {source.path: Watch() for source in self.sources}
        self._hashes: dict[Path, Future[Digest]] = {}
        for each in self.sources:
            done = earlier._hashes[each.path] if earlier and each.path in self.continued else None
            self._hashes[each.path] = pool.submit(_digest_after, done, each, self._watches[each.path])

    def _is_continued_by(self, source: Source) -> bool:
        mark = self._marks.get(source.path)
        if mark is None or not mark.holds_in(source):
            return False
        hashed = self._hashes[source.path]
        if mark.size == source.size or mark.size > _COMPARED_WHOLE or hashed.exception():
            return True
        return digest_of(replace(source, size=mark.size), Watch()).state.digest() == hashed.result().state.digest()

    def hash_only(self, wanted: Collection[Path]) -> None:
        for path in self._watches.keys() - wanted:
            self._watches[path].cancelled = True

    def hashes(self, wanted: Iterable[Path]) -> tuple[SourceFile, ...]:
        return tuple(self._hashes[path].result().of_file(path) for path in dict.fromkeys(wanted))


def _digest_after(earlier: "Future[Digest] | None", source: Source, watch: Watch) -> Digest:
    return digest_of(source, watch, earlier.result() if earlier and not earlier.exception() else None)


class Bookmark(NamedTuple):
    """Keeps enough about a file to tell, later on, whether it has only grown."""

    size: int
    modified: int
    inode: int
    edges: tuple[bytes, bytes]

    @staticmethod
    def of(source: Source) -> "Bookmark":
        try:
            status = source.path.stat()
            return Bookmark(source.size, status.st_mtime_ns, status.st_ino, _edges(source, source.size))
        except (OSError, InputError):  # The error is reported later, if the file is read.
            return Bookmark(-1, 0, 0, (b"", b""))

    def holds_in(self, source: Source) -> bool:
        now = Bookmark.of(source)
        has_grown = 0 <= self.size < now.size and (now.inode == self.inode or self.size <= _COMPARED_WHOLE)
        return now == self or (has_grown and _edges(source, self.size) == self.edges)


def _edges(source: Source, size: int) -> tuple[bytes, bytes]:
    with source.reading() as stream:
        start = stream.read(min(_EDGE_BYTES, size))
        stream.seek(size - len(start))
        return start, stream.read(len(start))


@contextmanager
def day_files(path: Path, earlier: DayFiles | None = None) -> Iterator[DayFiles]:
    """Start hashing the files, and stop on leaving, so that a refusal or a cancellation need not wait for it."""
    with ThreadPoolExecutor(1) as pool:
        files = DayFiles(path, pool, earlier)
        try:
            yield files
        finally:
            files.hash_only(())
