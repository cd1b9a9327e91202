"""The doubts that arise when a day is set beside the record's other dates."""

from mxconsole.language import N_

NOTES = {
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
}
