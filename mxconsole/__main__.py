"""The program: commands, and the window, which alone loads Qt."""

import gc
import os
import sys
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mxconsole.desk.console import Console


def _open_window(console: "Console", day: Path | None, trading_date: date | None) -> int:
    from mxconsole.ui.application import run

    return run(console, day, trading_date)


def main() -> None:
    gc.set_threshold(1_000_000)  # a command makes many objects and little garbage
    # Readers and the window each need Python for a moment at a time, and must not wait long for a busy thread.
    sys.setswitchinterval(0.0005)
    # Polars passes this to its allocator: with one pool, what a thread has freed serves the next.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "narenas:1")
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # a windowed build has neither
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
        getattr(sys, name).reconfigure(encoding="utf-8", errors="replace")
    from mxconsole.cli.program import program

    try:
        program.main(prog_name="mxconsole", obj=_open_window)
    finally:
        gc.freeze()  # or leaving would look through every object once more


if __name__ == "__main__":
    main()
