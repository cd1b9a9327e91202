"""Lists every kind of alert, and what each needs of the day's files."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from mxconsole.market.day import TradingDay
from mxconsole.market.events import Role
from mxconsole.procedures.explanation import Note, note
from mxconsole.procedures.surveillance.alerts.fleeting import fleeting_orders
from mxconsole.procedures.surveillance.alerts.model import Alert, AlertContext, AlertKind
from mxconsole.procedures.surveillance.alerts.pushing import marking_the_close
from mxconsole.procedures.surveillance.alerts.self_trades import self_trades
from mxconsole.procedures.surveillance.alerts.spoofing import Episode, spoofing


def lacking(day: TradingDay, closes: Iterable[int]) -> dict[AlertKind, Note]:
    """Return the kinds of alert that cannot be run, each with the reason. `closes` are those that have passed."""

    def has(role: Role, *columns: str) -> bool:
        tape = day.trades if role is Role.TRADES else day.orders
        return any(tape[column].null_count() < len(tape) for column in columns)

    has_log = len(day.orders) > 0 and not day.files[Role.ORDERS].has_quotes_only
    has_removals = has_log and day.fold(
        Role.ORDERS, "removals", False, lambda any_, rows: any_ or 0 in rows["quantity"]
    )
    parties = "" if has(Role.TRADES, "buyer", "seller") else "needs_parties"
    owners = "needs_log" if not has_removals else "" if has(Role.ORDERS, "participant") else "needs_owners"
    ends_early = has_log and all(day.orders["time"][-1] <= close for close in [*closes] or [0])
    needs = {
        AlertKind.MARKING_THE_CLOSE: parties
        or ("" if has_log or has(Role.TRADES, "aggressor") else "needs_initiative"),
        AlertKind.FLEETING_ORDER: owners or ("needs_log_after_close" if ends_early else ""),
        AlertKind.SELF_TRADE: "" if has(Role.TRADES, "buy_account") else parties,
        AlertKind.SPOOFING: owners or parties,
    }
    return {kind: note(code, "not_run", kind=kind) for kind, code in needs.items() if code}


def detect(context: AlertContext, kinds: Iterable[AlertKind], episodes: Sequence[Episode]) -> Iterator[Alert]:
    detectors: dict[AlertKind, Callable[[AlertContext], Iterable[Alert]]] = {
        AlertKind.MARKING_THE_CLOSE: marking_the_close,
        AlertKind.FLEETING_ORDER: fleeting_orders,
        AlertKind.SELF_TRADE: self_trades,
        AlertKind.SPOOFING: lambda each: spoofing(each, episodes),
    }
    for kind in kinds:
        yield from detectors[kind](context)
