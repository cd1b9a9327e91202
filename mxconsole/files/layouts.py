"""The columns of each kind of file, under the names that desks give them in English and French."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mxconsole.errors import InputError, Problem
from mxconsole.files.profiles import Profile
from mxconsole.files.sources import Source
from mxconsole.language import _
from mxconsole.market.spellings import folded, simplified

_NAMES = {
    "time": "timestamp datetime dateheure dateetheure horodatage heure tradetime transacttime exectime executiontime"
    " ordertime eventtime heuredelatransaction temps ts tsevent epoch date",
    "date": "tradedate tradingdate day jour datedetransaction datedenegociation effectivedate transactiondate",
    "symbol": "symbole instrument contract contrat ticker series serie sym rawsymbol code root racine product produit",
    "price": "prix px tradeprice lastpx lastprice limitprice cours last",
    "quantity": "qty quantite qte size taille volume vol lots lastqty leavesqty remaining contracts tradesize lastsize",
    "trade_id": "id tradeno tradenumber execid matchid idtransaction notransaction numerodetransaction numero no",
    "order_id": "id orderno ordernumber order idordre noordre numerodordre ordre numero no",
    "type": "tradetype ordertype typedetransaction typedordre kind genre tradecondition condition",
    "side": "bs buysell sens cote achatvente av direction",
    "action": "event eventtype evenement updateaction status statut orderstatus tradestatus state etat",
    "zone": "timezone tz tzname timezonename zonename fuseau fuseauhoraire utcoffset",
    "month": "contractmonth deliverymonth maturity maturitymonthyear expiry expiration expirydate mois echeance",
    "year": "contractyear deliveryyear maturityyear expiryyear annee",
    "strike": "strikeprice strikepx exerciseprice levee prixdelevee prixdexercice",
    "right": "putcall callput putorcall optiontype opttype callorput cpflag cp pc",
    "bid": "bidprice bidpx bestbid coursacheteur",
    "ask": "askprice askpx bestask offer offerprice bestoffer coursvendeur",
    "bid_size": "bidqty bidquantity bidsz bidvolume",
    "ask_size": "askqty askquantity asksz askvolume offersize offerqty",
    "buyer": "acheteur buyfirm buyerid",
    "seller": "vendeur sellfirm sellerid",
    "buy_order": "buyorderid ordreachat ordredachat",
    "sell_order": "sellorderid ordrevente ordredevente",
    "aggressor": "aggressorside takerside initiator agresseur initiateur",
    "buy_account": "buyeraccount compteacheteur comptedachat",
    "sell_account": "selleraccount comptevendeur comptedevente",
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
        "price": "lastpx tradeprice execprice fillprice executionprice executedprice tradedprice prixdexecution",
        "quantity": "lastqty lastshares tradeqty execqty fillqty tradesize lastsize"
        " lastquantity tradequantity execquantity fillquantity fillsize",
    },
    "prices": {"price": "newprice nouveauprix override settlementprice settlement settle prixdereglement reglement"},
    "reference": {"price": "settlementprice settlement settle settlepx prixdereglement reglement reference"},
    "positions": {
        "date": "date positiondate asof asofdate asat reportdate reportingdate businessdate cob cobdate eoddate"
        " valuationdate snapshotdate datedeposition datedespositions datedurapport endatedu"
    },
    "orders": {
        "date": "date tradedate orderdate",
        "quantity": "leavesqty remaining remainingqty remainingquantity quantiterestante",
    },
}
_UNIT_OR_ZONE = r"\(.*\)|[ _](utc|gmt|et|ms|us|ns)\s*$"
# Tried only for a column that is still missing, since a file may have both `time` and `utc_time`.
_RARER_UNIT_OR_ZONE = rf"{_UNIT_OR_ZONE}|\[(utc|gmt|tuc?|e[sd]?t|[mun]?s|cad|\$)\]|([ _]tuc?|utc|gmt)\s*$|^\s*(utc|gmt)"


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

    def places(self, header: Sequence[str], profile: Profile) -> dict[str, int]:
        """Where each known column stands. A heading that appears twice could be either, so it is neither."""
        if profile.columns:
            headings = [simplified(cell) for cell in header]
            wanted = {column: simplified(name) for column, name in profile.columns.items() if column in self.columns}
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

    def rivals(self, column: str, header: Sequence[str], places: Mapping[str, int]) -> list[int]:
        """Every heading that could be this column, unless the one that was taken leaves no doubt by its name."""
        headings = [simplified(re.sub(_RARER_UNIT_OR_ZONE, "", folded(cell))) for cell in header]
        plain_names = (simplified(column), *_PREFERRED.get(self.name, {}).get(column, "").split())
        if places.get(column, -1) < 0 or headings[places[column]] in plain_names:
            return []
        free = (n for n in range(len(header)) if n == places[column] or n not in places.values())
        return [n for n in free if headings[n] in _NAMES[column].split()]


_OF_A_SYMBOL = ("month", "year", "strike", "right")
_OF_A_TIME_OR_SYMBOL = ("zone", *_OF_A_SYMBOL)
_ON_ANY_TAPE = ("action", *_OF_A_TIME_OR_SYMBOL)
TRADES = Layout(
    "trades",
    ("time", "symbol", "price", "quantity"),
    (
        "date",
        "trade_id",
        "type",
        "buyer",
        "seller",
        "buy_order",
        "sell_order",
        "aggressor",
        "buy_account",
        "sell_account",
        *_ON_ANY_TAPE,
    ),
)
ORDERS = Layout(
    "orders",
    ("time", "order_id", "symbol", "side", "price", "quantity"),
    ("date", "type", "participant", *_ON_ANY_TAPE),
)
QUOTES = Layout("quotes", ("symbol", "bid", "ask"), ("time", "date", "bid_size", "ask_size", *_OF_A_TIME_OR_SYMBOL))
CONTRACTS = Layout(
    "contracts",
    ("symbol",),
    (
        *("previous_settlement", "open_interest", "tick", "underlying", "expiry", "volatility", "volatility_basis"),
        *("date", "settlement_price", "implied_volatility", *_OF_A_SYMBOL),
    ),
)
CROSSES = Layout(
    "crosses",
    ("symbol", "quantity", "first_order", "second_order"),
    ("date", "cross_id", "price", "participant", "bundled", *_OF_A_SYMBOL),
)
RATES = Layout("rates", ("date", "rate"))
SPOT = Layout("spot", ("date", "price", "quantity"))
SERIES = Layout("series", ("date", "futures", "other"))
POSITIONS = Layout("positions", ("account", "symbol", "long", "short"), ("hedger", "exemption", "date", "participant"))
PRICES = Layout("prices", ("symbol", "price"), ("date",))
REFERENCE = Layout("reference", ("symbol", "price"), ("date",))
LAYOUTS = {
    layout.name: layout
    for layout in (TRADES, ORDERS, QUOTES, CONTRACTS, CROSSES, RATES, SPOT, SERIES, POSITIONS, PRICES, REFERENCE)
}


class UnclearFileError(InputError):
    """A person must say how a file is to be read: which it is, which column is which, or what a code means."""


class UnknownColumnsError(UnclearFileError):
    """A header lacks a column that is needed, or has two that could be it."""

    def __init__(self, source: Source, row: int, layout: Layout, header: Sequence[str], places: dict[str, int]):
        self.path, self.layout = source.path, layout
        found = ", ".join(filter(None, header))[:300]
        causes = [
            _("the column “{column}” is missing; the headings are: {found}").format(column=column, found=found)
            for column in layout.required
            if column not in places
        ]
        causes += [_("two columns could be “{column}”").format(column=c) for c, place in places.items() if place < 0]
        super().__init__(*(Problem(cause, source.name, row) for cause in causes))
