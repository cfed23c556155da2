"""Drawing the samples."""

import math
import zlib
from collections.abc import Iterator, Mapping

import numpy as np

from fatiguekb.cases.case import Input
from fatiguekb.evaluation.rows import Floats
from fatiguekb.studies.scatter.stream import Stream, stream_of

CHUNK = 100_000


def draw(inputs: Mapping[str, Input], samples: int, seed: int, chunk: int = CHUNK) -> Iterator[dict[str, Floats]]:
    """Each input has a stream of its own, so neither the order of the keys nor the chunk size changes a sample."""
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
