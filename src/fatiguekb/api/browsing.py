"""Browsing what is installed: materials and plugins."""

from dataclasses import asdict, dataclass

from fatiguekb.api.run import workspace_for
from fatiguekb.errors import blaming
from fatiguekb.materials import Material
from fatiguekb.plugins.plugin import MATERIALS, MODELS, PACKS, READERS
from fatiguekb.workspace import Workspace
from fatiguekb.workspace.builtin import built_in
from fatiguekb.workspace.catalogue import PluginStatus


class MaterialList(list[Material]):
    """The materials that a search found."""

    def to_dict(self) -> dict[str, object]:
        return {"materials": [material.to_dict() for material in self]}


@dataclass(frozen=True)
class OfferedPack:
    name: str
    version: str
    title: str
    method: bool  # a case can name it as its method


@dataclass(frozen=True)
class InstalledPlugin:
    """A plugin and what it adds. One that the team does not allow is not loaded, and adds nothing."""

    name: str
    version: str
    summary: str
    entry_points: dict[str, str]
    allowed: bool
    packs: list[OfferedPack]
    materials: list[str]
    models: list[str]
    readers: list[str]
    problems: list[str]


@dataclass(frozen=True)
class PluginList:
    """The installed plugins. They are `sound` if none fails, is missing or claims another's name."""

    plugins: list[InstalledPlugin]
    team_file: str | None
    built_in_readers: list[str]
    sound: bool

    def to_dict(self) -> dict[str, object]:
        return {key: value for key, value in asdict(self).items() if key != "sound"}


def list_materials(words: str = "", *, family: str | None = None, workspace: Workspace | None = None) -> MaterialList:
    """The materials, or those that mention all the words."""
    with blaming("", "--family"):
        return MaterialList(workspace_for(workspace).materials.search(words, family))


def show_material(name: str, *, workspace: Workspace | None = None) -> Material:
    """The material that a case would find by this name."""
    with blaming("", ""):
        return workspace_for(workspace).materials.find(name)


def list_plugins(*, workspace: Workspace | None = None) -> PluginList:
    """The installed plugins, what each adds, and what is wrong with it."""
    workspace = workspace or Workspace()  # the shared one keeps the warnings of earlier calls
    plugins, team_file = list(map(_described, workspace.plugins)), workspace.team.file
    readers = [offer.reader.name for offer in built_in().readers]
    sound = not workspace.warnings and not any(plugin.problems for plugin in plugins)
    return PluginList(plugins, str(team_file) if team_file else None, readers, sound)


def _described(status: PluginStatus) -> InstalledPlugin:
    plugin = status.plugin

    def gives(hook: str) -> bool:
        return status.allowed and plugin.failure(hook) is None

    packs = plugin.packs if gives(PACKS) else []
    return InstalledPlugin(
        plugin.name,
        plugin.version,
        plugin.summary,
        plugin.entry_points,
        status.allowed,
        packs=[OfferedPack(pack.name, pack.version, pack.manifest.title, pack.manifest.method) for pack in packs],
        materials=[material.name for material in plugin.materials] if gives(MATERIALS) else [],
        models=[offer.model.name for offer in plugin.models] if gives(MODELS) else [],
        readers=[offer.reader.name for offer in plugin.readers] if gives(READERS) else [],
        problems=status.problems,
    )
