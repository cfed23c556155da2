"""The packs, materials and plugins within one team's reach, loaded when first needed and kept until a file changes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from fatiguekb.errors import BadValueError, Fault, InputError, gathered
from fatiguekb.materials import Material, MaterialLibrary, load_materials
from fatiguekb.names import fold
from fatiguekb.plugins.plugin import MATERIALS, MODELS, PACKS, READERS, Plugin, distribution_key
from fatiguekb.rules.knowledge import KnowledgeBase
from fatiguekb.rules.pack import MANIFEST_FILE, Pack, find_packs
from fatiguekb.workspace.builtin import built_in
from fatiguekb.workspace.offers import Offers, model_contests, pack_contests, working
from fatiguekb.workspace.settings import Settings
from fatiguekb.workspace.watch import Watch

Item = TypeVar("Item")


class Catalogue:
    def __init__(self, team_file: str | None, pack_folders: Sequence[Path], material_paths: Sequence[Path]) -> None:
        self.watch = Watch()
        self.settings = Settings()
        if team_file:
            from fatiguekb.workspace.team_file import read_settings

            self.watch.add([Path(team_file)])
            self.settings = read_settings(Path(team_file))
        self.offers = Offers(self.settings)
        self._pack_folders = pack_folders
        self._material_paths = material_paths
        self._knowledge: dict[tuple[str, ...], KnowledgeBase] = {}
        self._libraries: dict[tuple[str, ...], MaterialLibrary] = {}

    @cached_property
    def own_packs(self) -> list[Pack]:
        """Those of --kb and of the team's file."""
        return self._gathered("packs", self._pack_folders, self.settings.packs, self._packs_in)

    @cached_property
    def own_materials(self) -> list[Material]:
        return self._gathered("materials", self._material_paths, self.settings.materials, self._materials_in)

    def check_own(self) -> None:
        """Refuse a broken path, needed or not: what it was meant to hold might have changed the answer."""
        gathered(lambda part: getattr(self, part), ("own_packs", "own_materials"))
        for pack in self._named_outright:
            _ = pack.contents

    @cached_property
    def _named_outright(self) -> list[Pack]:
        """The packs of --kb. One of the team's that is being edited should stop only the cases that use it."""
        return [pack for pack in self.own_packs if not {pack.folder, pack.folder.parent}.isdisjoint(self._pack_folders)]

    def knowledge(self, plugins: Iterable[Plugin] = ()) -> KnowledgeBase:
        usable = working(plugins, PACKS)
        key = tuple(sorted(plugin.provider for plugin in usable))
        if key not in self._knowledge:
            added = [pack for plugin in usable for pack in plugin.packs]
            self.watch.add(pack.folder for pack in added)
            self._knowledge[key] = KnowledgeBase([*built_in().packs, *self.own_packs, *added])
        return self._knowledge[key]

    def suppliers(self, pack_names: Iterable[str], asked: Sequence[Plugin]) -> list[Plugin]:
        """The plugins asked for, and those that hold the packs, or the packs' parents, that nothing else has."""
        first = reached = self.knowledge(asked)
        plugins = list(asked)
        wanted = list(dict.fromkeys(fold(name) for name in pack_names if name))
        for name in wanted:
            if name not in first:
                allowed = working(self.offers.allowed, PACKS)
                plugins += [plugin for plugin in allowed if any(fold(pack.name) == name for pack in plugin.packs)]
                reached = self.knowledge(plugins)
            try:
                parent = fold(reached.pack(name).manifest.extends or "")
            except BadValueError:
                continue  # unknown or contested, which choosing the method reports
            if parent and parent not in wanted:
                wanted.append(parent)
        return list(dict.fromkeys(plugins))

    def library(self, plugins: Iterable[Plugin] = ()) -> MaterialLibrary:
        usable = working(plugins, MATERIALS)
        key = tuple(sorted(plugin.provider for plugin in usable))
        if key not in self._libraries:
            added = [material for plugin in usable for material in plugin.materials]
            self.watch.add({material.path for material in added if material.path})
            self._libraries[key] = MaterialLibrary([*built_in().materials, *self.own_materials, *added])
        return self._libraries[key]

    def library_before_writing(self, output: Path) -> MaterialLibrary:
        """Every material, though the team's file may list `output`, or its folder, before there is anything in it."""
        target = output.resolve()

        def load(path: Path) -> list[Material]:
            try:
                return load_materials(path)
            except InputError:
                if path.resolve() in (target, target.parent):
                    return []
                raise

        own = self._gathered("materials", self._material_paths, self.settings.materials, load)
        added = (material for plugin in working(self.offers.allowed, MATERIALS) for material in plugin.materials)
        return MaterialLibrary([*built_in().materials, *own, *added])

    def find_material(self, name: str, asked: Sequence[Plugin]) -> Material:
        """The material of a name. Other plugins than those asked for are loaded only if no older entry has it."""
        library = self.library(asked)
        try:
            if not (material := library.find(name)).since:
                return material
        except BadValueError:
            if any(not one.since for one in library.namesakes(name)):
                raise
        library, name = self.library(self.offers.allowed), self._with_version(name)
        try:
            return library.find(name)
        except BadValueError as error:
            raise error if library.namesakes(name) else self.offers.excused(error, MATERIALS) from None

    def _with_version(self, name: str) -> str:
        """`PLUGIN: NAME` with the plugin's version, which its materials have in their origin."""
        prefix, colon, rest = name.partition(":")
        for plugin in self.offers.allowed:
            if colon and distribution_key(prefix) == distribution_key(plugin.name):
                return f"{plugin.provider}:{rest}"
        return name

    def _packs_in(self, folder: Path) -> list[Pack]:
        if folder.is_file():
            raise InputError(Fault(str(folder), "", "This is a file", "Name the folder that holds pack.toml"))
        # Every subfolder, since any of them may become a pack.
        nested = [] if (folder / MANIFEST_FILE).is_file() else folder.glob("[!.]*/")
        self.watch.add([folder, *nested])
        return find_packs(folder)

    def _materials_in(self, path: Path) -> list[Material]:
        self.watch.add([path])
        return load_materials(path)

    def _gathered(
        self, key: str, named: Sequence[Path], listed: Sequence[Path], load: Callable[[Path], list[Item]]
    ) -> list[Item]:
        def blamed(path: Path) -> list[Item]:
            try:
                return load(path)
            except InputError:
                if path in named or path.exists():
                    raise
                mend = "Check the path, which starts from this file's folder"
                raise InputError(Fault(self.settings.file, key, f"There is nothing at {path}", mend)) from None
            except OSError as error:
                problem = f"It cannot be read ({error.strerror or error})"
                raise InputError(Fault(str(path), "", problem, "Check the path")) from None

        return gathered(blamed, dict.fromkeys((*named, *listed)))


@dataclass
class PluginStatus:
    plugin: Plugin
    allowed: bool
    problems: list[str]


def status_of(plugin: Plugin, catalogue: Catalogue) -> PluginStatus:
    if plugin not in catalogue.offers.allowed:
        return PluginStatus(plugin, allowed=False, problems=[])
    found = pack_problems(plugin, catalogue)
    for hook in (MATERIALS, MODELS, READERS):
        if failure := plugin.failure(hook):
            found.append(str(failure))
        elif hook == MATERIALS:
            found += _material_problems(plugin, catalogue)
        elif hook == MODELS:
            found += map(str, model_contests([plugin], catalogue.offers.allowed))
    return PluginStatus(plugin, allowed=True, problems=list(dict.fromkeys(found)))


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
