"""The packs, materials and models that cases are calculated with."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from fatiguekb.cases.case import Case, Document
from fatiguekb.cases.document import CaseSource, open_document
from fatiguekb.cases.team import Team
from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.materials import BUILT_IN, MaterialLibrary
from fatiguekb.plugins.hooks import ProvidedModel
from fatiguekb.plugins.loading_lock import locked
from fatiguekb.plugins.plugin import MATERIALS
from fatiguekb.rules.knowledge import KnowledgeBase
from fatiguekb.rules.pack import MANIFEST_FILE
from fatiguekb.studies.requested import calculate_case
from fatiguekb.tables.loggers.readers import Readers
from fatiguekb.workspace.case_reading import asked_plugins, named_plugins, read_within
from fatiguekb.workspace.catalogue import Catalogue
from fatiguekb.workspace.offers import Models, TeamReaders
from fatiguekb.workspace.settings import find_team_file
from fatiguekb.workspace.survey import PluginStatus, pack_problems, survey
from fatiguekb.workspace.team_checks import book_check_notices

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_MOST_TEAMS = 32


def _absent(path: Path) -> bool:
    return not os.access(path, os.F_OK)


def absolute_paths(paths: Paths | None) -> tuple[Path, ...]:
    """One path or several, fixed now so that a later change of the working folder does not move them."""
    listed = list(paths) if isinstance(paths, Iterable) and not isinstance(paths, str) else [paths]
    found = [Path(path).absolute() for path in listed if isinstance(path, (str, os.PathLike))]
    if paths is not None and len(found) < len(listed):
        raise InputError(Fault("", "", "Packs and materials are named by their paths", "Pass a path or a list of them"))
    return tuple(found)


class Workspace:
    """The built-in packs and materials, those named here, a team's and plugins'.

    A case follows the fatiguekb.toml beside or above its file. A case given as a dict, and everything that has no
    case, follows the one in or above the working folder. All is loaded when first needed and kept until a file changes.
    Threads may share one: they load in turn, and calculate side by side.
    """

    def __init__(self, kb: Paths = (), materials: Paths = ()) -> None:
        self.pack_folders = list(absolute_paths(kb))
        self.material_paths = list(absolute_paths(materials))
        # Why plugins were left out of what was browsed, for the caller to pass on.
        self.warnings: list[str] = []
        self._catalogues: dict[str | None, Catalogue] = {}

    def check_paths(self) -> None:
        """Refuse a path named here that leads nowhere, whatever is asked of the workspace later."""
        mend = "Name a pack's folder; `fatiguekb rules new DIR` starts one"
        faults = [Fault(str(path), "", "There is no such folder", mend) for path in self.pack_folders if _absent(path)]
        mend = "Name a material file or its folder"
        faults += [Fault(str(path), "", "There is no such file", mend) for path in self.material_paths if _absent(path)]
        if faults:
            raise InputError(faults)

    @locked
    def read(self, source: CaseSource) -> Case:
        """The case, with its faults noted in it; calculating it raises them. Only plugins it needs are loaded."""
        document = open_document(source)
        return read_within(self._catalogue_for(document), document)

    @locked
    def models_for(self, case: Case) -> Mapping[str, ProvidedModel]:
        catalogue, providers = self._catalogue_of(case), {pack.provider for pack in case.method.packs} - {"", BUILT_IN}
        supplies = [plugin for plugin in catalogue.offers.allowed if plugin.provider in providers] if providers else []
        return Models(catalogue.offers, asked_plugins(catalogue, case), supplies)

    @locked
    def readers_for(self, case: Case) -> Readers:
        """What `read` gives a case as its `readers`."""
        catalogue = self._catalogue_of(case)
        return TeamReaders(catalogue.offers, tuple(named_plugins(catalogue, case.document)))

    def calculate(self, source: CaseSource) -> Calculation:
        case = self.read(source)
        calculation = calculate_case(case, self.models_for(case))
        self._note_book_checks(calculation)
        return calculation

    @locked
    def _note_book_checks(self, calculation: Calculation) -> None:
        """Add a note for each check in the team's file that no longer fits its rule."""
        case = calculation.case
        if case.team.checked:
            catalogue = self._catalogue_of(case)
            plugins = catalogue.suppliers((pack.name for pack in case.method.packs), asked_plugins(catalogue, case))
            if notices := list(book_check_notices(calculation, catalogue.knowledge(plugins))):
                calculation.add_notices(notices)

    @property
    @locked
    def team(self) -> Team:
        return self._here().settings.team

    @locked
    def team_of(self, folder: Path) -> Team:
        return self._fresh(find_team_file(folder)).settings.team

    @property
    @locked
    def knowledge(self) -> KnowledgeBase:
        """Every pack, those of all allowed plugins included."""
        return self._all_knowledge(self._here())

    @locked
    def knowledge_for(self, case: "Case | CaseSource") -> KnowledgeBase:
        """Every pack that this case could name."""
        document = case.document if isinstance(case, Case) else open_document(case)
        return self._all_knowledge(self._catalogue_for(document))

    @property
    @locked
    def materials(self) -> MaterialLibrary:
        """Every material, those of all allowed plugins included."""
        catalogue = self._here()
        allowed = catalogue.offers.allowed
        self._warn([*catalogue.offers.missing, *filter(None, (plugin.failure(MATERIALS) for plugin in allowed))])
        return catalogue.library(allowed)

    @locked
    def materials_before_writing(self, output: Path) -> MaterialLibrary:
        """Every material, for a command that is about to write a file which the team may already list."""
        return self._here().library_before_writing(output)

    @property
    @locked
    def models(self) -> Mapping[str, ProvidedModel]:
        """Every model, those of all allowed plugins included."""
        offers = self._here().offers
        return Models(offers, offers.allowed)

    @property
    @locked
    def readers(self) -> Readers:
        """The readers of files, those of all allowed plugins included."""
        return TeamReaders(self._here().offers)

    @property
    @locked
    def plugins(self) -> list[PluginStatus]:
        """Every installed plugin. Those that are allowed are loaded and checked."""
        catalogue = self._here()
        self._warn(catalogue.offers.missing)
        return survey(catalogue)

    def _all_knowledge(self, catalogue: Catalogue) -> KnowledgeBase:
        problems = {plugin: pack_problems(plugin, catalogue) for plugin in catalogue.offers.allowed}
        self._warn([*catalogue.offers.missing, *(text for texts in problems.values() for text in texts)])
        return catalogue.knowledge(plugin for plugin, texts in problems.items() if not texts)

    def _warn(self, problems: Iterable[object]) -> None:
        self.warnings = list(dict.fromkeys((*self.warnings, *map(str, problems))))

    def _here(self) -> Catalogue:
        return self._fresh(find_team_file(Path()))

    def _catalogue_for(self, document: Document) -> Catalogue:
        folder = document.folder
        # A team's pack may lie outside the team's folder, and its examples still need the file that lists it.
        if folder.name == "examples" and (folder.parent / MANIFEST_FILE).is_file():
            here = self._here()
            if any(pack.folder.resolve() == folder.parent.resolve() for pack in here.own_packs):
                return here
        return self._fresh(find_team_file(folder))

    def _catalogue_of(self, case: Case) -> Catalogue:
        team_file = str(case.team.file) if case.team.file else None
        return self._catalogues.get(team_file) or self._fresh(team_file)

    def _fresh(self, team_file: str | None) -> Catalogue:
        catalogue = self._catalogues.get(team_file)
        if catalogue is None or catalogue.watch.changed():
            catalogue = Catalogue(team_file, self.pack_folders, self.material_paths)
            if len(self._catalogues) >= _MOST_TEAMS:
                self._catalogues.clear()
            self._catalogues[team_file] = catalogue
        return catalogue
