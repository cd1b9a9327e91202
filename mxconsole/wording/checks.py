"""Sentences of the checks of a day's files. A doubt names the file, the evidence, the likely cause and the remedy."""

from mxconsole.language import N_

NOTES = {
    "hours_fit": N_("The trades lie within their products' sessions."),
    "hours_unknown": N_("No trade is in a product whose sessions are known."),
    "doubt_holiday": N_(
        "{file}: {day} is not a trading day for {roots} (trades: {count}). Check the date, or correct the desk's "
        "holidays."
    ),
    "doubt_shifted_trades": N_(
        "{file}: {count} of {total} trades lie outside their sessions, and fit once moved by {hours:signed} h. The "
        "times are probably in {zone}: read them so."
    ),
    "doubt_shifted_orders": N_(
        "{file}: {count} of {total} orders lie outside the trading day, and fit once moved by {hours:signed} h. The "
        "times are probably in {zone}: read them so."
    ),
    "doubt_shifted_against": N_(
        "{file}: the fills and the trades line up only once it is moved by {hours:signed} h. The times are probably "
        "in {zone}: read them so."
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
        "{file}: {count} of {total} orders lie outside the trading day, and no time zone explains it. Check the "
        "file's clock."
    ),
    "doubt_future_times": N_(
        "{file} has rows until {last:time}, but it is only {now:moment}. Its times are probably in another zone: "
        "check them, and this computer's clock."
    ),
    "doubt_zone_lapsed": N_(
        "{file} replaces a file that was read in {zone}. Its times are probably in that zone too: read them so."
    ),
    "awaits_the_zone": N_("It can be run once the files are read in their own time zone."),
    "covers_the_close": N_("Each file keeps its pace up to the close."),
    "feed_is_live": N_("The feed has not stalled. The close is still to come."),
    "too_few_rows": N_("The files have too few rows to show whether they were cut."),
    "doubt_stops": N_(
        "{file} has no row from {start:time} to the close, for {length:duration}; its pauses had been "
        "{usual:duration} at most. The export was probably cut, or the feed stalled: export it again."
    ),
    "doubt_miscount": N_(
        "{file}, row {row}: the footer counts {said} rows, but the file has {found}. It was probably cut or edited: "
        "export it again."
    ),
    "doubt_product_stops": N_(
        "{file} has no row of {roots} from {start:time} to the close, for {length:duration}; its pauses had been "
        "{usual:duration} at most. Its feed probably stalled: export it again."
    ),
    "doubt_never_resumes": N_(
        "{file} has no row of {roots} after {start:time}, though it goes on for other products until {end:time}. "
        "Its feed probably stalled: export it again."
    ),
    "doubt_silent": N_(
        "{file} is silent in {roots} from {start:time}, for {length:duration}; its pauses had been {usual:duration} "
        "at most. Unless trading was halted, the feed stalled: export it again."
    ),
    "doubt_stalled": N_(
        "{file} has had no row of {roots} since {start:time}; its pauses had been {usual:duration} at most. The feed "
        "has probably stalled: check it."
    ),
    "doubt_absent": N_(
        "{file} has no row of {root} before its close, though it is busy. The export probably left it out: export it "
        "again."
    ),
    "doubt_absent_too": N_(
        "{file} lacks a busy product, and has no trade of {roots} either. The export may have left out more: export "
        "it again."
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
        "{file} starts only at {start:time}, and its pauses are then {usual:duration} at most. Some prices may rest "
        "on earlier trades: export the whole day."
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
    "doubt_ids_skip": N_(
        "{file} numbers its trades in one run, but skips ids after {trade}, at {start:time} (ids missing: {count}). "
        "Unless those trades were cancelled, it has lost rows: export it again."
    ),
    "doubt_lost_file": N_(
        "{file} disappeared after the day was opened, and the prices now lack what it held. Put the whole file back."
    ),
    "doubt_shrank": N_(
        "{file} was replaced or cut while it was followed, and has lost rows (it had {before}). If it was rotated, "
        "join its parts and open the day again."
    ),
    "doubt_clocks_apart": N_(
        "{file} and {other} time the same fills {length:duration} apart. One of their clocks is wrong: export that "
        "file again."
    ),
    "doubt_wrong_tick": N_(
        "{file} gives {symbol} a tick of {tick}, but {count} of its {total} trades are off it. The tick is probably "
        "wrong: correct it."
    ),
    "doubt_fine_tick": N_(
        "{file} gives {symbol} a tick of {tick}, but its rule and all its trades have {expected}. The tick is probably "
        "wrong: correct it."
    ),
    "doubt_unknown_value": N_(
        "{file}, row {row}: messages with {value} were set aside, because that value is not understood. Check whether "
        "they should count. A trade type can be explained with “mxconsole map --code”."
    ),
    "doubt_trade_type": N_(
        "{file}: trades with the unknown type {heading} were set aside. If they are of the central market, say so "
        "with “mxconsole map --code”."
    ),
    "doubt_price_type": N_(
        "{file}, row {row}: {symbol} has the PriceType 423={value}, so its figure may be no price, as a yield or a "
        "spread is not. It was read as a price: check it."
    ),
    "doubt_unbooked": N_(
        "{file}, row {row}: by the column “{heading}”, which is not used, this order is immediate or a stop, yet it "
        "rests in the book (such orders: {count}). Remove the rows that should not rest."
    ),
    "doubt_sequel": N_(
        "{other} was not read, but has a row at {time:second}, outside the span of {file}. If it holds more of the "
        "day, join the two files."
    ),
    "doubt_running_total": N_(
        "{file}: “{heading}” only ever rises. It is probably a running total, and not each trade's size: export the "
        "sizes."
    ),
    "doubt_bars": N_(
        "{file}: each row seems to sum up a period, and not to be one trade. It is probably a chart's bars: export "
        "the trades."
    ),
    "doubt_lone_fills": N_(
        "{file}: fills that have no trade at their time were not counted as trades ({count}). The feed probably tells "
        "some trades only as fills: give a file of the trades too."
    ),
    "doubt_malformed_rows": N_("Rows that cannot be read were set aside ({count}): mend them. The first is {fault}"),
    "only_quotes": N_("Only the closing bid and offer are known, and no order."),
    "not_an_eve": N_("It is not the eve of a holiday."),
    "early_close_fits": N_("It is the eve of a holiday, and trading fits the close in use."),
    "doubt_early_close": N_(
        "{file}: it is the eve of a holiday, and {roots} stopped trading at {last:time}. It was probably an early "
        "close: declare it."
    ),
    "no_order_log": N_("There is no order log, so no price was checked against the book."),
    "no_orders_of_the_day": N_("The order log is of another date."),
    "orders_of_the_day": N_("The order log fits the trading date."),
    "doubt_other_date": N_(
        "{file} has no row of {day}: its last is of {other}. It is probably another day's file: replace it."
    ),
    "doubt_named_earlier": N_(
        "{file} is named for {other}, and its rows have no date, so they were taken as of {day}. It is probably "
        "another day's file: replace it."
    ),
    "files_agree": N_("The closing book agrees with the trades."),
    "doubt_mass_cancel": N_(
        "{file}, row {row}: a mass cancel at {time:time} does not tell which orders it took, and execution reports do "
        "not either. Orders that it may have taken still rest in the book ({count}): export the log with its cancels, "
        "or disregard the orders."
    ),
    "doubt_traded_through": N_(
        "{file}: order {order} rests in {symbol} at {price}, though {traded} traded through it at {time:time} (such "
        "orders: {count}). The log is probably cut or shifted, or has lost cancels: export it again, or disregard the "
        "orders."
    ),
    "doubt_stays_crossed": N_(
        "{file}: the book of {symbol} stays crossed, bid {bid} and offer {offer} (such books: {count}). Cancels were "
        "probably lost, or the sides swapped: export it again."
    ),
    "doubt_order_changes_side": N_(
        "{file}: order {order} changes side. The ids were probably rounded by a spreadsheet: export it again, with "
        "the ids as text."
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
    "doubt_trades_lost": N_(
        "{file} skips ids where {other} shows a fill with no trade (such places: {count}). Its feed probably dropped "
        "rows: export it again."
    ),
    "doubt_no_strategies": N_(
        "{file} has no trade in any strategy, though {other} shows their fills ({count}). The export probably left "
        "them out: export it again."
    ),
    "doubt_trades_missing": N_(
        "{file} has no trade for the fills in {roots} from {start:time} to {end:time}, though it does for the others. "
        "It is probably cut, or its feed stalled: export it again."
    ),
    "precision_kept": N_("Times have their seconds, and no file ends at a spreadsheet's last row."),
    "doubt_no_seconds": N_(
        "{file}: no time has seconds, so the closing range cannot be told. A spreadsheet probably saved it: use the "
        "original export."
    ),
    "doubt_one_time": N_(
        "{file}: every trade has the same time. It is probably the time of the export: use the column of the trades' "
        "own times."
    ),
    "doubt_row_limit": N_(
        "{file} ends at row {rows}, which is a spreadsheet's last. The rest was probably dropped: use the original "
        "export."
    ),
    "doubt_scale": N_(
        "{file}: its prices and the previous settlements are ten times apart or more. One of them is probably in "
        "cents: export it again in points."
    ),
    "doubt_two_decimals": N_(
        "{file}: no price has a third decimal, though the other file's do. A spreadsheet probably rounded them: use "
        "the original export."
    ),
    "doubt_newest_first": N_(
        "{file} is sorted newest first, and nothing tells the order of its rows of equal time. They were taken as "
        "newest first too: export it oldest first."
    ),
    "doubt_rounded_prices": N_(
        "{file}: no future's price uses the last decimal of its tick. A spreadsheet probably rounded them: use the "
        "original export. If the market's ticks are coarser, give them in the contracts file."
    ),
    "no_repeats": N_("No run of trades comes twice."),
    "doubt_told_twice": N_(
        "{file}: nearly every trade comes twice, so its volume counts twice. The file probably has a row for each "
        "side: keep one."
    ),
    "doubt_repeated_rows": N_(
        "{file}: from row {row}, trades come again ({count}) and count twice. Two exports probably overlap: remove "
        "the repeats, or export with trade ids."
    ),
    "doubt_taken_id": N_(
        "{file}: row {row} has the id of an earlier trade but other figures, and was set aside (such rows: {count}). "
        "It is probably a correction, or the ids start again: keep the right rows."
    ),
    "doubt_voided": N_(
        "{file}: row {row} has the id of a trade but no quantity, and was set aside (such rows: {count}). It probably "
        "cancels that trade, which still counts: disregard it."
    ),
    "previous_as_published": N_("The previous settlements are those that were published ({count})."),
    "nothing_published": N_("The record has no published price of the last trading day to compare with."),
    "no_previous_given": N_("The files give no previous settlement to compare."),
    "doubt_previous": N_(
        "{file} gives {given} as the previous settlement of {symbol}, but {published} was published (such contracts: "
        "{count}). The file is probably stale, or older than an amendment: replace it."
    ),
    "doubt_unamended": N_(
        "On the last trading day, {symbol} was published at {published}. A later decision on that day or an earlier "
        "one moved it, but it was not amended (such contracts: {count}). Amend those days, the earliest first."
    ),
    "doubt_unpublished": N_(
        "The prices of {roots} were last published for {last}, and not for {day}, on which today's build. Open that "
        "day, and publish it."
    ),
    "doubt_reused_tape": N_(
        "{file} is the very file that the record has for {other}. It is probably that day's: replace it, or correct "
        "the trading date."
    ),
    "doubt_lost_order_log": N_(
        "There is no order log for {roots}, but the last publication had one. No price was checked against the book: "
        "add the log, or give a reason to publish without it."
    ),
    "doubt_stale_download": N_(
        "{file}: the previous settlements are of {day}, but the last trading day was {expected}. The download is "
        "stale: fetch it again."
    ),
    "columns_understood": N_("No unused column looks as if it changed what a row means."),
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
    "doubt_spread_sign": N_(
        "{file}: {symbol} trades at {price}, but the previous settlements give {expected}. Its spreads probably have "
        "the opposite sign: export them as the first month less the second."
    ),
    "doubt_untyped_block": N_(
        "{file} gives no trade's type, and trade {trade}, of {quantity} {symbol}, is large enough for a block. If "
        "it is one, export the trades' types, or disregard it."
    ),
    "doubt_open_question": N_(
        "{file}: the column “{heading}” holds {values}, and nothing says what that means. It could mark rows that "
        "should not count. Say once whether to use it, ignore it or leave rows out: “mxconsole map”, or in the window."
    ),
    "doubt_evening_date": N_(
        "{file} has evening times under the day's own date, and they were left out as the next day's. Say once whether "
        "“{heading}” holds the calendar date or the trading date: “mxconsole map --dates”, or in the window."
    ),
    "doubt_unused_column": N_(
        "{file}: the column “{heading}” is not used, and may change what a row means, as a cancelled trade would. "
        "Check its values, and remove the rows that should not count."
    ),
    "file_span": N_("{file}: from {first:second} to {last:second} (rows: {rows})."),
    "file_zone": N_("{file} is read in {zone}."),
}
