"""Keeps the details of an unexpected error in a log file, so that the user sees only a plain message."""

import traceback
from contextlib import suppress

from mxconsole import paths
from mxconsole.language import _
from mxconsole.market.times import iso, system_clock
from mxconsole.version import __version__

_MAX_LOG_BYTES = 1_000_000


def report_unexpected(error: BaseException) -> str:
    log = paths.data_folder() / "errors.log"
    with suppress(OSError):
        log.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if log.exists() and log.stat().st_size > _MAX_LOG_BYTES:
            log.replace(log.with_suffix(".log.1"))
        with log.open("a", encoding="utf-8", errors="replace") as stream:
            stream.write(
                f"{iso(system_clock())} mxconsole {__version__}\n{''.join(traceback.format_exception(error))}\n"
            )
    message = _("Something unexpected went wrong ({error}). What was saved is safe. The details are in {log}.")
    return message.format(error=type(error).__name__, log=log)
