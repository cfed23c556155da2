"""Every installed plugin looked over at once, for the commands that browse."""

from dataclasses import dataclass

from fatiguekb.errors import InputError
from fatiguekb.plugins.plugin import MATERIALS, MODELS, PACKS, READERS, Plugin
from fatiguekb.workspace.builtin import built_in
from fatiguekb.workspace.catalogue import Catalogue
from fatiguekb.workspace.offers import contest, model_claims, pack_contests, working


@dataclass
class PluginStatus:
    plugin: Plugin
    allowed: bool
    problems: list[str]


def survey(catalogue: Catalogue) -> list[PluginStatus]:
    allowed, installed = catalogue.offers.allowed, catalogue.offers.installed.plugins
    return [PluginStatus(one, one in allowed, _problems(one, catalogue) if one in allowed else []) for one in installed]


def _problems(plugin: Plugin, catalogue: Catalogue) -> list[str]:
    found = pack_problems(plugin, catalogue)
    for hook, contests in ((MATERIALS, _material_problems), (MODELS, _model_problems), (READERS, None)):
        if failure := plugin.failure(hook):
            found.append(str(failure))
        elif contests:
            found += contests(plugin, catalogue)
    return list(dict.fromkeys(found))


def pack_problems(plugin: Plugin, catalogue: Catalogue) -> list[str]:
    if failure := plugin.failure(PACKS):
        return [str(failure)]
    knowledge = catalogue.knowledge(catalogue.offers.allowed)
    if contests := list(pack_contests(plugin, knowledge.packs)):
        return list(map(str, contests))
    try:
        for pack in plugin.packs:
            own = catalogue.knowledge(catalogue.suppliers([pack.name], [plugin]))
            own.resolved(pack.name)
    except InputError as error:
        return [f"The plugin {plugin.provider} has a faulty pack: {fault}" for fault in error.faults]
    return []


def _material_problems(plugin: Plugin, catalogue: Catalogue) -> list[str]:
    if not plugin.materials:
        return []
    library = catalogue.library(catalogue.offers.allowed)
    origins = {
        one.name: dict.fromkeys(other.origin for other in library.namesakes(one.name)) for one in plugin.materials
    }
    return [
        f'The material name "{name}" is claimed by {" and ".join(owners)}. A case that reaches both must write '
        f'its origin first, as in "{plugin.name}: {name}".'
        for name, owners in origins.items()
        if len(owners) > 1
    ]


def _model_problems(plugin: Plugin, catalogue: Catalogue) -> list[str]:
    everyone = [built_in(), *working(catalogue.offers.allowed, MODELS)]
    claims = {offer.model.name: model_claims(offer.model.name, everyone) for offer in plugin.models}
    return [str(contest("model", name, (c.provider for c in held))) for name, held in claims.items() if len(held) > 1]
