"""The program version, and the editions of the conventions that are the program's own and no pack's."""

from enum import IntEnum

__version__ = "0.2.0"


class Conventions(IntEnum):
    """How files are read, what a silent case means, and what the engine warns of.

    Every new calculation follows the latest. A record is recomputed by those that it was made with.
    """

    V0_1 = 1
    V0_2 = 2

    @property
    def label(self) -> str:
        """The first release that followed them, such as 0.1."""
        return self.name.removeprefix("V").replace("_", ".")


LATEST = max(Conventions)
