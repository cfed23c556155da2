"""How many digits a line needs, found by redoing it from the numbers as printed."""

import math
from collections.abc import Callable, Collection, Mapping
from typing import Any, cast

from fatiguekb.formulas import scalars, tree
from fatiguekb.formulas.compiler import Scope, compile_tree
from fatiguekb.units import format_number

USUAL = 4
_ALL = 17
# A typed value this short is printed whole, so that the reader recognises it.
_SHORT = 7
# What one calculator's arithmetic may differ from another's by.
_NOISE = 1e-12
_MOST_BY_HAND = 9


def exactly(value: float) -> str:
    """The shortest text that is this very number."""
    return next(text for digits in range(1, _ALL + 1) if float(text := format_number(value, digits)) == value)


def evaluate(node: tree.Node, values: Mapping[str, Any]) -> Any:
    return compile_tree(node, scalars.OPERATIONS)(cast(Scope, values))


def rounds_to(value: float, digits: int) -> set[str]:
    """One text, or two where the value lies on the half between them."""
    if digits > _MOST_BY_HAND:
        return {format_number(value, digits)}
    return {format_number(value * (1 + error), digits) for error in (-_NOISE, _NOISE)}


def clear_of_halves(value: float, digits: int) -> int:
    """One more digit for a number like 1.2345, which people and computers round different ways."""
    return digits if len(rounds_to(value, digits)) == 1 else digits + 1


def whole_if_short(value: float) -> int:
    short = math.isclose(float(format_number(value, _SHORT)), value, rel_tol=_NOISE)
    return _SHORT if short else USUAL


def enough_digits(
    node: tree.Node,
    values: Mapping[str, float],
    is_right: Callable[[Any], bool],
    typed: Collection[str] = (),
    exact: Collection[str] = (),
) -> dict[str, int]:
    """For each name, the fewest digits with which the formula, worked from the rounded numbers, `is_right`."""
    compiled = compile_tree(node, scalars.OPERATIONS)
    fewest = {
        name: 15 if name in exact else whole_if_short(values[name]) if name in typed else USUAL
        for name in tree.names_in(node)
    }

    def settled(digits: dict[str, int]) -> dict[str, int]:
        return {name: clear_of_halves(values[name], count) for name, count in digits.items()}

    def suffices(digits: dict[str, int]) -> bool:
        rounded = {name: float(format_number(values[name], count)) for name, count in settled(digits).items()}
        return is_right(compiled(cast(Scope, rounded)))

    for level in range(USUAL, _ALL + 1):
        digits = {name: max(count, level) for name, count in fewest.items()}
        if suffices(digits):
            break
    for name in digits:
        fewer = range(fewest[name], digits[name])
        digits[name] = next((count for count in fewer if suffices(digits | {name: count})), digits[name])
    return settled(digits)
