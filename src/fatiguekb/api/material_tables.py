"""Materials from tables: importing a company's list, and fitting S-N tests. The options are those of the commands."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Unpack

from fatiguekb.api.run import workspace_for
from fatiguekb.errors import BadValueError, Fault, InputError, blaming, refusing_bad_paths
from fatiguekb.files.output import check_ending, guard_outputs, write_all
from fatiguekb.files.text import FilePath
from fatiguekb.files.toml import lower_keys, read_toml
from fatiguekb.materials import Material, MaterialLibrary
from fatiguekb.materials.chosen_rows import TableOptions
from fatiguekb.materials.importing import ImportResult, import_table
from fatiguekb.materials.loading import material_file_text
from fatiguekb.names import fold
from fatiguekb.tables.meaning.column_options import Naming, NamingOptions, Pairs
from fatiguekb.units import read_fraction, read_value
from fatiguekb.units.typography import quoted
from fatiguekb.workspace import Workspace

if TYPE_CHECKING:
    from fatiguekb.fitting.fitted_material import FitResult
    from fatiguekb.fitting.sn_fit import Levels

Values: TypeAlias = str | float | Iterable[str | float] | None

_LEVELS: dict[str, "Levels"] = {"all": "all", "finitelife": "finite-life", "finite": "finite-life"}


@refusing_bad_paths()
def import_materials(
    file: FilePath,
    output: FilePath | None = None,
    *,
    sheet: str | None = None,
    where: Pairs = None,
    source: str | None = None,
    force: bool = False,
    workspace: Workspace | None = None,
    **options: Unpack[NamingOptions],
) -> ImportResult:
    """Read a table of materials and, given an `output`, write them as a material file."""
    naming, workspace = Naming.of(**options), workspace_for(workspace)
    written = None if output is None else Path(output)
    _check_outputs(Path(file), written, force, naming)
    library = workspace.materials_before_writing(written) if written else workspace.materials
    table = TableOptions(sheet, naming, _conditions(where, naming), workspace.readers)
    imported = import_table(Path(file), source=source, options=table)
    if written:
        write_all({written: material_file_text(imported.materials).encode()})
    warnings = [*imported.warnings, *_clashes(imported.materials, written, library)]
    return replace(imported, warnings=warnings, output=written)


@refusing_bad_paths()
def fit_material(
    file: FilePath,
    output: FilePath | None = None,
    *,
    sheet: str | None = None,
    where: Pairs = None,
    runout: Values = None,
    failure: Values = None,
    runout_cycles: str | float | None = None,
    levels: str = "all",
    name: str | None = None,
    like: str | None = None,
    family: str | None = None,
    ultimate_strength: str | None = None,
    yield_strength: str | None = None,
    reliability: str | float | None = None,
    confidence: str | float | None = None,
    plot: FilePath | None = None,
    force: bool = False,
    workspace: Workspace | None = None,
    **options: Unpack[NamingOptions],
) -> "FitResult":
    """Fit an S-N line to a table of tests and, given an `output`, write the material and its plot."""
    from fatiguekb.fitting import fitted_material as fitting
    from fatiguekb.fitting.outcomes import RunoutMarks

    naming, workspace = Naming.of(**options), workspace_for(workspace)
    written = None if output is None else Path(output)
    drawn = Path(plot) if plot else written and written.parent / f"{written.stem}.svg"
    _check_outputs(Path(file), written, force, naming, drawn)
    library = workspace.materials_before_writing(written) if written else workspace.materials
    with blaming("", naming.option("like")):
        similar = None if like is None else library.find(like)
    if fold(levels) not in _LEVELS:
        raise InputError(Fault("", naming.option("levels"), f"{quoted(levels)} is neither all nor finite-life"))
    stated = {"name": name, "family": family, "ultimate_strength": ultimate_strength, "yield_strength": yield_strength}
    fitted = fitting.fit_material(
        Path(file),
        table=TableOptions(sheet, naming, _conditions(where, naming), workspace.readers),
        marks=RunoutMarks(_texts(runout), _texts(failure), _cycles(runout_cycles, naming.option("runout-cycles"))),
        levels=_LEVELS[fold(levels)],
        reliability=_probability(reliability, naming.option("reliability")),
        confidence=_probability(confidence, naming.option("confidence")),
        like=similar,
        stated={key: value for key, value in stated.items() if value is not None},
    )
    material = fitted.material
    files = {written: material_file_text([material]).encode()} if written else {}
    if drawn:
        from fatiguekb.reports.fit_plot import fit_figure
        from fatiguekb.reports.plotting import image_of

        files[drawn] = image_of(fit_figure(fitted.fit, material.name), drawn.suffix)
    write_all(files)
    warnings = [*fitted.warnings, *_clashes([material], written, library)]
    return replace(fitted, warnings=warnings, output=written, plot=drawn)


def _conditions(where: Pairs, naming: Naming) -> tuple[tuple[str, str], ...]:
    if isinstance(where, Mapping):
        return tuple((str(column), str(value)) for column, value in where.items())
    parts = [text.strip("'").partition("=") for text in _texts(where)]
    for column, sign, _ in parts:
        if not (sign and column.strip()):
            raise InputError(Fault("", naming.option("where"), f"{quoted(column)} is not of the form COLUMN=VALUE"))
    return tuple((column.strip(), value.strip()) for column, _, value in parts)


def _texts(values: Values) -> tuple[str, ...]:
    if values is None:
        return ()
    return tuple(str(one).strip() for one in ([values] if isinstance(values, str | float | int) else values))


def _cycles(stated: str | float | None, option: str) -> float | None:
    if stated is None:
        return None
    with blaming("", option):
        if not (cycles := read_value(stated, "cycles")) > 0:
            mend = "Give the cycles at which tests were stopped, such as 1e7"
            raise BadValueError(f"{stated} is not above zero", mend)
    return cycles


def _probability(stated: str | float | None, option: str) -> float | None:
    from fatiguekb.fitting.sn_fit import check_probability

    if stated is None:
        return None
    with blaming("", option):
        number = read_fraction(stated)
        # A bare 95 can only be a percentage, and a Windows batch file swallows the sign.
        return check_probability(number / 100 if number >= 50 else number)


def _check_outputs(file: Path, output: Path | None, force: bool, naming: Naming, plot: Path | None = None) -> None:
    check_ending(plot, "A plot cannot be saved so", ".svg", ".png", ".pdf")
    outputs = [path for path in (output, plot) if path]
    guard_outputs(outputs, [file])
    check_ending(output, "A material file is TOML", ".toml")
    if existing := [path for path in outputs if not force and path.exists()]:
        mend = f"Add {naming.option('force')} to replace it, or choose another name"
        raise InputError(Fault(str(path), "", "This file exists already", mend) for path in existing)
    if output and output.is_file() and not _may_be_materials(output):
        raise InputError(Fault(str(output), "", "This file exists, and is not a material file", "Choose another name"))


def _may_be_materials(path: Path) -> bool:
    """Whether --force may replace it: an earlier import, even a damaged one, but no case, pack or team's file."""
    try:
        stated = lower_keys(read_toml(path))
    except InputError:
        return True
    return isinstance(stated.get("material"), list) or stated.keys() <= {"format"}


def _clashes(new: Iterable[Material], output: Path | None, library: MaterialLibrary) -> list[str]:
    """A warning for each new name that already finds another entry."""
    if output is None:
        return []
    return [
        f'"{material.name}" also finds "{other.origin}: {other.name}", so a case must say which it means: '
        f'"{output.name}: {material.name}".'
        for material in new
        for other in library.namesakes(material.name)
        if other.path is None or other.path.resolve() != output.resolve()
    ]
