"""There is one suggested market price, whoever asks for it."""

import random
from dataclasses import replace
from decimal import Decimal

import pytest

from mxconsole.desk.cancellation import case_edits
from mxconsole.desk.cancellation.cases import CaseBook
from mxconsole.desk.cancellation.markets import market_at, market_of
from mxconsole.desk.cancellation.suspects import outside_their_range, scan_of, unchecked_text
from mxconsole.desk.entries.answers import log_answer
from mxconsole.desk.entries.evidence import provenance
from mxconsole.desk.entries.on_halts import HaltDeclared
from mxconsole.desk.forms.questions import ask
from mxconsole.desk.forms.telephone import CROSS, NO_CANCEL
from mxconsole.desk.opening import open_day
from mxconsole.desk.surveillance.auditing import audit_of
from mxconsole.market.halts import Halt
from mxconsole.market.times import SECOND, clock_text, iso
from mxconsole.procedures.cancellation.model import Ground
from mxconsole.wording.sentences import sentence
from tests.support import DAY, codes, run, run_json, when, write_day

TRADES = "time,symbol,price,quantity"
ORDERS = "time,order_id,symbol,side,price,quantity"
SETTLEMENTS = "symbol,previous_settlement\nCGBH12,133\nCGBM12,132\nCGBU12,131"
# A trade at the close, so that the file does not seem to be cut short.
CLOSING = "14:59:30,CGBH12,133,1"


def opened(console, trades, folder="day", **files):
    rows = "\n".join([TRADES, *trades.split(), CLOSING])
    return open_day(console, write_day(folder, trades=rows, **files), DAY).sheet


def book(bid, offer, symbol="CGBH12"):
    """A market from 09:59 until just after 10:00."""
    sides = [("B", "buy", bid), ("S", "sell", offer)]
    states = [("09:59:00", 5), ("10:00:01", 0)]
    rows = [
        f"{time},{id},{symbol},{side},{price},{size}" for time, size in states for id, side, price in sides if price
    ]
    return "\n".join([ORDERS, *rows, f"14:59:00,L,{symbol},buy,100,1"])


def suggested(sheet, symbol="CGBH12", time="10:00:00"):
    evidence = market_at(sheet.board, symbol, when(time))
    assert all("{" not in sentence(step) for step in evidence.steps)
    price = evidence.suggested_price
    return (price and str(price.normalize()), evidence.steps[-1].values.get("basis"), evidence.is_old)


def findings(sheet):
    return [(each.kind, clock_text(each.trades[0].time)[:8]) for each in scan_of(sheet.board).suspects]


def declare_halt(sheet, start, resumption):
    halt = Halt(roots=("CGB",), cause="Engine failure.", start=when(start), resumption=when(resumption))
    sheet.console.log([HaltDeclared(halt=halt).draft(DAY, sheet.rules.name, provenance(sheet.rules), halt.cause)])
    sheet.refresh()


@pytest.mark.parametrize(
    ("trade", "bid", "offer", "expected"),
    [
        ("09:55:00,CGBH12,133.02,1", "133.00", "133.10", ("133.02", "last_trade", False)),
        ("09:54:59,CGBH12,133.02,1", "133.00", "133.10", ("133.05", "midpoint", False)),
        ("09:54:59,CGBH12,133.02,1", "133.00", "133.40", ("133.2", "midpoint", False)),
        ("09:54:59,CGBH12,133.02,1", "133.00", "133.41", ("133.02", "old_trade", True)),
        ("09:58:00,CGBH12,132.90,1", "133.00", "133.10", ("133", "bid", False)),
        ("09:58:00,CGBH12,133.20,1", None, "133.10", ("133.1", "offer", False)),
        ("09:58:00,CGBH12,133.02,1", "134.50", "133.20", ("133.02", "last_trade", False)),
        ("", "133.30", "133.20", (None, None, False)),
    ],
)
def test_an_instruments_own_market(console, trade, bid, offer, expected):
    assert suggested(opened(console, trade, orders=book(bid, offer))) == expected


@pytest.mark.parametrize(
    ("trades", "expected"),
    [
        # Its own trade, plus the other month's change since.
        ("08:00:00,CGBH12,133.10,1 08:00:05,CGBM12,132.50,1 09:59:00,CGBH12,133.30,1", "132.7"),
        # With no trade, or none that another month can be matched to, the change is since the previous settlement.
        ("09:59:00,CGBH12,133.25,1", "132.25"),
        ("08:00:05,CGBM12,132.10,1 09:59:00,CGBH12,133.25,1", "132.25"),
        # The busiest month leads, but only if it has a market.
        ("09:58:00,CGBU12,131.10,9 09:59:00,CGBH12,133.25,1", "132.1"),
        ("09:50:00,CGBU12,131.10,9 09:59:00,CGBH12,133.25,1", "132.25"),
        # Its bad trade leads nobody.
        ("09:58:00,CGBH12,133.25,1 09:59:00,CGBH12,131,1", "132.25"),
    ],
)
def test_a_quiet_month_follows_a_busier_one(console, trades, expected):
    assert suggested(opened(console, trades, contracts=SETTLEMENTS), "CGBM12") == (expected, "related_month", False)


@pytest.mark.parametrize(("front", "back"), [("133", "13.20"), ("133", "1320"), ("13.30", "132"), ("13.30", "13.20")])
def test_a_mistyped_previous_settlement_gives_no_market_price_and_no_finding(console, front, back):
    contracts = f"symbol,previous_settlement\nCGBH12,{front}\nCGBM12,{back}"
    sheet = opened(console, "09:59:00,CGBH12,133.25,1 10:00:00,CGBM12,132.25,1", contracts=contracts)
    assert (suggested(sheet, "CGBM12"), findings(sheet)) == ((None, None, False), [])


def test_a_strategy_takes_its_legs_and_is_old_if_one_is(console):
    sheet = opened(console, "09:58:00,CGBH12,133.25,1 09:59:00,CGBM12,132.10,1")
    assert suggested(sheet, "CGBH12-CGBM12") == ("1.15", "legs", False)
    assert suggested(sheet, "CGBH12-2*CGBM12", "11:00:00") == ("-130.95", "old_legs", True)
    assert suggested(sheet, "CGBH12-CGBU12") == (None, None, False)


def test_an_increment_that_needs_the_legs_prices_takes_them_from_the_day(console):
    trades = "10:00:00,SXFH12,700,1 10:00:00,SXFM12,698,1 10:01:00,SXFH12-SXFM12,9.1,1 16:14:30,SXFH12,700,1"
    sheet = opened(console, trades)
    (found,) = scan_of(sheet.board).suspects
    texts = {"symbol": "SXFH12-SXFM12", "trade_time": "10:01:00", "trade_price": "9.1"}
    figures = ask(console, NO_CANCEL, texts, DAY, sheet.board).answer.figures
    assert Decimal(found.why.values["high"]) == Decimal(figures["high"]) == 9
    assert case_edits.new_case(console, DAY, found.trades, sheet.board).leg_prices == {"SXFH12": 700, "SXFM12": 698}


def test_an_old_trade_is_offered_and_said_to_be_old_but_the_scan_reports_nothing_against_it(console):
    sheet = opened(console, "09:00:00,CGBH12,133,1 10:00:00,CGBH12,134,1")
    texts = {"symbol": "CGBH12", "trade_time": "10:00:00", "trade_price": "134"}
    asked = ask(console, NO_CANCEL, texts, DAY, sheet.board)
    assert (asked.supplied, asked.answer.standing) == ({"market_price": "133.000"}, "undecided")
    assert "old market price" in sentence(asked.answer.verdict)
    assert (findings(sheet), unchecked_text(scan_of(sheet.board))[:26]) == ([], "3 trades were not checked,")
    log_answer(console, asked, "")
    assert run("record replay").exit_code == 0


def test_how_long_a_trade_is_fresh_is_the_rulebooks(tmp_path):
    day = write_day("day", trades=f"{TRADES}\n14:50:00,CGBH12,134,1\n{CLOSING}")
    (tmp_path / "desk.toml").write_text('name = "desk"\nextends = "2012"\n[review]\nfresh_trade_minutes = 10\n')
    usual, desks = (run_json(f"scan {day} --date {DAY} {more}") for more in ("", f"--rulebook {tmp_path}/desk.toml"))
    assert [(len(each["findings"]), each["without_market"]) for each in (usual, desks)] == [(0, 2), (1, 1)]


@pytest.mark.parametrize(
    ("prices", "reported"),
    [
        ("133 131 133.01 133.02", [1]),
        ("133 131 131.01 133.01", [1, 2]),
        ("133 131 135 129 133", [1, 2, 3]),
        # Three in a row at about one price show that the market has moved.
        ("133 131 131.01 131.02 131.03 131.02", [1, 2, 3]),
    ],
)
def test_a_bad_trade_is_not_the_next_ones_market(console, prices, reported):
    sheet = opened(console, " ".join(f"10:00:{n}0,CGBH12,{price},1" for n, price in enumerate(prices.split())))
    assert findings(sheet) == [("outside_range", f"10:00:{n}0") for n in reported]


def test_a_return_after_a_leap_that_could_not_be_checked_is_no_finding_and_the_form_asks(console):
    trades = "09:00:00,CGBH12,133,1 10:00:00,CGBH12,131,1 10:00:10,CGBH12,{},1"
    sheet = opened(console, trades.format("133.05"))
    texts = {"symbol": "CGBH12", "trade_time": "10:00:10", "trade_price": "133.05"}
    answer = ask(console, NO_CANCEL, texts, DAY, sheet.board).answer
    assert (findings(sheet), answer.standing, "market_leapt" in codes(answer.steps)) == ([], "undecided", True)
    assert findings(opened(console, trades.format("130"), "further")) == [("outside_range", "10:00:10")]


def test_a_cancelled_trade_says_nothing_of_the_market(console, clock):
    sheet = opened(console, "09:58:00,CGBH12,133.00,1 09:59:00,CGBH12,133.30,1")
    assert suggested(sheet)[0] == "133.3"
    clock.now, cases = when("10:01:00"), CaseBook(console)
    case = case_edits.new_case(console, DAY, sheet.day.as_trades(sheet.day.trades[1]), sheet.board)
    cases.decide(cases.open(case), replace(case, ground=Ground.HARMS_MARKET), "It harms the market.")
    sheet.refresh()
    assert suggested(sheet)[0] == "133"
    assert "trade_dealt_with" in codes(market_at(sheet.board, "CGBH12", when("10:00:00")).steps)


def test_a_halt_gives_no_market_price_and_a_trade_inside_it_is_a_finding(console):
    sheet = opened(console, "09:56:00,CGBH12,133.00,1 09:58:00,CGBH12,133.30,1", orders=book("133.20", "133.35"))
    assert (suggested(sheet)[0], findings(sheet)) == ("133.3", [])
    declare_halt(sheet, "09:57:00", "10:00:00")
    assert (suggested(sheet)[0], findings(sheet)) == ("133", [("in_halt", "09:58:00")])
    assert codes(market_at(sheet.board, "CGBH12", when("10:00:00")).steps)[:3] == [
        "trade_in_halt",
        "last_trade",
        "book_in_halt",
    ]


def test_closing_quotes_are_not_the_book_of_the_whole_day(console):
    quotes = "symbol,bid,ask\nCGBH12,132.99,133.01"
    sheet = opened(console, "09:58:00,CGBH12,131,1 09:59:00,CGBH12,131.01,1", quotes=quotes)
    assert (suggested(sheet)[0], findings(sheet)) == ("131.01", [])


def test_the_audit_sets_a_cross_beside_the_market_price_that_its_form_shows(sheet):
    declared = [each.question for each in audit_of(sheet.board) if each.kind == "declared"]
    priced = [question for question in declared if question.market_price is not None]
    assert len(priced) >= 3
    for question in priced:
        texts = {"symbol": question.symbol, "quantity": "1", "second_order": iso(question.second_order)}
        assert ask(sheet.console, CROSS, texts, DAY, sheet.board).question.market_price == question.market_price


def random_rows(chance):
    """Give trades and order rows by time: three months and their spread, with pauses, sweeps, slips and leaps."""
    levels = {"CGBH12": 13300, "CGBM12": 13200, "CGBU12": 13100, "CGBH12-CGBM12": 100}
    trades, orders, time, moved = [], [], when("09:00:00"), 0
    for number in range(70):
        time += chance.choice([1, 2, 3, 4, 40, 40, 200, 900]) * SECOND // 2
        moved += chance.choice([-60, 60]) if chance.random() < 0.04 else chance.randint(-3, 3)
        (symbol,) = chance.choices(list(levels), [6, 3, 1, 1])
        fair = levels[symbol] + moved * ("-" not in symbol)
        if chance.random() < 0.3:
            for side, price in (("buy", fair - chance.randint(-5, 30)), ("sell", fair + chance.randint(0, 30))):
                for at, size in ((time - SECOND // 4, 5), (time + SECOND // 4, 0)):
                    orders.append((at, f"{side}{number},{symbol},{side},{price / 100:.2f},{size}"))
        slip, order = chance.choice([0] * 7 + [-45, 90]), chance.choice(["", f"O{number}", f"O{number}"])
        for fill in range(chance.choice([1, 1, 3])):
            parties = f"P{chance.randint(1, 3)},P{chance.randint(4, 6)}" if chance.random() < 0.7 else ","
            terms = f"{symbol},{(fair + slip - fill * 15) / 100:.2f},1,T{number}.{fill},{order},{parties}"
            trades.append((time + fill * SECOND // 10, terms))
    return trades, sorted(orders)


def board_until(console, trades, orders, end):
    def lines(header, rows):
        return "\n".join([header, *(f"{iso(time)},{terms}" for time, terms in rows if time <= end)])

    files = {"trades": lines(TRADES + ",trade_id,sell_order,buyer,seller", trades), "orders": lines(ORDERS, orders)}
    return open_day(console, write_day(f"until{end}", contracts=SETTLEMENTS, **files), DAY).sheet


@pytest.mark.parametrize("seed", range(6))
def test_the_scan_the_form_the_case_and_the_alarm_agree_on_every_trade(console, clock, seed):
    trades, orders = random_rows(random.Random(seed))
    clock.now = trades[-1][0]
    sheet = board_until(console, trades, orders, clock.now)
    if seed % 2:
        declare_halt(sheet, "09:30:00", "09:40:00")
    board, market = sheet.board, market_of(sheet.board)
    suspects = [each for each in scan_of(board).suspects if each.kind == "outside_range"]
    reported = {trade for each in suspects for trade in each.trades}
    assert reported and not board.tape_doubts
    for symbol in market.tapes.symbols_to_judge:
        judged = market.judged(symbol)
        own = market.tapes.as_trades(judged.trades)
        for place, (trade, many) in enumerate(zip(own, market.before(own), strict=True)):
            scanned = market.as_price(symbol, judged.market.prices[place])
            assert scanned == many.price == case_edits.new_case(console, DAY, [trade], board).market_price
            if scanned is not None:
                texts = {"symbol": symbol, "trade_time": iso(trade.time), "trade_price": str(trade.price)}
                asked = ask(console, NO_CANCEL, texts | {"trade_id": trade.id}, DAY, board)
                is_outside = judged.is_checked[place] and asked.answer.figures["inside"] is False
                assert (asked.question.market_price, is_outside) == (scanned, trade in reported)
    for each in suspects:
        case = case_edits.new_case(console, DAY, each.trades, board)
        assert Decimal(each.why.values["market"]) == case.market_price

    alarms, unchanged = (), 0
    for clock.now, _terms in (*trades[7::8], trades[-1]):
        grown = board_until(console, trades, orders, clock.now).board
        alarms, unchanged = outside_their_range(grown, alarms, unchanged), len(grown.day.trades)
    assert list(alarms) == suspects
