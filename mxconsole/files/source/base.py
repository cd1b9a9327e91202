"""Reads a file's bytes in blocks, within stated limits of size."""

import hashlib
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, NamedTuple, TypeAlias, cast

from mxconsole.errors import InputError, LoadCancelledError, Problem, unreadable
from mxconsole.language import _
from mxconsole.market.events import Role, SourceFile
from mxconsole.market.spellings import folded

MEGABYTE = 1_000_000
MAX_BYTES = 4000 * MEGABYTE
MAX_WORKBOOK_BYTES = 500 * MEGABYTE
MAX_ROWS = 50_000_000
MAX_LINE_BYTES = 65_536
MAX_FIELD_LENGTH = 1000
# A tape packs about tenfold. Far more than that is not a tape, and would fill the memory before MAX_BYTES is reached.
MAX_PACKING_RATIO = 200
BLOCK_BYTES = 8 * MEGABYTE
# Followed files are checked for changes this often.
POLL_SECONDS = 0.02
# This holds each file's name, size and time of change.
FileState: TypeAlias = tuple[tuple[str, int, int], ...]
DATA_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".gz", ".zip", ".xlsx", ".xlsm", ".xls", ".parquet", ".log", ".fix")
ROLE_NAMES = {
    Role.TRADES: ("trades", "transactions", "operations"),
    Role.ORDERS: ("orders", "ordres"),
    Role.CONTRACTS: ("contracts", "contrats"),
    Role.CROSSES: ("crosses", "applications"),
}
# Spark, Dask, Arrow and DuckDB name the files of one table in this way.
_PART = re.compile(r"(part|data)[-_.](\d{1,5})(?!\d)(?!-\d\d-).*\.parquet", re.IGNORECASE)
_BY_SPARK = re.compile(r"part-\d{5}-")


@dataclass
class Watch:
    """Reports one load's progress, and lets it be cancelled. `growing` files may end in a half-written line."""

    on_progress: Callable[[float], None] | None = None
    growing: bool = False
    cancelled: bool = False
    total: int = 0
    done: int = 0

    def advance(self, size: int = 0) -> None:
        if self.cancelled:
            raise LoadCancelledError
        self.done += size
        if self.on_progress and self.total:
            self.on_progress(min(self.done / self.total, 1))


@dataclass(frozen=True)
class Source:
    """Gives access to one table's bytes.

    `size` is what they take on disk. A plain file is read no further than that, even if it grows.
    """

    name: str
    stem: str
    path: Path
    size: int
    open: Callable[[], IO[bytes]]
    packed: bool = False
    sheet: str = ""
    # Reading starts here, in a plain file that has already been read this far.
    start: int = 0
    # A format with a high cost for each block takes several at once.
    blocks_at_once: int = 1

    def problem(self, cause: str, row: int | None = None) -> InputError:
        return InputError(Problem(cause, self.name, row))

    @contextmanager
    def reading(self) -> Iterator[IO[bytes]]:
        try:
            with self.open() as stream:
                yield stream
        except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError, UnicodeError) as error:
            raise unreadable(self.name, error) from None

    def head(self, size: int) -> bytes:
        with self.reading() as stream:
            return stream.read(size)

    def zip_members(self) -> list[zipfile.ZipInfo]:
        """List the members of a zip archive, which a modern workbook also is. Any other file has none."""
        if self.head(4) != b"PK\x03\x04":
            return []
        with self.reading() as stream, zipfile.ZipFile(stream) as archive:
            return archive.infolist()

    def blocks(self, watch: Watch, limit: int = MAX_BYTES) -> Iterator[bytes]:
        limit = self.limit(limit)
        read, size = self.start, BLOCK_BYTES * self.blocks_at_once
        with self.reading() as stream:
            if read:
                stream.seek(read)
            while block := stream.read(size if self.packed else min(_to_end_of_line(stream, size), self.size - read)):
                read += len(block)
                self.refuse_beyond(limit, read if self.packed else self.size)
                watch.advance(len(block) // 8 if self.packed else len(block))
                yield block

    def whole(self, limit: int = MAX_WORKBOOK_BYTES) -> bytes:
        return b"".join(self.blocks(Watch(), limit))

    def limit(self, limit: int = MAX_BYTES) -> int:
        return min(limit, max(self.size * MAX_PACKING_RATIO, 50 * MEGABYTE))

    def refuse_beyond(self, limit: int, size: int) -> None:
        if size > limit:
            raise self.problem(_("is too large: over {limit} MB unpacked").format(limit=limit // MEGABYTE))


def _to_end_of_line(stream: IO[bytes], least: int) -> int:
    """Return a size for the next block that ends it with a line, so that it need not be cut and copied."""
    start = stream.tell()
    stream.seek(start + least)
    size = least + len(stream.readline(MAX_LINE_BYTES))
    stream.seek(start)
    return size


def file_source(path: Path) -> Source:
    try:
        size = path.stat().st_size
    except FileNotFoundError:
        raise InputError(Problem(_("does not exist"), str(path))) from None
    except OSError as error:
        raise unreadable(path, error) from None
    if not path.is_file():
        raise InputError(Problem(_("is not a file"), str(path)))
    stem = stem_of(path.absolute().parent.name if is_a_part(path) else path.name)
    return Source(str(path), stem, path, size, lambda: path.open("rb"))


def data_files(folder: Path) -> list[Path]:
    """List a folder's data files, with the Parquet parts of any subfolder that is named like a table."""
    try:
        found = []
        for path in sorted(folder.iterdir(), key=_in_order):
            is_a_table = path.suffix == ".parquet" or any(stem_of(path.name) in each for each in ROLE_NAMES.values())
            if is_a_table and path.is_dir():
                found += sorted(filter(is_a_part, path.iterdir()), key=_in_order)
            elif is_data_name(path.name) and path.is_file():
                found.append(path)
        return found
    except OSError as error:
        raise unreadable(folder, error) from None


def require_all_parts(folder: Path, is_its_own: bool) -> None:
    """Refuse a Parquet folder that lacks a part.

    If `is_its_own`, the folder belongs to one table and not to the whole day, so stray subfolders and Parquet files are
    refused too.
    """
    paths = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "_"))]
    for path in paths if is_its_own else ():
        if path.is_dir() or (path.suffix.lower() == ".parquet" and not is_a_part(path)):
            cause = _("is not named as the other parts are, and would not be read: rename it, or move it out")
            raise InputError(Problem(cause, str(path)))
    parts = list(filter(is_a_part, paths))
    numbers = {_in_order(path)[0] for path in parts}
    # Spark writes no file for a part that has no rows.
    if not any(_BY_SPARK.match(path.name) for path in parts) and (lost := set(range(1, max(numbers))) - numbers):
        raise InputError(Problem(_("lacks its part {number}: copy it again").format(number=min(lost)), str(folder)))


def _in_order(path: Path) -> tuple[int, Path]:
    """Sort parts by their numbers, so that part-10 comes after part-9."""
    found = _PART.fullmatch(path.name)
    return int(found[2]) if found else -1, path


def file_state(path: Path) -> FileState:
    """Return a value that changes whenever any of a day's files does."""
    try:
        files = data_files(path) if path.is_dir() else [path]
        return tuple((file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files)
    except (OSError, InputError):
        return ()


class Digest(NamedTuple):
    """Holds the hash of a file's first `size` bytes, in a state that can take more bytes."""

    size: int
    state: "hashlib._Hash"

    def of_file(self, path: Path) -> SourceFile:
        return SourceFile(path.name, self.size, self.state.hexdigest())


def digest_of(source: Source, watch: Watch, earlier: Digest | None = None) -> Digest:
    """Hash the file on disk as far as it was read, going on from an earlier hash if there is one."""
    done, state = (earlier.size, earlier.state.copy()) if earlier else (0, hashlib.sha256())
    buffer = memoryview(bytearray(min(source.size - done, BLOCK_BYTES)))
    with file_source(source.path).reading() as stream:
        stream.seek(done)
        while size := cast(io.BufferedReader, stream).readinto(buffer[: source.size - done]):
            state.update(buffer[:size])
            done += size
            watch.advance(size)
    return Digest(source.size, state)


def is_a_part(path: Path) -> bool:
    return bool(_PART.fullmatch(path.name))


def is_data_name(name: str) -> bool:
    return name.lower().endswith(DATA_SUFFIXES) and not name.startswith((".", "~$"))


def stem_of(name: str) -> str:
    return folded(name).split(".")[0].strip()
