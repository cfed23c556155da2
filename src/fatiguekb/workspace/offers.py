"""The plugins that one team may use, and who among them claims which name or file."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.names import fold, suggestion
from fatiguekb.plugins.hooks import ProvidedModel
from fatiguekb.plugins.plugin import MODELS, READERS, Installed, Plugin, locked
from fatiguekb.rules.pack import Pack
from fatiguekb.tables.loggers.readers import ProvidedReader, Readers, first_to_know, knows
from fatiguekb.workspace.builtin import built_in
from fatiguekb.workspace.settings import Settings

# Installing a plugin must not change how these are read, nor slow their reading.
_EVERYDAY_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".npy", ".parquet")


class Offers:
    """A team's plugins. Nothing is scanned until one is asked for, and one that it forbids is never imported."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.installed = Installed()
        self._listed: list[Plugin] = []
        self._listed_among: list[Plugin] | None = None

    @property
    @locked
    def listed(self) -> list[Plugin]:
        """Those that the team's file asks for. One that is missing stops only the cases that need it."""
        if self.settings.plugins and (installed := self.installed.plugins) is not self._listed_among:
            plugins = []
            for name in self.settings.plugins:
                with suppress(BadValueError):
                    plugins.append(self.installed.named(name))
            self._listed, self._listed_among = list(dict.fromkeys(plugins)), installed
        return self._listed

    @property
    def missing(self) -> list[BadValueError]:
        errors = []
        for name in self.settings.plugins or ():
            try:
                self.installed.named(name)
            except BadValueError as error:
                errors.append(BadValueError(f"{error.problem}, though {self.settings.file} lists it", error.mend))
        return errors

    @property
    def allowed(self) -> list[Plugin]:
        return self.installed.plugins if self.settings.plugins is None else self.listed

    def named(self, name: str) -> Plugin:
        plugin = self.installed.named(name)
        if plugin not in self.allowed:
            problem = f"The plugin {plugin.provider} is not allowed by {self.settings.file}"
            raise BadValueError(problem, "Add it to the plugins listed there")
        return plugin

    def excuses(self, hook: str) -> list[str]:
        """Why a name that was not found may still be some plugin's."""
        allowed, excuses = self.allowed, [str(error) for error in self.missing]
        for plugin in allowed:
            if failure := plugin.failure(hook):
                excuses.append(str(failure))
                plugin.retry()
        if barred := [plugin.provider for plugin in self.installed.plugins if plugin not in allowed]:
            excuses.append(f"{self.settings.file} does not allow these installed plugins: {', '.join(barred)}.")
        return excuses

    def excused(self, error: BadValueError, hook: str) -> BadValueError:
        if excuses := self.excuses(hook):
            return BadValueError(str(error), " ".join(("It may be a plugin's.", *excuses)))
        return error


def working(plugins: Iterable[Plugin], hook: str) -> list[Plugin]:
    return [plugin for plugin in dict.fromkeys(plugins) if plugin.failure(hook) is None]


def contest(kind: str, name: str, owners: Iterable[str]) -> BadValueError:
    mend = "Rename or remove one, or list only the one you mean under plugins"
    return BadValueError(f"The {kind} name {name} is claimed by {' and '.join(owners)}", mend)


def pack_contests(plugin: Plugin, others: Sequence[Pack]) -> Iterator[BadValueError]:
    """One for each of the plugin's packs whose name a pack in another folder has too."""
    for pack in plugin.packs:
        name = fold(pack.name)
        namesakes = {other: None for other in (*others, *plugin.packs) if fold(other.name) == name}
        if len(namesakes) == 1:
            continue
        by_folder = {other.folder.resolve(): other.provider or str(other.folder) for other in namesakes}
        if len(by_folder) > 1:
            yield contest("pack", pack.name, by_folder.values())


def model_claims(name: str, plugins: Iterable[Plugin]) -> list[ProvidedModel]:
    return [offer for plugin in working(plugins, MODELS) for offer in plugin.models if offer.model.name == name]


def model_contests(plugins: Iterable[Plugin], rivals: Sequence[Plugin]) -> Iterator[BadValueError]:
    """One for each of the plugins' models whose name more than one of the rivals and the program claim."""
    for name in dict.fromkeys(offer.model.name for plugin in plugins for offer in plugin.models):
        if len(claims := model_claims(name, [built_in(), *rivals])) > 1:
            yield contest("model", name, (claim.provider for claim in claims))


class Models(Mapping[str, ProvidedModel]):
    """Models by name. An unknown or contested name raises BadValueError.

    The built-in models and those of the plugins that were `asked` for come first; other plugins are loaded only for a
    name that these lack. A plugin that `supplies` one of the case's packs contests a name in either event, so that
    its rule is never quietly given someone else's model.
    """

    def __init__(self, offers: Offers, asked: Sequence[Plugin], supplies: Sequence[Plugin] = ()) -> None:
        self._offers = offers
        self._asked = asked
        self._supplies = supplies
        self._found: dict[str, ProvidedModel] = {}

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_found": {}}

    def __getitem__(self, name: str) -> ProvidedModel:
        if name not in self._found:
            first = [built_in(), *self._asked]
            rivals = [*first, *self._supplies] if model_claims(name, first) else self._offers.allowed
            claims = model_claims(name, rivals)
            if len(claims) > 1:
                raise contest("model", name, (claim.provider for claim in claims))
            if not claims:
                mend = suggestion(name, self, most_listed=0) or "Install the plugin that has it"
                raise self._offers.excused(BadValueError(f"No model is called {name}", mend), MODELS)
            self._found[name] = claims[0]
        return self._found[name]

    def __contains__(self, name: object) -> bool:
        try:
            self[str(name)]
        except BadValueError:
            return False
        return True

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401 (this is `get`)

    def __iter__(self) -> Iterator[str]:
        plugins = working([built_in(), *self._asked, *self._supplies], MODELS)
        names = dict.fromkeys(offer.model.name for plugin in plugins for offer in plugin.models)
        return (name for name in names if name in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)


@dataclass(frozen=True)
class TeamReaders(Readers):
    """Readers: first of plugins that the case has `named` or the team lists, then the built-in ones, then others."""

    offers: Offers
    named: tuple[Plugin, ...] = ()

    def find(self, file: str, start: bytes) -> ProvidedReader | None:
        asked = [one for one in _readers_of([*self.offers.listed, *self.named]) if knows(one, file, start)]
        found = _only(asked, file) or first_to_know(built_in().readers, file, start)
        if found or Path(file).suffix.lower() in _EVERYDAY_ENDINGS:
            return found
        return _only([one for one in self._answers(file, start) if isinstance(one, ProvidedReader)], file)

    def excuses(self, file: str, start: bytes) -> list[str]:
        return [*self.offers.excuses(READERS), *(one for one in self._answers(file, start) if isinstance(one, str))]

    def _answers(self, file: str, start: bytes) -> Iterator[ProvidedReader | str]:
        """The readers that know the file, and the failures of those that could not tell."""
        for provided in _readers_of(self.offers.allowed):
            try:
                if knows(provided, file, start):
                    yield provided
            except InputError as error:
                yield str(Fault("", "", error.faults[0].problem))


def _readers_of(plugins: Iterable[Plugin]) -> list[ProvidedReader]:
    return [provided for plugin in working(plugins, READERS) for provided in plugin.readers]


def _only(claims: list[ProvidedReader], file: str) -> ProvidedReader | None:
    if len(owners := dict.fromkeys(claim.plugin for claim in claims)) > 1:
        problem = f"The file is claimed by {' and '.join(owners)}"
        raise InputError(Fault(file, "", problem, "List only the one you mean under plugins"))
    return claims[0] if claims else None
