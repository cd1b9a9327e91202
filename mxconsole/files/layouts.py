"""The columns of each kind of file, under the names that desks give them in English and French."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from mxconsole.errors import InputError, Problem, not_one_of
from mxconsole.language import _
from mxconsole.market.spellings import folded

# By `Layout.signature` of a header: the heading of each column.
Mappings: TypeAlias = Mapping[str, Mapping[str, str]]

_NAMES = {
    "time": "timestamp datetime dateheure dateetheure horodatage heure tradetime transacttime exectime executiontime"
    " ordertime eventtime heuredelatransaction temps ts epoch date",
    "date": "tradedate tradingdate day jour datedetransaction datedenegociation effectivedate transactiondate",
    "symbol": "symbole instrument contract contrat ticker series serie sym code",
    "price": "prix px tradeprice lastpx lastprice limitprice cours last",
    "quantity": "qty quantite qte size taille volume vol lots lastqty leavesqty remaining contracts",
    "trade_id": "id tradeno tradenumber execid matchid idtransaction notransaction numerodetransaction numero no",
    "order_id": "id orderno ordernumber order idordre noordre numerodordre ordre numero no",
    "type": "tradetype ordertype typedetransaction typedordre kind genre tradecondition condition",
    "side": "bs buysell sens cote achatvente av direction",
    "buyer": "acheteur buyfirm buyerid",
    "seller": "vendeur sellfirm sellerid",
    "buy_order": "buyorderid ordreachat ordredachat",
    "sell_order": "sellorderid ordrevente ordredevente",
    "participant": "firm firme member membre broker courtier participantagree",
    "previous_settlement": "prevsettlement prevsettle previoussettle previoussettlementprice priorsettlement"
    " priorsettle prevsettlepx prevsettlementprice previous reglementprecedent prixdereglementprecedent precedent",
    "settlement_price": "settlement settle prixdereglement reglement",
    "open_interest": "oi openint interetencours positionsouvertes",
    "tick": "ticksize echelon echelondecotation",
    "underlying": "sousjacent",
    "expiry": "expirydate expiration expirationdate echeance datedecheance",
    "volatility": "vol volatilite",
    "implied_volatility": "volatiliteimplicite",
    "volatility_basis": "basis base basedevolatilite",
    "first_order": "firstordertime first premierordre",
    "second_order": "secondordertime second deuxiemeordre secondordre",
    "cross_id": "id idapplication numero no",
    "bundled": "regroupe groupe",
    "rate": "avgintwo corra taux value valeur",
    "futures": "future futuresprice terme contrataterme",
    "other": "cash otherprice cashprice spot otc autre comptant",
    "account": "compte",
    "long": "longs acheteur positionacheteur",
    "short": "shorts vendeur positionvendeur",
    "hedger": "hedge contrepartiste",
    "exemption": "dispense",
}
# Tried first, in one kind of file. Where it has both an order's terms and a fill's, they say which the row is about.
_PREFERRED = {
    "trades": {
        "price": "lastpx tradeprice execprice fillprice",
        "quantity": "lastqty lastshares tradeqty execqty fillqty",
    },
    "positions": {"date": "date positiondate asof asofdate reportdate businessdate"},
    "orders": {
        "date": "date tradedate orderdate",
        "quantity": "leavesqty remaining remainingqty remainingquantity quantiterestante",
    },
}
_UNIT_OR_ZONE = r"\(.*\)|[ _](utc|gmt|et|ms|us|ns)\s*$"
# Tried only for a column that is still missing, since a file may have both `time` and `utc_time`.
_RARER_UNIT_OR_ZONE = rf"{_UNIT_OR_ZONE}|\[(utc|gmt|tuc?|e[sd]?t|[mun]?s|cad|\$)\]|([ _]tuc?|utc|gmt)\s*$|^\s*(utc|gmt)"
_VALUES = {
    "side": {"buy": "b bid achat a acheteur 1", "sell": "s ask offer vente v vendeur 2"},
    "type": {
        "regular": "normal normale regulier reguliere limit limite outright",
        "implied": "implicite",
        "cross": "application",
        "block": "bloc blocktrade operationenbloc",
        "efp": "",
        "efr": "",
        "substitution": "",
        "leg": "patte",
    },
    "flag": {"yes": "y true t 1 oui o vrai x", "no": "n false f 0 non faux"},
    "basis": {"price": "prix", "rate": "taux yield"},
}


def simplified(text: str) -> str:
    return re.sub(r"[\W_]", "", folded(text))


def known_value(vocabulary: str, text: str, allowed: Sequence[str] = ()) -> str:
    words, given = _VALUES[vocabulary], simplified(text)
    for word in allowed or words:
        if given == word or given in words[word].split():
            return word
    raise not_one_of(text.strip(), allowed or words)


@dataclass(frozen=True)
class Layout:
    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        return self.required + self.optional

    def signature(self, header: Sequence[str]) -> str:
        return f"{self.name}:{','.join(filter(None, map(simplified, header)))}"

    def places(self, header: Sequence[str], mappings: Mappings) -> dict[str, int]:
        """Where each known column stands. A heading that appears twice could be either, so it is neither."""
        chosen = mappings.get(self.signature(header))
        if chosen is not None:
            headings = [simplified(cell) for cell in header]
            wanted = {column: simplified(name) for column, name in chosen.items() if column in self.columns}
            return {column: headings.index(name) for column, name in wanted.items() if name and name in headings}
        places: dict[str, int] = {}
        for ignored in (_UNIT_OR_ZONE, _RARER_UNIT_OR_ZONE):
            headings = [simplified(re.sub(ignored, "", folded(cell))) for cell in header]
            for column in (column for column in self.columns if column not in places):
                preferred = _PREFERRED.get(self.name, {}).get(column, "").split()
                for name in (*preferred, simplified(column), *_NAMES[column].split()):
                    if name in headings and headings.index(name) not in places.values():
                        places[column] = headings.index(name) if headings.count(name) == 1 else -1
                        break
        return places


TRADES = Layout(
    "trades",
    ("time", "symbol", "price", "quantity"),
    ("date", "trade_id", "type", "buyer", "seller", "buy_order", "sell_order"),
)
ORDERS = Layout("orders", ("time", "order_id", "symbol", "side", "price", "quantity"), ("date", "type", "participant"))
CONTRACTS = Layout(
    "contracts",
    ("symbol",),
    (
        *("previous_settlement", "open_interest", "tick", "underlying", "expiry", "volatility", "volatility_basis"),
        *("date", "settlement_price", "implied_volatility"),
    ),
)
CROSSES = Layout(
    "crosses",
    ("symbol", "quantity", "first_order", "second_order"),
    ("date", "cross_id", "price", "participant", "bundled"),
)
RATES = Layout("rates", ("date", "rate"))
SPOT = Layout("spot", ("date", "price", "quantity"))
SERIES = Layout("series", ("date", "futures", "other"))
POSITIONS = Layout("positions", ("account", "symbol", "long", "short"), ("hedger", "exemption", "date"))
LAYOUTS = {layout.name: layout for layout in (TRADES, ORDERS, CONTRACTS, CROSSES, RATES, SPOT, SERIES, POSITIONS)}


class UnknownColumnsError(InputError):
    """A header lacks a column that is needed. It carries what a person needs in order to map the columns."""

    def __init__(self, file: str, row: int, layout: Layout, rows: Sequence[Sequence[str]], places: dict[str, int]):
        self.file, self.layout, self.header, self.preview = file, layout, list(rows[0]), rows[1:]
        self.guesses = {column: self.header[place] for column, place in places.items() if place >= 0}
        found = ", ".join(filter(None, self.header))[:300]
        causes = [
            _("the column “{column}” is missing; the headings are: {found}").format(column=column, found=found)
            for column in layout.required
            if column not in places
        ]
        causes += [_("two columns could be “{column}”").format(column=c) for c, place in places.items() if place < 0]
        super().__init__(*(Problem(cause, file, row) for cause in causes))
