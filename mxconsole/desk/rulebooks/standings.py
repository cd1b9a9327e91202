"""Gives the standing of each product's figures, and says which closes the desk has yet to confirm."""

from datetime import date

from mxconsole.desk.settlement.board import Board
from mxconsole.language import _
from mxconsole.procedures.explanation import Json
from mxconsole.procedures.standing import provenance_of
from mxconsole.rulebook.origins import Topic
from mxconsole.rulebook.rules import Rules
from mxconsole.wording.sentences import sentence


def standings(rules: Rules, root: str, day: date) -> list[Json]:
    provenances = ((topic, provenance_of(rules, [rules.edition.products[root]], day, topic)) for topic in Topic)
    return [
        {"product": root, "key": topic, "standing": each.standing, "why": sentence(each.note())}
        for topic, each in provenances
    ]


def roots_with_unconfirmed_close(board: Board) -> list[str]:
    products = {root: board.lineup.product(root) for root in board.priced}
    origins = {root: board.rules.origin(each, Topic.CLOSE, board.day.date) for root, each in products.items() if each}
    return [root for root, origin in origins.items() if origin and origin.ask_first]


def unconfirmed_close_text(board: Board) -> str:
    if not (roots := roots_with_unconfirmed_close(board)):
        return ""
    said = _("The settlement time of {products} is taken as {time}, as in 2012, until the desk confirms today's.")
    return said.format(products=", ".join(roots), time=f"{board.rules.known_product(roots[0]).close:%H:%M}")
