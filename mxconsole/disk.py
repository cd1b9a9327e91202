"""Hides how operating systems differ when a file must last, stay private, or is held by another program."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO

IS_WINDOWS = os.name == "nt"


def make_private_folder(folder: Path) -> None:
    """Make a folder for its owner alone, which the owner can later share.

    On Windows it inherits its parent's permissions, because a private mode there would shut colleagues out for good.
    """
    folder.mkdir(mode=0o777 if IS_WINDOWS else 0o700, parents=True, exist_ok=True)


def sync_file(stream: IO[bytes]) -> None:
    """Return once what was written is on the disk."""
    stream.flush()
    _sync(stream.fileno())


def sync_folder(folder: Path) -> None:
    """Make a folder's new names last through a power cut. Windows and some shares have no such call."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)


def rename_durably(source: Path, target: Path) -> None:
    source.replace(target)
    sync_folder(target.parent)


def is_held(error: BaseException) -> bool:
    """Tell whether another program may have the file open. Windows reports that as a lack of permission."""
    return isinstance(error, OSError) and (error.errno == errno.EBUSY or (IS_WINDOWS and error.errno == errno.EACCES))


def _sync(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":
        import fcntl

        # On macOS fsync leaves the data in the drive's cache. Network shares refuse this stronger call.
        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
