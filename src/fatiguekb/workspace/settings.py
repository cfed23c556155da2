"""What a team's fatiguekb.toml settles, and where that file is looked for."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from fatiguekb.cases.case import Team

TEAM_FILE = "fatiguekb.toml"


@dataclass(frozen=True)
class Pin:
    """An empty part is not pinned. `hash` is the start of a pack's content hash."""

    version: str = ""
    hash: str = ""


@dataclass(frozen=True)
class Settings:
    team: Team = field(default_factory=Team)
    packs: tuple[Path, ...] = ()
    materials: tuple[Path, ...] = ()
    plugins: tuple[str, ...] | None = None  # None allows any plugin; an empty list allows none
    pins: dict[str, Pin] = field(default_factory=dict)

    @property
    def file(self) -> str:
        return str(self.team.file or "")


def find_team_file(folder: Path) -> str | None:
    """The nearest fatiguekb.toml in this folder or above it."""
    # Every case comes this way, and pathlib would take five times as long.
    here, below = os.path.abspath(folder), None  # noqa: PTH100
    while here != below:
        # A dead link counts, so that it is refused and not passed over.
        if os.path.lexists(candidate := os.path.join(here, TEAM_FILE)):  # noqa: PTH118
            return candidate
        here, below = os.path.dirname(here), here  # noqa: PTH120
    return None
