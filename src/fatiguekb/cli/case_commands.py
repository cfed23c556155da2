"""`fatiguekb new`, `run`, `section` and `explain`: starting a case, and calculating it."""

from pathlib import Path
from typing import Any

import click

import fatiguekb
from fatiguekb.cases.starter_case import DEFAULT_METHOD
from fatiguekb.cli.common import (
    FAILED,
    PATH,
    Save,
    calling,
    joined,
    output_options,
    print_json,
    result_options,
    workspace_options,
)
from fatiguekb.cli.terminal import print_findings, print_summary, say
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.reports.headline import shown_value
from fatiguekb.units import format_number
from fatiguekb.workspace import Workspace

_ORIGINS = {"case": "typed in the case", "material": "from the material", "default": "default", "given": "given"}


@click.command()
@click.argument("file", type=PATH, default="case.toml")
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@click.option("--method", default=DEFAULT_METHOD, show_default=True, help="The method whose inputs it asks for.")
@click.option("--shaft", is_flag=True, help="A whole shaft from its drawing, in place of one section.")
@workspace_options
def new(file: Path, force: bool, method: str, shaft: bool, workspace: Workspace) -> None:
    """Write a commented starter case to FILE (case.toml if none is named)."""
    file = fatiguekb.new(file, method=method, shaft=shaft, force=force, workspace=workspace)
    say(f'Wrote {file}. Edit it, then: fatiguekb run "{file}" -o "{file.with_suffix(".pdf")}"')


@click.command()
@click.argument("cases", nargs=-1, required=True, type=PATH, metavar="CASE...")
@click.option("--strict", is_flag=True, help="Exit 1 on a warning that is not waived.")
@click.option("--sensitivity", is_flag=True, help="Also rank what moves the safety factor and the life most.")
@click.option("--all-sections", is_flag=True, help="In a shaft's report, print the working of every section.")
@output_options
@result_options
def run(strict: bool, save: Save, as_json: bool, **options: Any) -> None:
    """Calculate a case. Several cases make one report with a summary."""
    package = fatiguekb.run_many(**options)
    save(package)
    if as_json:
        click.echo(package.to_json(), nl=False)
    else:
        for result in package.results:
            print_summary(result.calculation)
            say()
    if package.fails(strict):
        raise SystemExit(FAILED)


@click.command()
@click.argument("case", type=PATH)
@click.argument("name", nargs=-1, callback=joined)
@click.option("-o", "--output", type=PATH, metavar="FILE", help="Write its case to this .toml file.")
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@result_options
def section(output: Path | None, force: bool, as_json: bool, **options: Any) -> None:
    """One section of a shaft, by default the governing one: its result, or with -o a case that runs alone."""
    found = fatiguekb.section(**options)
    if output:
        click.echo(f"Wrote {found.export(output, force=force)}", err=True)
    if as_json:
        print_json(found.to_dict())
    else:
        print_summary(found.calculation)


@click.command()
@click.argument("case", type=PATH)
@click.argument("quantity")
@calling("explain")
def explain(explanation: "fatiguekb.Explanation") -> None:
    """Show the tree of rules behind one value, such as endurance_limit."""
    seen: set[str] = set()
    if explanation.place:
        say(f"At {explanation.place}:")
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
