"""Writes the summary's chapters on prices, overrides, amendments and the time from the close to publication."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from statistics import median

from mxconsole.desk.entries.decisions import Override
from mxconsole.desk.period.day_prices import OverrideMade, OverrideStatus, ProductPublished
from mxconsole.desk.period.digest import Digest
from mxconsole.desk.period.outline import Breakdown, Chapter, cross_count
from mxconsole.language import _, ngettext
from mxconsole.procedures.explanation import Json
from mxconsole.record.entries import Entry
from mxconsole.wording.causes import some_of
from mxconsole.wording.sentences import count, number

# Each band includes its upper limit, and the last has none. They only group figures: no rule sets them.
_TICK_LIMITS, _SIZES = (1, 5, 10), ("ticks_0_1", "ticks_1_5", "ticks_5_10", "ticks_over_10")
_NO_SIZE = "no_computed_price"
_MINUTE_LIMITS = (15, 30, 60, 120)
_DELAYS = ("minutes_0_15", "minutes_15_30", "minutes_30_60", "minutes_60_120", "minutes_over_120")
_MOST_DATES_NAMED = 6


def _tenths(value: Decimal) -> Decimal:
    return value.quantize(Decimal("0.1"), ROUND_HALF_UP)


def entry_cells(entry: Entry) -> Json:
    """Return the cells that lead from a row back to its entry in the record."""
    return {
        "date": date.fromisoformat(entry.trading_date),
        "entry": entry.id,
        "symbol": entry.symbol,
        "official": entry.official,
        "recorded_at": entry.recorded_at,
        "criteria": entry.criteria,
    }


def prices_chapter(digest: Digest) -> Chapter:
    total, by_method, by_product = digest.prices.total(), Counter[str](), Counter[str]()
    for (product, method), prices in sorted(digest.prices.items()):
        by_method[method] += prices
        by_product[product] += prices
    days = len(digest.days)
    sentences = [
        ngettext("{count} price was published on {days}.", "{count} prices were published on {days}.", total).format(
            count=count(total),
            days=ngettext("{count} trading day", "{count} trading days", days).format(count=count(days)),
        )
        if total
        else _("No price was published.")
    ]
    if missing := [str(day) for day in digest.days_without_prices]:
        text = ngettext(
            "{count} past trading day has no published price: {dates}.",
            "{count} past trading days have no published price: {dates}.",
            len(missing),
        )
        sentences.append(text.format(count=count(len(missing)), dates=some_of(missing, _MOST_DATES_NAMED)))
    if left := [f"{product} ({day})" for day, product in digest.unpublished]:
        sentences.append(
            _("Left unpublished, in whole or in part: {names}.").format(names=some_of(left, _MOST_DATES_NAMED))
        )
    days_of = Counter(each.product for each in digest.publications)
    tables = [
        Breakdown(
            key="prices_by_method",
            title=_("Prices by method"),
            columns=("method", "prices", "share"),
            rows=[
                {"method": method, "prices": prices, "share": _tenths(Decimal(100 * prices) / total)}
                for method, prices in by_method.most_common()
            ],
            charted=("prices",),
        ),
        Breakdown(
            key="prices_by_product",
            title=_("Prices by product"),
            columns=("product", "days", "prices", "by_override"),
            rows=[
                {
                    "product": product,
                    "days": days_of[product],
                    "prices": prices,
                    "by_override": digest.prices[product, Override.kind],
                }
                for product, prices in by_product.items()
            ],
        ),
    ]
    return Chapter(title=_("Prices"), sentences=sentences, tables=tables)


def _size_of(override: OverrideMade) -> str:
    return _NO_SIZE if override.ticks is None else _SIZES[bisect_left(_TICK_LIMITS, abs(override.ticks))]


def overrides_chapter(digest: Digest) -> Chapter:
    in_force = [each for each in digest.overrides if each.is_in_force]
    waiting = sum(each.status is OverrideStatus.UNPUBLISHED for each in in_force)
    ended = len(digest.overrides) - len(in_force)
    sentences = [
        ngettext("{count} override is in force.", "{count} overrides are in force.", len(in_force)).format(
            count=count(len(in_force))
        )
    ]
    if waiting:
        text = ngettext("{count} of them is not published.", "{count} of them are not published.", waiting)
        sentences.append(text.format(count=count(waiting)))
    if ended:
        text = ngettext(
            "{count} more was withdrawn or replaced: it is listed, but not counted.",
            "{count} more were withdrawn or replaced: they are listed, but not counted.",
            ended,
        )
        sentences.append(text.format(count=count(ended)))

    counted, sizes = ("overrides",), Counter(map(_size_of, in_force))
    tables = [
        Breakdown(
            key="overrides_by_product",
            title=_("Overrides by product"),
            columns=("product", *counted),
            rows=cross_count("product", ((each.entry.product, "overrides") for each in in_force), counted),
            charted=counted,
        ),
        Breakdown(
            key="overrides_by_official",
            title=_("Overrides by official"),
            columns=("official", *counted),
            rows=cross_count("official", ((each.entry.official, "overrides") for each in in_force), counted),
            charted=counted,
        ),
        Breakdown(
            key="overrides_by_size",
            title=_("Overrides by size"),
            columns=("size", *counted),
            rows=[{"size": size, "overrides": sizes[size]} for size in (*_SIZES, _NO_SIZE) if in_force],
            charted=counted,
        ),
        Breakdown(
            key="override_list",
            title=_("Every override"),
            columns=("date", "entry", "symbol", "price", "computed_price", "ticks", "official", "status", "criteria"),
            rows=[
                entry_cells(each.entry)
                | {"price": each.price, "computed_price": each.computed_price, "ticks": each.ticks}
                | {"status": each.status}
                for each in digest.overrides
            ],
        ),
    ]
    return Chapter(title=_("Overrides"), sentences=sentences, tables=tables)


def amendments_chapter(digest: Digest) -> Chapter:
    made = len(digest.amendments)
    amended = len({(each.entry.trading_date, each.entry.symbol) for each in digest.amendments})
    said = ngettext("{count} amendment changed {prices}.", "{count} amendments changed {prices}.", made).format(
        count=count(made),
        prices=ngettext("{count} published price", "{count} published prices", amended).format(count=count(amended)),
    )
    table = Breakdown(
        key="amendment_list",
        title=_("Every amendment"),
        columns=("date", "entry", "symbol", "old_price", "new_price", "official", "recorded_at", "criteria"),
        rows=[
            entry_cells(each.entry) | {"old_price": each.before, "new_price": each.after} for each in digest.amendments
        ],
    )
    return Chapter(title=_("Amendments"), sentences=[said if made else _("No price was amended.")], tables=[table])


def median_minutes(publications: Sequence[ProductPublished]) -> Decimal | None:
    minutes = [each.minutes for each in publications if each.minutes is not None]
    return _tenths(median(minutes)) if minutes else None


def _slowest(publications: Sequence[ProductPublished]) -> ProductPublished:
    return max(publications, key=lambda each: each.minutes or 0)


def timing_chapter(digest: Digest) -> Chapter:
    by_product, delays = defaultdict(list), Counter[str]()
    for each in digest.publications:
        if each.minutes is not None:
            by_product[each.product].append(each)
            delays[_DELAYS[bisect_left(_MINUTE_LIMITS, each.minutes)]] += 1
    sentences = [_("No publication could be timed.")]
    if by_product:
        slowest = _slowest(digest.publications)
        text = _(
            "From a product's close to its publication, the median time was {median} min. "
            "The longest was {longest} min, for {product} on {day}."
        )
        figures = {"median": number(median_minutes(digest.publications)), "longest": number(slowest.minutes)}
        sentences = [text.format(product=slowest.product, day=slowest.day, **figures)]
    if untimed := sorted({each.product for each in digest.publications if each.minutes is None}):
        sentences.append(
            _("These products were not timed, because they have no settlement time: {names}.").format(
                names=", ".join(untimed)
            )
        )
    tables = [
        Breakdown(
            key="publications_by_delay",
            title=_("Publications by delay"),
            columns=("delay", "publications"),
            rows=[{"delay": delay, "publications": delays[delay]} for delay in _DELAYS if by_product],
            charted=("publications",),
        ),
        Breakdown(
            key="delay_by_product",
            title=_("Delay by product"),
            columns=("product", "publications", "median_minutes", "longest_minutes", "longest_on"),
            rows=[
                {
                    "product": product,
                    "publications": len(own),
                    "median_minutes": median_minutes(own),
                    "longest_minutes": _slowest(own).minutes,
                    "longest_on": _slowest(own).day,
                }
                for product, own in sorted(by_product.items())
            ],
        ),
    ]
    return Chapter(title=_("From the close to publication"), sentences=sentences, tables=tables)
