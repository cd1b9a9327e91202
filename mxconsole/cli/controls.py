"""Defines the commands that manage the desk's controls and its officials."""

import click

from mxconsole.cli import output
from mxconsole.cli.call import Call, command, reason_option
from mxconsole.cli.help import Group
from mxconsole.desk.controls import officials, policy


@command("controls")
@click.option("--second-approval", type=click.Choice(["on", "off"]), help="Switching it off takes two officials.")
@reason_option
def controls(call: Call, second_approval: str | None, reason: str) -> None:
    """Show or set the record's controls."""
    console, entries = call.console, []
    if second_approval:
        call.require_commit()
        entries = call.saved(policy.set_approval(console, second_approval == "on", reason))
    state = {
        "second_approval": policy.requires_approval(console, console.today),
        "signed": bool(console.record.roster().keys),
    }
    output.emit_fact(call, policy.approval_text(console), **state, entries=entries)


@command("list")
def list_officials(call: Call) -> None:
    """List the enrolled officials, and the requests that wait."""
    output.emit_rows(call, "officials", officials.official_rows(call.console), officials.COLUMNS)


@command("enrol")
@reason_option
def enrol(call: Call, reason: str) -> None:
    """Make a key for --official, or replace a forgotten one. From the first on, every entry is signed."""
    call.require_commit()
    assert call.console.ask_passphrase is not None
    entry = officials.enrol(call.console, call.console.ask_passphrase(is_new=True)[0], reason)
    output.emit_fact(call, officials.enrolment_text(call.console, entry), entries=call.saved([entry]))


@command("remove")
@click.argument("name")
@reason_option
def remove(call: Call, name: str, reason: str) -> None:
    """Ask that an official be removed. Another must approve."""
    call.require_commit()
    output.emit_fact(call, "", entries=call.saved([officials.ask_removal(call.console, name, reason)]))


@command("approve")
@click.argument("entry_id", metavar="ID", type=int)
@reason_option
def approve(call: Call, entry_id: int, reason: str) -> None:
    """Approve another official's request."""
    call.require_commit()
    entry = officials.approve_request(call.console, entry_id, reason)
    output.emit_fact(call, officials.still_waiting_text(call.console, entry_id), entries=call.saved([entry]))


COMMANDS = [
    controls,
    Group("officials", [list_officials, enrol, remove, approve], help="Enrol the officials who sign the record."),
]
