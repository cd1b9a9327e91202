"""The ordinary ways in which a day's files go wrong. Each takes a generated day and a seeded `random.Random`."""

from dataclasses import replace
from datetime import timedelta

import polars as pl

from tests.tools.market_day import generate

TIME, PRICE = pl.col("time"), pl.col("price")
SPOILERS = {}


def spoiler(function):
    SPOILERS[function.__name__] = function
    return function


def _changed(day, names, change):
    return replace(day, **{name: change(getattr(day, name)) for name in names})


def _some_files(random):
    return random.choice([("trades",), ("orders",), ("trades", "orders")])


def _future(day, random):
    return random.choice(day.market.futures)


def _before_a_close(day, random):
    """From ten seconds to three hours before, as often short as long."""
    return day.at(_future(day, random).close) - timedelta(seconds=10 * 1080 ** random.random())


def _closing_row(day, random, frame):
    future = _future(day, random)
    own = frame.with_row_index().filter(
        pl.col("symbol").str.starts_with(future.root),
        ~pl.col("symbol").str.contains("-"),
        day.at(future.close) >= TIME,
        pl.col("quantity") > 0,
    )
    return future, own["index"].tail(random.randint(1, 3)).first() or 0


def _shifted(hours):
    return lambda day, random: _changed(
        day, _some_files(random), lambda f: f.with_columns(TIME + timedelta(hours=hours))
    )


SPOILERS |= {"in_utc": _shifted(5), "in_chicago": _shifted(-1), "in_halifax": _shifted(1), "in_vancouver": _shifted(-3)}


@spoiler
def twelve_hour_clock(day, _random):
    return replace(day, time_format="%Y-%m-%d %I:%M:%S%.3f")


@spoiler
def no_seconds(day, random):
    if random.random() < 0.5:
        return replace(day, time_format="%Y-%m-%d %H:%M")
    return _changed(day, _some_files(random), lambda frame: frame.with_columns(TIME.dt.truncate("1m")))


@spoiler
def cut_export(day, random):
    cut = _before_a_close(day, random)
    return _changed(day, _some_files(random), lambda frame: frame.filter(cut > TIME))


@spoiler
def stalled_feed(day, random):
    start = _before_a_close(day, random)
    end = start + timedelta(minutes=random.uniform(2, 30))
    return _changed(day, _some_files(random), lambda frame: frame.filter(~TIME.is_between(start, end)))


@spoiler
def one_product_stalls(day, random):
    future = _future(day, random)
    is_lost = pl.col("symbol").str.starts_with(future.root) & (day.at(future.close - random.uniform(0.05, 2)) < TIME)
    return _changed(day, _some_files(random), lambda frame: frame.filter(~is_lost))


@spoiler
def one_product_left_out(day, random):
    is_lost = pl.col("symbol").str.starts_with(_future(day, random).root)
    return _changed(day, random.choice([("trades",), ("orders",)]), lambda frame: frame.filter(~is_lost))


@spoiler
def fridays_orders(day, random):
    orders = generate(random.randrange(10**6), "thin", day.market).orders
    return replace(day, orders=orders.with_columns(TIME - timedelta(days=3)))


@spoiler
def tomorrows_orders(day, _random):
    return replace(day, orders=day.orders.with_columns(TIME + timedelta(days=1)))


@spoiler
def prices_in_cents(day, random):
    return _changed(day, _some_files(random), lambda frame: frame.with_columns((PRICE * 100).round(2)))


@spoiler
def prices_at_two_decimals(day, random):
    return _changed(day, random.choice([("trades",), ("orders",)]), lambda frame: frame.with_columns(PRICE.round(2)))


@spoiler
def expiries_a_year_late(day, _random):
    return replace(day, contracts=day.contracts.with_columns(pl.col("expiry").dt.offset_by("1y")))


@spoiler
def underlyings_not_rolled(day, _random):
    earlier = pl.col("underlying").str.replace("M12", "H12").str.replace("H27", "Z26")
    return replace(day, contracts=day.contracts.with_columns(earlier))


@spoiler
def expiries_a_month_early(day, _random):
    return replace(day, contracts=day.contracts.with_columns(pl.col("expiry").dt.offset_by("-1mo")))


@spoiler
def volatilities_rounded_away(day, _random):
    return replace(day, contracts=day.contracts.with_columns(pl.col("volatility") * 0))


def _largest_month(future):
    return future.root + max(future.months, key=future.months.get)


@spoiler
def largest_month_left_out(day, random):
    is_kept = pl.col("symbol") != _largest_month(_future(day, random))
    return _changed(day, ("trades", "orders"), lambda frame: frame.filter(is_kept))


@spoiler
def a_bust_with_no_quantity(day, random):
    _future, row = _closing_row(day, random, day.trades)
    busted = day.trades[row].with_columns(trade_id=pl.lit("B1"), quantity=pl.col("quantity") * 50)
    voiding = busted.with_columns(TIME + timedelta(minutes=5), quantity=pl.col("quantity") * 0)
    return replace(day, trades=pl.concat([day.trades, busted, voiding]).sort("time", maintain_order=True))


@spoiler
def fat_finger(day, random):
    future, row = _closing_row(day, random, day.trades)
    slip = random.choice([-1, 1]) * random.choice([1, 2, 10]) * (10 if future.price > 500 else 1)
    return replace(day, trades=day.trades.with_columns((PRICE + slip * (pl.int_range(pl.len()) == row)).round(4)))


@spoiler
def fat_order(day, random):
    future, row = _closing_row(day, random, day.orders)
    order = day.orders[row]
    slip = (1 if order["side"][0] == "buy" else -1) * (10 if future.price > 500 else 1)
    entered = day.at(future.close) - timedelta(seconds=random.uniform(0.1, 120))
    stray = order.with_columns((PRICE + slip).round(4), time=entered, order_id=0, quantity=50).cast(day.orders.schema)
    return replace(day, orders=pl.concat([day.orders, stray]).sort("time", maintain_order=True))


@spoiler
def overlapping_exports(day, random):
    end = _before_a_close(day, random) + timedelta(seconds=random.uniform(0, 60))
    trades, start = day.trades.drop("trade_id"), end - timedelta(minutes=random.uniform(0.5, 30))
    joined = pl.concat([trades.filter(end > TIME), trades.filter(start < TIME)])
    return replace(day, trades=joined)


@spoiler
def lost_cancels(day, random):
    share = random.choice([0.002, 0.02, 0.2, 1])
    is_lost = pl.Series([random.random() < share for _row in range(len(day.orders))]) & (day.orders["quantity"] == 0)
    return replace(day, orders=day.orders.filter(~is_lost))


@spoiler
def swapped_sides(day, _random):
    return replace(day, orders=day.orders.with_columns(pl.col("side").replace({"buy": "sell", "sell": "buy"})))


@spoiler
def rounded_order_ids(day, random):
    step = random.choice([10, 1000])
    return replace(
        day, orders=day.orders.with_columns(order_id=2012022700 * 10**5 * step + pl.col("order_id") // step * step)
    )


@spoiler
def trade_ids_start_again(day, random):
    count = random.randint(len(day.trades) // 3, len(day.trades) - 50)
    return replace(day, trades=day.trades.with_columns(trade_id=pl.int_range(pl.len()) % count))


@spoiler
def newest_first(day, random):
    is_a_feed = random.random() < 0.5
    return _changed(
        day,
        _some_files(random),
        lambda f: f.reverse() if is_a_feed else f.sort("time", descending=True, maintain_order=True),
    )


@spoiler
def busted_trades_kept(day, random):
    _future, row = _closing_row(day, random, day.trades)
    busted = day.trades[row].with_columns(
        trade_id=pl.lit("B1"), quantity=pl.col("quantity") * 50, status=pl.lit("cancelled")
    )
    trades = pl.concat([day.trades.with_columns(status=pl.lit("ok")), busted])
    return replace(day, trades=trades.sort("time", maintain_order=True))


@spoiler
def volatility_as_a_percentage(day, _random):
    return replace(day, contracts=day.contracts.with_columns(pl.col("volatility") * 50))


@spoiler
def volatility_with_a_slipped_point(day, _random):
    return replace(day, contracts=day.contracts.with_columns(pl.col("volatility") / 10))


@spoiler
def stale_previous_settlements(day, random):
    """Only the record's published prices can show this one."""
    moved = [round(price * (1 + random.gauss(0, 0.001)), 2) for price in day.contracts["previous_settlement"]]
    return replace(day, contracts=day.contracts.with_columns(previous_settlement=pl.Series(moved)))


@spoiler
def one_month_stalls(day, random):
    future = _future(day, random)
    is_lost = (pl.col("symbol") == future.root + next(iter(future.months))) & (_before_a_close(day, random) < TIME)
    return _changed(day, random.choice([("trades",), ("orders",)]), lambda f: f.filter(~is_lost))


@spoiler
def trades_start_late(day, random):
    return replace(
        day,
        trades=day.trades.filter(
            day.at(_future(day, random).close) - timedelta(seconds=random.randint(-60, 60)) < TIME
        ),
    )


@spoiler
def export_lacks_its_start(day, random):
    start = _before_a_close(day, random)
    return _changed(day, _some_files(random), lambda frame: frame.filter(start < TIME))


@spoiler
def one_clock_is_off(day, random):
    gap = timedelta(seconds=random.choice([-1, 1]) * random.uniform(5, 300))
    return _changed(day, random.choice([("trades",), ("orders",)]), lambda f: f.with_columns(TIME + gap))
