"""What is pointed out in a signal, with the thresholds and the words of kb/signal-checks.toml."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple

from pydantic import BaseModel

from fatiguekb.files.toml import read_toml
from fatiguekb.resources import data_folder
from fatiguekb.units import format_number

_MOST_NAMED = 5


class Words(BaseModel, extra="forbid", frozen=True):
    message: str
    mend: str
    one: str = ""
    many: str = ""


class SpikeCheck(Words, frozen=True):
    widest: int
    surroundings: int
    usual_quantile: float
    times_usual_step: float
    times_usual_distance: float
    times_nearby: float
    nearby: int
    least_share_of_range: float
    pulses: int
    warn_share: float


class ClippingCheck(Words, frozen=True):
    times_next_value: float
    counts_beyond_next: float
    shortest_hold: int
    least_steepness: float
    fewest_touches: int
    share_of_touches_differing: float


class FlatCheck(Words, frozen=True):
    shortest: int
    least_moving: float
    pause_tolerance: float
    rests: int
    warn_share: float


class DriftCheck(Words, frozen=True):
    parts: int
    least_correlation: float
    fewest_reversals: int
    least_share_of_range: float
    warn_share: float
    least_following: float
    stairs: float
    stairs_tolerance: float
    largest_step: float


class ResidueCheck(BaseModel, extra="forbid", frozen=True):
    note_share: float


class SignalChecks(BaseModel, extra="forbid", frozen=True):
    fewest_samples: int
    peak_list_reversals: float
    not_a_history: tuple[str, ...]
    spike: SpikeCheck
    clipping: ClippingCheck
    flat: FlatCheck
    drift: DriftCheck
    residue: ResidueCheck


@cache
def signal_checks() -> SignalChecks:
    return SignalChecks.model_validate(read_toml(data_folder("kb") / "signal-checks.toml"))


class Stretch(NamedTuple):
    """The samples from position `first` to `last`, and the value that marks them out."""

    first: int
    last: int
    value: float


@dataclass(frozen=True)
class Oddity:
    """All that was found of one kind. `stretches` are the most notable; `share` is of the samples or their range."""

    kind: Literal["spike", "clipping", "flat", "drift"]
    stretches: tuple[Stretch, ...]
    count: int
    share: float = 0.0

    @property
    def words(self) -> Words:
        words: Words = getattr(signal_checks(), self.kind)
        return words

    def message(self, row_of: Callable[[int], int], unit: str | None, row_word: str = "row") -> str:
        def shown(value: float) -> str:
            return f"{format_number(value, 3 if self.kind == 'drift' else 7)} {unit or ''}".strip()

        places = []
        for first, last, value in sorted(self.stretches[:_MOST_NAMED]):
            rows = f"{row_word} {row_of(first)}" if first == last else f"{row_word}s {row_of(first)} to {row_of(last)}"
            places.append(rows if "{value}" in self.words.message else f"{rows} ({shown(value)})")
        listed = ", ".join(places) + (" and more" if len(self.stretches) > _MOST_NAMED else "")
        count = self.words.one if self.count == 1 else self.words.many.format(number=self.count)
        return self.words.message.format(count=count, places=listed, value=shown(self.stretches[0].value))
