"""Reading a case with only the plugins that it, or its team, asks for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from fatiguekb.cases.case import Case, Document
from fatiguekb.cases.choice import choose_method, named_packs
from fatiguekb.cases.reader import read_case
from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.plugins.plugin import PACKS, Plugin
from fatiguekb.workspace.builtin import built_in
from fatiguekb.workspace.catalogue import Catalogue
from fatiguekb.workspace.offers import TeamReaders, contest, model_claims, pack_contests, working
from fatiguekb.workspace.settings import TEAM_FILE
from fatiguekb.workspace.team_checks import pin_faults

PLUGINS_KEY = "plugins"


def read_within(catalogue: Catalogue, document: Document) -> Case:
    if document.path and document.path.name == TEAM_FILE:
        raise InputError(Fault(document.file, "", "This file holds a team's settings, not a case", "Name a case"))

    def excuses() -> list[Fault]:
        return [Fault(document.file, PLUGINS_KEY, excuse) for excuse in catalogue.offers.excuses(PACKS)]

    catalogue.check_own()
    if faults := list(pin_faults(catalogue)):
        raise InputError(faults)
    named = named_plugins(catalogue, document, faults.append)
    asked = [*catalogue.offers.listed, *named]
    pack_names = named_packs(document)
    plugins = catalogue.suppliers(pack_names, asked)
    knowledge = catalogue.knowledge(plugins)
    # The case depends on these. One that only the team lists is refused where the contested name is used.
    depended_on = [plugin for plugin in plugins if plugin in named or plugin not in asked]
    if contests := [error for plugin in depended_on for error in pack_contests(plugin, knowledge.packs)]:
        raise InputError(error.at(document.file, PLUGINS_KEY if named else "method") for error in contests)
    faults += (error.at(document.file, PLUGINS_KEY) for error in _model_contests(named, asked))
    try:
        method = choose_method(document, knowledge, faults.append)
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


def asked_plugins(catalogue: Catalogue, case: Case) -> list[Plugin]:
    return [*catalogue.offers.listed, *named_plugins(catalogue, case.document)]


def named_plugins(
    catalogue: Catalogue, document: Document, note: Callable[[Fault], None] = lambda fault: None
) -> list[Plugin]:
    """The plugins under `plugins` at the top of the case. Each must be installed, allowed and whole."""
    names = document.data.get(PLUGINS_KEY, [])
    names = [names] if isinstance(names, str) else names
    if not isinstance(names, list) or not all(isinstance(name, str) and name.strip() for name in names):
        note(Fault(document.file, PLUGINS_KEY, "It must be a list of names", 'Write plugins = ["NAME"] at the top'))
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
            note(error.at(document.file, PLUGINS_KEY))
    return plugins


def _model_contests(named: Sequence[Plugin], asked: Sequence[Plugin]) -> Iterator[BadValueError]:
    for name in dict.fromkeys(offer.model.name for plugin in named for offer in plugin.models):
        if len(claims := model_claims(name, [built_in(), *asked])) > 1:
            yield contest("model", name, (claim.provider for claim in claims))


def _blamed(fault: Fault, plugins: Sequence[Plugin]) -> Fault:
    """The fault, naming the plugin if it is in a plugin's pack, since its user did not write that file."""
    for plugin in working(plugins, PACKS):
        if any(pack.folder == Path(fault.file).parent for pack in plugin.packs):
            return replace(fault, file=f"Plugin {plugin.provider}, {fault.file}")
    return fault
