"""The verdict on one cross or block that the audit found."""

from mxconsole.market.symbols import instrument
from mxconsole.procedures.explanation import Answer, note
from mxconsole.procedures.forms.blocks import BlockQuestion, check_block
from mxconsole.procedures.forms.crosses import CrossQuestion, check_cross
from mxconsole.rulebook.rules import Rules


def answer_for(rules: Rules, question: CrossQuestion | BlockQuestion) -> Answer:
    """One unknown product must not stop the audit of the others."""
    for leg in instrument(question.symbol).legs:
        if rules.product(leg.contract) is None:
            why = note("unknown_root", "failed", root=leg.contract.root, edition=rules.name)
            return Answer("finding", note("verdict_breach", reasons=[why.code]), (why,), {"compliant": False})
    return check_cross(rules, question) if isinstance(question, CrossQuestion) else check_block(rules, question)
