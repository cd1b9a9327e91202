"""Holds sentences that the checks no longer write. Stored entries still have their codes, so none may be removed."""

from mxconsole.language import N_, Plural

NOTES: dict[str, str | Plural] = {
    "doubt_shifted_trades": N_(
        "{file}: {count} of {total} trades lie outside their sessions, and fit once moved by {hours:signed} h. The "
        "times are probably in {zone}: read the file in that zone."
    ),
    "doubt_shifted_orders": N_(
        "{file}: {count} of {total} orders lie outside the trading day, and fit once moved by {hours:signed} h. The "
        "times are probably in {zone}: read the file in that zone."
    ),
    "doubt_shifted_against": N_(
        "{file}: the fills and the trades line up only once it is moved by {hours:signed} h. The times are probably "
        "in {zone}: read the file in that zone."
    ),
    "doubt_twelve_hours": N_(
        "{file}: {count} of {total} trades lie before the opening, and fit as afternoon times. It probably has a "
        "12-hour clock with no AM or PM: export it again with 24 hours."
    ),
    "doubt_outside_hours": N_(
        "{file}: {count} of {total} trades lie outside their sessions ({roots}), and no time zone explains it. Check "
        "the file's clock, and the sessions in the rulebook."
    ),
    "doubt_orders_outside_hours": N_(
        "{file}: {count} of {total} orders lie outside the trading day, and no time zone explains it. Check the file's "
        "clock."
    ),
    "awaits_the_zone": N_("It can be run once the files are read in their own time zone."),
    "doubt_stops": N_(
        "{file} has no row from {start:time} to the close, for {length:duration}; its pauses had been {usual:duration} "
        "at most. The export was probably cut, or the feed stalled: export it again."
    ),
    "doubt_product_stops": N_(
        "{file} has no row of {roots} from {start:time} to the close, for {length:duration}; its pauses had been "
        "{usual:duration} at most. Its feed probably stalled: export it again."
    ),
    "doubt_never_resumes": N_(
        "{file} has no row of {roots} after {start:time}, though it goes on for other products until {end:time}. Its "
        "feed probably stalled: export it again."
    ),
    "doubt_silent": N_(
        "{file} is silent in {roots} from {start:time}, for {length:duration}; its pauses had been {usual:duration} at "
        "most. Unless trading was halted, the feed stalled: export it again."
    ),
    "doubt_absent": N_(
        "{file} has no row of {root} before its close, though it is busy. The export probably left it out: export it "
        "again."
    ),
    "doubt_absent_too": N_(
        "{file} lacks a busy product, and has no trade of {roots} either. The export may have left out more: export it "
        "again."
    ),
    "doubt_no_trades": N_(
        "{file} has no trade of the day, though the open interest of {roots} is large. The export probably failed: "
        "export it again."
    ),
    "doubt_month_absent": N_(
        "{file} has no trade in {symbol}, whose open interest is {interest}, though other contracts are busy. The "
        "export probably left it out: export it again."
    ),
    "doubt_month_unquoted": N_(
        "{file} has no order in {symbol}, though that month is large or busy. Its file is probably missing or empty: "
        "export it again."
    ),
    "doubt_one_aggressor": N_(
        "{file}: one side took the initiative in every trade. The export probably left the other side's trades out: "
        "export them all."
    ),
    "doubt_starts_late": N_(
        "{file} starts only around the close of {root}, or after it. The export probably lost its start: export it "
        "again."
    ),
    "doubt_far_fewer": N_(
        "{file} has far fewer trades ({count}) than on the last trading day ({before}). The export is probably cut or "
        "filtered: export it again."
    ),
    "doubt_lacks_its_start": N_(
        "{file} starts only at {start:time}, and its pauses are then {usual:duration} at most. Some prices may rest on "
        "earlier trades: export the whole day."
    ),
    "doubt_hours_early": N_(
        "{file} stops at {start:time}, just {hours} h before the market does. It was cut there, or its times are in a "
        "western zone: export it again, or name its zone."
    ),
    "doubt_one_side": N_(
        "{file} has only bids, or only offers. The export probably left a side out, or its codes were misread: check "
        "the column of sides."
    ),
    "doubt_one_firm": N_(
        "{file}: {firm} is a party to every trade. The file probably holds that firm's trades alone: export the whole "
        "market's."
    ),
    "doubt_ids_skip": Plural(
        "{file} numbers its trades in one run, but skips {count} id after {trade}, at {start:time}. Unless that "
        "trade was cancelled, it has lost a row: export it again.",
        "{file} numbers its trades in one run, but skips {count} ids after {trade}, at {start:time}. Unless those "
        "trades were cancelled, it has lost rows: export it again.",
    ),
    "doubt_wrong_tick": N_(
        "{file} gives {symbol} a tick of {tick}, but {count} of its {total} trades are off it. The tick is probably "
        "wrong: correct it."
    ),
    "doubt_fine_tick": N_(
        "{file} gives {symbol} a tick of {tick}, but its rule and all its trades have {expected}. The tick is probably "
        "wrong: correct it."
    ),
    "doubt_trade_type": N_(
        "{file}: trades with the unknown type {heading} were set aside. If they are of the central market, say so with "
        "“mxconsole map --code”."
    ),
    "doubt_price_type": N_(
        "{file}, row {row}: {symbol} has the PriceType 423={value}, so its figure may be no price, as a yield or a "
        "spread is not. It was read as a price: check it."
    ),
    "doubt_unbooked": Plural(
        "{file}, row {row}: by the column “{heading}”, which is not used, this order is immediate or a stop, yet it "
        "rests in the book. Remove the row if it should not rest.",
        "{file}, row {row}: by the column “{heading}”, which is not used, this order is immediate or a stop, yet it "
        "rests in the book. It is one of {count} such orders. Remove the rows that should not rest.",
    ),
    "doubt_bars": N_(
        "{file}: each row seems to sum up a period, and not to be one trade. It is probably a chart's bars: export the "
        "trades."
    ),
    "doubt_order_changes_side": N_(
        "{file}: order {order} changes side. The ids were probably rounded by a spreadsheet: export it again, with the "
        "ids as text."
    ),
    "doubt_order_changes_instrument": N_(
        "{file}: order {order} rests in two instruments. The ids were probably rounded by a spreadsheet: export it "
        "again, with the ids as text."
    ),
    "doubt_rounded_ids": N_(
        "{file}: every id, such as {order}, has only zeros after its 15th digit. A spreadsheet probably rounded them: "
        "export it again, with the ids as text."
    ),
    "doubt_fills_missing": N_(
        "{file} shows no fill for the trades in {roots} from {start:time} to {end:time}, though it does for the "
        "others. It is probably cut, or its feed stalled: export it again."
    ),
    "doubt_trades_lost": Plural(
        "{file} skips ids in {count} place where {other} shows a fill with no trade. Its feed probably dropped rows: "
        "export it again.",
        "{file} skips ids in {count} places where {other} shows a fill with no trade. Its feed probably dropped "
        "rows: export it again.",
    ),
    "doubt_no_strategies": Plural(
        "{file} has no trade in any strategy, though {other} shows {count} fill in one. The export probably left "
        "strategies out: export it again.",
        "{file} has no trade in any strategy, though {other} shows {count} fills in them. The export probably left "
        "strategies out: export it again.",
    ),
    "doubt_trades_missing": N_(
        "{file} has no trade for the fills in {roots} from {start:time} to {end:time}, though it does for the others. "
        "It is probably cut, or its feed stalled: export it again."
    ),
    "doubt_one_time": N_(
        "{file}: every trade has the same time. It is probably the time of the export: use the column of the trades' "
        "own times."
    ),
    "doubt_two_decimals": N_(
        "{file}: no price has a third decimal, though the other file's do. A spreadsheet probably rounded them: use "
        "the original export."
    ),
    "doubt_rounded_prices": N_(
        "{file}: no future's price uses the last decimal of its tick. A spreadsheet probably rounded them: use the "
        "original export. If the market's ticks are coarser, give them in the contracts file."
    ),
    "doubt_told_twice": N_(
        "{file}: nearly every trade comes twice, so its volume counts twice. The file probably has a row for each "
        "side: keep one."
    ),
    "doubt_late_expiry": N_("{file} gives {month} an expiry of {given}, which is after its month: correct it."),
    "doubt_early_underlying": N_(
        "{file} gives {month} the underlying {given}, which is of an earlier month: correct it."
    ),
    "doubt_other_expiry": N_(
        "{file} gives {month} an expiry of {given}, but its rule gives {expected}. One of them is wrong: correct it."
    ),
    "doubt_next_underlying": N_("{file} gives {month} the underlying {given}, which is of a later quarter: check it."),
    "doubt_open_interest": N_(
        "{file} gives {symbol}, the busiest month, little or no open interest, so {front} is the front month. The "
        "figure is probably missing or on another row: correct it."
    ),
    "doubt_untyped_block": N_(
        "{file} gives no trade's type, and trade {trade}, of {quantity} {symbol}, is large enough for a block. If it "
        "is one, export the trades' types, or disregard it."
    ),
    "doubt_unused_column": N_(
        "{file}: the column “{heading}” is not used, and may change what a row means, as a cancelled trade would. "
        "Check its values, and remove the rows that should not count."
    ),
    "doubt_spread_sign": N_(
        "{file}: {symbol} trades at {price}, but the previous settlements give {expected}. Its spreads probably have "
        "the opposite sign: export them as the first month less the second."
    ),
}
