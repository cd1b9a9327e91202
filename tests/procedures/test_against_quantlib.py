import math
import random
from datetime import date, timedelta
from decimal import Decimal

import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from mxconsole.procedures.forms.final import answer_final
from mxconsole.procedures.forms.final_methods import FinalQuestion
from mxconsole.procedures.options.black import black
from tests.support import DAY, rules


@given(
    st.booleans(),
    st.floats(0.5, 140),
    st.floats(0.9, 1.1),
    st.floats(0.001, 0.8),
    st.integers(1, 700),
    st.floats(0, 0.08),
)
def test_blacks_model(is_call, forward, moneyness, volatility, days, rate):
    years, kind = days / 365, ql.Option.Call if is_call else ql.Option.Put
    expected = ql.blackFormula(
        kind, forward * moneyness, forward, volatility * math.sqrt(years), math.exp(-rate * years)
    )
    assert black(is_call, forward, forward * moneyness, volatility, years, rate) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("symbol", ["CRAH24", "CRAZ23", "CRAU24", "COAN24", "COAF24", "OISJ12"])
def test_compounding(symbol):
    generator = random.Random(symbol)
    rates = {
        date(2012, 1, 1) + timedelta(days=n): Decimal(generator.randrange(5000, 55000)) / 10_000 for n in range(4800)
    }
    answer = answer_final(rules(), FinalQuestion(symbol=symbol, day=DAY, rates=rates))
    start, last = (ql.DateParser.parseISO(answer.figures[key]) for key in ("from", "to"))

    ql.Settings.instance().evaluationDate = last + 10
    index = ql.OvernightIndex(symbol, 0, ql.CADCurrency(), ql.Canada(ql.Canada.Settlement), ql.Actual365Fixed())
    for day in index.fixingCalendar().businessDayList(start - 7, last):
        index.addFixing(day, float(rates[day.to_date()]) / 100)
    expected = ql.OvernightIndexedCoupon(last + 1, 1, start, last + 1, index).rate() * 100
    exact = next(step.values["rate"] for step in answer.steps if step.code == "rate_compounded")
    assert float(exact) == pytest.approx(expected, abs=1e-7)
