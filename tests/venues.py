"""An invented exchange in Taipei's zone, with a night session."""

from datetime import date
from pathlib import Path

from tests.support import write_day

MONDAY = date(2024, 11, 11)
ISLAND = """\
in_force_from = 2024-01-01

[venue]
name = "Island Futures Exchange"
zone = "Asia/Taipei"
calendar = "XTAI"
currency = "TWD"
next_date_starts = "15:00"

[products.IX]
name = "Index futures"
tick = 1
multiplier = 200
sessions = [["15:00", "05:00"], ["08:45", "13:45"]]
expiry = { counted_from = "third_wednesday" }
close = "13:45"
cascade = "index"
increments = [{ percent = 1 }]
"""
TRADES = """\
time,symbol,price,quantity,trade_id
2024-11-08 15:00:01,IXZ24,23500,1,T1
2024-11-09 02:00:00,IXZ24,23510,1,T2
2024-11-11 08:45:00,IXZ24,23550,1,T3
2024-11-11 13:44:30,IXZ24,23570,1,T4
2024-11-11 13:44:59,IXZ24,23573,2,T5
"""


def island_rulebook(text=ISLAND):
    Path("island.toml").write_text(text, "utf-8")
    return Path("island.toml")


def island_day(another_trade=""):
    return write_day("day", trades=TRADES + (another_trade and another_trade + ",T6"))
