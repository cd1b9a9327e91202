"""The program: commands, and the window, which alone loads Qt."""

import gc
import os
import sys
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mxconsole.desk.console import Console


def _open_window(console: "Console", day: Path | None, trading_date: date | None) -> int:
    from mxconsole.ui.application import run

    return run(console, day, trading_date)


def _leave_at_once(status: int) -> None:
    """A command has closed its files and joined its threads, so there is no need to free each object."""
    with suppress(OSError):  # the usual way out reports output that cannot be written
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)


def tune_process() -> None:
    gc.set_threshold(1_000_000)  # a command makes many objects and little garbage
    # Readers and the window each need Python for a moment at a time, and must not wait long for a busy thread.
    sys.setswitchinterval(0.0005)
    # Polars passes this to its allocator: with one pool, what a thread has freed serves the next.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "narenas:1")


def main() -> None:
    tune_process()
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # a windowed build has neither
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
        getattr(sys, name).reconfigure(encoding="utf-8", errors="replace")
    from mxconsole.cli.program import program

    try:
        program.main(prog_name="mxconsole", obj=_open_window)
    except SystemExit as end:
        if isinstance(end.code, int) and "mxconsole.ui" not in sys.modules:
            _leave_at_once(end.code)
        gc.freeze()  # or leaving would look through every object once more
        raise


if __name__ == "__main__":
    main()
