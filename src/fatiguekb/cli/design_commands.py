"""`fatiguekb solve`, `sweep` and `compare`: design questions about one case."""

from pathlib import Path
from typing import Any

import click

from fatiguekb.api import design
from fatiguekb.cli.common import FAILED, PATH, Save, calling, output_options, print_json, result_options
from fatiguekb.cli.terminal import print_heading, print_section, print_summary, print_table, progress, say
from fatiguekb.evaluation.evaluation import Step
from fatiguekb.reports.headline import headline, shown_value
from fatiguekb.reports.report_files import check_outputs
from fatiguekb.reports.sections.solve_section import answer
from fatiguekb.reports.sections.sweep_section import sweep_section
from fatiguekb.rules.declarations import VERDICT, Studies
from fatiguekb.studies.comparison import Comparison, Lineup, Variant, branch_of, maker_of, same

for_option = click.option(
    "--for",
    "key",
    required=True,
    metavar="KEY",
    help="The input to vary, such as part.diameter; `load` scales all loads.",
)
hold_option = click.option(
    "--hold", multiple=True, metavar="RATIO", help="Keep a ratio (D/d, r/d=0.1), or keep a key in proportion."
)


@click.command()
@click.argument("case", type=PATH)
@for_option
@click.option("--target", required=True, metavar="QUANTITY=VALUE", help="Such as fatigue_safety_factor=1.5, life=inf.")
@hold_option
@click.option("--between", nargs=2, metavar="LOW HIGH", help="Search only here, such as 20mm 60mm.")
@click.option("--strict", is_flag=True, help="Exit 1 on a warning that is not waived.")
@output_options
@result_options
def solve(strict: bool, save: Save, as_json: bool, **options: Any) -> None:
    """Find the value of one input that just meets a target, and calculate the case there."""
    try:
        with progress("Searching") as report:
            solution = design.solve(progress=report, **options)
    except design.NoSolutionError as error:
        if as_json:
            print_json(error.to_dict())
        click.echo(str(error), err=True)
        raise SystemExit(FAILED) from None
    calculation = solution.calculation
    save(solution)
    if as_json:
        print_json(solution.to_dict())
    else:
        say(answer(calculation.case, calculation.sections["solve"]), bold=True)
        say()
        print_summary(calculation)
    if calculation.verdict == "fail" or (strict and calculation.open_warnings):
        raise SystemExit(FAILED)


@click.command()
@click.argument("case", type=PATH)
@for_option
@click.option("--from", "start", required=True, metavar="VALUE", help="The first value, with its unit.")
@click.option("--to", "stop", required=True, metavar="VALUE", help="The last value.")
@click.option("--steps", default=11, show_default=True, help="How many values, both ends among them.")
@click.option("--log", is_flag=True, help="Step by equal ratios, not equal differences.")
@hold_option
@click.option("--show", multiple=True, metavar="QUANTITY", help="Add this result to the table and the plot.")
@click.option("-o", "--output", "outputs", type=PATH, multiple=True, help=f"Write {', '.join(design.SWEEP_ENDINGS)}.")
@result_options
def sweep(outputs: tuple[Path, ...], as_json: bool, **options: Any) -> None:
    """Step one input over a range, and tabulate or plot the answers."""
    check_outputs(outputs, design.SWEEP_ENDINGS)
    with progress("Sweeping") as report:
        found = design.sweep(progress=report, **options)
    found.save(*outputs)
    if as_json:
        print_json(found.to_dict())
    else:
        print_section(sweep_section(found))


@click.command()
@click.argument("case", type=PATH)
@calling("compare")
def compare(comparison: Comparison) -> None:
    """Every method and criterion side by side, with the rules that cause each difference."""
    say(comparison.case.title or comparison.case.file, bold=True)
    _print_methods(comparison.methods)
    _print_criteria(comparison.criteria, comparison.case.method.declarations.study)


def _print_methods(lineup: Lineup) -> None:
    print_heading("Methods")
    names = _names_to_show(lineup)
    rows = [(name, *(_cell(variant, name) for variant in lineup.variants)) for name in names]
    rows.append((VERDICT, *(variant.verdict for variant in lineup.variants)))
    print_table(rows, ("", *(variant.name for variant in lineup.variants)))
    _print_explanations(lineup)


def _print_criteria(lineup: Lineup, study: Studies) -> None:
    if not lineup.calculations:
        return
    print_heading(f"{study.variants_title}, by {lineup.calculations[0].case.method.name}")
    names = [name for name in _answers(lineup) if _varies(lineup, name)]
    if not names and not any(variant.faults or variant.causes for variant in lineup.variants):
        say(f"The {study.variants} makes no difference to this case.", indent=2)
        return
    rows = [(one.name, *(_cell(one, name) for name in names), one.verdict) for one in lineup.variants]
    print_table(rows, ("", *names, VERDICT))
    _print_explanations(lineup)


def _answers(lineup: Lineup) -> list[str]:
    return list(dict.fromkeys(name for calculation in lineup.calculations for name in headline(calculation)))


def _varies(lineup: Lineup, name: str) -> bool:
    first, *others = (calculation.values.get(name) for calculation in lineup.calculations)
    return not all(same(first, value) for value in others)


def _names_to_show(lineup: Lineup) -> list[str]:
    """The results that differ, in the order of the working, and then the answers."""
    answers = _answers(lineup)
    differing = {name for variant in lineup.variants for name in variant.differences}
    results = dict.fromkeys(name for one in lineup.calculations for name in one.case.method.results)
    return [name for name in results if name in differing and name not in answers] + answers


def _cell(variant: Variant, name: str) -> str:
    calculation = variant.calculation
    return shown_value(calculation, name) if calculation and name in calculation.values else "-"


def _rule(step: Step) -> str:
    return f"{maker_of(step)} ({branch})" if (branch := branch_of(step)) else maker_of(step)


def _print_explanations(lineup: Lineup) -> None:
    baseline = lineup.baseline
    for variant in lineup.variants:
        if variant.faults:
            say()
            say(f"{variant.name} refuses the case:", "yellow", indent=2)
            for fault in variant.faults:
                say(str(fault), indent=4)
        elif baseline and variant.causes:
            say()
            say(f"Why {variant.name} differs from {baseline.name}:", indent=2)
            _print_causes(variant, baseline, _answers(lineup))
    _print_warnings(lineup)


def _print_causes(variant: Variant, baseline: Variant, answers: list[str]) -> None:
    for cause in variant.causes:
        name = cause.quantity
        own, other = _rule(cause.step), _rule(cause.baseline)
        moved = [answer for answer in answers if answer != name and name in variant.differences.get(answer, ())]
        text = f"{name} is {_cell(variant, name)} by {own}, not {_cell(baseline, name)}"
        text += f" by {other}." if other != own else "."
        say(f"{text} It moves {', '.join(moved)}." if moved else text, indent=4)


def _print_warnings(lineup: Lineup) -> None:
    """Print each open warning once, with the variants that raised it."""
    raised: dict[tuple[str, str], list[str]] = {}
    for variant in lineup.variants:
        for finding in variant.calculation.open_warnings if variant.calculation else ():
            raised.setdefault((finding.id, finding.message), []).append(variant.name)
    if raised:
        say()
    for (finding_id, message), names in raised.items():
        who = "all" if len(names) == len(lineup.calculations) > 1 else ", ".join(names)
        say(f"Warning [{finding_id}] ({who}) {message}", "yellow", indent=2)
