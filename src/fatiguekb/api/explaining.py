"""Explaining one value: the rule that gave it, and the values that the rule used."""

from dataclasses import dataclass, field

from fatiguekb.api.run import workspace_for
from fatiguekb.cases.case import Value
from fatiguekb.cases.document import CaseSource
from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.working import keys_to_state
from fatiguekb.names import fold, suggestion
from fatiguekb.workspace import Workspace


@dataclass(frozen=True)
class Explanation:
    """A value of a calculation, as the root of the tree of those that it came from."""

    calculation: Calculation = field(repr=False)
    quantity: str

    @property
    def value(self) -> Value:
        return self.calculation.values[self.quantity]

    @property
    def rule(self) -> str | None:
        """The id of the rule that gave the value, or None for an input."""
        application = self.calculation.steps[self.quantity].application
        return None if application is None else application.plan.entry.id

    @property
    def inputs(self) -> "list[Explanation]":
        calculation = self.calculation
        names = calculation.inputs_of(calculation.steps[self.quantity]) if self.rule else []
        return [Explanation(calculation, name) for name in names]

    def to_dict(self) -> dict[str, object]:
        """The whole tree. A value that was explained earlier in it comes without its inputs."""
        entries, seen = self.calculation.to_dict()["values"], set()

        def tree(name: str) -> dict[str, object]:
            node: dict[str, object] = {"quantity": name, **entries[name]}
            if node.pop("inputs", None) and name not in seen:
                seen.add(name)
                node["inputs"] = list(map(tree, entries[name]["inputs"]))
            return node

        return tree(self.quantity)


def explain(case: CaseSource, quantity: str, *, workspace: Workspace | None = None) -> Explanation:
    """The tree of rules behind one value of a case. A quantity that has no value there is refused."""
    calculation = workspace_for(workspace=workspace).calculate(case)
    file, quantities = calculation.case.file, calculation.case.method.quantities
    name = next((name for name in quantities if fold(name) == fold(quantity)), None)
    if name is None:
        raise InputError(Fault(file, quantity, "There is no such quantity", suggestion(quantity, calculation.steps)))
    if name in calculation.not_computed:
        keys = keys_to_state(calculation.evaluation, calculation.not_computed[name])
        raise InputError(Fault(file, name, "It was not computed", f"Add {keys}"))
    if name not in calculation.steps:
        raise InputError(Fault(file, name, "This case does not use it", "`fatiguekb run` lists the values it has"))
    return Explanation(calculation, name)
