"""A followed day's alerts build on the last reading's, and must be those of a whole reading."""

from dataclasses import replace
from pathlib import Path

import polars as pl

from mxconsole.desk.opening import open_day
from mxconsole.desk.surveillance.alerting import find_alerts
from mxconsole.files.source.base import Watch
from tests.tools.market_day import MARKET_2012, generate
from tests.tools.scenes import Scene


def substance(alerts):
    """Not the score, for which an earlier episode keeps the usual size of its own time."""
    return [(each.id, each.events, each.price, each.price_without) for each in alerts.open]


def test_a_spoofer_is_found_as_the_files_grow_as_in_the_whole_files(console):
    market = replace(MARKET_2012, futures=MARKET_2012.futures[1:2], options=())
    day = generate(4, "calm", market, [Scene("spoofing", "CGBH12", 1)])
    opened, alerts, kinds = None, None, []
    for hour in (8, 11, 13, 14, 14.5, 14.9, 14.99, 16):
        tapes = {name: getattr(day, name).filter(pl.col("time") < day.at(hour)) for name in ("trades", "orders")}
        written = replace(day, **tapes).write(Path("written"))
        Path("day").mkdir(exist_ok=True)
        for file in written.iterdir():
            with (grown := Path("day", file.name)).open("ab") as stream:
                if more := file.read_bytes()[grown.stat().st_size :]:
                    stream.write(more)
        opened = open_day(console, Path("day"), None, Watch(growing=True), opened)
        alerts = find_alerts(opened.sheet, alerts)
        whole = find_alerts(open_day(console, written).sheet)
        assert (opened.loaded.replaced, substance(alerts)) == ((), substance(whole))
        kinds.append([alert.kind for alert in alerts.open])
    assert (kinds[0], "spoofing" in kinds[-1]) == ([], True)
