"""The outside of a mesh as triangles, with its sharp edges."""

from dataclasses import dataclass

import numpy as np

from fatiguekb.tables.models.cell_kinds import Ring, Shape, shape_of
from fatiguekb.tables.models.mesh import Floats, Integers, Mesh

_SHARP = np.cos(np.radians(40))
_LEAST_AREAS = 1e-6  # of two triangles, multiplied: less is a flat face seen from its edge


@dataclass(frozen=True, eq=False)
class Surface:
    """Rows of places in the mesh. `lines` are its beams, its free edges and its creases.

    A row of `seams` is any other edge, and then the third corners of the triangles on its two sides.
    """

    triangles: Integers
    lines: Integers
    seams: Integers

    def lines_seen(self, page: Floats) -> Integers:
        """With the edges at which the surface turns away from the eye, given where each node is on the page."""
        start, end, one, other = page[self.seams.T, :2]
        along = end - start
        sides = [along[:, 0] * (third - start)[:, 1] - along[:, 1] * (third - start)[:, 0] for third in (one, other)]
        return np.concatenate([self.lines, self.seams[sides[0] * sides[1] > _LEAST_AREAS, :2]])

    def hides(self, turned: Floats, nodes: list[int], margin: float) -> list[bool]:
        """Whether a triangle is in front of each node. The last coordinate of `turned` grows towards the eye."""
        corners = turned[self.triangles]
        low, high = corners.min(axis=1), corners.max(axis=1)
        hidden = []
        for x, y, depth in turned[nodes]:
            is_over = (low[:, 0] <= x) & (high[:, 0] >= x) & (low[:, 1] <= y) & (high[:, 1] >= y)
            own = corners[is_over] - [x, y, depth]
            weights = np.cross(own[:, :, 0], own[:, :, 1])
            areas = weights.sum(axis=1, keepdims=True)
            weights = weights / np.where(areas == 0, np.nan, areas)
            hidden.append(bool(((weights >= 0).all(axis=1) & ((weights * own[:, :, 2]).sum(axis=1) > margin)).any()))
        return hidden


def surface_of(mesh: Mesh) -> Surface:
    blocks = [(block, shape) for block in mesh.cells if (shape := shape_of(block.kind))]
    # A face is known by the sum of its corners' random numbers, which needs no sorting of them.
    tags = np.random.default_rng(0).integers(2**63, size=len(mesh.points), dtype=np.uint64)
    faces = [(block, shape, ring) for block, shape in blocks for ring in shape.faces]
    keys = [tags[block.points[:, ring]].sum(axis=1) + np.uint64(shape.is_solid) for block, shape, ring in faces]
    ordered = np.sort(np.concatenate([tags[:0], *keys]))
    is_shared = np.r_[ordered[1:] == ordered[:-1], False]
    single = ordered[~(is_shared | np.roll(is_shared, 1))] if len(ordered) else ordered
    triangles, lines = [np.empty((0, 3), np.int64)], [np.empty((0, 2), np.int64)]
    for (block, shape, ring), own in zip(faces, keys, strict=True):
        is_outer = single[np.searchsorted(single, own) % len(single)] == own if len(single) and shape.is_solid else ...
        is_quadratic = block.points.shape[1] >= shape.corners + len(shape.edges) and block.kind.islower()
        triangles.append(block.points[is_outer][:, _triangles(shape, ring, is_quadratic)].reshape(-1, 3))
    lines += [block.points[:, :2] for block, shape in blocks if not shape.faces]
    whole = np.concatenate(triangles)
    creases, seams = _edges(whole, mesh.points)
    return Surface(whole, np.concatenate([*lines, creases]), seams)


def _normals(triangles: Integers, points: Floats) -> Floats:
    first, second, third = points[triangles.T]
    normals: Floats = np.cross(second - first, third - first)
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), np.finfo(float).tiny)
    return normals


def _triangles(shape: Shape, ring: Ring, is_quadratic: bool) -> list[Ring]:
    corners: list[Ring] = []
    if is_quadratic:
        middle_of = {frozenset(edge): shape.corners + at for at, edge in enumerate(shape.edges)}
        middles = tuple(middle_of[frozenset((one, ring[(at + 1) % len(ring)]))] for at, one in enumerate(ring))
        corners, ring = [(middles[at - 1], one, middles[at]) for at, one in enumerate(ring)], middles
    return [*corners, *((ring[0], ring[at], ring[at + 1]) for at in range(1, len(ring) - 1))]


def _edges(triangles: Integers, points: Floats) -> tuple[Integers, Integers]:
    edges = np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
    keys = edges[:, 0] * len(points) + edges[:, 1]
    order = np.argsort(keys, kind="stable")
    _, firsts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    one, other, normals = order[firsts], order[firsts + counts - 1], _normals(triangles, points)
    is_sharp = (counts != 2) | (np.abs((normals[one // 3] * normals[other // 3]).sum(axis=1)) < _SHARP)
    thirds = triangles[:, [2, 0, 1]].ravel()
    return edges[one[is_sharp]], np.column_stack([edges[one], thirds[one], thirds[other]])[~is_sharp]
