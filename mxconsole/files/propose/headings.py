"""Matches columns to fields by the headings that desks use, in English and French."""

import re
from collections.abc import Sequence

from mxconsole.files.layouts import Layout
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
    "zone": "timezone tz tzname timezonename zonename fuseau fuseauhoraire utcoffset gmtoffset",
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
    "name": "firmname participantname company companyname nomdelafirme nomduparticipant raisonsociale nom"
    " firm firme participant member membre broker courtier",
    "telephone": "phone tel phonenumber phoneno telephonenumber telno numerodetelephone notelephone nodetelephone",
    "email": "emailaddress mail courriel adressecourriel adresseelectronique courrierelectronique",
    "language": "lang langue preferredlanguage languepreferee languedecorrespondance",
}
# These headings are tried first, in one kind of file. Where it has both an order's terms and a fill's, they say which
# the row is about.
_PREFERRED = {
    "trades": {
        "price": "lastpx tradeprice execprice fillprice executionprice executedprice tradedprice prixdexecution",
        "quantity": "lastqty lastshares tradeqty execqty fillqty tradesize lastsize"
        " lastquantity tradequantity execquantity fillquantity fillsize lastvolume",
    },
    "prices": {"price": "newprice nouveauprix override settlementprice settlement settle prixdereglement reglement"},
    "reference": {"price": "settlementprice settlement settle settlepx prixdereglement reglement reference"},
    "positions": {
        "date": "date positiondate asof asofdate asat reportdate reportingdate businessdate cob cobdate eoddate"
        " valuationdate snapshotdate datedeposition datedespositions datedurapport endatedu"
    },
    "firms": {
        "participant": "participantcode participantid participantno participantnumber firmcode firmid firmno"
        " firmnumber codeduparticipant codeparticipant numeroduparticipant codedelafirme code",
        # A bare “name” beside one of these is a person's.
        "name": "firmname participantname companyname nomdelafirme nomduparticipant raisonsociale",
    },
    "orders": {
        "date": "date tradedate orderdate",
        "quantity": "leavesqty remaining remainingqty remainingquantity quantiterestante",
    },
}
_UNIT_OR_ZONE = r"\(.*\)|[ _](utc|gmt|et|ms|us|ns)\s*$"
# This is tried only for a column that is still missing, since a file may have both `time` and `utc_time`.
_RARER_UNIT_OR_ZONE = rf"{_UNIT_OR_ZONE}|\[(utc|gmt|tuc?|e[sd]?t|[mun]?s|cad|\$)\]|([ _]tuc?|utc|gmt)\s*$|^\s*(utc|gmt)"


def places_by_heading(layout: Layout, headings: Sequence[str]) -> dict[str, list[int]]:
    """Find the column of each field. A field has several only if its heading comes more than once."""
    places: dict[str, list[int]] = {}
    for ignored in (_UNIT_OR_ZONE, _RARER_UNIT_OR_ZONE):
        bare = [simplified(re.sub(ignored, "", folded(heading))) for heading in headings]
        for field in (field for field in layout.fields if field not in places):
            taken = {place for each in places.values() for place in each}
            for name in (*_first_names(layout, field), *_NAMES[field].split()):
                if found := [place for place, each in enumerate(bare) if each == name and place not in taken]:
                    places[field] = found
                    break
    return places


def could_be(layout: Layout, field: str, heading: str) -> bool:
    return comes_first(layout, field, heading) or _bare(heading) in _NAMES[field].split()


def comes_first(layout: Layout, field: str, heading: str) -> bool:
    """Tell whether the manual puts this heading before any other that could be the same field."""
    return _bare(heading) in _first_names(layout, field)


def _first_names(layout: Layout, field: str) -> list[str]:
    return [*_PREFERRED.get(layout.name, {}).get(field, "").split(), simplified(field)]


def _bare(heading: str) -> str:
    return simplified(re.sub(_RARER_UNIT_OR_ZONE, "", folded(heading)))
