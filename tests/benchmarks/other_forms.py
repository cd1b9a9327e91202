"""Saves the heavy day again as Parquet, as a workbook and as a drop-copy log."""

import polars as pl

TIME = pl.col("time")
REPORT = "8=FIX.4.4|9=0|35=8|49=VENUE|56=DESK|34=1|52={}|17={}|37={}|55={}|54={}|60={}|448={}|{}|10=000|"


def reports(tape, execution, order, side, participant, rest):
    utc = TIME.dt.replace_time_zone("America/Toronto").dt.convert_time_zone("UTC").dt.to_string("%Y%m%d-%H:%M:%S%.3f")
    return tape.select(TIME, text=pl.format(REPORT, utc, execution, order, "symbol", side, utc, participant, rest))


def write_other_forms(day, folder):
    trades, orders = (pl.read_csv(day / f"{name}.csv", try_parse_dates=True) for name in ("trades", "orders"))
    (folder / "parquet").mkdir(parents=True)
    trades.write_parquet(folder / "parquet" / "trades.parquet")
    orders.write_parquet(folder / "parquet" / "orders.parquet")
    trades.write_excel(folder / "trades.xlsx")

    fill = pl.format("150=F|39=2|880={}|31={}|32={}|151=0", "trade_id", "price", "quantity")
    log = [
        reports(trades, pl.col("trade_id") + party, pl.col("trade_id") + party, pl.lit(side), party, fill)
        for party, side in (("buyer", "1"), ("seller", "2"))
    ]
    side = pl.col("side").replace({"buy": "1", "sell": "2"})
    state = pl.format("150=5|44={}|151={}", "price", "quantity")
    log.append(reports(orders.with_row_index(), "index", "order_id", side, "participant", state))
    pl.concat(log).sort(TIME, maintain_order=True).select("text").write_csv(folder / "drop.log", include_header=False)
