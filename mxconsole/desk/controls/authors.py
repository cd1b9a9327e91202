"""Whose name goes on an entry that sets up the desk."""

from dataclasses import replace

from mxconsole.desk.console import Console
from mxconsole.desk.controls import gate
from mxconsole.desk.controls.policy import requires_approval


def with_an_author(console: Console) -> Console:
    """Let the login stand in for a missing official, unless the record has second approval or signing."""
    if console.official_name or requires_approval(console, console.today) or console.record.roster().keys:
        return console
    return replace(console, official=gate.system_login())
