"""What a reader of one file format provides. docs/plugins.md has a working example."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Signal:
    """One channel of a file, already scaled to its `unit`. An invalid sample is NaN, or masked.

    `samples` is a list or a one-dimensional array. For a long channel it may be a function that yields the samples in
    pieces, anew at each call; `length` is then their number in all.
    `sample_rate` is in Hz. `clock` names the channel of the same `group` that holds the time of each sample.
    """

    name: str
    samples: "ArrayLike | Callable[[], Iterable[ArrayLike]]"
    unit: str = ""
    sample_rate: float | None = None
    group: str = ""
    clock: str = ""
    length: int | None = None


@dataclass(frozen=True)
class Reader:
    """A file format, under the `name` that its users know.

    `recognises` gets a file's path and its first 4096 bytes. `read` gets the path, and returns or yields the channels.
    Text among them tells the user of something that was passed over. It raises if the file is cut off or damaged.
    """

    name: str
    recognises: Callable[[Path, bytes], bool]
    read: Callable[[Path], Iterable[Signal | str]]
