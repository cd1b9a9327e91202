"""Finds the difference between two states of a case, which is all that the record keeps of an edit to a large one."""

from collections import defaultdict
from dataclasses import dataclass, fields, replace

from mxconsole.market.events import Trade
from mxconsole.procedures.cancellation.model import Case, CaseTrade, LoggedCall


@dataclass(frozen=True, kw_only=True)
class TradesChanged:
    """Records that the trades with these keys took the named fields from `like`, which is the first of them."""

    keys: tuple[str, ...]
    names: tuple[str, ...]
    like: CaseTrade


@dataclass(frozen=True, kw_only=True)
class CaseChanges:
    """Holds one edit of a case. `heading` is the case as it now is, without its trades and its calls."""

    heading: Case
    new_calls: tuple[LoggedCall, ...] = ()
    taken_out: tuple[Trade, ...] = ()
    added: tuple[CaseTrade, ...] = ()
    changed: tuple[TradesChanged, ...] = ()

    def applied_to(self, case: Case) -> Case:
        trades = {each.trade.key: each for each in case.trades}
        for trade in self.taken_out:
            del trades[trade.key]
        for group in self.changed:
            values = {name: getattr(group.like, name) for name in group.names}
            trades |= {key: replace(trades[key], **values) for key in group.keys}
        return replace(self.heading, trades=(*trades.values(), *self.added), calls=case.calls + self.new_calls)


def changes_between(before: Case, after: Case) -> CaseChanges:
    """Return what turns one state of a case into a later one. Trades that changed alike are grouped."""
    earlier = {each.trade.key: each for each in before.trades}
    added, groups = [], defaultdict(list)
    for each in after.trades:
        old = earlier.pop(each.trade.key, None)
        if old is None:
            added.append(each)
        elif old is not each and old != each:
            names = tuple(f.name for f in fields(each) if getattr(old, f.name) != getattr(each, f.name))
            groups[names, repr([getattr(each, name) for name in names])].append(each)
    changed = (
        TradesChanged(keys=tuple(each.trade.key for each in alike), names=names, like=alike[0])
        for (names, _values), alike in groups.items()
    )
    return CaseChanges(
        heading=replace(after, trades=(), calls=()),
        new_calls=after.calls[len(before.calls) :],
        taken_out=tuple(each.trade for each in earlier.values()),
        added=tuple(added),
        changed=tuple(changed),
    )
