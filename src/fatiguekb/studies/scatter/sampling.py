"""Drawing the samples, from streams of random numbers that are the same under every numpy.

numpy promises the bits of PCG64, but not how its `Generator` turns them into samples. Where that has changed, the
samples are made here from the same bits, as numpy 2.0 made them, so that a saved run can still be repeated.
"""

import math
import zlib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache

import numpy as np

from fatiguekb.cases.case import Input
from fatiguekb.evaluation.rows import Floats

CHUNK = 100_000
# Marsaglia and Tsang's ziggurat of 256 layers (J. Stat. Softw. 5(8), 2000): where its tail starts.
_LAYERS, _TAIL = 256, 3.6541528853610088
_MANTISSA = 2**52
_PROBE = 2_000


class PortableStream:
    """The two methods of numpy's `Generator` that are used, far slower."""

    def __init__(self, bits: np.random.PCG64) -> None:
        self._words = _words(bits)

    def uniform(self, low: float, high: float, size: int) -> Floats:
        return np.array([low + (high - low) * self._share() for _ in range(size)])

    def standard_normal(self, size: int) -> Floats:
        return np.array([self._normal() for _ in range(size)])

    def _share(self) -> float:
        return (next(self._words) >> 11) / 2**53

    def _normal(self) -> float:
        edges = _edges()
        while True:
            word = next(self._words)
            layer, negative, mantissa = word & 0xFF, word >> 8 & 1, word >> 9 & (_MANTISSA - 1)
            distance = mantissa / _MANTISSA * edges[layer]
            inner = edges[layer - 1] if layer > 1 else 0.0 if layer else _TAIL
            if distance >= inner and not layer:
                return -self._tail() if mantissa >> 8 & 1 else self._tail()
            if distance < inner or self._height(inner, edges[layer]) < _density(distance):
                return -distance if negative else distance

    def _height(self, inner: float, outer: float) -> float:
        return (_density(inner) - _density(outer)) * self._share() + _density(outer)

    def _tail(self) -> float:
        while True:
            beyond, limit = -math.log1p(-self._share()) / _TAIL, -math.log1p(-self._share())
            if 2 * limit > beyond * beyond:
                return _TAIL + beyond


Stream = np.random.Generator | PortableStream


def stream_of(seed: Sequence[int]) -> Stream:
    bits = np.random.PCG64(seed)
    return np.random.Generator(bits) if numpy_keeps_the_stream() else PortableStream(bits)


@cache
def numpy_keeps_the_stream() -> bool:
    def probe(stream: Stream) -> Floats:
        return np.concatenate([stream.standard_normal(_PROBE), stream.uniform(-1, 1, 10)])

    own, theirs = probe(PortableStream(np.random.PCG64(0))), probe(np.random.Generator(np.random.PCG64(0)))
    return bool(np.allclose(own, theirs, rtol=0, atol=1e-12))


def _words(bits: np.random.PCG64) -> Iterator[int]:
    while True:
        yield from bits.random_raw(4096).tolist()


def _density(distance: float) -> float:
    return math.exp(-distance * distance / 2)


@cache
def _edges() -> list[float]:
    """The width of each layer: the base with its tail, then from the top down. All have the same area."""
    area = _TAIL * _density(_TAIL) + math.sqrt(math.pi / 2) * math.erfc(_TAIL / math.sqrt(2))
    upwards = [_TAIL]
    while len(upwards) < _LAYERS - 1:
        upwards.append(math.sqrt(-2 * math.log(area / upwards[-1] + _density(upwards[-1]))))
    return [area / _density(_TAIL), *reversed(upwards)]


def draw(inputs: Mapping[str, Input], samples: int, seed: int, chunk: int = CHUNK) -> Iterator[dict[str, Floats]]:
    """The samples in chunks. Each input has its own stream, so no sample depends on the keys' order or the chunk."""
    streams = {name: stream_of([seed, zlib.crc32(name.encode())]) for name in inputs}
    for done in range(0, samples, chunk):
        yield {name: _drawn(stated, streams[name], min(chunk, samples - done)) for name, stated in inputs.items()}


def _drawn(stated: Input, stream: Stream, count: int) -> Floats:
    assert stated.spread is not None
    mean, size = float(stated.value), stated.spread.size
    with np.errstate(all="ignore"):  # a sample that overflows is counted as impossible
        if stated.spread.distribution == "uniform":
            return mean + size * stream.uniform(-1, 1, count)
        if stated.spread.distribution == "normal":
            return mean + size * stream.standard_normal(count)
        # The value and the deviation are those of the input itself, not of its logarithm.
        variance = 2 * math.log(math.hypot(1, size / mean))
        return mean * np.exp(math.sqrt(variance) * stream.standard_normal(count) - variance / 2)
