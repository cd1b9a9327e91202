"""A block of a log as a table, with a column for each tag that matters."""

import operator
from collections.abc import Collection, Iterable
from functools import reduce

import polars as pl

from mxconsole.files.readers.fix.captures import as_fills
from mxconsole.files.readers.fix.messages import SOH, Fields, messages_in, separator_in
from mxconsole.files.readers.fix.names import INSTRUMENT_TAGS, PARTY_TAGS
from mxconsole.files.text import as_utf8

_SINGLE = (1, 10, 11, 14, 17, 19, 20, 31, 32, 35, 37, 38, 39, 40, 41, 43, 44, 49, 52, 54, 56, 59, 60, 75, 97,
           103, 122, 126, 150, 151, 432, 442, 548, 636, 828, 851, 855, 880, 1003, 1015, 1057, 1115)  # fmt: skip
# These may repeat, so each group is kept as one text, in the order of its fields.
_GROUPS = {"instrument": INSTRUMENT_TAGS, "parties": PARTY_TAGS}
_WANTED = {str(tag) for tags in (_SINGLE, *_GROUPS.values()) for tag in tags}
_SAMPLED_BYTES, _SPARE_FIELDS, _MOST_FIELDS = 200_000, 2, 200


def tags_in(block: bytes) -> tuple[pl.DataFrame, int]:
    """One row a message, with its line in `row`, counted from 0; and the number of line ends.

    Lines as an engine writes them are read all at once, as delimited text. Any other is tidied first.
    """
    text, sample = as_utf8(block), block[:_SAMPLED_BYTES]
    separator = separator_in(sample.decode(errors="ignore")).encode()
    width = min(max(line.count(separator) for line in sample.split(b"\n")) + _SPARE_FIELDS, _MOST_FIELDS)
    is_one_byte = len(separator) == 1
    cells = _cells(
        text.translate(bytes.maketrans(separator, b"=")) if is_one_byte else text.replace(separator, b"="), width
    )
    tags, line_ends = _by_tag(cells).with_row_index("row"), len(cells) - (not block.endswith(b"\n"))
    is_tidy = _is_tidy(cells) & tags["35"].ne_missing("AE")
    if is_tidy.all():
        return tags, line_ends
    lines = text.decode().split("\n")
    others = [
        (place, fill)
        for place in (~is_tidy).arg_true()
        for fields in messages_in(lines[place])
        for fill in (as_fills(fields) if ("35", "AE") in fields else [fields])
    ]
    if not others:
        return tags.filter(is_tidy), line_ends
    rows = pl.Series("row", [row for row, _fields in others], pl.UInt32)
    tidied = _tidied(fields for _row, fields in others).insert_column(0, rows)
    return pl.concat([tags.filter(is_tidy), tidied]).sort("row", maintain_order=True), line_ends


def _tidied(messages: Iterable[Fields]) -> pl.DataFrame:
    lines = [
        "8=FIX=" + "".join(f"{tag}={value.replace('=', ' ')}=" for tag, value in fields if tag in _WANTED)
        for fields in messages
    ]
    return _by_tag(_cells("\n".join(lines).encode(), max(line.count("=") for line in lines) // 2 + 1))


def _cells(text: bytes, width: int) -> pl.DataFrame:
    """With its separators turned to equals signs, a line's tags and values alternate. The first pair is 8=FIX."""
    schema = {
        f"{name}{n}": pl.UInt16 if n and name == "tag" else pl.String for n in range(width) for name in ("tag", "value")
    }
    return pl.read_csv(
        text,
        has_header=False,
        separator="=",
        quote_char=None,
        schema=schema,
        ignore_errors=True,
        truncate_ragged_lines=True,
        missing_columns="insert",
        extra_columns="ignore",
        raise_if_empty=False,
    )


def _is_tidy(cells: pl.DataFrame) -> pl.Series:
    """Whether it begins as FIX does, every tag is a number with a value, and it ends with its one checksum."""
    tests = [cells["tag0"].str.ends_with("8"), cells["value0"].str.starts_with("FIX")]
    has_ended = cells["tag1"].eq_missing(10)
    for n in range(1, cells.width // 2):
        tag, value = cells[f"tag{n}"], cells[f"value{n}"]
        if has_ended.any():
            tests += [tag.is_null() == has_ended, value.is_null() == has_ended]
        elif tag.has_nulls() or value.has_nulls():
            tests += [tag.is_not_null(), value.is_not_null()]
        has_ended |= tag.eq_missing(10)
    return reduce(operator.and_, tests, has_ended).fill_null(False)


def _by_tag(cells: pl.DataFrame) -> pl.DataFrame:
    """Of a tag that is repeated, the first."""
    found = {n: cells[f"tag{n}"].unique().to_list() for n in range(1, cells.width // 2)}

    def values(wanted: Collection[int], with_tags: bool = False) -> list[pl.Expr]:
        return [
            value if len(tags) == 1 else pl.when(pl.col(f"tag{n}") == tag).then(value)
            for n, tags in found.items()
            for tag in filter(wanted.__contains__, tags)
            for value in [f"{tag}=" + pl.col(f"value{n}") if with_tags else pl.col(f"value{n}")]
        ]

    nothing = pl.lit(None, pl.String)
    singles = {str(tag): pl.coalesce(values([tag]) or nothing) for tag in _SINGLE}
    groups = {
        name: pl.concat_str(values(tags, with_tags=True) or nothing, separator=SOH, ignore_nulls=True)
        for name, tags in _GROUPS.items()
    }
    return cells.with_columns(**singles, **groups).select(*singles, *groups)
