"""Sums of damage at any points, from bounds on cells of cycles of like size and mean. It knows no rule.

A point's damage per cycle is asked for on three by three lines of each cell, and its logarithm is interpolated to the
cycles. A curve, a kink or a step leaves that surface by at most twice its bend, and by at most three times what the
surface of the cell that it was cut from failed to foresee. That gives an upper and a lower bound. The cells whose
bounds lie farthest apart are halved, or worked cycle by cycle, until the point's two sums agree.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from numpy.typing import NDArray

from fatiguekb.evaluation.rows import Floats

Places = NDArray[np.intp]
Pairs = NDArray[np.void]
Flags = NDArray[np.bool_]

_MOST_GAP = 0.0098
_ROUNDING, _ROUNDING_OF_TERMS = 1e-4, 3e-6  # of single precision, with room to spare
_FEW_CYCLES, _DEEPEST = 12, 48
_POINTS_AT_ONCE, _PAIRS_AT_ONCE = 20_000, 500
_FIRST_EDGES = (0.0, 1.0, 2.5, np.inf)  # how far the logarithm of a size is below the largest
# A kink and a curve could cancel halfway, so a cell is taken to bend a quarter as much as the one it was cut from.
_MOST_INHERITED = 0.05
_WIDEST_MARGIN, _STEP = 1.0, 30.0
_LINES = np.array([0.0, 0.5, 1.0])
_ACROSS, _ALONG = np.repeat(_LINES, 3), np.tile(_LINES, 3)
_ORDERS = (14, 8)  # a cell's cycles are condensed to weights on so many sizes and means
# A pair of a point and a cell. Its tables have a row for each size and a column for each mean.
_PAIR = np.dtype(
    [
        ("point", np.intp),
        ("cell", np.intp),
        ("found", np.float32, (2, 3, 3)),  # the logarithms and the sides
        ("bends", np.float32, 2),
        ("inherited", np.float32, 2),
        ("surprise", np.float32, 2),  # how far the halves' new lines lay from the whole's surface
        ("may_turn", bool),
        ("axis", np.int8),  # along which to halve it
        ("high", float),
        ("low", float),
    ],
    align=True,
)
_BYTES = np.dtype((np.void, _PAIR.itemsize))


class Probe(Protocol):
    def __call__(
        self, points: Places, sizes: Floats, means: Floats, side: Flags | None = None, wider: Floats | None = None, /
    ) -> Floats:
        """Two rows: the damage of one such cycle at each point, and its side of the turn in the effect of a mean.

        The second is negative where the mean has turned, and elsewhere convex in the mean. `side` holds the turn one
        way. With `wider`, the cycle is enlarged to enclose those whose means lie that far off.
        """


def _parabolas(shares: Floats) -> Floats:
    """The weights of the values on a cell's three lines, at these places from 0 to 1."""
    return np.array([(2 * shares - 1) * (shares - 1), 4 * shares * (1 - shares), shares * (2 * shares - 1)])


_TO_NODES = np.kron(*(_parabolas((chebpts1(order) + 1) / 2) for order in _ORDERS)).astype(np.float32)
_FROM_MOMENTS = [np.linalg.inv(chebvander(chebpts1(order), order - 1)) for order in _ORDERS]
_TO_QUARTERS = _parabolas(np.array([0.25, 0.75])).T.astype(np.float32)


@dataclass
class _Cell:
    box: Floats  # the ends of the logarithm of the size, and of the mean
    cycles: Floats  # rows of that logarithm, the mean, the size and the count
    depth: int


def _weights(cells: list[_Cell]) -> Floats:
    """For each cell, shares of its count at Chebyshev's nodes, with which a polynomial sums as over its cycles."""
    lengths = [cell.cycles.shape[1] for cell in cells]
    cycles = np.concatenate([cell.cycles for cell in cells], axis=1)
    low, high = np.repeat([cell.box for cell in cells], lengths, axis=0).T
    places = 2 * (cycles[:2] - low) / np.where(high > low, high - low, 1) - 1
    rows, columns = (chebvander(one, order - 1) for one, order in zip(places, _ORDERS, strict=True))
    rows *= cycles[3, :, None]
    moments = np.array([rows[start:end].T @ columns[start:end] for start, end in pairwise(np.cumsum([0, *lengths]))])
    shares: Floats = _FROM_MOMENTS[0].T @ (moments / moments[:, :1, :1].clip(1e-300)) @ _FROM_MOMENTS[1]
    return shares.reshape(len(cells), -1)


class CycleCells:
    """The cells of one list of cycles, which are cut as some point needs them."""

    def __init__(self, sizes: Floats, means: Floats, counts: Floats) -> None:
        distinct, same = np.unique(sizes + 1j * means, return_inverse=True)
        logs = np.log(np.maximum(distinct.real, max(1e-12 * sizes.max(), 1e-100)))
        cycles = np.array([logs, distinct.imag, distinct.real, np.bincount(same, counts)])
        below = logs.max() - logs
        bands = (cycles[:, (below >= near) & (below < far)] for near, far in pairwise(_FIRST_EDGES))
        self._cells = [_Cell(np.array([one[:2].min(1), one[:2].max(1)]).T, one, 0) for one in bands if one.size]
        self._first, self._by_box = len(self._cells), dict[bytes, int]()
        self._halves: dict[tuple[int, int], list[int]] = {}
        self._boxes, self._weights = np.zeros((0, 2, 2)), np.zeros((0, _TO_NODES.shape[1]), np.float32)
        self._counts, self._is_last = np.zeros(0), np.zeros(0, bool)
        self._list_new_cells()

    def _list_new_cells(self) -> None:
        if new := self._cells[len(self._boxes) :]:
            self._boxes = np.concatenate([self._boxes, [cell.box for cell in new]])
            self._weights = np.concatenate([self._weights, _weights(new)], dtype=np.float32)
            self._counts = np.append(self._counts, [cell.cycles[3].sum() for cell in new])
            are_last = [cell.cycles.shape[1] <= _FEW_CYCLES or cell.depth >= _DEEPEST for cell in new]
            self._is_last = np.append(self._is_last, are_last)

    def sums(self, size: int, probe: Probe, limit: float | None = None) -> Floats:
        """An upper bound on each point's sum, within 1 % of it; but looser where it is far from a `limit`."""
        pieces = np.array_split(np.arange(size), -(-size // _POINTS_AT_ONCE))
        with np.errstate(all="ignore"):
            return np.concatenate([self._sums(points, probe, limit)[points] for points in pieces])

    def _sums(self, points: Places, probe: Probe, limit: float | None) -> Floats:
        size = int(points[-1]) + 1
        new = np.zeros(len(points) * self._first, _PAIR)
        new["point"], new["cell"] = np.repeat(points, self._first), np.tile(np.arange(self._first), len(points))
        new["found"] = self._ask(probe, new, _ACROSS, _ALONG).reshape(-1, 2, 3, 3)
        new["inherited"], new["surprise"], new["may_turn"] = _MOST_INHERITED, np.inf, True
        exact, pairs, settled = np.zeros(size), new[:0], np.zeros(size)
        # As plain bytes, records are joined much faster.
        while len(pairs := np.append(pairs.view(_BYTES), self._bounded(new, probe).view(_BYTES)).view(_PAIR)):
            point, high, low = pairs["point"], pairs["high"], pairs["low"]
            least, gaps = exact + np.bincount(point, low, size), high - low
            gap, allowed = np.bincount(point, gaps, size), _MOST_GAP * least
            if limit is not None:
                allowed = np.maximum(allowed, np.maximum(least - limit, np.minimum(limit - least, limit / 2) / 3) / 2)
                allowed[least > 4 * limit] = np.inf
            is_open = (np.isfinite(least) & ~(gap <= allowed))[point]
            settled += np.bincount(point, np.where(is_open, 0, high), size)
            is_cut = is_open & ~(gaps < (np.maximum(allowed, gap / 2) / np.bincount(point, None, size))[point])
            cut, pairs = pairs.compress(is_cut), pairs.compress(is_open & ~is_cut)
            is_last = self._is_last[cut["cell"]]
            exact += self._one_by_one(cut.compress(is_last), probe, size)
            new = self._halved(cut.compress(~is_last), probe)
        return exact + settled

    def _ask(
        self, probe: Probe, pairs: Pairs, across: Floats, along: Floats, side: Flags | None = None, wider: bool = False
    ) -> Floats:
        """The logarithms and the sides at these places in each pair's cell. A pair may have places of its own."""
        (small, large), (low, high) = self._boxes.take(pairs["cell"], 0).transpose(1, 2, 0)[..., None]
        sizes, means, each = np.exp(small + (large - small) * across), low + (high - low) * along, across.shape[-1]
        sides = None if side is None else np.broadcast_to(side, sizes.shape).ravel()
        reach = np.repeat((high - low) / 4, each) if wider else None
        found = probe(np.repeat(pairs["point"], each), sizes.ravel(), means.ravel(), sides, reach)
        found[0] = np.fmin(np.log(found[0]), np.inf)
        return found.reshape(2, -1, each).swapaxes(0, 1)

    def _bounded(self, pairs: Pairs, probe: Probe) -> Pairs:
        """Give new pairs their bounds. Those that do no damage are left out."""
        if not len(pairs):
            return pairs
        # With the pairs last, each step below runs over whole rows.
        upper, sides = np.ascontiguousarray(np.moveaxis(pairs["found"], 0, -1))
        lower, (first, middle, last) = upper.copy(), sides[0]
        has_turned = (sides[0] < 0).all(0)
        # Between the two sides a cycle may lie on either.
        pairs["may_turn"] &= ~has_turned & ((sides[0] < 0).any(0) | (2 * middle < np.fmax(first, last)))
        if len(turning := np.flatnonzero(pairs["may_turn"])):
            end, side, size = np.indices((2, 2, 3)).reshape(3, -1)
            held = self._ask(probe, pairs.take(turning), _LINES[size], _LINES[2 * end], side == 1)[:, 0]
            every = np.concatenate([upper[..., turning].swapaxes(0, 1), held.T.reshape(4, 3, -1)])
            upper[..., turning], lower[..., turning] = every.max(0)[:, None], every.min(0)[:, None]
        top, bottom = upper.max((0, 1)), lower.min((0, 1))
        finite = np.where(upper == np.inf, _STEP, np.fmax(upper - np.where(np.isinf(top), 0, top), -_STEP))
        bent = np.abs([finite[1] - (finite[0] + finite[2]) / 2, finite[:, 1] - (finite[:, 0] + finite[:, 2]) / 2])
        bends, inherited, surprise = bent.max(1), pairs["inherited"].T, pairs["surprise"].T.copy()
        surprise[:, turning] = np.inf
        errors = np.fmin(2 * np.maximum(bends, inherited), 3 * surprise)
        margin, spread = errors.sum(0) + _ROUNDING, np.fmax(upper - lower, 0).max((0, 1))
        is_flat = (margin > _WIDEST_MARGIN) | np.isinf(upper).any((0, 1))
        # Where the mean has turned, the worst of it may lie between the lines.
        if len(hidden := np.flatnonzero(is_flat & has_turned)):
            around = self._ask(probe, pairs.take(hidden), np.ones(3), _LINES, np.ones(3, bool), wider=True)[:, 0].max(1)
            spread[hidden] = np.fmax(around - top[hidden], 0)
            top[hidden] = np.maximum(top[hidden], around)
        # Lagrange's remainder for an exponential that rises so far, as a share of the cell's most.
        rises = np.array([np.ptp(finite, axis).max(0) for axis in (0, 1)]) + 5 * np.sqrt(bends)
        rests = np.array([5 * (one / 4) ** n / float(math.factorial(n)) for one, n in zip(rises, _ORDERS, strict=True)])
        shape, rest = self._mean_of(finite.reshape(9, -1).T, pairs["cell"]), rests.sum(0) + _ROUNDING_OF_TERMS
        rests += _ROUNDING_OF_TERMS * rises / rises.sum(0).clip(1)
        need = np.where(is_flat, bent.mean(1), errors + rests / np.fmax(shape, rest))
        pairs["axis"], pairs["bends"] = need[1] + np.minimum(spread, 1) / 2 > need[0], bends.T
        count = self._counts[pairs["cell"]]
        most, least = (count * np.exp(one.astype(float)) for one in (top, bottom))
        pairs["high"] = high = most * np.where(is_flat, 1 + _ROUNDING, (shape + rest) * np.exp(margin))
        pairs["low"] = np.where(is_flat, least, most * np.fmax(shape - rest, 0) * np.exp(-margin - spread))
        return pairs.compress(high > 0)

    def _mean_of(self, logs: Floats, cells: Places) -> Floats:
        """The mean, over each cell's cycles, of the surface through these nine logarithms."""
        means = np.empty(len(cells))
        for start in range(0, len(cells), _PAIRS_AT_ONCE):
            terms = logs[piece := slice(start, start + _PAIRS_AT_ONCE)] @ _TO_NODES
            means[piece] = np.einsum("ij,ij->i", np.exp(terms, out=terms), self._weights.take(cells[piece], 0))
        return means

    def _halved(self, pairs: Pairs, probe: Probe) -> Pairs:
        """The halves that hold cycles. Each has two of its lines from the whole."""
        cuts, places = np.unique(2 * pairs["cell"] + pairs["axis"], return_inverse=True)
        cells = np.array([self._halves_of(*divmod(int(cut), 2)) for cut in cuts], np.intp).reshape(-1, 2)[places]
        self._list_new_cells()
        (whole, half), surprises = np.nonzero(cells >= 0), np.full(cells.shape, np.inf)
        new, each = pairs.take(whole), np.arange(len(whole))
        new["cell"], axis = cells[whole, half], new["axis"]
        new["inherited"][each, axis] = np.minimum(new["bends"][each, axis] / 4, _MOST_INHERITED)
        is_along, middles = axis[:, None] == 1, np.empty((len(new), 2, 3), np.float32)
        across, along = np.where(is_along, _LINES, 0.5), np.where(is_along, 0.5, _LINES)
        # Within a cell whose mean cannot turn, the side is held, which spares the rules from finding it.
        for own, is_known in ((np.flatnonzero(new["may_turn"]), False), (np.flatnonzero(~new["may_turn"]), True)):
            some = new.take(own)
            side = some["found"][:, 1, 0, :1] < 0 if is_known else None
            middles[own] = self._ask(probe, some, across[own], along[own], side)
        for direction, end in np.ndindex(2, 2):
            own = np.flatnonzero((axis == direction) & (half == end))
            lines = np.moveaxis(new["found"], 2 + direction, 1)
            old, middle = lines[own], middles[own]
            off = np.abs(middle[:, 0] - sum(old[:, at, 0] * _TO_QUARTERS[end, at] for at in range(3))).T
            surprises[whole[own], end] = np.maximum(np.maximum(off[0], off[1]), off[2])
            old[:, 2 - 2 * end], old[:, 1] = old[:, 1], middle
            lines[own] = old
        new["surprise"][each, axis] = np.maximum(*surprises.T)[whole]
        return new

    def _halves_of(self, number: int, axis: int) -> list[int]:
        """The numbers of a cell's halves, with -1 for an empty one."""
        if (number, axis) not in self._halves:
            cell, found = self._cells[number], []
            is_second = cell.cycles[axis] > (middle := cell.box[axis].sum() / 2)
            for end, inside in ((1, ~is_second), (0, is_second)):
                box = cell.box.copy()
                box[axis, end] = middle
                key = box.tobytes() + bytes([cell.depth])
                if inside.any() and self._by_box.setdefault(key, len(self._cells)) == len(self._cells):
                    self._cells.append(_Cell(box, cell.cycles[:, inside], cell.depth + 1))
                found.append(self._by_box[key] if inside.any() else -1)
            self._halves[number, axis] = found
        return self._halves[number, axis]

    def _one_by_one(self, pairs: Pairs, probe: Probe, size: int) -> Floats:
        if not len(pairs):
            return np.zeros(size)
        cells, places = np.unique(pairs["cell"], return_inverse=True)
        cycles = [self._cells[cell].cycles for cell in cells]
        lengths = np.array([one.shape[1] for one in cycles])
        own = lengths[places]
        taken = np.arange(own.sum()) + np.repeat(np.cumsum(lengths)[places] - np.cumsum(own), own)
        points, (_, means, sizes, counts) = np.repeat(pairs["point"], own), np.concatenate(cycles, axis=1)[:, taken]
        each = probe(points, sizes, means)[0]
        return np.bincount(points, np.where(np.isinf(each), np.inf, counts * each), size).astype(float)
