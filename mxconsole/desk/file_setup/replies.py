"""Applies an official's reply about one file to the desk's earlier answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from mxconsole.errors import InputError
from mxconsole.files.formats.cells import value_of
from mxconsole.files.layouts import TRADES, Layout
from mxconsole.files.profile import Column, Exclude, Ignore, Profile, Use
from mxconsole.files.propose.answers import checked
from mxconsole.files.propose.header import Proposal
from mxconsole.files.propose.preview import FilePreview
from mxconsole.files.propose.questions import Topic
from mxconsole.language import _
from mxconsole.market.spellings import simplified
from mxconsole.market.symbols import ANY_YEAR, parse_instrument


@dataclass(kw_only=True)
class Reply:
    """Holds what an official says about one file.

    A column is named by its heading or its number. Whatever the reply does not mention stays as it was.
    """

    # This maps each field to the column that holds it.
    fields: dict[str, str] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)
    # These columns cease to be fields, and only mark rows to leave out.
    no_fields: list[str] = field(default_factory=list)
    # These map a column to the values whose rows are left out, or are kept.
    left_out: dict[str, list[str]] = field(default_factory=dict)
    kept: dict[str, list[str]] = field(default_factory=dict)
    # This maps each field to the meanings of its codes.
    codes: dict[str, dict[str, str]] = field(default_factory=dict)
    # A scale is keyed by its field or by its column.
    scales: dict[str, Decimal] = field(default_factory=dict)
    # This is the contract of every row. A blank withdraws an earlier answer.
    symbol: str | None = None
    # These are other parts of the profile by name, such as `zone` or `time_format`.
    settings: dict[str, Any] = field(default_factory=dict)

    def forget_column(self, name: str) -> None:
        self.fields = {each: column for each, column in self.fields.items() if column != name}
        self.ignored = [column for column in self.ignored if column != name]
        self.no_fields = [column for column in self.no_fields if column != name]
        self.left_out.pop(name, None)
        self.kept.pop(name, None)


def profile_with(reply: Reply, preview: FilePreview, layout: Layout) -> Profile:
    """Add the reply to what the desk has already said of such a file."""
    proposal = preview.proposal(layout)
    declared = proposal.declared
    columns = _columns(reply, preview, proposal)
    field_of = {simplified(name): column.field for name, column in columns.items() if isinstance(column, Use)}
    scales = declared.scales | {field_of.get(simplified(name), name): factor for name, factor in reply.scales.items()}
    profile = replace(
        declared,
        columns=columns,
        codes=declared.codes
        | {name: declared.codes.get(name, {}) | meanings for name, meanings in reply.codes.items()},
        scales={name: factor for name, factor in scales.items() if factor != 1},
        symbols=_symbols(reply, declared, Path(preview.source.name).name),
        **reply.settings,
    )
    return checked(profile)


def _symbols(reply: Reply, declared: Profile, file: str) -> dict[str, str]:
    if reply.symbol is None:
        return declared.symbols
    if not reply.symbol:
        return {name: symbol for name, symbol in declared.symbols.items() if name != file}
    parse_instrument(reply.symbol, ANY_YEAR)  # This raises an error if the text is not a symbol.
    return declared.symbols | {file: reply.symbol}


def _columns(reply: Reply, preview: FilePreview, proposal: Proposal) -> dict[str, Column]:
    declared = proposal.declared
    chosen = {field_name: column_named(text, declared) for field_name, text in reply.fields.items()}
    if len(set(chosen.values())) < len(chosen):
        raise InputError(_("A column can be used only once."))

    # The proposed fields are kept too, so that a later release reads such a file as this one does.
    proposed = {} if preview.is_a_log else proposal.profile.used
    columns: dict[str, Column] = {name: Use(field_name) for field_name, name in proposed.items()}
    columns |= declared.columns
    for field_name, name in chosen.items():
        _give_field(columns, field_name, name, proposal)
    for text in reply.ignored:
        columns[column_named(text, declared)] = Ignore()

    # On a plain tape of trades, a column of statuses is only tried as the action, until its values are sorted out.
    is_explained = "action" in chosen or "action" in declared.codes or "action" in reply.codes
    on_trial = None if is_explained or declared.layout is not TRADES or preview.is_a_feed else proposed.get("action")
    for text in dict.fromkeys([*reply.left_out, *reply.kept]):
        name = column_named(text, declared)
        if name in (on_trial, *reply.no_fields) and isinstance(columns.get(name), Use):
            del columns[name]
        columns[name] = with_values(columns.get(name), reply.left_out.get(text, ()), reply.kept.get(text, ()))
    return columns


def _give_field(columns: dict[str, Column], field_name: str, name: str, proposal: Proposal) -> None:
    """Make that column the field. The column that was the field, and any that competed for it, are then ignored."""
    holders = [each for each, column in columns.items() if isinstance(column, Use) and column.field == field_name]
    if holders == [name]:
        return
    for question in proposal.questions:
        if (question.topic, question.heading) == (Topic.RIVAL_COLUMNS, field_name):
            holders += [rival for rival in question.values if rival not in columns]
    columns.update(dict.fromkeys(holders, Ignore()))
    columns[name] = Use(field_name)


def column_named(text: str, profile: Profile) -> str:
    if text in profile.names:
        return text
    numbered = enumerate(profile.names, 1)
    found = [name for number, name in numbered if simplified(text) in (simplified(name), str(number))]
    if len(found) != 1:
        raise InputError(_("Exactly one column must be headed “{text}”.").format(text=text))
    return found[0]


def with_values(column: Column | None, left_out: Sequence[str], kept: Sequence[str]) -> Column:
    """Leave out some of a column's values and keep others. A column that is a field stays one."""
    if isinstance(column, Use):
        return replace(column, left_out=_updated(column.left_out, add=left_out, remove=kept))
    before = column if isinstance(column, Exclude) else Exclude()
    return Exclude(
        _updated(before.left_out, add=left_out, remove=kept), _updated(before.kept, add=kept, remove=left_out)
    )


def _updated(values: Sequence[str], add: Sequence[str], remove: Sequence[str]) -> tuple[str, ...]:
    removed = set(map(value_of, remove))
    return tuple(dict.fromkeys([*(each for each in values if value_of(each) not in removed), *add]))
