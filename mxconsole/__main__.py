"""Starts the program. It runs a command or opens the window, and loads Qt only for the window."""

import os
import sys
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from mxconsole import tuning

if TYPE_CHECKING:
    from mxconsole.desk.console import Console


def _open_window(console: "Console", day: Path | None, trading_date: date | None) -> int:
    from mxconsole.ui.application import run

    return run(console, day, trading_date)


def main() -> None:
    tuning.for_any_run()
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # A windowed build has no standard streams.
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
        getattr(sys, name).reconfigure(encoding="utf-8", errors="replace")
    from mxconsole.cli.program import program

    try:
        # On Windows, click would otherwise take the reason "~5 ticks away" for a path.
        program.main(prog_name="mxconsole", obj=_open_window, windows_expand_args=False)
    finally:
        tuning.stop_tracking_what_exists()


if __name__ == "__main__":
    main()
