"""`fatiguekb validate`."""

from pathlib import Path

import click

import fatiguekb
from fatiguekb.cli.common import FAILED, PATH, json_option, print_json, workspace_options
from fatiguekb.cli.report_options import Save, report_options
from fatiguekb.cli.terminal import print_table, say
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.packtools.known_answers import Agreement, CheckedCase
from fatiguekb.reports.report_files import REPORT_ENDINGS
from fatiguekb.reports.validation_report import agreement_cells
from fatiguekb.workspace import Workspace


@click.command()
@click.argument("cases", nargs=-1, type=PATH, metavar="[CASE]...")
@report_options("Write the software validation report: .html or .pdf.", REPORT_ENDINGS)
@workspace_options
@json_option
def validate(cases: tuple[Path, ...], save: Save, workspace: Workspace, as_json: bool) -> None:
    """Compare cases with their [expect] answers. With no case, every pack's own examples."""
    validation = fatiguekb.validate(cases or None, workspace=workspace)
    save(validation)
    if as_json:
        print_json(validation.to_dict())
    else:
        for checked in validation.cases:
            _print_case(checked, in_full=bool(cases))
        passed = sum(checked.passed for checked in validation.cases)
        say(f"{passed} of {len(validation.cases)} cases agree with their known answers.", bold=True)
    if not validation.passed:
        raise SystemExit(FAILED)


def _print_case(checked: CheckedCase, in_full: bool) -> None:
    calculation, rows = checked
    case, passed = calculation.case, checked.passed
    name = case.file if in_full else f"{case.method.name}/{Path(case.file).name}"
    say(f"{'ok  ' if passed else 'FAIL'}  {name}", None if passed else "red")
    if in_full or not passed:
        headings = ("", "quantity", "expected", "computed", "off by", "allowed")
        print_table((_cells(calculation, row) for row in rows), headings, indent=6)


def _cells(calculation: Calculation, row: Agreement) -> tuple[str, ...]:
    return ("ok" if row.passed else "FAIL", row.quantity, *agreement_cells(calculation, row))
