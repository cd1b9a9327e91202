"""Lists the coming expiries, missing dates and unconfirmed rules of the desk's products. None of them is due."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from mxconsole.desk.today.items import Item, ItemKind
from mxconsole.desk.today.outlook import Outlook
from mxconsole.language import _, ngettext
from mxconsole.market.symbols import contract
from mxconsole.procedures.forms.contracts import ExpiriesQuestion, answer_expiries
from mxconsole.rulebook.origins import FigureStanding, Origin, Topic
from mxconsole.wording.causes import some_of
from mxconsole.wording.sentences import word

_EXPIRIES_DAYS_AHEAD = 7
_DATES_DAYS_AHEAD = 30
_PRODUCTS_NAMED = 12


def expiring(outlook: Outlook) -> Iterator[Item]:
    answer = answer_expiries(outlook.rules, ExpiriesQuestion(day=outlook.today, days=_EXPIRIES_DAYS_AHEAD))
    by_date = defaultdict(list)
    for row in answer.figures["rows"]:
        if contract(row["symbol"]).root in outlook.products:
            by_date[date.fromisoformat(row["last_trading_day"])].append(row["symbol"])
    for day, symbols in by_date.items():
        text = ngettext("{names} has its last trading day", "{names} have their last trading day", len(symbols))
        yield Item(
            kind=ItemKind.EXPIRING,
            date=day,
            count=len(symbols),
            text=text.format(names=some_of(symbols)),
            is_due=False,
            is_warning=day == outlook.today,
            keys=tuple(symbols),
        )


def missing_dates(outlook: Outlook) -> Iterator[Item]:
    """List the products whose coming expiry rests on an announcement or a notice that the calendar lacks."""
    answer = answer_expiries(outlook.rules, ExpiriesQuestion(day=outlook.today, days=_DATES_DAYS_AHEAD))
    for step in answer.steps:
        if step.outcome == "asked" and (root := step.values["root"]) in outlook.products:
            text = _("The calendar lacks {date}, on which the expiry of {month} depends")
            yield Item(
                kind=ItemKind.MISSING_DATE,
                date=outlook.today,
                count=1,
                text=text.format(date=word(step.values["needs"]), month=root + step.values["month"]),
                is_due=False,
                keys=(root,),
            )


def unconfirmed_rules(outlook: Outlook) -> Iterator[Item]:
    """Yield one item for all the unconfirmed figures. It leads first to one that holds prices for review."""
    unsure: list[tuple[str, Origin]] = []
    for root, product in outlook.products.items():
        for topic in Topic:
            origin = outlook.rules.origin(product, topic, outlook.today)
            if origin and origin.standing in (FigureStanding.BORROWED, FigureStanding.INHERITED):
                unsure.append((root, origin))
    unsure.sort(key=lambda each: (not each[1].ask_first, each[1].standing != FigureStanding.BORROWED))
    if roots := list(dict.fromkeys(root for root, _origin in unsure)):
        text = ngettext(
            "{count} figure of the rules is not confirmed: {names}",
            "{count} figures of the rules are not confirmed: {names}",
            len(unsure),
        )
        yield Item(
            kind=ItemKind.UNCONFIRMED_RULE,
            date=outlook.today,
            count=len(unsure),
            text=text.format(count=len(unsure), names=some_of(roots, _PRODUCTS_NAMED)),
            is_due=False,
            keys=tuple(roots),
            target=roots[0],
        )
