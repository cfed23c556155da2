"""The packs, materials and models that cases are calculated with, and reading a case with just those it asks for."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from fatiguekb.cases.case import Case, Document, Team
from fatiguekb.cases.document import CaseSource, open_document
from fatiguekb.cases.reader import read_case
from fatiguekb.cases.study_settings import with_settings
from fatiguekb.cases.typed_values import read_text
from fatiguekb.errors import BadValueError, Fault, InputError, blaming
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.materials import BUILT_IN, MaterialLibrary
from fatiguekb.names import suggestion
from fatiguekb.plugins.hooks import ProvidedModel
from fatiguekb.plugins.plugin import MATERIALS, PACKS, Plugin, locked
from fatiguekb.rules.knowledge import KnowledgeBase
from fatiguekb.rules.method import Method
from fatiguekb.rules.pack import MANIFEST_FILE
from fatiguekb.shafts import PACK, SHAFT
from fatiguekb.shafts.recognising import calculate_whole, is_shaft, pack_named
from fatiguekb.studies.requested import calculate_case
from fatiguekb.tables.loggers.readers import Readers
from fatiguekb.workspace.catalogue import Catalogue, PluginStatus, pack_problems, status_of
from fatiguekb.workspace.offers import Models, TeamReaders, model_contests, pack_contests, working
from fatiguekb.workspace.settings import TEAM_FILE, find_team_file
from fatiguekb.workspace.team_checks import book_check_notices, pin_faults

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_MOST_TEAMS = 32
_PLUGINS_KEY = "plugins"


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
    def read(self, source: CaseSource, *, or_shaft: bool = False) -> Case:
        """The case, with its faults noted in it; calculating it raises them. Only plugins it needs are loaded.

        A whole shaft is refused, unless the caller can take one.
        """
        document = open_document(source)
        case = _read_within(self._catalogue_for(document), document)
        if not or_shaft and is_shaft(case):
            problem = "This case is a whole shaft, and this command takes one section"
            mend = "Write a section as a case with `fatiguekb section CASE NAME -o FILE`, or use `fatiguekb sweep`"
            raise InputError(Fault(case.file, SHAFT, problem, mend))
        return case

    @locked
    def shaft_pack(self, case: Case | None = None) -> Method:
        """The pack of a shaft's own rules, whose quantities and form are the keys of its items."""
        if case is None:
            return self.knowledge.resolved(PACK)
        catalogue, name = self._catalogue_of(case), pack_named(case.document)
        with blaming(case.file, f"{SHAFT}.pack"):
            return catalogue.knowledge(catalogue.suppliers([name], _asked_plugins(catalogue, case))).resolved(name)

    @locked
    def models_for(self, case: Case) -> Mapping[str, ProvidedModel]:
        catalogue, providers = self._catalogue_of(case), {pack.provider for pack in case.method.packs} - {"", BUILT_IN}
        supplies = [plugin for plugin in catalogue.offers.allowed if plugin.provider in providers] if providers else []
        return Models(catalogue.offers, _asked_plugins(catalogue, case), supplies)

    @locked
    def readers_for(self, case: Case) -> Readers:
        """What `read` gives a case as its `readers`."""
        catalogue = self._catalogue_of(case)
        return TeamReaders(catalogue.offers, tuple(_named_plugins(catalogue, case.document)))

    def calculate(self, source: CaseSource) -> Calculation:
        calculation = self.work(self.read(source, or_shaft=True))
        self._note_book_checks(calculation)
        return calculation

    def work(self, case: Case) -> Calculation:
        """Calculate a case that has been read, be it one section or a whole shaft."""
        if is_shaft(case):
            return calculate_whole(case, self.shaft_pack(case), self.models_for(case))
        return calculate_case(case, self.models_for(case))

    @locked
    def _note_book_checks(self, calculation: Calculation) -> None:
        """Add a note for each check in the team's file that no longer fits its rule."""
        case = calculation.case
        if case.team.checked:
            catalogue = self._catalogue_of(case)
            plugins = catalogue.suppliers((pack.name for pack in case.method.packs), _asked_plugins(catalogue, case))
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
        return [status_of(plugin, catalogue) for plugin in catalogue.offers.installed.plugins]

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


def _read_within(catalogue: Catalogue, document: Document) -> Case:
    if document.path and document.path.name == TEAM_FILE:
        raise InputError(Fault(document.file, "", "This file holds a team's settings, not a case", "Name a case"))

    def excuses() -> list[Fault]:
        return [Fault(document.file, _PLUGINS_KEY, excuse) for excuse in catalogue.offers.excuses(PACKS)]

    catalogue.check_own()
    if faults := list(pin_faults(catalogue)):
        raise InputError(faults)
    named = _named_plugins(catalogue, document, faults.append)
    asked = [*catalogue.offers.listed, *named]
    pack_names = _named_packs(document)
    plugins = catalogue.suppliers(pack_names, asked)
    knowledge = catalogue.knowledge(plugins)
    # The case depends on these. One that only the team lists is refused where the contested name is used.
    depended_on = [plugin for plugin in plugins if plugin in named or plugin not in asked]
    if contests := [error for plugin in depended_on for error in pack_contests(plugin, knowledge.packs)]:
        raise InputError(error.at(document.file, _PLUGINS_KEY if named else "method") for error in contests)
    faults += (error.at(document.file, _PLUGINS_KEY) for error in model_contests(named, asked))
    try:
        method = _choose_method(document, knowledge, faults.append)
    except BadValueError as error:  # not even a stand-in method is whole
        raise InputError(faults or error.at(document.file, "method")) from None
    except InputError as error:
        why = excuses() if any(f.key == "pack.extends" for f in error.faults) else []
        raise InputError([*faults, *(_blamed(fault, plugins) for fault in error.faults), *why]) from None
    if any(name and name not in knowledge for name in pack_names):
        told = {fault.problem for fault in faults}
        faults += (fault for fault in excuses() if not any(text in fault.problem for text in told))
    case = read_case(document, method, lambda name: catalogue.find_material(name, asked))
    case.team = catalogue.settings.team
    case.readers = TeamReaders(catalogue.offers, tuple(named))
    case.faults[:0] = faults
    return case


def _asked_plugins(catalogue: Catalogue, case: Case) -> list[Plugin]:
    return [*catalogue.offers.listed, *_named_plugins(catalogue, case.document)]


def _named_plugins(
    catalogue: Catalogue, document: Document, note: Callable[[Fault], None] = lambda fault: None
) -> list[Plugin]:
    """The plugins under `plugins` at the top of the case. Each must be installed, allowed and whole."""
    names = document.data.get(_PLUGINS_KEY, [])
    names = [names] if isinstance(names, str) else names
    if not isinstance(names, list) or not all(isinstance(name, str) and name.strip() for name in names):
        note(Fault(document.file, _PLUGINS_KEY, "It must be a list of names", 'Write plugins = ["NAME"] at the top'))
        return []
    plugins = []
    for name in names:
        try:
            plugin = catalogue.offers.named(name)
            if failure := plugin.failure():
                plugin.retry()
                raise failure
            plugins.append(plugin)
        except BadValueError as error:
            note(error.at(document.file, _PLUGINS_KEY))
    return plugins


def _blamed(fault: Fault, plugins: Sequence[Plugin]) -> Fault:
    """The fault, naming the plugin if it is in a plugin's pack, since its user did not write that file."""
    for plugin in working(plugins, PACKS):
        if any(pack.folder == Path(fault.file).parent for pack in plugin.packs):
            return replace(fault, file=f"Plugin {plugin.provider}, {fault.file}")
    return fault


def _named_packs(document: Document) -> list[str]:
    """The packs that the case names, as its method or in a rule's id."""
    picks = document.data.get("rules")
    ids = [str(rule_id) for rule_id in picks.values()] if isinstance(picks, dict) else []
    return [str(document.data.get("method", "")), *(rule_id.rpartition("/")[0] for rule_id in ids)]


def _likeliest_method(document: Document, knowledge: KnowledgeBase) -> Method | None:
    """The method that knows most of the case's keys, so that it finds no faults that are merely its own."""
    keys = {
        f"{table}.{key}" for table, entries in document.data.items() if isinstance(entries, dict) for key in entries
    }
    methods = []
    for name in reversed(knowledge.method_names):
        with suppress(BadValueError, InputError):
            methods.append(knowledge.method(name))
    return max(methods, key=lambda method: len(keys & method.keyed.keys()), default=None)


def _choose_method(document: Document, knowledge: KnowledgeBase, note: Callable[[Fault], None]) -> Method:
    """The case's method. For an unknown one, `note` gets the fault and another stands in to check the rest."""
    try:
        if "method" not in document.data:
            names = ", ".join(knowledge.method_names)
            raise BadValueError("The case names no method", f'Add method = "..." at the top, one of: {names}')
        name = knowledge.method(read_text(document.data["method"])).name
    except BadValueError as error:
        fault = error.at(document.file, "method")
        if (stand_in := _likeliest_method(document, knowledge)) is None:
            raise InputError(fault) from None
        note(fault)
        return stand_in
    picks = document.data.get("rules", {})
    if not isinstance(picks, dict):
        note(Fault(document.file, "rules", "It must be a table", "Head its keys with [rules]"))
        picks = {}
    rule_ids = []
    for quantity, raw in picks.items():
        try:
            rule_ids.append(_checked_pick(quantity, raw, knowledge, name))
        except BadValueError as error:
            note(error.at(document.file, f"rules.{quantity}"))
    return with_settings(knowledge.method(name, tuple(rule_ids)), document.data)


def _checked_pick(quantity: str, raw: Any, knowledge: KnowledgeBase, method_name: str) -> str:
    rule_id = read_text(raw)
    entry, home = knowledge.rule(rule_id)
    if quantity not in home.quantities:
        raise BadValueError("There is no such quantity", suggestion(quantity, home.quantities))
    if entry.rule.provides != quantity:
        problem = f"{rule_id} provides {entry.rule.provides}, not {quantity}"
        raise BadValueError(problem, f"`fatiguekb rules list --quantity {quantity}` shows the rules that do")
    knowledge.method(method_name, (rule_id,))  # its companions must exist too
    return rule_id
