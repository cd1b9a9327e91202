"""Keeps the details of an unexpected error in a log file, so that the user sees only a plain message."""

import errno
import re
import traceback
from contextlib import suppress

from mxconsole import paths
from mxconsole.disk import make_private_folder
from mxconsole.language import _
from mxconsole.market.times import iso, system_clock
from mxconsole.version import __version__

_MAX_LOG_BYTES = 1_000_000
_OUT_OF_MEMORY = re.compile(
    "(?i)allocate memory|out of memory|failed to map segment|start new thread|spawn thread"
    "|bad_alloc|temporarily unavailable"
)


def report_unexpected(error: BaseException) -> str:
    log = paths.data_folder() / "errors.log"
    with suppress(OSError):
        make_private_folder(log.parent)
        if log.exists() and log.stat().st_size > _MAX_LOG_BYTES:
            log.replace(log.with_suffix(".log.1"))
        with log.open("a", encoding="utf-8", errors="replace") as stream:
            stream.write(
                f"{iso(system_clock())} mxconsole {__version__}\n{''.join(traceback.format_exception(error))}\n"
            )
    if plain := _resource_error_text(error):
        return plain
    message = _("Something unexpected went wrong ({error}). What was saved is safe. The details are in {log}.")
    return message.format(error=type(error).__name__, log=log)


def _resource_error_text(error: BaseException | None) -> str:
    """Return a plain message if the error comes from a full disk, a lack of memory or a denied permission.

    These can surface anywhere, wrapped in a library's own error, so the whole chain of causes is searched.
    """
    while error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return _("The disk is full. Free some space, and try again. What was saved is safe.")
        if isinstance(error, MemoryError) or _OUT_OF_MEMORY.search(str(error)):
            return _("There is not enough memory. Close other programs, or raise the limit. What was saved is safe.")
        if isinstance(error, PermissionError):
            return _("You do not have permission to use {file}. What was saved is safe.").format(file=error.filename)
        error = error.__cause__ or error.__context__
    return ""
