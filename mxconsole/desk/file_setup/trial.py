"""Tries a reply on the whole of a file before it is kept, and gathers all that an official needs to see."""

from dataclasses import dataclass, field

from mxconsole.desk.file_setup.contents import Contents, contents_of
from mxconsole.desk.file_setup.replies import Reply
from mxconsole.desk.file_setup.survey import Survey, other_half_of_a_feed
from mxconsole.errors import InputError
from mxconsole.files.layouts import TRADES, Layout
from mxconsole.files.profile import Column, Profile, Use
from mxconsole.files.propose.codes import MEANINGS, meanings_of, sides_of
from mxconsole.files.propose.header import Proposal
from mxconsole.files.propose.questions import Question, Topic


@dataclass(kw_only=True)
class Trial:
    """Holds the result of trying a reply on a file. `fault` says why the file could not be read to its end."""

    # This profile would be the desk's answer if the reply were kept.
    declared: Profile
    # These are the fields on offer, and the use of each column. A feed has the fields of both its readings.
    fields: list[str] = field(default_factory=list)
    columns: dict[str, Column] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    contents: Contents = field(default_factory=Contents)
    proposal: Proposal | None = None
    fault: str = ""

    def column_of(self, field_name: str) -> str:
        used = (name for name, each in self.columns.items() if isinstance(each, Use) and each.field == field_name)
        return next(used, "")

    def meanings(self, field_name: str, column: str) -> dict[str, str]:
        """Give the meaning that each of a column's codes would have as this field, where it is known."""
        if field_name not in MEANINGS:
            return {}
        texts, declared = list(self.contents.values.get(column, ())), self.declared.codes.get(field_name, {})
        is_a_side = field_name in ("side", "aggressor")
        return sides_of(texts, column, declared) if is_a_side else meanings_of(field_name, texts, declared)


def try_reply(file: Survey, layout: Layout | None, reply: Reply, earlier: Trial | None = None) -> Trial:
    """Read a file under a reply, without keeping the reply.

    Only a reply that could never be followed raises an error. A file with no layout is shown but not examined.
    """
    profiles = file.profiles_with(reply, layout) if layout and reply != Reply() else []
    preview = file.read_by(profiles)
    trial = Trial(declared=profiles[0] if profiles else Profile(role=(layout or TRADES).name))
    try:
        proposal = trial.proposal = preview.proposal(layout or TRADES)
        trial.declared = proposal.declared
        if earlier and earlier.proposal and _shape_of(earlier.proposal) == _shape_of(proposal):
            trial.contents = earlier.contents
        elif not preview.is_a_log:
            trial.contents = contents_of(proposal)
        if layout:
            trial.fields, trial.columns = list(layout.fields), dict(proposal.profile.columns)
            if other := other_half_of_a_feed(preview, layout):
                _add_other_half(trial, preview.proposal(other).profile)
            trial.questions = file.examined(preview, layout).questions
    except InputError as error:
        trial.fault = str(error)
    return trial


def _add_other_half(trial: Trial, other: Profile) -> None:
    """Add the fields that only the other reading of a feed has, with their columns."""
    for field_name in [each for each in other.layout.fields if each not in trial.fields]:
        trial.fields.append(field_name)
        if (name := other.used.get(field_name)) and not isinstance(trial.columns.get(name), Use):
            trial.columns[name] = other.columns[name]


def _shape_of(proposal: Proposal) -> tuple[object, ...]:
    profile = proposal.profile
    return profile.encoding, profile.separator, profile.header_row, profile.headings


def suggested_fields(trial: Trial) -> dict[str, str]:
    """Suggest a column for each missing field that the values of just one free column would fit."""
    missing = [each.heading for each in trial.questions if each.topic is Topic.MISSING_FIELD]
    if trial.proposal is None:
        return {}
    found = trial.proposal.first.by_values(missing, trial.proposal.profile.used)
    return {name: found[name] for name in missing if name in found and found[name] not in trial.declared.columns}


def changed_profiles(file: Survey, layout: Layout | None, reply: Reply) -> list[Profile] | None:
    """Return the profiles to keep, which are none for a file that is not to be read, or None if nothing has changed."""
    if layout is file.layout and (layout is None or reply == Reply()):
        return None
    profiles = file.profiles_with(reply, layout) if layout else []
    if layout and layout is file.layout and not reply.settings.get("encoding"):
        return None if profiles == file.profiles_with(Reply(), layout) else profiles
    return profiles
