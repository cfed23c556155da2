"""`fatiguekb explain`."""

from pathlib import Path
from typing import Any

import click

from fatiguekb.cli.common import PATH, json_option, print_json, workspace_options
from fatiguekb.cli.terminal import print_findings, say
from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.working import keys_to_state
from fatiguekb.names import fold, suggestion
from fatiguekb.reports.headline import shown_value
from fatiguekb.units import format_number
from fatiguekb.workspace import Workspace

_ORIGINS = {"case": "typed in the case", "material": "from the material", "default": "default", "given": "given"}


@click.command()
@click.argument("case", type=PATH)
@click.argument("quantity")
@workspace_options
@json_option
def explain(case: Path, quantity: str, workspace: Workspace, as_json: bool) -> None:
    """Show the tree of rules behind one value, such as endurance_limit."""
    calculation = workspace.calculate(case)
    name = _with_a_value(calculation, quantity)
    seen: set[str] = set()
    if as_json:
        print_json(_tree(calculation.to_dict()["values"], name, seen))
    else:
        _print_tree(calculation, name, seen, 0)
        print_findings([finding for finding in calculation.findings if finding.quantity in seen])


def _with_a_value(calculation: Calculation, typed: str) -> str:
    file, quantities = calculation.case.file, calculation.case.method.quantities
    name = next((name for name in quantities if fold(name) == fold(typed)), None)
    if name is None:
        raise InputError(Fault(file, typed, "There is no such quantity", suggestion(typed, calculation.steps)))
    if name in calculation.not_computed:
        keys = keys_to_state(calculation.evaluation, calculation.not_computed[name])
        raise InputError(Fault(file, name, "It was not computed", f"Add {keys}"))
    if name not in calculation.steps:
        raise InputError(Fault(file, name, "This case does not use it", "`fatiguekb run` lists the values it has"))
    return name


def _tree(values: dict[str, Any], name: str, seen: set[str]) -> dict[str, Any]:
    """A value that was explained earlier in the tree comes without its inputs."""
    node = {"quantity": name, **values[name]}
    inputs = node.pop("inputs", [])
    if name not in seen and inputs:
        seen.add(name)
        node["inputs"] = [_tree(values, other, seen) for other in inputs]
    return node


def _print_tree(calculation: Calculation, name: str, seen: set[str], depth: int) -> None:
    step, margin = calculation.steps[name], "|  " * depth
    line = f"{margin}{name} = {shown_value(calculation, name)}"
    application = step.application
    if application is None:
        stated = calculation.evaluation.inputs.get(name)
        say(f"{line}  ({_ORIGINS[step.origin]}{f': {stated.reason}' if stated and stated.reason else ''})")
    elif name in seen:
        say(f"{line}  (see above)")
    else:
        say(line, bold=depth == 0)
        plan, branch = application.plan, application.branch
        label = f" ({branch.label})" if branch.label else ""
        say(f"{margin}|  rule {plan.entry.id}{label}: {calculation.citation(step)}")
        formula = " ".join(branch.formula.text.split()) if branch.formula else f"model {plan.rule.model}"
        own = [f"{local} = {format_number(value, 6)}" for local, value in application.items() if local in plan.locals]
        units = [f"{key} in {unit}" for key, unit in plan.form.units.items() if key in application or key == name]
        details = f"  with {', '.join(own + units)}" if own or units else ""
        say(f"{margin}|  = {formula}{details}")
        seen.add(name)
        for other in calculation.inputs_of(step):
            # Flags that only steer the choice of rule would bury the numbers.
            if plan.quantities[other].type != "flag" or plan.quantities[other].key.startswith("part."):
                _print_tree(calculation, other, seen, depth + 1)
    seen.add(name)
