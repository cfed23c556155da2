"""`fatiguekb validate`."""

from pathlib import Path

import click

from fatiguekb.cli.common import FAILED, PATH, json_option, print_json, workspace_options
from fatiguekb.cli.report_options import Outputs, report_options
from fatiguekb.cli.terminal import print_table, say
from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.packtools.known_answers import Agreement, agreements
from fatiguekb.reports.report_files import REPORT_ENDINGS
from fatiguekb.reports.validation_report import agreement_cells, validation_report
from fatiguekb.workspace import Workspace


@click.command()
@click.argument("cases", nargs=-1, type=PATH, metavar="[CASE]...")
@report_options("Write the software validation report: .html or .pdf.", REPORT_ENDINGS)
@workspace_options
@json_option
def validate(cases: tuple[Path, ...], outputs: Outputs, workspace: Workspace, as_json: bool) -> None:
    """Compare cases with their [expect] answers. With no case, every pack's own examples."""
    paths = list(cases) or [path for pack in workspace.knowledge.packs for path in pack.examples]
    checked: list[tuple[Calculation, list[Agreement]]] = []
    faults: list[Fault] = []
    for path in paths:
        try:
            calculation = workspace.calculate(path)
        except InputError as error:
            faults += error.faults
            continue
        if not calculation.case.expect:
            faults.append(Fault(str(path), "expect", "The case has no known answer", "Add an [expect] table"))
        checked.append((calculation, agreements(calculation)))
    if faults:
        raise InputError(faults)
    failed = sum(not all(row.passed for row in rows) for _, rows in checked)
    if outputs.paths:
        outputs.write_report(validation_report(checked), [calculation for calculation, _ in checked])
    if as_json:
        listed = [
            {"file": one.case.file, "passed": all(row.passed for row in rows), "values": [r.to_dict() for r in rows]}
            for one, rows in checked
        ]
        print_json({"passed": not failed, "cases": listed})
    else:
        for calculation, rows in checked:
            _print_case(calculation, rows, in_full=bool(cases))
        say(f"{len(checked) - failed} of {len(checked)} cases agree with their known answers.", bold=True)
    if failed:
        raise SystemExit(FAILED)


def _print_case(calculation: Calculation, rows: list[Agreement], in_full: bool) -> None:
    case, passed = calculation.case, all(row.passed for row in rows)
    name = case.file if in_full else f"{case.method.name}/{Path(case.file).name}"
    say(f"{'ok  ' if passed else 'FAIL'}  {name}", None if passed else "red")
    if in_full or not passed:
        headings = ("", "quantity", "expected", "computed", "off by", "allowed")
        print_table((_cells(calculation, row) for row in rows), headings, indent=6)


def _cells(calculation: Calculation, row: Agreement) -> tuple[str, ...]:
    return ("ok" if row.passed else "FAIL", row.quantity, *agreement_cells(calculation, row))
