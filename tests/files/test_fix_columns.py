"""Reading a block of a log by columns gives what reading each message by itself does."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mxconsole.files.formats.fix import columns
from mxconsole.files.formats.fix.messages import messages_in

FIELD = st.sampled_from(
    ["37=O1", "37=a=b", "44=133.21", "44=", "55=CGBH12", "448=P1", "452=1", "448=P2", "150=F", "15=CAD", "1=A",
     "58=x=y", "58=see 8=FIX.4.4", " 54=1", "54=2", "junk", "", "10=001", "8=FIX.4.4", "35=8", "9=12", "17=é"]
)  # fmt: skip
START = st.sampled_from(["8=FIX.4.4|9=1|35=8|", "12:00:01 in: 8=FIX.4.2|35=8|", "level=info 8=FIX.4.4|9=1|35=0|"])
END = st.sampled_from(["10=000|", "10=000|", "10=000", "10=000|\r", "10=000| ", "", "10=000|8=FIX.4.4|35=8|10=002|"])
LINE = st.builds(lambda start, fields, end: start + "".join(f"{each}|" for each in fields) + end,
                 START, st.lists(FIELD, max_size=6), END)  # fmt: skip


@given(st.lists(LINE | st.just("Session started"), max_size=8), st.sampled_from(["|", "\x01", "^A"]))
def test_lines_of_any_shape_read_the_same_either_way(monkeypatch, lines, separator):
    monkeypatch.setattr(columns, "_SAMPLED_LINES", 2)
    lines = [line.replace("|", separator) for line in ("8=FIX.4.4|9=1|35=8|10=000|", *lines)]
    tags, others, line_ends = columns.tags_in("".join(f"{line}\n" for line in lines).encode())
    messages = [(row, fields) for row, line in enumerate(lines) for fields in messages_in(line)]
    found = sorted(tags.to_dicts() + (columns.tags_of(others).to_dicts() if others else []), key=lambda row: row["row"])
    assert (found, line_ends) == (columns.tags_of(messages).to_dicts(), len(lines))


@pytest.mark.parametrize("end", ["|\n", "\n", "|\r\n"])
def test_an_engines_own_lines_are_not_read_one_by_one(monkeypatch, end):
    monkeypatch.setattr(columns, "messages_in", None)
    tags, _others, _line_ends = columns.tags_in(
        f"09:00:00 in: 8=FIX.4.4|9=1|35=8|37=O1|58=a=b|10=000{end}".encode() * 2
    )
    assert tags["37"].to_list() == ["O1", "O1"]
