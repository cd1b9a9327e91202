"""Writes a record of three synthetic days whose every count is known: python -m tests.tools.sample_month FILE"""

import sys
import tempfile
from contextlib import chdir
from datetime import date
from functools import partial
from pathlib import Path
from unittest import mock

from mxconsole.desk.console import Console
from tests.support import FakeClock, run, when, write_day

TRADES = """time,trade_id,symbol,price,quantity,buyer,seller
    {day} 14:59:10,T1,CGBH12,133.20,10,P1,P2
    {day} 14:59:20,T2,CGBM12,132.20,10,P3,P2
    {day} 14:59:30,T3,CGBH12,133.20,10,P4,P4
    {day} 14:59:40,T4,CGBM12,132.20,10,P5,P5
    {day} 15:58:00,T5,MCXM12,9.55,10,P1,P2
    {day} 10:00:00,T6,CGBH12,131.00,5,P3,P2
    {day} 11:00:00,T7,CGBH12,133.21,5,P1,P2"""
CROSSES = """cross_id,symbol,quantity,first_order,second_order,participant
    X1,CGBH12,5,10:10:00,10:10:01,P1
    X2,CGBH12,5,10:20:00,10:20:02,P2
    X3,CGBH12,5,10:30:00,10:31:00,P1"""
CONTRACTS = "symbol,previous_settlement,open_interest\nCGBH12,133.1,9\nCGBM12,132.1,1\nMCXM12,9.5,1"

# By trading date: the time of each command, and its official.
DAYS = {
    date(2012, 2, 27): """
        10:05 A case open --day day --trade T6 --requested-at 10:04:00 --market-price 133.20
        10:10 A case update 2012-001 --agrees P3 --agrees P2
        10:12 A case decide 2012-001
        15:01 A settle day --override CGBM12=132.23
        15:02 B settle day --override CGBM12=132.21
        15:03 A settle day --override CGBH12=133.25
        15:04 A settle day --withdraw CGBH12
        15:05 A audit day --log X1
        15:06 B audit day --log X1
        15:06 A audit day --log X2
        15:07 A audit day --dismiss X2
        15:07 A audit day --log X3
        15:08 A cross CGBH12 --quantity 5 --first-order 10:10:00 --second-order 10:10:01
        15:08 A cross BAXM12 --quantity 5 --first-order 12:00:00 --second-order 12:00:01
        15:08 B cross BAXM12 --quantity 5 --first-order 12:00:00 --second-order 12:00:01
        15:09 A alerts day --dismiss self_trade:CGBH12:P4
        15:09 B alerts day --refer self_trade:CGBH12:P4
        15:10 A publish day --product CGB
        16:20 A publish day --product MCX
        16:30 B settle day --override MCXM12=9.62
        16:31 B amend day
        16:40 B settle day --override MCXM12=9.58
        16:41 B amend day
    """,
    date(2012, 2, 29): """
        10:05 A case open --day day --trade T6 --requested-at 10:04:00 --market-price 133.20
        11:03 A case open --day day --trade T7 --requested-at 11:02:00 --market-price 133.20
        11:05 A case update 2012-003 --refuses P1
        12:00 A case decide 2012-002
        12:01 A case decide 2012-003 --at 11:10:00
        15:20 B audit day --log X1
        15:21 B block CGBH12 --quantity 10 --arranged 10:00 --reported 10:05 --buyer P2 --seller P3
        15:40 B publish day --product CGB
        16:10 A settle day --override MCXM12=9.56
    """,
    date(2012, 3, 1): """
        10:05 A case open --day day --trade T6 --requested-at 10:04:00 --market-price 133.20
        15:05 A publish day --product CGB
    """,
}


def write_month(record):
    clock, record = FakeClock(0), Path(record).resolve()
    with (
        tempfile.TemporaryDirectory() as scratch,
        chdir(scratch),
        mock.patch("mxconsole.cli.call.Console", partial(Console, clock=clock)),
    ):
        for day, script in DAYS.items():
            write_day("day", trades=TRADES.format(day=day), crosses=CROSSES, contracts=CONTRACTS)
            for line in script.strip().splitlines():
                time, official, command = line.split(maxsplit=2)
                clock.now = when(time, day)
                signed = f"--date {day} --commit --official 'Official {official}' --reason 'Reason of {time}.'"
                if command.startswith("publish"):
                    run(f"{command.replace('publish', 'acknowledge')} {signed} --record", record)
                result = run(f"{command} {signed} --record", record)
                assert "Saved" in result.stderr, (line, result.stderr)


if __name__ == "__main__":
    write_month(sys.argv[1])
