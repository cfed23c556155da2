"""Which nodes are neighbours, and which of the worst are separate places.

A peak is a hot spot of its own if the stress falls by 10 % on every way from it to a worse one. So a whole fillet is
one place, and a model may have fewer than ten. Ways lead through elements, or else through the 12 nearest points. With
neither, the report lists the worst nodes and says so. The worst 250,000 nodes are searched. The thresholds are in
`kb/model-checks.toml`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from fatiguekb.fields.model_checks import model_checks
from fatiguekb.tables.models.mesh import Flags, Floats, Integers

if TYPE_CHECKING:
    from scipy.spatial import KDTree

_FIRST_SEARCHED, MOST_SEARCHED = 30_000, 250_000
_MOST_TRIED = 300
_HALVINGS = 4
_SAME_POINT = 1e-9  # of the model's size
_GAP = 5  # times the reach of a point's neighbours: so much empty space about a midpoint parts two bodies


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the nodes are. Each row of an array of `groups` holds the nodes of one element. Either may be unknown."""

    points: Floats | None
    groups: list[Integers]

    @cached_property
    def located(self) -> Integers:
        return np.empty(0, np.int64) if self.points is None else np.flatnonzero(np.isfinite(self.points).all(axis=1))

    @cached_property
    def tree(self) -> "KDTree":
        from scipy.spatial import KDTree

        assert self.points is not None
        return KDTree(self.points[self.located], balanced_tree=False, compact_nodes=False)

    @cached_property
    def grid(self) -> Floats:
        """The coordinates, rounded so that those of one point are equal."""
        assert self.points is not None
        size = float(np.ptp(self.points[self.located], axis=0).max()) if len(self.located) else 0
        return np.round(self.points / (_SAME_POINT * size or 1))

    def is_grouped(self, size: int) -> Flags:
        """Which of all the nodes are in an element."""
        found = np.zeros(size, bool)
        for group in self.groups:
            found[group] = True
        return found

    def nearest(self, nodes: Integers, count: int) -> Integers:
        """A row for each of these nodes, which must have coordinates: itself and those nearest to it."""
        assert self.points is not None
        _, found = self.tree.query(self.points[nodes], min(count + 1, len(self.located)))
        return np.column_stack([nodes, self.located[np.reshape(found, (len(nodes), -1))]])

    def neighbours(self, node: int) -> Integers:
        """The nodes about one, less those that lie at the very same point."""
        twins = np.array([node])
        if len(self.located):
            twins = np.union1d(twins, np.flatnonzero((self.grid == self.grid[node]).all(axis=1)))
        found = [group[np.isin(group, twins).any(axis=1)].ravel() for group in self.groups]
        if not any(map(len, found)) and node in self.located:
            found = [self.nearest(np.array([node]), model_checks().hot_spots.neighbours + len(twins) - 1).ravel()]
        return np.setdiff1d(np.concatenate([twins, *found]), twins)


def separate_places(layout: Layout, order: Integers, stress: Floats, fails: Flags) -> list[int]:
    """The nodes that are the worst of their own place. `order` has those with a result, the worst first."""
    check = model_checks().hot_spots
    if not len(order) or not (layout.groups or len(layout.located)):
        return list(order[: check.listed].tolist())
    share, floor = 1 - check.least_dip, check.least_share * stress[order[0]]
    for count in (_FIRST_SEARCHED, MOST_SEARCHED):
        worst = order[:count]
        peaks = _prominent(*_links(layout, worst, len(stress)), stress[worst], share)
        peaks = peaks[(peaks == 0) | fails[worst[peaks]] | (stress[worst[peaks]] > floor)]
        found = iter(worst[peaks]) if layout.groups else _beyond_a_dip(layout, worst, peaks, stress, share)
        spots = list(map(int, islice(found, check.listed)))
        # The nodes that were left out matter only if they could add a spot, or join two.
        left_out = stress[order[count:]].max(initial=-np.inf)
        if count >= len(order) or (len(spots) == check.listed and left_out < share * stress[spots].min()):
            break
    return spots


def _links(layout: Layout, order: Integers, size: int) -> tuple[Integers, Integers]:
    """Pairs of neighbours by their places in the order, the worse one first."""
    count = len(order)
    rank = np.full(size, count, np.int32)
    rank[order] = np.arange(count)
    pairs = [np.empty((2, 0), np.int32)]
    for group in layout.groups:
        # To link each node of an element to the worst of them joins all that links between every two would.
        ranks = rank[group]
        ranks = ranks[ranks.min(axis=1) < count]
        pairs.append(np.stack([np.repeat(ranks.min(axis=1), ranks.shape[1]), ranks.ravel()]))
    located = order[np.isin(order, layout.located)]
    if len(located):
        # Parts that are tied, and elements that each have their own points, meet at the same coordinates.
        by_point = located[np.lexsort(layout.grid[located].T)]
        is_twin = np.r_[False, (np.diff(layout.grid[by_point], axis=0) == 0).all(axis=1)]
        firsts = by_point[np.maximum.accumulate(np.where(is_twin, 0, np.arange(len(by_point))))]
        pairs.append(np.stack([rank[firsts[is_twin]], rank[by_point[is_twin]]]))
        if len(alone := by_point[~is_twin & ~layout.is_grouped(size)[by_point]]):
            ranks = rank[layout.nearest(alone, model_checks().hot_spots.neighbours)]
            pairs.append(np.sort([np.repeat(ranks[:, 0], ranks.shape[1] - 1), ranks[:, 1:].ravel()], axis=0))
    worse, better = np.concatenate(pairs, axis=1)
    is_kept = (better < count) & (worse != better)
    return worse[is_kept], better[is_kept]


def _prominent(worse: Integers, better: Integers, stress: Floats, share: float) -> Integers:
    """The peaks from which no way leads to a worse one without the stress falling under this share of their own."""
    peak = np.arange(len(stress))
    np.minimum.at(peak, better, worse.astype(np.int64))
    while ((further := peak[peak]) != peak).any():
        peak = further
    crossing = peak[worse] != peak[better]
    worse, better = worse[crossing], better[crossing]
    heights = np.minimum(stress[worse], stress[better])
    ends = np.sort([peak[worse], peak[better]], axis=0)
    downhill = np.argsort(-heights, kind="stable")
    passes = downhill[np.sort(np.unique(ends[0, downhill] * len(stress) + ends[1, downhill], return_index=True)[1])]
    is_peak, joined = peak == np.arange(len(stress)), list(range(len(stress)))

    def summit(node: int) -> int:
        while joined[node] != node:
            joined[node] = joined[joined[node]]
            node = joined[node]
        return node

    for one, other, height in zip(*ends[:, passes].tolist(), heights[passes].tolist(), strict=True):
        higher, lower = sorted((summit(one), summit(other)))
        if higher != lower:
            joined[lower], is_peak[lower] = higher, height < share * stress[lower]
    return np.flatnonzero(is_peak)


def _beyond_a_dip(layout: Layout, order: Integers, peaks: Integers, stress: Floats, share: float) -> Iterator[int]:
    """The peaks with a lower stress between them and the nearest worse node.

    In a stretched mesh, a point's nearest neighbours all lie in its own row, so that every row has a peak.
    """
    points = layout.points
    assert points is not None
    for place in peaks[:_MOST_TRIED].tolist():
        node = order[place]
        distances = np.linalg.norm(points[order[:place]] - points[node], axis=1)
        if not np.isfinite(distances).any():
            yield node
            continue
        worse = int(order[np.nanargmin(distances)])
        is_apart = layout.tree.query((points[node] + points[worse]) / 2)[0] > _GAP * _spacing(layout, node)
        if is_apart or _dips(layout, node, worse, stress < share * stress[node], _HALVINGS):
            yield node


def _dips(layout: Layout, start: int, end: int, is_low: Flags, halvings: int) -> bool:
    """Whether a low node lies in the ball between two nodes, and no high one midway leads past it."""
    assert layout.points is not None
    ends = layout.points[[start, end]]
    middle, radius = ends.mean(axis=0), float(np.linalg.norm(ends[1] - ends[0])) / 2
    # A little more than the radius takes in the edge of a round hole between them.
    if not is_low[layout.located[layout.tree.query_ball_point(middle, 1.002 * radius)]].any():
        return False
    distance, nearest = layout.tree.query(middle)
    if not halvings or is_low[via := int(layout.located[nearest])] or distance > radius / 2:
        return True
    return any(_dips(layout, one, via, is_low, halvings - 1) for one in (start, end))


def _spacing(layout: Layout, node: int) -> float:
    """How far it is to the furthest of a node's neighbours."""
    assert layout.points is not None
    near = layout.nearest(np.array([node]), model_checks().hot_spots.neighbours)[0]
    return float(np.linalg.norm(layout.points[near] - layout.points[node], axis=1).max())
