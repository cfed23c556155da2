"""The comparisons of numbers that made a rule take its branch."""

from typing import Any

from fatiguekb.evaluation.application import Application
from fatiguekb.formulas import tree
from fatiguekb.formulas.compiler import UnavailableError
from fatiguekb.reports.maths.digits import evaluate

_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}


class _AsRead(dict[str, Any]):
    """What the rule read, and no more: looking at a calculation must not add to its trace."""

    def __init__(self, application: Application) -> None:
        super().__init__(application)
        self.evaluation = application.evaluation

    def __missing__(self, name: str) -> Any:
        raise UnavailableError((name,))

    def known(self, name: str) -> bool:
        return self.evaluation.held(name) is not None

    def stated(self, name: str) -> bool:
        return self.evaluation.stated(name)


def deciding_comparisons(application: Application) -> list[tree.Comparison]:
    """Each holds: those of the branch taken, and the opposites of those that ruled out an earlier one."""
    scope = _AsRead(application)
    found: list[tree.Comparison] = []
    for branch in application.plan.branches:
        taken = branch is application.branch
        if branch.when is not None:
            found += _reasons(branch.when.tree, taken, scope)
        if taken:
            break
    # "Not equal" and the like tell the reader nothing beside a sharper test of the same two things.
    sharpest = {(test.left, test.right): test for test in found if test.operator != "!="}
    return list(sharpest.values())


def _comes_out(node: tree.Node, outcome: bool, scope: _AsRead) -> bool:
    try:
        return evaluate(node, scope) is outcome
    except UnavailableError:
        return False


def _reasons(node: tree.Node, outcome: bool, scope: _AsRead) -> list[tree.Comparison]:
    if not _comes_out(node, outcome, scope):
        return []
    match node:
        case tree.Not(operand):
            return _reasons(operand, not outcome, scope)
        case tree.Logic(_, operands):
            agreeing = [operand for operand in operands if _comes_out(operand, outcome, scope)]
            all_count = (node.operator == "and") is outcome
            return [test for part in agreeing[: None if all_count else 1] for test in _reasons(part, outcome, scope)]
        case tree.Comparison(sign, left, right) if isinstance(evaluate(left, scope), float):
            sign = sign if outcome else _OPPOSITES[sign]
            return [tree.Comparison("==" if sign == ">=" and right == tree.Constant("inf") else sign, left, right)]
    return []
