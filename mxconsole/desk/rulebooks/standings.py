"""Gives the standing of each product's figures, and the first question to ask the desk about them."""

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


def first_question(board: Board) -> str:
    if not (roots := roots_with_unconfirmed_close(board)):
        return ""
    question = _("What is the settlement time of {products}? {time} is the time of 2012, and today's is not known.")
    return question.format(products=", ".join(roots), time=f"{board.rules.known_product(roots[0]).close:%H:%M}")
