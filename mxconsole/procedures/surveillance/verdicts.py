"""Gives the verdict on one cross, block or trade that the audit found."""

from typing import TypeAlias

from mxconsole.market.symbols import instrument
from mxconsole.procedures.explanation import Answer, check, note, standing_of
from mxconsole.procedures.forms.blocks import BlockQuestion, check_block
from mxconsole.procedures.forms.crosses import CrossQuestion, check_cross
from mxconsole.procedures.forms.tape_trade import TradeQuestion, check_trade
from mxconsole.rulebook.rules import Rules

AuditQuestion: TypeAlias = CrossQuestion | BlockQuestion | TradeQuestion


def answer_for(rules: Rules, question: AuditQuestion) -> Answer:
    """Check one cross, block or trade. An unknown product gets a verdict, so that it does not stop the audit."""
    for leg in instrument(question.symbol).legs:
        if rules.product(leg.contract) is None:
            # It may have been listed since, so under the console's checks it is a question and not a breach.
            compliant = None if rules.edition.checks else False
            why = note("unknown_root", check(compliant), root=leg.contract.root, edition=rules.name)
            verdict = note("verdict_undecided" if compliant is None else "verdict_breach", reasons=[why.code])
            return Answer(standing_of(compliant), verdict, (why,), {"compliant": compliant})
    match question:
        case CrossQuestion():
            return check_cross(rules, question)
        case BlockQuestion():
            return check_block(rules, question)
        case TradeQuestion():
            return check_trade(rules, question)
