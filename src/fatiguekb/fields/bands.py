"""The scale of a model's picture: a few bands with round edges, the worst first."""

from dataclasses import dataclass

import numpy as np

from fatiguekb.tables.models.mesh import Floats, Integers

MOST_EDGES = 8
_EXTREME = 30  # a power of ten that stands for zero and for infinity
# The round numbers of a decade, from the finest; then so many decades from edge to edge.
_LADDERS = (
    (np.arange(100, 1000, 2) / 100, 1),
    (np.arange(100, 1000, 5) / 100, 1),
    (np.arange(10, 100) / 10, 1),
    (np.arange(10, 100, 2) / 10, 1),
    ((1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8), 1),
    ((1, 1.5, 2, 3, 5, 7), 1),
    ((1, 2, 5), 1),
    ((1,), 1),
    ((1,), 2),
    ((1,), 4),
    ((1,), 8),
)


@dataclass(frozen=True)
class Bands:
    """A value on an edge is in the safer band. With no edges, all values are alike."""

    edges: list[float]
    sign: int  # 1 if higher is safer

    def bands_of(self, values: Floats) -> Integers:
        edges, signed = self.sign * np.array(self.edges), self.sign * values.astype(float)
        return np.asarray(np.searchsorted(edges, signed, side="right"))

    def levels_of(self, values: Floats) -> Floats:
        """Each value's band, with a fraction for how far into it the value is, to shade an element by."""
        logs, edges = self.sign * _logarithms(values), self.sign * _logarithms(np.array(self.edges or [1.0]))
        step = float(np.diff(edges).mean()) if len(edges) > 1 else 0.3
        levels = np.interp(logs, [edges[0] - step, *edges, edges[-1] + step], np.arange(len(edges) + 2))
        bands = self.bands_of(values)
        return np.where(np.isnan(values), np.nan, np.clip(levels, bands + 1e-3, bands + 1 - 1e-3))


def bands_for(values: Floats, higher_is_safe: bool, limit: float | None) -> Bands:
    """Bands from the worst of these values to the best. The limit is an edge, if it lies among them."""
    sign = 1 if higher_is_safe else -1
    sized = sign * values[np.isfinite(values) & (values > 0)].astype(float)
    if not len(sized):
        return Bands([limit] if limit else [], sign)
    worst, best = sized.min(), sized.max()
    # A value that has no size, such as an infinite life, needs a band of its own beyond the best.
    has_more = bool((sign * values > best).any()) or worst == best
    for mantissas, decades in _LADDERS:
        low, high = sorted(_logarithms(np.abs([worst, best])).astype(int) // decades * decades)
        powers = range(low - 2 * decades, high + 2 * decades + 1, decades)
        if (high - low) * len(mantissas) > 2000:
            continue
        ladder = np.sort([sign * float(f"{one:.3g}e{power}") for power in powers for one in mantissas])
        first, last = np.searchsorted(ladder, [worst, best], side="right")
        edges = ladder[first : max(last + has_more, first + 1)]
        if len(edges) <= MOST_EDGES:
            break
    chosen = edges[:MOST_EDGES].tolist()
    if limit and (sign * values < sign * limit).any() and sign * limit not in chosen:
        apart = np.abs(_logarithms(np.abs(chosen)) - _logarithms(np.array([limit])))
        is_within = min(worst, chosen[0]) < sign * limit < chosen[-1]
        if is_within or len(chosen) == MOST_EDGES:
            del chosen[int(apart.argmin())]
        chosen = sorted([*chosen, sign * limit])
    return Bands([sign * edge for edge in chosen], sign)


def _logarithms(values: Floats) -> Floats:
    return np.asarray(np.log10(np.clip(values.astype(float), 10.0**-_EXTREME, 10.0**_EXTREME)))
