"""Calculating a record's case again: by its own rules and material, or by those installed today."""

from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from fatiguekb.cases.case import Case, Document
from fatiguekb.cases.reader import read_case
from fatiguekb.cases.team import Team
from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.evaluation.calculation import Calculation, ResultJson
from fatiguekb.materials import BUILT_IN, Material
from fatiguekb.plugins.hooks import ProvidedModel
from fatiguekb.record.named_tables import Located
from fatiguekb.record.saved_record import Record
from fatiguekb.record.writing import overall_verdict
from fatiguekb.rules.declarations import VERDICT
from fatiguekb.studies.requested import calculate_case
from fatiguekb.version import LATEST
from fatiguekb.workspace import Workspace
from fatiguekb.workspace.settings import find_team_file


class NotRecomputableError(Exception):
    """The record's own rules refuse its own case, which no genuine record's do."""


class _InstalledModels(dict[str, ProvidedModel]):
    """The models that a record names, looked for among what is installed when one is first needed."""

    def __init__(self, record: Record, case: Case, workspace: Workspace) -> None:
        self._case = case
        self._record = record
        self._workspace = workspace
        self.lacking: dict[str, Fault] = {}

    def __missing__(self, name: str) -> ProvidedModel:
        try:
            return self.setdefault(name, self._workspace.models_for(self._case)[name])
        except (BadValueError, InputError) as error:
            if provider := self._record.audit.models.get(name):
                owner = f"fatiguekb {self._record.audit.program.version}" if provider == BUILT_IN else provider
                problem = f"The record needs the model {name} of {owner}, which cannot be used here"
            else:
                problem = f"The record needs the model {name}, and does not say whose it is"
            self.lacking[name] = Fault(self._record.name, "audit.models", problem, str(error))
            raise BadValueError(problem) from None


def from_the_record(
    record: Record, located: Located, workspace: Workspace, folder: Path
) -> tuple[Calculation, dict[str, str]]:
    """The calculation, and who supplied each model that it used. The workspace supplies only models and readers."""
    method, material = record.method, record.material

    def find_material(name: str) -> Material:
        if material is None:
            raise BadValueError("The record holds no material")
        return material

    models = None
    try:
        case = read_case(located.document, method, find_material)
        team_file = find_team_file(folder)
        governed = replace(case, team=Team(Path(team_file) if team_file else None))  # a team may forbid a plugin
        models = _InstalledModels(record, governed, workspace)
        if any(file.role == "table" for file in record.audit.files):
            case.readers = workspace.readers_for(governed)
        calculation = calculate_case(case, models)
    except (ValueError, LookupError, ArithmeticError, TypeError, AttributeError, RecursionError) as error:
        # Analyses rely on quantities that every real method declares, and an altered record may not.
        if models is not None and models.lacking:
            raise InputError(models.lacking.values()) from None
        if isinstance(error, InputError):
            raise NotRecomputableError(
                " ".join(str(replace(one, file="", mend="")) for one in error.faults[:5])
            ) from None
        raise NotRecomputableError(f"Its rules and quantities do not fit together ({error!r:.200})") from None
    if lacking := [fault for name, fault in models.lacking.items() if name in record.audit.models]:
        raise InputError(lacking)
    return calculation, {name: provided.provider for name, provided in models.items()}


def as_of_today(record: Record, located: Located, workspace: Workspace, folder: Path) -> Calculation:
    """Calculate by today's rules, under the team's file of the record's folder, wherever its history files lie."""
    case = workspace.read(Document(located.document.data, record.name, folder))
    case.document = replace(located.document, conventions=LATEST)
    return calculate_case(case, workspace.models_for(case))


def result_of(calculation: Calculation, located: Located, record: Record) -> ResultJson:
    """The JSON result as the record would state it, with history files under the names that the case has for them."""
    verdict = overall_verdict(calculation.verdict, record.data)
    sections = _renamed(calculation.sections, located.as_typed)
    return cast(ResultJson, {**calculation.to_dict(), VERDICT: verdict, **sections})


def _renamed(data: Any, names: dict[str, str]) -> Any:
    if isinstance(data, dict):
        return {key: _renamed(value, names) for key, value in data.items()}
    if isinstance(data, (list, tuple)):
        return [_renamed(item, names) for item in data]
    return names.get(data, data) if isinstance(data, str) else data
