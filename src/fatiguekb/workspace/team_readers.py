"""Choosing a file's reader among the built-in ones and those of the plugins that a team allows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from fatiguekb.errors import Fault, InputError
from fatiguekb.plugins.plugin import READERS, Plugin
from fatiguekb.tables.loggers.readers import ProvidedReader, Readers, first_to_know, knows
from fatiguekb.workspace.builtin import built_in
from fatiguekb.workspace.offers import Offers, working

# Installing a plugin must not change how these are read, nor slow their reading.
_EVERYDAY_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".npy", ".parquet")


@dataclass(frozen=True)
class TeamReaders(Readers):
    """Plugins that the case has `named` or the team lists come first, then the built-in readers, then other plugins."""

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
