"""Holds the sentences of the file checks. A doubt names the file, the evidence, the likely cause and the remedy."""

from mxconsole.language import N_, Plural

# For each `Basis` of a gap, this is the evidence that goes into the sentence of `doubt_gap`.
GAP_EVIDENCE: dict[str, str | Plural] = {
    "silence": N_(
        "The file has no row from {start:time}, for {length:duration}, though its pauses had been {usual:duration} at "
        "most. A halt in trading would also explain that."
    ),
    "stop": N_(
        "It has none from {start:time} to the close, for {length:duration}, though its pauses had been "
        "{usual:duration} at most."
    ),
    "whole_hours": N_(
        "It stops at {start:time}, just {hours} h before the market does. If its times are in a zone further west, "
        "name that zone."
    ),
    "late_start": N_("It starts only at {start:time}, and some prices may rest on earlier rows."),
    "absent": N_("It has none before the close, though the open interest or the other file shows an active market."),
    "skipped_ids": Plural(
        "Its trades are numbered in one run, but {count} id is missing after {trade}, at {start:time}. A cancelled "
        "trade would also explain that.",
        "Its trades are numbered in one run, but {count} ids are missing after {trade}, at {start:time}. Cancelled "
        "trades would also explain that.",
    ),
    "few_trades": Plural(
        "It has only {count} trade, far fewer than the {before} of the last trading day.",
        "It has only {count} trades, far fewer than the {before} of the last trading day.",
    ),
}
NOTES: dict[str, str | Plural] = {
    "hours_fit": N_("The trades lie within their products' sessions."),
    "hours_unknown": N_("No trade is in a product whose sessions are known."),
    "doubt_holiday": Plural(
        "{file} has {count} trade on {day}, which is not a trading day for {roots}. Check the date, or correct the "
        "desk's holidays.",
        "{file} has {count} trades on {day}, which is not a trading day for {roots}. Check the date, or correct the "
        "desk's holidays.",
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
        "{file} replaces a file that was read in {zone}. Its times are probably in that zone too: read the file in "
        "that zone."
    ),
    "awaits_another_doubt": N_(
        "A doubt from another check explains what this check found. It runs again once that fault is corrected."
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
    "doubt_lone_fills": Plural(
        "{file}: {count} fill has no trade at its time, and was not counted as a trade. The feed probably reports "
        "some trades only as fills: give a file of the trades too.",
        "{file}: {count} fills have no trade at their time, and were not counted as trades. The feed probably "
        "reports some trades only as fills: give a file of the trades too.",
    ),
    "doubt_malformed_rows": Plural(
        "{count} row cannot be read, and was set aside: correct it. It is {fault}",
        "{count} rows cannot be read, and were set aside: correct them. The first is {fault}",
    ),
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
    "doubt_mass_cancel": Plural(
        "{file}, row {row}: a mass cancel at {time:time} does not say which orders it took, and no execution report "
        "does. {count} order that it may have taken still rests in the book: export the log with its cancels, or "
        "disregard the order.",
        "{file}, row {row}: a mass cancel at {time:time} does not say which orders it took, and no execution report "
        "does. {count} orders that it may have taken still rest in the book: export the log with its cancels, or "
        "disregard the orders.",
    ),
    "doubt_traded_through": Plural(
        "{file}: order {order} rests in {symbol} at {price}, though {traded} traded through it at {time:time}. The "
        "log is probably cut or shifted, or has lost cancels: export it again, or disregard the order.",
        "{file}: order {order} rests in {symbol} at {price}, though {traded} traded through it at {time:time}. It is "
        "one of {count} such orders. The log is probably cut or shifted, or has lost cancels: export it again, or "
        "disregard the orders.",
    ),
    "doubt_stays_crossed": Plural(
        "{file}: the book of {symbol} stays crossed, bid {bid} and offer {offer}. Cancels were probably lost, or the "
        "sides swapped: export it again.",
        "{file}: the book of {symbol} stays crossed, bid {bid} and offer {offer}. It is one of {count} crossed "
        "books. Cancels were probably lost, or the sides swapped: export it again.",
    ),
    "doubt_mixed_ids": N_(
        "{file}: the id {order} seems to stand for several orders. The ids were probably rounded by a spreadsheet: "
        "export it again, with the ids as text."
    ),
    "precision_kept": N_("Times have their seconds, and no file ends at a spreadsheet's last row."),
    "doubt_no_seconds": N_(
        "{file}: no time has seconds, so the trades of the closing range cannot be picked out. A spreadsheet probably "
        "saved it: use the original export."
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
        "{file} is sorted newest first, and nothing shows the order of rows that have the same time. They were taken "
        "as newest first too: export it oldest first."
    ),
    "no_repeats": N_("No run of trades comes twice."),
    "doubt_repeated_rows": Plural(
        "{file}: from row {row}, {count} trade is repeated and counts twice. Two exports probably overlap: remove "
        "the repeat, or export with trade ids.",
        "{file}: from row {row}, {count} trades are repeated and count twice. Two exports probably overlap: remove "
        "the repeats, or export with trade ids.",
    ),
    "doubt_taken_id": Plural(
        "{file}: row {row} has the id of an earlier trade but other figures, and was set aside. It is probably a "
        "correction, or the ids start again: keep the right row.",
        "{file}: {count} rows have the id of an earlier trade but other figures, and were set aside. The first is "
        "row {row}. They are probably corrections, or the ids start again: keep the right rows.",
    ),
    "doubt_voided": Plural(
        "{file}: row {row} has the id of a trade but no quantity, and was set aside. It probably cancels that trade, "
        "which still counts: disregard the trade.",
        "{file}: {count} rows have the id of a trade but no quantity, and were set aside. The first is row {row}. "
        "They probably cancel those trades, which still count: disregard the trades.",
    ),
    "previous_as_published": Plural(
        "{count} previous settlement was compared, and is the one that was published.",
        "{count} previous settlements were compared, and are those that were published.",
    ),
    "nothing_published": N_("The record has no published price of the last trading day to compare with."),
    "no_previous_given": N_("The files give no previous settlement to compare."),
    "doubt_previous": Plural(
        "{file} gives {given} as the previous settlement of {symbol}, but {published} was published. The file is "
        "probably stale, or older than an amendment: replace it.",
        "{file} gives {given} as the previous settlement of {symbol}, but {published} was published. In all, {count} "
        "contracts differ. The file is probably stale, or older than an amendment: replace it.",
    ),
    "doubt_unamended": Plural(
        "On the last trading day, {symbol} was published at {published}. A later decision on that day or an earlier "
        "one moved it, but it was not amended. Amend those days, the earliest first.",
        "On the last trading day, {symbol} was published at {published}. A later decision on that day or an earlier "
        "one moved it, but it was not amended. It is one of {count} such contracts. Amend those days, the earliest "
        "first.",
    ),
    "doubt_unpublished": N_(
        "The prices of {roots} were last published for {last}. Today's prices build on those of {day}, which are not "
        "published. Open that day, and publish it."
    ),
    "doubt_left_unpublished": N_(
        "The prices of {roots} were left unpublished on {day}, so today has no previous settlement for them. Publish "
        "that day first: the Today screen opens it."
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
    "file_span": Plural(
        "{file} has {rows} row, from {first:second} to {last:second}.",
        "{file} has {rows} rows, from {first:second} to {last:second}.",
        by="rows",
    ),
    "file_zone": N_("{file} is read in {zone}."),
}
