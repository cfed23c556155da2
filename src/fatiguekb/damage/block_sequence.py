"""Following closed blocks in their order, to find where the part fails."""

import math
from dataclasses import dataclass

import numpy as np

from fatiguekb.evaluation.rows import Floats, Positions
from fatiguekb.formulas.scalars import OPERATIONS, just_above, just_below


@dataclass(frozen=True)
class Failure:
    """Where the part fails."""

    index: int  # of the block
    cycles: float  # from the start of the first block
    past_the_rule: bool = False  # the part has not broken yet, but the rule cannot follow it further


@dataclass(frozen=True)
class PivotedLine:
    """An S-N line through Manson's pivot. It is level past `knee_cycles`, which is infinite with no knee."""

    cycles: float
    strength: float
    exponent: float
    knee_cycles: float

    def life(self, stress: float) -> float:
        if stress < just_below(self.strength * (self.knee_cycles / self.cycles) ** self.exponent):
            return math.inf
        return float(self.cycles * OPERATIONS["**"](stress / self.strength, 1 / self.exponent))

    def through(self, stress: float, life: float) -> "PivotedLine":
        exponent = math.log(stress / self.strength) / math.log(life / self.cycles)
        return PivotedLine(self.cycles, self.strength, exponent, self.knee_cycles)


def miner_failure(counts: Floats, damage: Floats, limit: float) -> Failure | None:
    reached = np.cumsum(damage) >= just_below(limit)
    if not reached.any():
        return None
    index = int(reached.argmax())
    part = min((limit - damage[:index].sum()) / damage[index], 1)
    return Failure(index, float(counts[:index].sum() + part * counts[index]))


def repeated(counts: Floats, passes: float) -> tuple[Positions, Floats]:
    """The index and the cycles of each block met in that many passes, of which the last may stop part way."""
    whole = math.floor(passes)
    last = np.minimum(counts, (passes - whole) * counts.sum() - (np.cumsum(counts) - counts))
    cycles = np.concatenate([np.tile(counts, whole), last[last > 0]])
    return np.arange(len(cycles)) % len(counts), cycles


def manson_sequence(
    line: PivotedLine, stresses: Floats, counts: Floats, undamaged_lives: Floats
) -> tuple[PivotedLine, Failure | None]:
    """Follow the blocks by Manson's rule: the line after the last that the part outlasts, and any failure."""
    done = 0.0
    blocks = zip(stresses.tolist(), counts.tolist(), undamaged_lives.tolist(), strict=True)
    for index, (stress, count, undamaged) in enumerate(blocks):
        # Above the pivot a turned line would lengthen the life, and it knows nothing of static failure.
        life = min(line.life(stress), undamaged) if stress < line.strength else undamaged
        if count >= just_below(life):
            return line, Failure(index, done + life)
        done += count
        if life - count <= just_above(line.cycles) or stress >= line.strength:
            return line, Failure(index, done, past_the_rule=True)
        if life < math.inf:
            line = line.through(stress, life - count)
    return line, None
