"""The factor on the load at which the damage reaches its limit."""

import math
from collections.abc import Callable, Mapping
from functools import cache

from fatiguekb.cases.case import Case
from fatiguekb.cases.reader import SIZE_KEYS
from fatiguekb.evaluation.rows import Floats
from fatiguekb.rules.declarations.cycle import Cycle
from fatiguekb.spectra.spectrum import LoadTable, load_tables

# The first stride and the precision, in the logarithm of the factor.
_FROM_ONE = (math.log(2), 1e-12)
_FROM_A_GUESS = (3e-3, 1e-5)
# Past these the factor is infinite, or nothing.
_FARTHEST = math.log(1e30)
# Stands in for the logarithm of no damage and of infinite damage.
_OFF_THE_SCALE = 50.0


def largest_factor(usage: Callable[[float], float], guess: float = 0.0) -> float:
    """The largest factor at which `usage`, which rises with it and may jump, is at most 1.

    A `guess` is for a usage that is slow to work out: the search starts there, and ends a few digits sooner.
    """
    from scipy.optimize import brentq

    safe = -math.inf

    @cache
    def excess(log_factor: float) -> float:
        nonlocal safe
        used = usage(math.exp(log_factor))
        if used <= 1:
            safe = max(safe, log_factor)
        return max(min(math.log(used), _OFF_THE_SCALE), -_OFF_THE_SCALE) if used else -_OFF_THE_SCALE

    is_guessed = 0 < guess < math.inf
    near, stride, precision = (math.log(guess), *_FROM_A_GUESS) if is_guessed else (0.0, *_FROM_ONE)
    is_safe = excess(near) <= 0
    while (excess(far := near + (stride if is_safe else -stride)) <= 0) == is_safe:
        if abs(far) > _FARTHEST:
            return math.inf if is_safe else 0.0
        near, stride = far, 2 * stride
    # At a jump the root itself may lie on either side, so the answer is the best trial that was safe.
    brentq(excess, near, far, xtol=precision, maxiter=500)
    return math.exp(safe)


def scaled_loads(
    case: Case, cycle: Cycle, varying: Mapping[str, Floats], on_amplitudes: float, on_means: float
) -> dict[str, Floats | float]:
    """Every load of the case, the steady ones too, with its amplitude and its mean multiplied."""
    loads = {name: stated.value for name, stated in case.inputs.items()} | dict(varying)
    scaled = {cycle.mean: loads[cycle.mean] * on_means} if cycle.mean in loads else {}
    for table in (LoadTable(case, name, "") for name in load_tables(case.method)):
        ratio = next((loads[name] for name in table.quantities("ratio").values() if name in loads), None)
        for unit in table.units:
            names = {part: table.quantities(part).get(unit, "") for part in SIZE_KEYS}
            stated = {part: loads[name] for part, name in names.items() if name in loads}
            if "max" in stated:
                high, low = stated["max"], stated["min"] if ratio is None else ratio * stated["max"]
                stated = {"range": high - low, "mean": (high + low) / 2}
            if "range" in stated:
                stated["amplitude"] = stated["range"] / 2
            if ratio is not None and "amplitude" in stated and "mean" not in stated:
                stated["mean"] = stated["amplitude"] * (1 + ratio) / (1 - ratio)
            # Stated, a size and a mean come before whatever they would be worked out from.
            factors = {table.size: on_amplitudes, "mean": on_means}
            scaled |= {names[part]: stated[part] * factor for part, factor in factors.items() if part in stated}
    return scaled
