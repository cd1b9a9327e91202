"""Gives each table column its heading and the format of its cells, for both the window and the commands."""

from typing import Any

from mxconsole.language import N_, _, with_decimal_mark
from mxconsole.market.times import clock_text
from mxconsole.market.venue import venue
from mxconsole.wording.sentences import citation, count, label, moment, money, number, reading
from mxconsole.wording.topics import topic

COLUMNS = {
    "symbol": (N_("Contract"), "text"),
    "product": (N_("Product"), "text"),
    "price": (N_("Price"), "number"),
    "previous_settlement": (N_("Previous"), "number"),
    "computed_price": (N_("Computed price"), "number"),
    "first_price": (N_("First published"), "number"),
    "change": (N_("Change"), "signed"),
    "bid": (N_("Bid"), "number"),
    "offer": (N_("Offer"), "number"),
    "last_trade": (N_("Last"), "number"),
    "volume": (N_("Volume"), "count"),
    "open_interest": (N_("Open interest"), "count"),
    "fold": ("", "text"),
    "cause": (N_("Cause"), "text"),
    "products": (N_("Products"), "text"),
    "contracts": (N_("Contracts"), "count"),
    "risk": (N_("Risk ($)"), "count"),
    "money_moved": (N_("Money moved ($)"), "count"),
    "now": (N_("Now"), "number"),
    "remedies": (N_("Remedies"), "text"),
    "code": (N_("Code"), "text"),
    "strike": (N_("Strike"), "number"),
    "call_price": (N_("Call"), "number"),
    "put_price": (N_("Put"), "number"),
    **dict.fromkeys(("call_method", "put_method"), (N_("Method"), "word")),
    **dict.fromkeys(("call_implied", "put_implied", "implied"), (N_("Implied (%)"), "number")),
    "underlying": (N_("Underlying"), "text"),
    "volatility": (N_("Volatility (%)"), "number"),
    "yesterday": (N_("Yesterday (%)"), "number"),
    "priced_by": (N_("Priced by"), "word"),
    "basis": (N_("Basis"), "word"),
    "expiry": (N_("Expiry"), "text"),
    "method": (N_("Method"), "word"),
    "state": (N_("Status"), "word"),
    "status": (N_("Status"), "word"),
    "other_price": (N_("Would be"), "number"),
    "other_method": (N_("Other method"), "word"),
    "standing": (N_("Standing"), "word"),
    "reference": (N_("Reference"), "number"),
    "ticks": (N_("Ticks"), "signed"),
    "equals": (N_("The reference equals"), "text"),
    "compared": (N_("Compared"), "count"),
    "matched": (N_("Matched"), "count"),
    "match_rate": (N_("Match (%)"), "number"),
    "months": (N_("Months"), "text"),
    "step": (N_("Step"), "word"),
    "score": (N_("Score / 100"), "count"),
    "influence": (N_("Influence"), "signed"),
    "price_without": (N_("Price without firm"), "number"),
    "percent": (N_("Volume (%)"), "number"),
    "worth": (N_("Value per contract"), "money"),
    "withdrawn": (N_("Withdrawn"), "time"),
    "side": (N_("Side"), "word"),
    "bid_size": (N_("Bids"), "count"),
    "offer_size": (N_("Offers"), "count"),
    "orders": (N_("Orders: owner, size and age"), "text"),
    "fingerprint": (N_("Fingerprint"), "text"),
    "decision": (N_("Decision"), "text"),
    "moved": (N_("Prices moved"), "text"),
    "said": (N_("What was said"), "text"),
    "check": (N_("Check"), "word"),
    "why": (N_("Why"), "text"),
    "reason": (N_("Use"), "word"),
    "id": (N_("ID"), "text"),
    "time": (N_("Time"), "time"),
    "quantity": (N_("Quantity"), "count"),
    "kind": (N_("Kind"), "word"),
    "type": (N_("Type"), "word"),
    "buyer": (N_("Buyer"), "text"),
    "seller": (N_("Seller"), "text"),
    "participant": (N_("Participant"), "text"),
    "required_delay": (N_("Delay (s)"), "number"),
    "elapsed": (N_("Elapsed (s)"), "number"),
    "verdict": (N_("Verdict"), "text"),
    "handled": (N_("Handled"), "word"),
    "checked": (N_("Checked"), "count"),
    "breaches": (N_("Breaches"), "count"),
    "undeclared": (N_("Undeclared"), "count"),
    "trades": (N_("Trades"), "count"),
    **dict.fromkeys(("case", "number"), (N_("Case"), "text")),
    "adjusted_price": (N_("Adjusted"), "number"),
    "inside": (N_("Inside"), "flag"),
    "outcome": (N_("Outcome"), "word"),
    "dollar_effect": (N_("Buyer's gain"), "money"),
    "market_price": (N_("Market"), "number"),
    "cancelled": (N_("Cancelled"), "count"),
    "adjusted": (N_("Adjusted"), "count"),
    "bought_cancelled": (N_("Buys undone"), "count"),
    "sold_cancelled": (N_("Sales undone"), "count"),
    "firm_gain": (N_("Gain"), "money"),
    "currency": (N_("Currency"), "text"),
    "not_valued": (N_("Not valued"), "count"),
    "triggered_stop": (N_("Stop"), "flag"),
    "trading_date": (N_("Trading date"), "text"),
    "official": (N_("Official"), "text"),
    "recorded_at": (N_("Recorded at"), "moment"),
    "criteria": (N_("Criteria"), "text"),
    "entry": (N_("Entry"), "text"),
    "figure": (N_("Figure"), "text"),
    "recorded": (N_("Recorded"), "text"),
    "replayed": (N_("Replayed"), "text"),
    "date": (N_("Date"), "text"),
    "rate": (N_("Rate (%)"), "number"),
    "days": (N_("Days"), "count"),
    "quote": (N_("Quote"), "number"),
    "dropped": (N_("Dropped"), "flag"),
    "minimum": (N_("Minimum"), "count"),
    "market_maker": (N_("Market maker"), "text"),
    "requested": (N_("Requested"), "count"),
    "filled": (N_("Filled"), "count"),
    "last_trading_day": (N_("Last trading day"), "text"),
    "final_settlement_day": (N_("Final settlement day"), "text"),
    "days_left": (N_("Days left"), "count"),
    "account": (N_("Account"), "text"),
    "long": (N_("Long"), "count"),
    "short": (N_("Short"), "count"),
    "net": (N_("Net"), "count"),
    "limit": (N_("Limit"), "count"),
    "reportable": (N_("Reportable"), "flag"),
    "over_limit": (N_("Over the limit"), "flag"),
    "name": (N_("Name"), "text"),
    "in_force_from": (N_("In force from"), "text"),
    "extends": (N_("Extends"), "text"),
    "source": (N_("Source"), "text"),
    "topic": (N_("Figure"), "topic"),
    "key": (N_("Key"), "text"),
    "value": (N_("Value"), "text"),
    "section": (N_("Section"), "section"),
    "reading": (N_("Reading"), "reading"),
    "before": (N_("Before"), "text"),
    "after": (N_("After"), "text"),
    "month": (N_("Month"), "text"),
    "holds": (N_("Applies"), "flag"),
    "column": (N_("Column"), "text"),
    "heading": (N_("Heading"), "text"),
    "outstanding": (N_("Outstanding"), "text"),
    "due": (N_("Due"), "flag"),
    "time_left": (N_("Time left"), "text"),
    "closes_at": (N_("Closes at"), "text"),
    "countdown": (N_("Countdown"), "text"),
    "note": (N_("Note"), "text"),
    # Notices, the directory of firms and the letterhead
    "telephone": (N_("Telephone"), "text"),
    "email": (N_("E-mail"), "text"),
    "language": (N_("Language"), "text"),
    "halt": (N_("Halt"), "text"),
    "start": (N_("Halted at"), "moment"),
    "pre_opening": (N_("Pre-opening"), "time"),
    "resumption": (N_("Resumption"), "moment"),
    "sent_at": (N_("Sent at"), "moment"),
    "french_name": (N_("Name in French"), "text"),
    "address": (N_("Address"), "text"),
    "market_email": (N_("The market's e-mail"), "text"),
    "market_language": (N_("The market's language"), "text"),
    # The summary of a period
    "contents": (N_("Contents"), "text"),
    "count": (N_("Count"), "count"),
    "prices": (N_("Prices"), "count"),
    "share": (N_("Share (%)"), "number"),
    "by_override": (N_("Set by an official"), "count"),
    "overrides": (N_("Overrides"), "count"),
    "size": (N_("From the computed price"), "word"),
    "old_price": (N_("Before"), "number"),
    "new_price": (N_("After"), "number"),
    "delay": (N_("After the close"), "word"),
    "publications": (N_("Publications"), "count"),
    "median_minutes": (N_("Median (min)"), "number"),
    "longest_minutes": (N_("Longest (min)"), "number"),
    "longest_on": (N_("Date of the longest"), "text"),
    "cases": (N_("Cases"), "count"),
    "ground": (N_("Ground"), "word"),
    "requested_at": (N_("Requested at"), "moment"),
    "decided_at": (N_("Decided at"), "moment"),
    "deadline": (N_("Deadline"), "word"),
    "deadline_met": (N_("Deadline met"), "count"),
    "deadline_missed": (N_("Deadline missed"), "count"),
    "deadline_running": (N_("Not yet due"), "count"),
    "crosses_in_breach": (N_("Crosses"), "count"),
    "blocks_in_breach": (N_("Blocks"), "count"),
    "trades_in_breach": (N_("Other trades"), "count"),
    "alerts": (N_("Alerts"), "count"),
    "referred": (N_("Referred"), "count"),
    "events_disregarded": (N_("Events disregarded"), "count"),
    "dismissed": (N_("Dismissed"), "count"),
    "not_reviewed": (N_("Not reviewed"), "count"),
}


def heading(key: str) -> str:
    text = _(COLUMNS[key][0])
    return text if venue().is_the_bourse else text.replace("($)", f"({venue().currency})")


def is_numeric(key: str) -> bool:
    return COLUMNS[key][1] in ("number", "signed", "count", "money")


def cell(key: str, value: Any) -> str:
    if value is None or value == "":
        return _("no limit loaded") if key == "limit" else ""
    match COLUMNS[key][1]:
        case "number" | "signed" as style:
            return number(value, signed=style == "signed")
        case "count":
            return count(value)
        case "money":
            return money(value, signed=True)
        case "word":
            return label(value)
        case "flag":
            return _("Yes") if value else _("No")
        case "time":
            return with_decimal_mark(clock_text(value) if isinstance(value, int) else value[11:-6])
        case "moment":
            return moment(value)
        case "section":
            return citation(value)
        case "topic":
            return topic(value)
        case "reading":
            return reading(value)
    return str(value)
