"""Turns a block of a log into a table, with a column for each tag that matters."""

import operator
import re
from collections.abc import Collection, Iterable, Sequence
from functools import reduce
from typing import TypeAlias

import polars as pl

from mxconsole.files.formats.fix.framing import BEGIN, SOH
from mxconsole.files.formats.fix.messages import Message, messages_in
from mxconsole.files.formats.fix.names import INSTRUMENT_TAGS, PARTY_TAGS, group_of
from mxconsole.files.formats.fix.tags import Tag
from mxconsole.files.formats.fix.values import CAPTURE_ACK, CAPTURE_REPORT, MASS_REPORTS

# These may repeat, so each group is kept as one text, in the order of its fields.
_GROUPS: dict[str, Collection[str]] = {"instrument": INSTRUMENT_TAGS, "parties": PARTY_TAGS}
_FRAME = (Tag.BEGIN_STRING, Tag.BODY_LENGTH, Tag.MSG_TYPE, Tag.CHECKSUM)
_SINGLES = [tag.value for tag in Tag if tag not in {*INSTRUMENT_TAGS, *PARTY_TAGS, *_FRAME}]
_SINGLES += [Tag.MSG_TYPE.value, Tag.MULTILEG_TYPE.value]
_WANTED = {*Tag, *INSTRUMENT_TAGS}
# These have groups of their own, so each is read by itself.
_READ_ALONE = [CAPTURE_REPORT, CAPTURE_ACK, *MASS_REPORTS]
_TAG = r"^([0-9]{1,6})="
_SAMPLED_BYTES, _SAMPLED_LINES, _MOST_FIELDS, _MOST_TAGS = 200_000, 30, 200, 40
# A later line may be a little longer than those sampled, and a line may end without a separator.
_UNSAMPLED_FIELDS = 2
# These spare fields after a checksum show that no other message follows it.
_SPARE_FIELDS = 2

# For one place in the lines, this maps a tag to whether each line has that tag there.
Tagged: TypeAlias = dict[str, pl.Series]


def tags_in(text: bytes) -> tuple[pl.DataFrame, list[Message], int]:
    """Read a block's regular lines all at once, as delimited text, with each one's number from 0 in `row`.

    Return them, the messages of the irregular lines, and the number of line ends.
    """
    sample = text[:_SAMPLED_BYTES].decode(errors="ignore")
    separator, lines = found[1] if (found := BEGIN.search(sample)) else SOH, sample.split("\n")
    longest = min(max(line.count(separator) for line in lines) + _UNSAMPLED_FIELDS, _MOST_FIELDS)
    cells = _cells(text, separator, longest + _SPARE_FIELDS)
    places = _tagged(cells, [line.split(separator) for line in lines[:_SAMPLED_LINES]])
    tags, line_ends = _by_tag(cells, places), len(cells) - (not text.endswith(b"\n"))
    is_tidy = _is_tidy(cells, places) & ~tags[Tag.MSG_TYPE].is_in(_READ_ALONE).fill_null(False)
    if is_tidy.all():
        return tags, [], line_ends
    lines = text.decode().split("\n")
    others = [(row, fields) for row in (~is_tidy).arg_true() for fields in messages_in(lines[row])]
    return tags.filter(is_tidy), others, line_ends


def tags_of(messages: Sequence[Message]) -> pl.DataFrame:
    """Give the same columns to messages that were read one by one."""
    firsts = [dict(reversed(fields)) for _row, fields in messages]
    present = set[str]().union(*firsts)
    singles = {tag: [each.get(tag) for each in firsts] for tag in _SINGLES if tag in present}
    groups = {name: [group_of(fields, tags) for _row, fields in messages] for name, tags in _GROUPS.items()}
    rows = pl.Series("row", [row for row, _fields in messages], pl.UInt32)
    found = pl.DataFrame(singles | groups, dict.fromkeys([*singles, *groups], pl.String))
    return found.select(
        rows, *(tag if tag in present else pl.lit(None, pl.String).alias(tag) for tag in _SINGLES), *groups
    )


def _cells(text: bytes, separator: str, width: int) -> pl.DataFrame:
    """Split the lines so that each cell holds one field, written as tag=value."""
    is_one_byte = len(separator.encode()) == 1
    return pl.read_csv(
        text if is_one_byte else text.replace(separator.encode(), SOH.encode()),
        has_header=False,
        separator=separator if is_one_byte else SOH,
        quote_char=None,
        schema=dict.fromkeys(map(str, range(width)), pl.String),
        truncate_ragged_lines=True,
        missing_columns="insert",
        extra_columns="ignore",
        raise_if_empty=False,
    ).rechunk()


def _tagged(cells: pl.DataFrame, first_lines: list[list[str]]) -> list[Tagged]:
    """Find the tags at each place. Those of the first lines are tried first, since searching every cell is slow."""
    places: list[Tagged] = [{} for _place in cells.columns]

    def look_for(wanted: Iterable[tuple[int, str]]) -> None:
        tests = {f"{place} {tag}": _has(pl.col(str(place)), tag) for place, tag in wanted}
        for found in cells.select(**tests):
            place, tag = found.name.split()
            places[int(place)][tag] = found

    fields = {(place, cell[:7]) for line in first_lines for place, cell in enumerate(line[: cells.width]) if place}
    look_for(sorted({(place, tag[1]) for place, start in fields if (tag := re.match(_TAG, start))}))
    for place, column in enumerate(cells):
        if place and column.count() > sum(found.sum() for found in places[place].values()):
            others = column.filter(~reduce(operator.or_, places[place].values(), column.is_null()))
            tags = others.str.extract(_TAG).drop_nulls().unique(maintain_order=True)
            look_for((place, tag) for tag in tags.head(_MOST_TAGS))
    return places


def _has(cell: pl.Expr, tag: str) -> pl.Expr:
    """Tell whether the cell has that tag. A tag that is read counts only if it has a value."""
    found = cell.str.starts_with(f"{tag}=")
    return (found & (cell != f"{tag}=") if tag in _WANTED else found).fill_null(False)


def _is_tidy(cells: pl.DataFrame, places: list[Tagged]) -> pl.Series:
    """Mark the lines that hold exactly one message, with a field in every place up to its checksum."""
    never = pl.repeat(False, len(cells), eager=True)
    is_tidy = cells.to_series().str.contains("8=FIX", literal=True).fill_null(False)
    has_had: dict[str, pl.Series] = dict.fromkeys(_FRAME, never) | {Tag.BEGIN_STRING: is_tidy}
    for place, tagged in enumerate(places[1:], 1):
        is_tidy &= has_had[Tag.CHECKSUM] ^ reduce(operator.or_, tagged.values(), never)
        for tag in has_had.keys() & tagged:
            is_tidy &= ~(has_had[tag] & tagged[tag])
            has_had[tag] |= tagged[tag] & (tag != Tag.CHECKSUM or place + _SPARE_FIELDS < len(places))
    return is_tidy & has_had[Tag.CHECKSUM]


def _by_tag(cells: pl.DataFrame, places: list[Tagged]) -> pl.DataFrame:
    """Gather the cells into one column for each tag or group. A tag that is repeated gives its first value."""

    def fields(wanted: Collection[str]) -> list[pl.Expr]:
        return [
            pl.col(str(place)) if found.all() else pl.when(found).then(pl.col(str(place)))
            for place, tagged in enumerate(places)
            for tag, found in tagged.items()
            if tag in wanted
        ]

    def single(tag: str) -> pl.Expr:
        return pl.coalesce(own).str.slice(len(tag) + 1) if (own := fields([tag])) else pl.lit(None, pl.String)

    def group(tags: Collection[str]) -> pl.Expr:
        own = fields(tags)
        return pl.concat_str(own, separator=SOH, ignore_nulls=True) if len(own) > 1 else pl.coalesce(*own, pl.lit(""))

    columns = {tag: single(tag) for tag in _SINGLES} | {name: group(tags) for name, tags in _GROUPS.items()}
    return cells.with_row_index("row").select("row", **columns)
