"""`fatiguekb explain`."""

from pathlib import Path

import click

import fatiguekb
from fatiguekb.cli.common import PATH, json_option, print_json, workspace_options
from fatiguekb.cli.terminal import print_findings, say
from fatiguekb.evaluation.calculation import Calculation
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
    explanation = fatiguekb.explain(case, quantity, workspace=workspace)
    if as_json:
        print_json(explanation.to_dict())
        return
    seen: set[str] = set()
    _print_tree(explanation.calculation, explanation.quantity, seen, 0)
    print_findings([finding for finding in explanation.calculation.findings if finding.quantity in seen])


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
