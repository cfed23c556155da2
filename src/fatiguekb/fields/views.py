"""A model as a small picture of bands, whose size does not grow with the model's."""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fatiguekb.fields.field_summary import EMPTY, NO_RESULT, REFUSED, Mark, View
from fatiguekb.fields.hot_spots import Layout
from fatiguekb.fields.surface import Surface
from fatiguekb.tables.models.mesh import Flags, Floats, Integers

WHOLE, CLOSE = (440, 260), (220, 200)  # pixels
_MARGIN = 6
_MOST_RUNS = 7000
_MOST_LINES = 2500
_MOST_CROSSES = 30
_BATCH_PIXELS = 500_000
_FLAT = 0.12  # a model so much thinner than it is wide is seen face on
_CLOSE_NODES, _CLOSE_SHARE = 400, 0.12
_LARGEST_DOT = 7
_SEEN_WITHIN = 3  # pixels behind the surface
# As levels: the lowest wins a pixel.
_REFUSED, _NO_RESULT, _EMPTY = -1.0, 23.0, 25.0


@dataclass(frozen=True, eq=False)
class Scene:
    """`levels` are those of `Bands`, with NaN for a node with no result. `spots` are the hot spots' nodes."""

    layout: Layout
    surface: Surface | None
    levels: Floats
    refused: Flags
    spots: list[int]

    @property
    def points(self) -> Floats:
        assert self.layout.points is not None
        return self.layout.points

    def turned(self, turn: Floats) -> Floats:
        # A matrix product would start threads, which for three columns cost more than they save.
        return np.asarray(np.einsum("nj,ij->ni", self.points, turn))


def views_of(scene: Scene) -> list[View]:
    """The whole model, and if it is fine enough, the surroundings of the worst hot spot."""
    located, points = scene.layout.located, scene.points
    if not len(located):
        return []
    worst = scene.spots[0] if scene.spots and scene.spots[0] in located else int(located[0])
    turn = _turn(scene)
    views = [_view(scene, turn, located, WHOLE)]
    if scene.spots and len(located) > _CLOSE_NODES // 4:
        distances = np.linalg.norm(points[located] - points[worst], axis=1)
        count = min(_CLOSE_NODES, len(located) // 4)
        reach = max(float(np.partition(distances, count)[count]), _CLOSE_SHARE / 4 * distances.max())
        reach = min(reach, 2 * _CLOSE_SHARE * distances.max())
        if reach > 0:
            views.append(_view(scene, turn, located[distances <= 2 * reach], CLOSE, (worst, reach)))
    return views


def _turn(scene: Scene) -> Floats:
    """The page's right, its up, and the way to the eye, as rows: from where the worst hot spots are best seen."""
    points = scene.points[scene.layout.located]
    sizes, axes = np.ptp(points, axis=0), np.eye(3)
    thin, middle, wide = (2 - at for at in np.argsort(sizes[::-1], kind="stable"))
    if sizes[thin] <= _FLAT * sizes[middle]:
        eyes, ups = [axes[thin], -axes[thin]], [axes[middle]]
    else:
        slant = axes[thin] + 0.7 * axes[middle] + 0.55 * axes[wide]
        eyes = [slant * signs / np.linalg.norm(slant) for signs in itertools.product((1, -1), repeat=3)]
        ups = [axes[1], axes[2], axes[0]]

    def largest(eye: Floats) -> Floats:
        rights = [np.cross(up, eye) / np.linalg.norm(np.cross(up, eye)) for up in ups]
        turns = [np.array([right, np.cross(eye, right), eye]) for right in rights]
        return min(turns, key=lambda turn: round((np.abs(turn[:2]) @ sizes / WHOLE).max() / (sizes.max() or 1), 6))

    def hidden(turn: Floats) -> list[bool]:
        return scene.surface.hides(scene.turned(turn), scene.spots, sizes.max() / WHOLE[0]) if scene.surface else []

    first = largest(eyes[0])
    return min(map(largest, eyes), key=hidden) if any(hidden(first)) else first


def _view(
    scene: Scene, turn: Floats, nodes: Integers, size: tuple[int, int], about: tuple[int, float] | None = None
) -> View:
    """These nodes and their elements. `about` is a node for the middle, and how far the view reaches from it."""
    turned = scene.turned(turn)
    low, high = turned[nodes, :2].min(axis=0), turned[nodes, :2].max(axis=0)
    if about:
        low, high = np.maximum(low, turned[about[0], :2] - about[1]), np.minimum(high, turned[about[0], :2] + about[1])
    pixel = float(((high - low) / (np.array(size) - 2 * _MARGIN)).max()) or 1.0
    width, height = (np.round((high - low) / pixel).astype(int) + 2 * _MARGIN).tolist()
    seen = (turned - [*low, 0]) / pixel + [_MARGIN, _MARGIN, 0]
    levels = np.where(scene.refused, _REFUSED, np.nan_to_num(scene.levels, nan=_NO_RESULT))
    is_near = np.zeros(len(seen), bool)
    is_near[nodes] = True
    nodes = nodes[((seen[nodes, :2] >= 0) & (seen[nodes, :2] < [width, height])).all(axis=1)]
    at = np.zeros(len(seen), np.int64)
    at[nodes] = seen[nodes, 1].astype(int) * width + seen[nodes, 0].astype(int)
    lines, is_hidden = np.empty((0, 4)), np.zeros(len(seen), bool)
    if scene.surface is not None and len(scene.surface.triangles):
        triangles = scene.surface.triangles[is_near[scene.surface.triangles].any(axis=1)]
        image, depth = _shaded(seen, levels, triangles[np.isfinite(seen[triangles]).all(axis=(1, 2))], width, height)
        behind = _lowest_near(depth, 1).ravel()
        is_hidden[nodes] = seen[nodes, 2] < behind[at[nodes]] - _SEEN_WITHIN
        # A peak narrower than a pixel must not be lost between the pixels' centres.
        shown = nodes[~is_hidden[nodes] & (levels[nodes] != _NO_RESULT)]
        shown = shown[levels[shown] < np.floor(_lowest_near(image, 1)).ravel()[at[shown]]]
        np.minimum.at(image.reshape(-1), at[shown], levels[shown])
        edges = scene.surface.lines_seen(seen)
        lines = _lines(seen[edges[is_near[edges].all(axis=1)]], behind, width, height)
    else:
        image = _dotted(scene.layout, nodes, at, levels, pixel, width, height)
    crosses = nodes[scene.refused[nodes]]
    numbered = [*((0, one) for one in crosses[:: len(crosses) // _MOST_CROSSES + 1]), *enumerate(scene.spots, 1)]
    shrink, pixels = _encoded(image)
    marks = [
        Mark(
            number=number,
            x=_short(seen[node, 0] / shrink),
            y=_short(seen[node, 1] / shrink),
            hidden=bool(is_hidden[node]),
        )
        for number, node in numbered
        if node in nodes
    ]
    return View(
        width=-(-width // shrink),
        height=-(-height // shrink),
        pixels=pixels,
        lines=" ".join(f"{one:g}" for one in np.round(lines / shrink, 1).ravel().tolist()),
        marks=marks,
        axes=(np.round(turn[:2].T, 2) + 0.0).tolist(),
        span=float(f"{-(-width // shrink) * shrink * pixel:.4g}"),
        sees_through=scene.surface is None or not len(scene.surface.triangles),
    )


def _shaded(seen: Floats, levels: Floats, triangles: Integers, width: int, height: int) -> tuple[Floats, Floats]:
    """The level and the depth of the nearest triangle at the centre of each pixel."""
    image, depth = np.full(width * height, _EMPTY), np.full(width * height, -np.inf)
    corners = seen[triangles]
    first = np.clip(np.ceil(corners[:, :, :2].min(axis=1) - 0.5), 0, [width, height]).astype(int)
    sizes = np.clip(np.floor(corners[:, :, :2].max(axis=1) + 0.5), 0, [width, height]).astype(int) - first
    sides = corners[:, 1:, :2] - corners[:, :1, :2]
    areas = sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]
    counts = np.maximum(sizes, 0).prod(axis=1) * (np.abs(areas) > 1e-9)
    cuts = np.flatnonzero(np.diff(np.cumsum(counts) // _BATCH_PIXELS)) + 1
    for batch in np.split(np.arange(len(triangles)), cuts):
        owner = np.repeat(batch, counts[batch])
        within = np.arange(len(owner)) - np.repeat(np.cumsum(counts[batch]) - counts[batch], counts[batch])
        x, y = first[owner, 0] + within % sizes[owner, 0], first[owner, 1] + within // sizes[owner, 0]
        across, up = x + 0.5 - corners[owner, 0, 0], y + 0.5 - corners[owner, 0, 1]
        second = (across * sides[owner, 1, 1] - up * sides[owner, 1, 0]) / areas[owner]
        third = (up * sides[owner, 0, 0] - across * sides[owner, 0, 1]) / areas[owner]
        weights = np.column_stack([1 - second - third, second, third])
        inside = weights.min(axis=1) >= -1e-9
        owner, weights, at = owner[inside], weights[inside], (y * width + x)[inside]
        depths, own = (weights * corners[owner, :, 2]).sum(axis=1), levels[triangles[owner]]
        np.maximum.at(depth, at, depths)
        shades = np.where(own.max(axis=1) == _NO_RESULT, _NO_RESULT, (weights * own).sum(axis=1))
        is_front = depths >= depth[at]
        image[at[is_front]] = np.where(own.min(axis=1) == _REFUSED, _REFUSED, shades)[is_front]
    return image.reshape(height, width), depth.reshape(height, width)


def _dotted(
    layout: Layout, nodes: Integers, at: Integers, levels: Floats, pixel: float, width: int, height: int
) -> Floats:
    """Each point as a dot as large as the points about it are apart. Where dots overlap, the worst shows."""
    assert layout.points is not None
    lowest = np.full(width * height, _EMPTY)
    np.minimum.at(lowest, at[nodes], levels[nodes])
    nodes = nodes[levels[nodes] == lowest[at[nodes]]]
    nodes = nodes[np.unique(at[nodes], return_index=True)[1]]
    apart = np.linalg.norm(layout.points[layout.nearest(nodes, 4)[:, -1]] - layout.points[nodes], axis=1)
    radii = np.clip(np.ceil(0.7 * apart / pixel), 1, _LARGEST_DOT).astype(int)
    image = np.full((height, width), _EMPTY)
    for radius in np.unique(radii).tolist():
        own = np.full(width * height, _EMPTY)
        own[at[nodes[radii == radius]]] = levels[nodes[radii == radius]]
        image = np.minimum(image, _lowest_near(own.reshape(height, width), radius))
    return image


def _lowest_near(image: Floats, radius: int) -> Floats:
    padded, lowest = np.pad(image, radius, constant_values=np.inf), image.copy()
    for up, across in itertools.product(range(2 * radius + 1), repeat=2):
        if (up - radius) ** 2 + (across - radius) ** 2 <= radius * (radius + 1):
            np.minimum(lowest, padded[up : up + len(image), across : across + image.shape[1]], out=lowest)
    return lowest


def _lines(ends: Floats, behind: Floats, width: int, height: int) -> Floats:
    """The lines of which nothing is hidden. Too many would hide the colours, and then there are none."""
    ends = ends[np.isfinite(ends).all(axis=(1, 2))]
    along = ends[:, :1] + np.array([0.1, 0.5, 0.9])[:, None] * (ends[:, 1:] - ends[:, :1])
    x, y = (np.clip(along[..., axis], 0, size - 1).astype(int) for axis, size in enumerate((width, height)))
    cover = behind[y * width + x]
    is_seen = (along[..., 2] >= cover - _SEEN_WITHIN / 2).all(axis=1)
    lines: Floats = np.unique(np.round(ends[is_seen, :, :2].reshape(-1, 4), 1), axis=0)
    lines = lines[(lines[:, :2] != lines[:, 2:]).any(axis=1)]
    lines = _straightened(lines) if len(lines) <= 20 * _MOST_LINES else lines
    return lines if len(lines) <= _MOST_LINES else lines[:0]


def _straightened(lines: Floats) -> Floats:
    """The same drawing with one line for each chain of short ones that is straight to a part of a pixel."""
    others: dict[complex, list[complex]] = {}
    pairs = [(complex(*line[:2]), complex(*line[2:])) for line in lines.tolist()]
    for one, other in (*pairs, *(pair[::-1] for pair in pairs)):
        others.setdefault(one, []).append(other)
    found = []
    for start, end in pairs:
        if end not in others[start]:
            continue
        chain = [start, end]
        while True:
            others[chain[-2]].remove(chain[-1])
            others[chain[-1]].remove(chain[-2])
            onward = (one for one in others[chain[-1]] if abs(one - start) > abs(chain[-1] - start))
            tested = chain[1 :: len(chain) // 8 + 1] + chain[-1:]
            ways = ((one, (one - start) / abs(one - start)) for one in onward)
            step = next((one for one, way in ways if all(abs(((at - start) / way).imag) < 0.2 for at in tested)), None)
            if step is None:
                break
            chain.append(step)
        found.append([start.real, start.imag, chain[-1].real, chain[-1].imag])
    return np.reshape(found, (-1, 4))


def _encoded(image: Floats) -> tuple[int, str]:
    """The pixels as runs. A restless picture is made coarser by a factor, with the worst of each block."""
    letters = {_REFUSED: REFUSED, _NO_RESULT: NO_RESULT, _EMPTY: EMPTY}
    for shrink in itertools.count(1):
        padded = np.pad(np.floor(image), [(0, -size % shrink) for size in image.shape], constant_values=_EMPTY)
        codes: NDArray[np.float64] = padded.reshape(len(padded) // shrink, shrink, -1, shrink).min(axis=(1, 3)).ravel()
        starts = np.flatnonzero(np.diff(codes, prepend=np.inf))
        if len(starts) <= _MOST_RUNS:
            break
    runs = zip(codes[starts].tolist(), np.diff(starts, append=len(codes)).tolist(), strict=True)
    return shrink, "".join(f"{letters.get(code) or chr(ord('a') + int(code))}{count}" for code, count in runs)


def _short(number: float) -> float:
    return round(float(number), 1)
