from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mxconsole.errors import InputError
from mxconsole.market.spellings import date_order_shown_by, parse_date, parse_instant
from mxconsole.market.times import SECOND, day_bounds, iso
from tests.support import DAY


@pytest.mark.parametrize(
    "text",
    [
        "2012-02-27T14:59:30.250",
        "14:59:30,25",
        "2012-02-27T19:59:30.250Z",
        "2012-02-27 20:59:30.250+01:00",
        "27/02/2012 14:59:30.250",
        "2/27/2012 2:59:30.250 PM",
        "27 février 2012 14:59:30.250",
        "Feb 27, 2012 14:59:30.250",
        "20120227-14:59:30.250",
        "1330372770250",
        "1330372770.25",
    ],
)
def test_spellings_of_one_instant(text):
    assert iso(parse_instant(text, DAY)) == "2012-02-27T14:59:30.250-05:00"


def test_day_and_month_are_never_guessed():
    with pytest.raises(InputError, match="could be 2012-03-02 or 2012-02-03"):
        parse_date("02/03/2012")
    assert date_order_shown_by(["02/03/2012"]) is None
    assert date_order_shown_by(["02/03/2012", "27/02/2012"]) == "day_first"
    assert date_order_shown_by(["02/03/2012"], date(2012, 2, 3)) == "month_first"


@pytest.mark.parametrize("text", ["2012-11-04 01:30:00", "2012-03-11 02:30:00"])
def test_a_time_in_the_daylight_saving_change_needs_its_offset(text):
    with pytest.raises(InputError, match="daylight-saving"):
        parse_instant(text)


def test_a_day_on_which_clocks_go_back_has_25_hours():
    start, end = day_bounds(date(2012, 11, 4))
    assert end - start == 25 * 3600 * SECOND


@given(st.integers(10**18, 2 * 10**18))
def test_an_instant_survives_being_written(instant):
    assert parse_instant(iso(instant)) == instant


@given(st.text("0123456789:-/ .TZ+hpm", max_size=30))
def test_any_text_is_an_instant_or_a_message(text):
    with suppress(InputError):
        assert isinstance(parse_instant(text, DAY), int)
