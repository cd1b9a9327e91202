"""Any input gets an answer, or a message that names its cause."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mxconsole.errors import InputError
from mxconsole.market.prices import parse_price, parse_quantity, parse_typed_price, parse_volatility
from mxconsole.market.spellings import parse_clock_time, parse_date, parse_instant
from mxconsole.market.symbols import parse_instrument
from tests.support import DAY, load

TODAY = DAY.replace(year=2026)
PARSERS = {
    "133.21 1,234.5 -0.03 1e5 1 234,5 $5 0.5% 99999999999": [
        parse_price, parse_typed_price, parse_quantity, parse_volatility,
    ],
    "2012-02-27T14:59:30.250-05:00 20120227-19:59:30.123 27/02/2012 2:59PM 1330372770123 40966.625 24:00 0001-01-01 "
    "9999-12-31T23:59:59Z 23:59:60 America/Chicago": [
        lambda text: parse_instant(text, DAY), lambda text: parse_instant(text, TODAY), parse_date, parse_clock_time,
    ],
    "BAXH12 baxh2 BAXH2012 OBXM12C98.75 SXO 120317C700.00 CGBH12-CGBM12 BAXH12-2*BAXM12+BAXU12 2CGFH12-1CGBH12": [
        lambda text: parse_instrument(text, DAY), lambda text: parse_instrument(text, DAY, allow_bare=True),
    ],
}  # fmt: skip
FIX = [
    "8=FIX.4.4|35=8|52=20120227-19:00:00|37=O1|17=E1|150=0|39=0|55=CGBH12|54=1|44=133.2|38=9|151=9|448=P1|452=1|10=0|",
    "8=FIX.4.4|35=8|60=20120227-19:59:30|37=O1|17=E2|150=F|39=1|55=CGBH12|54=1|44=133.2|31=133.2|32=5|151=4|1057=Y|10=0|",
    "8=FIX.4.4|35=AE|60=20120227-19:59:31|571=R1|55=CGB|200=201203|31=133.21|32=2|828=0|54=1|1=A|54=2|10=0|",
    "8=FIX.4.2|35=8|60=20120227-19:59:40|37=O1|17=E3|20=1|19=E2|55=CGBH12|54=1|10=0|",
]


def mutations_of(seeds, alphabet):
    """A sound text with a few stretches replaced, since random text never gets past the first check."""
    edit = st.tuples(st.floats(0, 1), st.integers(0, 4), st.text(alphabet, max_size=4) | st.text(max_size=2))

    def edited(text, edits):
        for share, length, new in edits:
            place = int(share * len(text))
            text = text[:place] + new + text[place + length :]
        return text

    return st.builds(edited, st.sampled_from(seeds), st.lists(edit, max_size=4))


@pytest.mark.parametrize("seeds", PARSERS)
@settings(max_examples=400)
@given(data=st.data())
def test_typed_and_written_values(seeds, data):
    text = data.draw(mutations_of([*seeds.split(), seeds[:22]], "0123456789٣²-+:.,/*eETZ CP"))
    for parse in PARSERS[seeds]:
        try:
            assert parse(text) is not None
        except InputError as error:
            assert str(error).strip()


@settings(max_examples=60, deadline=None)
@given(mutations_of(["\n".join(FIX) + "\n"], "0123456789=|-.:\n\x01FYAE"))
def test_a_fix_log(text):
    Path("drop.log").write_bytes(text.encode(errors="replace"))
    try:
        assert load("drop.log").day.date
    except InputError as error:
        assert all(problem.cause for problem in error.problems) and "drop.log" in str(error)
