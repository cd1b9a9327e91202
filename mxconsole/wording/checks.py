"""Sentences of the checks of a day's files. A doubt names the file, the evidence, the likely cause and the remedy."""

from mxconsole.language import N_

# By `Basis`: the evidence that the sentence of `doubt_gap` gives.
GAP_EVIDENCE = {
    "silence": N_(
        "It is silent from {start:time}, for {length:duration}, where its pauses had been {usual:duration} at most. A "
        "halt in trading would also explain that."
    ),
    "stop": N_(
        "It has none from {start:time} to the close, for {length:duration}, where its pauses had been {usual:duration} "
        "at most."
    ),
    "whole_hours": N_(
        "It stops at {start:time}, just {hours} h before the market does. If its times are in a zone further west, "
        "name that zone."
    ),
    "late_start": N_("It starts only at {start:time}, and some prices may rest on earlier rows."),
    "absent": N_("It has none before the close, though the open interest or the other file shows an active market."),
    "skipped_ids": N_(
        "Its trades are numbered in one run, but ids are skipped after {trade}, at {start:time} (ids missing: "
        "{count}). Cancelled trades would also explain that."
    ),
    "few_trades": N_("It has far fewer trades ({count}) than on the last trading day ({before})."),
}
NOTES = {
    "hours_fit": N_("The trades lie within their products' sessions."),
    "hours_unknown": N_("No trade is in a product whose sessions are known."),
    "doubt_holiday": N_(
        "{file}: {day} is not a trading day for {roots} (trades: {count}). Check the date, or correct the desk's "
        "holidays."
    ),
    "doubt_shifted": N_(
        "{file}: its times fit the trading day only once they are moved by {hours:signed} h. They are probably in "
        "{zone}: read the file in that zone."
    ),
    "doubt_off_hours": N_(
        "{file}: {count} of {total} rows lie outside the trading hours, and no likely time zone explains it. Check the "
        "file's clock, which may lack AM and PM, and the sessions in the rulebook."
    ),
    "doubt_future_times": N_(
        "{file} has rows until {last:time}, but it is only {now:moment}. Its times are probably in another zone: check "
        "them, and this computer's clock."
    ),
    "doubt_zone_lapsed": N_(
        "{file} replaces a file that was read in {zone}. Its times are probably in that zone too: read them so."
    ),
    "awaits_another_doubt": N_(
        "What it found is explained by a doubt under another check. It runs again once that fault is mended."
    ),
    "covers_the_close": N_("Each file keeps its pace up to the close."),
    "feed_is_live": N_("The feed has not stalled. The close is still to come."),
    "too_few_rows": N_("The files have too few rows to show whether they were cut."),
    "doubt_gap": N_(
        "{file} seems to lack rows of {roots}. {evidence} The export was probably cut or filtered, or its feed "
        "stalled: export it again."
    ),
    "doubt_miscount": N_(
        "{file}, row {row}: the footer counts {said} rows, but the file has {found}. It was probably cut or edited: "
        "export it again."
    ),
    "doubt_stalled": N_(
        "{file} has had no row of {roots} since {start:time}; its pauses had been {usual:duration} at most. The feed "
        "has probably stalled: check it."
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
    "doubt_unknown_value": N_(
        "{file}, row {row}: messages with {value} were set aside, because that value is not understood. Check whether "
        "they should count. A trade type can be explained with “mxconsole map --code”."
    ),
    "doubt_sequel": N_(
        "{other} was not read, but has a row at {time:second}, outside the span of {file}. If it holds more of the "
        "day, join the two files."
    ),
    "doubt_running_total": N_(
        "{file}: “{heading}” only ever rises. It is probably a running total, and not each trade's size: export the "
        "sizes."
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
    "doubt_mixed_ids": N_(
        "{file}: the id {order} seems to stand for several orders. The ids were probably rounded by a spreadsheet: "
        "export it again, with the ids as text."
    ),
    "precision_kept": N_("Times have their seconds, and no file ends at a spreadsheet's last row."),
    "doubt_no_seconds": N_(
        "{file}: no time has seconds, so the closing range cannot be told. A spreadsheet probably saved it: use the "
        "original export."
    ),
    "doubt_row_limit": N_(
        "{file} ends at row {rows}, which is a spreadsheet's last. The rest was probably dropped: use the original "
        "export."
    ),
    "doubt_scale": N_(
        "{file}: its prices and the previous settlements are ten times apart or more. One of them is probably in "
        "cents: export it again in points."
    ),
    "doubt_lost_decimal": N_(
        "{file}: its prices have fewer decimals than those of the day's other files. A spreadsheet probably rounded "
        "them: use the original export."
    ),
    "doubt_newest_first": N_(
        "{file} is sorted newest first, and nothing tells the order of its rows of equal time. They were taken as "
        "newest first too: export it oldest first."
    ),
    "no_repeats": N_("No run of trades comes twice."),
    "doubt_repeated_rows": N_(
        "{file}: from row {row}, trades come again ({count}) and count twice. Two exports probably overlap: remove the "
        "repeats, or export with trade ids."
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
    "doubt_left_unpublished": N_(
        "The prices of {roots} were left unpublished on {day}, so today has no previous settlement for them. Publish "
        "that day first: Today leads to it."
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
    "doubt_option_terms": N_(
        "{file}: the column “{column}” gives {given} for {symbol}, which does not fit that month or its rule. It is "
        "probably out of date: correct it."
    ),
    "doubt_open_question": N_(
        "{file}: the column “{heading}” holds {values}, and nothing says what that means. It could mark rows that "
        "should not count. Say once whether to use it, ignore it or leave rows out: “mxconsole map”, or in the window."
    ),
    "doubt_evening_date": N_(
        "{file} has evening times under the day's own date, and they were left out as the next day's. Say once whether "
        "“{heading}” holds the calendar date or the trading date: “mxconsole map --dates”, or in the window."
    ),
    "file_span": N_("{file}: from {first:second} to {last:second} (rows: {rows})."),
    "file_zone": N_("{file} is read in {zone}."),
}
