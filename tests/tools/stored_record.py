"""Writes a small record with every kind of entry: python -m tests.tools.stored_record tests/record/formats/format-N.db

Run it once for each new format, and never again for a released one.
"""

import contextlib
import shutil
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path
from unittest import mock

from mxconsole.desk.console import Console
from mxconsole.desk.entries.desk_settings import save_setting
from mxconsole.record.backups import backup_folder
from mxconsole.record.store import Record
from tests.support import SIGNED, run, write_day

DAY = {
    "trades": """time,trade_id,symbol,price,quantity,buyer,seller
        2012-02-27 14:59:10,T1,CGBH12,133.20,10,P1,P2
        2012-02-27 14:59:20,T2,CGBH12,131.00,5,P3,P2
        2012-02-27 14:59:30,T3,BAXM12,98.76,60,P1,P2
        2012-02-27 15:58:00,T4,MCXM12,9.55,10,P1,P2
        2012-02-27 11:00:00,T5,CGBH12,133.201,1,P1,P2""",
    "orders": "time,order_id,symbol,side,price,quantity\n2012-02-27 14:00:00,O1,CGBH12,sell,133.25,20",
    "contracts": (
        "symbol,previous_settlement,open_interest,status\nCGBH12,133,9,halted\nCGBM12,132,1\nSCFH12,12710,1\nOBXM12C9"
        "8.75,0."
        "05,1"
    ),
    "crosses": "cross_id,symbol,quantity,first_order,second_order\nX1,CGBH12,5,10:00:00,10:00:01",
    "positions": "account,symbol,long,short\nA1,SXFH12,31000,0",
    "rates": "date,rate\n" + "".join(f"{date(2012, 2, 1) + timedelta(days=n)},1.00{n % 3}\n" for n in range(29)),
}
SELF_TRADES = "time,symbol,price,quantity,buyer,seller\n" + "".join(
    f"2012-02-28 14:59:{n}0,CGBH12,133.2{n},10,P{n},P{n}\n" for n in (1, 2, 3)
)
WITH_A_QUESTION = "time,symbol,price,quantity,Ind\n14:59:10,CGZH12,108.5,5,\n14:59:20,CGZH12,108.5,5,CXL"
ON_THE_DESK = """
controls --second-approval on
approve day --batch rules --edition 2008
approve day --batch answers --profile doubled.toml
record incident
officials enrol
officials enrol --official 'Official B'
"""
OF_THE_SETUP = """
rulebook install later.toml
rulebook dates early_closes --add 2013-12-24
map spare.csv positions --ignore Kind
"""
COMMANDS = """
case open --day day --trade T2 --requested-at 15:01:00
case update 1 --refuses P3
case decide 1 --at 15:05:00
notices 1 --sent
settle day --product SCF
settle day --override CGBM12=132.1 --disregard O1 --front CGBH12 --volatility OBXM12=20%:rate
settle day --expiry OBXM12=2012-06-15 --no-smile OBXM12
settle day --withdraw CGBM12 --restore O1
settle day --product BAX --close 15:00:30
acknowledge day SCFH12 MCXM12
publish day --product MCX
settle day --override MCXM12=9.56
approve day MCXM12 --official 'Official B'
amend day
audit day --log X1
audit day --log T5
acknowledge unclear --cause meaning
settle day --zone orders=America/Halifax
audit day --dismiss X1
no-cancel SXFH12 --market-price 712.3 --trade-price 700
cross BAXM12 --quantity 5 --first-order 10:00:00 --second-order 10:00:04
allocate 'SXO 120317C700+SXO 120317P700' --quantity 200 --request MM1=150
block CGBH12 --quantity 1500 --arranged 10:00 --reported 10:05
efp SXFH12 --leg stock_basket --correlation 0.95 --answer genuine=yes
final ONXG12 --rates day/rates.csv
final CGBH12 --day day --set-price 133.2
calendar BAXH12
expiries --days 5
positions day/positions.csv
status day
status --set-aside unpublished=2012-02-27
note 'A synthetic note.'
"""


def write_every_kind(path):
    path = Path(path).resolve()
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.chdir(scratch),
        mock.patch("mxconsole.desk.controls.gate.system_login", lambda: "desk"),
    ):
        write_day("day", **DAY)
        write_day("unclear", trades=WITH_A_QUESTION)
        for command in COMMANDS.strip().splitlines():
            result = run(f"{SIGNED} --date 2012-02-27 {command} --reason 'A synthetic decision.' --record", path)
            assert "Saved" in result.stderr, (command, result.stderr)
        run(f"{SIGNED} --date 2012-02-27 note --done {Record(path).head()[0]} --record", path)
        halt = Record(path).head()[0] + 1
        for arguments in ("CGB --from 10:00", "CGB --to 10:10", f"--id {halt} --withdraw"):
            run(f"{SIGNED} --date 2012-02-27 halt {arguments} --reason 'A synthetic halt.' --record", path)
        case = Record(path).head()[0] + 1
        for arguments in ("open --day day --product BAX --from 14:00 --to 15:00", f"update {case} --refuses P1"):
            run(f"{SIGNED} --date 2012-02-27 case {arguments} --record", path)
        write_day("watched", trades=SELF_TRADES)
        for action, participant in (("dismiss", "P1"), ("refer", "P2"), ("disregard", "P3")):
            run(f"{SIGNED} alerts watched --{action} self_trade:CGBH12:{participant} --reason Synthetic --record", path)
        with mock.patch.dict("os.environ", MXCONSOLE_HOME=scratch):
            save_setting(Console(Record(path)), "example", {"folder": "exports"})
            run(f"{SIGNED} --date 2026-12-14 rulebook confirm CRA cross --source 'A synthetic source' --record", path)
            Path("desk.json").write_text('{"calendar": {"holidays": {"2013-06-24": true}}}')
            Path("later.toml").write_text('extends = "2024"\nin_force_from = 2999-01-01')
            Path("spare.csv").write_text("account,symbol,long,short,Kind\nA1,SXFH12,1,0,test")
            for command in OF_THE_SETUP.strip().splitlines():
                assert run(f"{command} --record", path).exit_code == 0, command
            Path("doubled.toml").write_text("[trades.scales]\nprice = 2")
            Path("secret").write_text("a synthetic passphrase")
            for command in ON_THE_DESK.strip().splitlines():
                result = run(f"{SIGNED} --passphrase-file secret {command} --reason Synthetic --record", path)
                assert "Saved" in result.stderr, (command, result.stderr)
            request = Record(path).head()[0]
            run(f"{SIGNED} --passphrase-file secret officials approve {request} --record", path)
            run(f"{SIGNED} --passphrase-file secret officials remove 'Official B' --record", path)
    shutil.rmtree(backup_folder(Record(path)))


if __name__ == "__main__":
    write_every_kind(sys.argv[1])
