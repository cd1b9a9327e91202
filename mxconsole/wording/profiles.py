"""Says in sentences how a file was read. A profile comes here as the plain data that the record stores."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce

from mxconsole.language import N_, _, ngettext, with_colon
from mxconsole.market.events import FileReading
from mxconsole.market.spellings import simplified
from mxconsole.procedures.explanation import Json
from mxconsole.wording.files import name_of
from mxconsole.wording.sentences import count

_SEPARATORS = {",": N_("commas"), ";": N_("semicolons"), "\t": N_("tabs"), "|": N_("vertical bars")}
# Each key is the name of a profile's setting, with its value if the setting has only a few.
_SETTINGS = {
    "encoding": N_("The text is in {value}."),
    "zone": N_("Times are in {value}."),
    "time_format": N_("Times are written as {value}."),
    "decimal_mark": N_("The decimal mark is “{value}”."),
    "date_order": N_("The order of a date's parts is “{value}”."),
    "dates=calendar": N_("The dates are calendar dates."),
    "dates=trading": N_("The dates are trading dates."),
    "fills=traded": N_("A fill's quantity is what traded."),
    "fills=left": N_("A fill's quantity is what is left of the order."),
    "fills=echoed": N_("A fill is repeated by the next row."),
}
_SAID_ELSEWHERE = ("role", "headings", "columns", "codes", "scales", "symbols")


def reading_text(reading: FileReading) -> str:
    """Describe an ordinary file in one sentence. The desk's answers follow in full."""
    said = [_layout_text(reading.profile)]
    if answers := answers_text(reading.answers):
        said += [_("The desk answered:"), answers]
    if reading.rows_left_out or any("left_out" in each for each in reading.answers.get("columns", {}).values()):
        text = ngettext("{count} row is left out.", "{count} rows are left out.", reading.rows_left_out)
        said.append(text.format(count=count(reading.rows_left_out)))
    return " ".join(said)


def _layout_text(profile: Json) -> str:
    parts = [_("Read as “{role}”").format(role=name_of(profile["role"]))]
    if encoding := profile.get("encoding"):
        parts.append(_("in {encoding}").format(encoding=_encoding_name(encoding)))
    if (separator := profile.get("separator")) in _SEPARATORS:
        parts.append(_("separated by {separator}").format(separator=_(_SEPARATORS[separator])))
    if profile.get("header_row", 0) > 1:
        parts.append(_("from row {row}").format(row=profile["header_row"] + 1))
    if zone := _zone_in(profile):
        parts.append(_("with times in {zone}").format(zone=zone))
    return ", ".join(parts) + "."


def _zone_in(profile: Json) -> str:
    """Return the zone that a heading names, or else the profile's own. A blank stands for the venue's."""
    named = (column.get("zone") for column in profile.get("columns", {}).values())
    return str(next(filter(None, named), profile.get("zone", "")))


def _encoding_name(encoding: str) -> str:
    return encoding.removesuffix("-sig").upper().replace("CP125", "Windows-125")


def answers_text(answers: Json) -> str:
    """Say everything that the desk answered about a file, or return a blank if it answered nothing."""
    return " ".join([*_about_columns(answers.get("columns", {})), *_about_values(answers), *_about_settings(answers)])


def answers_or_none(answers: Json) -> str:
    return answers_text(answers) or _("No answer applies.")


def _about_columns(columns: Json) -> Iterator[str]:
    for heading, column in columns.items():
        if column.get("ignore"):
            yield _("The column “{heading}” is ignored.").format(heading=heading)
        if "field" in column and simplified(heading) != simplified(column["field"]):
            text = _("The column “{heading}” is read as “{field}”.")
            yield text.format(heading=heading, field=name_of(column["field"]))
        if "zone" in column:
            yield _("The times in “{heading}” are in {zone}.").format(heading=heading, zone=column["zone"])
        if "left_out" in column:
            text = _("Rows are left out where “{heading}” is {values}.")
            yield text.format(heading=heading, values=_listed(column["left_out"]))
        if "left_out_containing" in column:
            text = _("Rows are left out where “{heading}” contains {values}.")
            yield text.format(heading=heading, values=_listed(column["left_out_containing"]))
        if "kept" in column:
            text = _("Rows are kept where “{heading}” is {values}.")
            yield text.format(heading=heading, values=_listed(column["kept"]))


def _about_values(answers: Json) -> Iterator[str]:
    for field, meanings in answers.get("codes", {}).items():
        for code, meaning in meanings.items():
            text = _("In “{field}”, the code “{code}” means “{meaning}”.")
            yield text.format(field=name_of(field), code=code, meaning=name_of(meaning))
    for field, factor in answers.get("scales", {}).items():
        yield _("“{field}” is multiplied by {factor}.").format(field=name_of(field), factor=factor)
    for file, symbol in answers.get("symbols", {}).items():
        yield _("Every row of {file} is taken as {symbol}.").format(file=file, symbol=symbol)


def _about_settings(answers: Json) -> Iterator[str]:
    """Describe each setting. One that has no sentence is shown by its key, so that no answer is left out."""
    for name, value in answers.items():
        if name not in _SAID_ELSEWHERE:
            text = _SETTINGS.get(name) or _SETTINGS.get(f"{name}={value}") or N_("“{name}” is set to “{value}”.")
            yield _(text).format(name=name, value=value)


def _listed(values: Sequence[str]) -> str:
    shown = (_("“{text}”").format(text=value) if value else _("blank") for value in values)
    return reduce(lambda first, second: _("{first} or {second}").format(first=first, second=second), shown)


def reading_rows(readings: Iterable[FileReading]) -> list[tuple[str, str]]:
    """Give each file's name with its description. Files that were read alike share one row."""
    files: dict[str, dict[str, None]] = {}
    for reading in readings:
        files.setdefault(reading_text(reading), {})[reading.name] = None
    return [(", ".join(names), text) for text, names in files.items()]


def change_text(before: FileReading, after: FileReading) -> str:
    """Say how the desk's answers about a file differ between two readings."""
    then, now = (answers_or_none(given_in(each)) for each in (before, after))
    return with_colon(after.name, _("Before: {before} After: {after}").format(before=then, after=now))


def given_in(reading: FileReading) -> Json:
    """Return the desk's answers, with the zone in use, which may have been given by an option or an entry."""
    return reading.answers | ({"zone": reading.profile["zone"]} if "zone" in reading.profile else {})
