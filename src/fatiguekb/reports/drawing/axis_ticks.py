"""An axis of a plot, and the round numbers that are marked on it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_HAIR = 1e-9  # a tick at the very end stays, whatever the last bit of the end

Ticks = Sequence[tuple[float, str]]


@dataclass(frozen=True)
class Axis:
    start: float
    end: float
    ticks: Ticks = ()
    title: str = ""
    is_log: bool = False
    has_grid: bool = True

    def share(self, value: float) -> float:
        """How far along the axis a value lies."""
        if self.is_log:
            return math.log(value / self.start) / math.log(self.end / self.start) if value > 0 else math.nan
        return (value - self.start) / ((self.end - self.start) or 1)


def even_ticks(low: float, high: float, most: int, steps: Sequence[float] = (1, 2, 2.5, 5, 10)) -> Ticks:
    """Multiples of the least round step that makes at most `most` intervals."""
    if not 0 < (least := (high - low) / most * (1 - _HAIR)) < math.inf:
        return []
    power = 10.0 ** math.floor(math.log10(least))
    step = power * next((one for one in steps if one * power >= least), 10)
    return _plain(step * n for n in range(math.ceil(low / step - _HAIR), math.floor(high / step + _HAIR) + 1))


def decade_ticks(low: float, high: float) -> Ticks:
    powers = range(math.ceil(math.log10(low) - _HAIR), math.floor(math.log10(high) + _HAIR) + 1)
    return [(10.0**power, f"10{str(power).translate(_RAISED)}") for power in powers]


def plain_log_ticks(low: float, high: float) -> Ticks:
    """Plain numbers for a logarithmic axis. Stress seldom spans a decade, so powers of ten are too few."""
    if high < 4 * low:
        return even_ticks(low, high, 7, (1, 2, 5, 10))
    steps = (1, 2, 3, 5, 7) if high < 20 * low else (1, 2, 5) if high < 1000 * low else (1,)
    values = (step * power for power, _ in decade_ticks(low / 10, high) for step in steps)
    return _plain(value for value in values if low * (1 - _HAIR) <= value <= high * (1 + _HAIR))


def _plain(values: Iterable[float]) -> Ticks:
    return [(value, f"{value:.7g}".replace("-", "−")) for value in values]
