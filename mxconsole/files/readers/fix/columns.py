"""A block of a log as a table, with a column for each tag that matters."""

from collections.abc import Collection, Iterable

import polars as pl

from mxconsole.files.readers.fix.captures import as_fills
from mxconsole.files.readers.fix.messages import SOH, Block, Fields, messages_in, separator_in
from mxconsole.files.readers.fix.names import INSTRUMENT_TAGS, PARTY_TAGS

_SINGLE = (10, 11, 14, 17, 19, 20, 31, 32, 35, 37, 38, 39, 40, 41, 43, 44, 49, 52, 54, 56, 59, 60, 97, 103, 122, 126,
           150, 151, 432, 442, 548, 636, 828, 880, 1003, 1115)  # fmt: skip
# These may repeat, so each group is kept as one text, in the order of its fields.
_GROUPS = {"instrument": INSTRUMENT_TAGS, "parties": PARTY_TAGS}
_WANTED = {str(tag) for tags in (_SINGLE, *_GROUPS.values()) for tag in tags}
_SAMPLED_BYTES, _SPARE_FIELDS = 200_000, 4


def tags_in(block: Block) -> pl.DataFrame:
    """One row a message, with its line in `row`. Lines as an engine writes them are read at once, as delimited text."""
    sample = block.text[:_SAMPLED_BYTES]
    separator = separator_in(sample.decode(errors="ignore")).encode()
    width = min(max(line.count(separator) for line in sample.split(b"\n")) + _SPARE_FIELDS, 200)
    cells = _cells(block.text.replace(separator, b"="), width)
    is_tidy = _is_tidy(cells)
    tags = _by_tag(cells).with_row_index("row", block.first_line)
    is_tidy &= tags["35"].ne_missing("AE")
    if is_tidy.all():
        return tags
    lines = block.text.decode().split("\n")
    others = [
        (place + block.first_line, fill)
        for place in (~is_tidy).arg_true()
        for fields in messages_in(lines[place])
        for fill in (as_fills(fields) if ("35", "AE") in fields else [fields])
    ]
    if not others:
        return tags.filter(is_tidy)
    rows = pl.Series("row", [row for row, _fields in others], pl.UInt32)
    tidied = _tidied(fields for _row, fields in others).insert_column(0, rows)
    return pl.concat([tags.filter(is_tidy), tidied]).sort("row", maintain_order=True)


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
    is_tidy = cells["tag0"].str.ends_with("8") & cells["value0"].str.starts_with("FIX")
    has_ended = pl.repeat(False, len(cells), eager=True)
    for n in range(1, cells.width // 2):
        tag, value = cells[f"tag{n}"], cells[f"value{n}"]
        if tag.has_nulls() or value.has_nulls() or has_ended.any():
            is_tidy &= (tag.is_null() == has_ended) & (value.is_null() == has_ended)
        has_ended |= tag.eq_missing(10)
    return (is_tidy & has_ended).fill_null(False)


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
