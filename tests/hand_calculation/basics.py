"""Units, interpolation and root finding for the hand calculation."""

from itertools import pairwise

INCH = 25.4
LBF = 4.4482216152605
KPSI = 1000 * LBF / INCH**2

# unit: (kind, size in mm, MPa, N, N*m or Hz)
UNITS = {
    "mm": ("length", 1), "cm": ("length", 10), "m": ("length", 1000), "in": ("length", INCH),
    "ft": ("length", 12 * INCH),
    "MPa": ("stress", 1), "GPa": ("stress", 1000), "N/mm^2": ("stress", 1), "kpsi": ("stress", KPSI),
    "ksi": ("stress", KPSI), "psi": ("stress", KPSI / 1000),
    "N": ("force", 1), "kN": ("force", 1000), "lbf": ("force", LBF), "kip": ("force", 1000 * LBF),
    "N*m": ("moment", 1), "N*mm": ("moment", 0.001), "kN*m": ("moment", 1000),
    "lbf*in": ("moment", LBF * INCH / 1000), "lbf*ft": ("moment", LBF * INCH * 0.012),
    "h": ("time", 1), "Hz": ("speed", 1), "rpm": ("speed", 1 / 60),
    "%": ("fraction", 0.01), "HB": ("hardness", 1), "mm^2": ("area", 1),
    "mm^0.5": ("root length", 1),
}  # fmt: skip


class UnknownError(Exception):
    """The case lacks an input, or the books give no figure for it."""


def read(typed):
    """A typed value as a plain number; words and flags stay as they are."""
    if isinstance(typed, dict):
        typed = typed["value"]
    if not isinstance(typed, str) or " " not in typed or typed[0].isalpha():
        return typed
    number, unit = typed.split()
    if unit == "degC":
        return float(number)
    if unit == "degF":
        return (float(number) - 32) / 1.8
    if unit == "K":
        return float(number) - 273.15
    return float(number) * UNITS[unit][1]


def in_units_of(value, size):
    """Convert, dropping the last bits so that a value typed on a joint stays on it."""
    return float(f"{value / size:.13g}")


def interpolate(x, xs, ys):
    for (x0, y0), (x1, y1) in pairwise(zip(xs, ys, strict=True)):
        if x0 - 1e-9 <= x <= x1 + 1e-9:
            return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    raise UnknownError(f"{x} is outside {xs[0]} to {xs[-1]}")


def within(x, low, high):
    if not low - 1e-9 <= x <= high + 1e-9:
        raise UnknownError(f"{x} is outside {low} to {high}")
    return x


def held(x, low, high):
    return min(max(x, low), high)


def last_true(holds, low=0.0, high=1.0):
    """The largest x for which holds(x), by doubling and then halving; infinity if it never stops holding."""
    while holds(high):
        low, high = high, 2 * high
        if high > 1e30:
            return float("inf")
    for _ in range(70):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
