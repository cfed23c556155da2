"""A table to materials by a user's choices on a screen, and making their file known to the cases beside it."""

import os
from pathlib import Path

from fatiguekb.api.case_files import CaseText, open_case, save_case
from fatiguekb.api.case_form import Field
from fatiguekb.api.file_uses import Choices, uses
from fatiguekb.api.material_tables import fit_material, import_materials
from fatiguekb.api.table_to_case import STRESS_UNITS, Destination, Preview
from fatiguekb.materials import Material
from fatiguekb.materials.importing import TABLE_KEYS
from fatiguekb.reports.section_blocks import Block, Table
from fatiguekb.units import format_number
from fatiguekb.workspace import Workspace
from fatiguekb.workspace.settings import TEAM_FILE, find_team_file

TESTS, MATERIALS = "tests", "materials"
_MOST_SHOWN = 100
_NEW_TEAM_FILE = "# Settings for the cases in this folder and below it.\n"


def material_columns(use: str) -> Destination:
    """What a column of tests, or of a table of materials, may be read as."""
    from fatiguekb.fitting.fitted_material import COLUMN_KEYS

    keys = COLUMN_KEYS if use == TESTS else TABLE_KEYS
    return Destination(use, "", STRESS_UNITS, [Field(key, key.replace("_", " ")) for key in keys])


def materials_of(
    file: Path, use: str, choices: Choices, workspace: Workspace, output: Path | None = None, force: bool = False
) -> tuple[list[Material], Preview]:
    """The fitted or imported materials. Only with an `output` is anything written."""
    text, naming = choices.text, choices.naming()
    if use == MATERIALS:
        imported = import_materials(
            file,
            output,
            sheet=text("sheet"),
            where=choices.pairs("where"),
            source=text("source"),
            force=force,
            workspace=workspace,
            **naming,
        )
        blocks: list[Block] = [_listed(imported.materials), *imported.reading.sentences()[1:]]
        return imported.materials, Preview(blocks, imported.warnings)
    from fatiguekb.reports.fit_plot import fit_figure

    keys = ["sheet", *(one.key for one in uses()[use].option if one.takes not in ("unit", "pairs"))]
    stated = {key: value for key in keys if (value := text(key))}
    fitted = fit_material(
        file,
        output,
        where=choices.pairs("where"),
        force=force,
        workspace=workspace,
        **stated,
        **naming,
    )
    fit, exponent = fitted.fit, format_number(fitted.fit.exponent)
    odds = f"{100 * fit.reliability:g} % reliability, {100 * fit.confidence:g} % confidence"
    stresses, lives = (" to ".join(map(format_number, ends)) for ends in (fit.tested_amplitudes, fit.tested_cycles))
    rows = [
        ("Median line", f"S = {format_number(fit.coefficient, 5)} N^{exponent} MPa"),
        ("Design line", f"S = {format_number(fit.design_coefficient, 5)} N^{exponent} MPa at {odds}"),
        ("Scatter of log N", format_number(fit.line.scatter)),
        ("Valid for", f"{stresses} MPa, {lives} cycles"),
        ("Tests", f"{len(fit.used)} of {len(fit.specimens)} set the line; {len(fit.runouts)} ran out"),
    ]
    blocks = [Table((), rows), fit_figure(fit, fitted.material.name), _listed([fitted.material])]
    return [fitted.material], Preview([*blocks, *fitted.reading.sentences()[1:]], fitted.warnings)


def make_known(output: Path, top: Path) -> str:
    """List a material file in its team's file, which is made in `top` if there is none. The result says what was done.

    A team's file above `top` is neither changed nor hidden by a new one, and the result is then empty.
    """
    from fatiguekb.workspace.team_file import read_settings

    found = find_team_file(output.parent)
    team = Path(found) if found else top / TEAM_FILE
    if found and not {output, output.parent}.isdisjoint(read_settings(team).materials):
        return f"{TEAM_FILE} lists it."
    if not team.is_relative_to(top):
        return ""
    settings = open_case(team) if found else CaseText.of(_NEW_TEAM_FILE)
    data = dict(settings.data or {})
    listed = data.get(MATERIALS, [])
    name = Path(os.path.relpath(output, team.parent)).as_posix()
    save_case(team, settings.with_data(data | {MATERIALS: [*(listed if isinstance(listed, list) else [listed]), name]}))
    return f"It is now listed in {TEAM_FILE}."


def _listed(materials: list[Material]) -> Table:
    rows = [(one.name, one.family, one.ultimate_strength, one.yield_strength) for one in materials[:_MOST_SHOWN]]
    caption = f"The first {_MOST_SHOWN} of {len(materials)}" * (len(materials) > _MOST_SHOWN)
    cells = [[str(cell or "–") for cell in row] for row in rows]
    return Table(("Material", "Family", "Ultimate strength", "Yield strength"), cells, caption, "llrr")
