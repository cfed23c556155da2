"""The same evaluation on many rows at once: some inputs are arrays, and whatever depends on them is too."""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import islice
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fatiguekb.evaluation.application import Application
from fatiguekb.evaluation.evaluation import Evaluation, Step
from fatiguekb.evaluation.plan import Plan
from fatiguekb.formulas import Formula, arrays, tree
from fatiguekb.formulas.arrays import Labels
from fatiguekb.formulas.compiler import Compiled
from fatiguekb.formulas.masks import Mask, MixedRowsError, settle
from fatiguekb.progress import checkpoint
from fatiguekb.rules.pack_format import Quantity

Outcome = TypeVar("Outcome")
Positions = NDArray[np.int64]
Floats = NDArray[np.float64]
Rows = slice | NDArray[np.intp]
# Picking rows out costs about as much as a few sums. It pays for a power or a logarithm, or for very few rows.
_SLOW_FUNCTIONS = ("acos", "cos", "exp", "gamma", "ln", "log10", "lower_gamma", "normal_quantile", "upper_gamma")
_SHARE_IF_SLOW, _SHARE_IF_QUICK = 0.85, 0.1


class RowsEvaluation(Evaluation):
    """An evaluation of many rows. It raises MixedRowsError where they need different rules: see `in_groups`."""

    on_arrays = True
    operations = arrays.OPERATIONS

    def only_for(self, rows: Mask, compute: Compiled) -> Any:
        before = len(self.steps)
        value = super().only_for(rows, compute)
        # A given value or a chosen rule that only some rows use is reported as idle for the others.
        for name in islice(reversed(self.steps), len(self.steps) - before):
            if name in self.method.chosen or (name in self.inputs and self.inputs[name].key.startswith("given.")):
                raise MixedRowsError(rows)
        return value

    def blend(self, pieces: list[tuple[Mask, Any]]) -> Any:
        """One value per row from the branches' values. The masks do not overlap, and together cover every row."""
        if any(isinstance(value, Labels) for _, value in pieces):
            raise MixedRowsError(pieces[0][0])
        last = pieces[-1][1]
        if isinstance(last, str):
            codes = np.zeros(len(pieces[0][0]), np.uint8)
            for code, (rows, _) in enumerate(pieces[1:], start=1):
                codes += rows.view(np.uint8) * np.uint8(code)
            return Labels(codes, tuple(value for _, value in pieces))
        if isinstance(last, bool) or (isinstance(last, np.ndarray) and last.dtype == bool):
            return settle(reduce(operator.or_, (rows & value for rows, value in pieces)))
        return blend_numbers(pieces)

    def _choose(self, plans: Iterable[Plan], step: Step) -> Application | None:
        chosen = super()._choose(plans, step)
        return None if chosen is None else BranchingApplication(self, chosen.plan, chosen.row, chosen.notices)

    def impossible(self, value: Any, quantity: Quantity) -> Mask:
        # The extremes, which a NaN spoils too, settle nearly every array in two quick passes.
        if isinstance(value, np.ndarray):
            ends = (float(value.min()), float(value.max()))
            if not any(Evaluation.impossible(self, end, quantity) for end in ends):
                return False
        return super().impossible(value, quantity)

    def _not_finite(self, value: Any, may_be_infinite: bool) -> Mask:
        if not isinstance(value, np.ndarray):
            return super()._not_finite(value, may_be_infinite)
        return settle(~(value > -np.inf) if may_be_infinite else ~np.isfinite(value))


def in_groups(
    base: Evaluation, values: Mapping[str, Any], work: Callable[[RowsEvaluation], Outcome]
) -> Iterator[tuple[Rows, Outcome]]:
    """Do `work` on `base` with these values (float arrays of one length, or plain values) in place of its own.

    Rows that need different rules are worked in separate groups, each yielded with its row positions.
    """
    checkpoint()
    groups: list[Rows] = [slice(None)]
    every_array = {name: stated.value for name, stated in base.inputs.items()} | dict(values)
    every_array = {name: value for name, value in every_array.items() if isinstance(value, np.ndarray)}
    while groups:
        rows = groups.pop()
        own = {} if isinstance(rows, slice) else {name: array[rows] for name, array in every_array.items()}
        try:
            with np.errstate(all="ignore"):
                outcome = work(base.fork(RowsEvaluation, {**values, **own}))
        except MixedRowsError as mixed:
            positions = np.arange(len(mixed.rows)) if isinstance(rows, slice) else rows
            groups += [positions[~mixed.rows], positions[mixed.rows]]
        else:
            yield rows, outcome


def values_under(base: Evaluation, values: Mapping[str, Any], name: str) -> Floats:
    """One numeric quantity for each row of these values, NaN where it has none. Findings are not looked at."""
    sized = (*values.values(), *(stated.value for stated in base.inputs.values()))
    found = np.full(max((len(value) for value in sized if isinstance(value, np.ndarray)), default=1), np.nan)
    for rows, value in in_groups(base, values, lambda evaluation: evaluation.get(name)):
        if value is not None:
            found[rows] = value
    return found


@dataclass(frozen=True, slots=True)
class _Picked:
    """Values for just the rows at these positions."""

    positions: NDArray[np.intp]
    values: Any


@dataclass(frozen=True, slots=True)
class _PickedScope:
    whole: Application
    positions: NDArray[np.intp]

    def __getitem__(self, name: str) -> Any:
        value = self.whole[name]
        return value.take(self.positions) if isinstance(value, np.ndarray) else value

    def known(self, name: str) -> bool:
        return self.whole.known(name)

    def stated(self, name: str) -> bool:
        return self.whole.stated(name)

    def only_for(self, rows: Mask, compute: Compiled) -> Any:
        raise TypeError("arithmetic holds a condition")


class BranchingApplication(Application):
    """A rule whose rows take different branches, each worked for no more rows than pays."""

    _rows: Mask = True

    def _take(self, rows: Mask) -> Any:
        self._rows = rows
        return super()._take(rows)

    def compute(self, formula: Formula) -> Any:
        rows = self._rows
        if (
            formula is self.branch.formula
            and rows is not True
            and isinstance(formula.tree, (tree.Arithmetic, tree.Call))
        ):
            share = _SHARE_IF_SLOW if any(map(_is_slow, tree.walk(formula.tree))) else _SHARE_IF_QUICK
            if np.count_nonzero(rows) < share * len(rows):
                positions = np.flatnonzero(rows)
                return _Picked(positions, formula.on_arrays(_PickedScope(self, positions)))
        return formula.on_arrays(self)


def _is_slow(node: tree.Node) -> bool:
    if isinstance(node, tree.Arithmetic) and node.operator == "**":
        return not (isinstance(node.right, tree.Number) and node.right.value == 2)
    return isinstance(node, tree.Call) and node.function in _SLOW_FUNCTIONS


def blend_numbers(pieces: list[tuple[Mask, Any]]) -> NDArray[np.float64]:
    """One number a row. The masks do not overlap, and together cover every row."""
    if any(isinstance(value, str) for _, value in pieces):
        raise TypeError("branches mix text and numbers")
    whole = [(rows, np.asarray(value, np.float64)) for rows, value in pieces if not isinstance(value, _Picked)]
    blended = whole[0][1] if whole else np.asarray(np.nan)
    for rows, value in whole[1:]:
        # Chosen bit by bit: np.where jumps for each row, which is several times slower where the rows are mixed.
        bits = blended.view(np.int64)
        changes = (bits ^ value.view(np.int64)) * rows
        changes ^= bits
        blended = changes.view(np.float64)
    if len(whole) < 2:
        blended = np.full(len(pieces[0][0]), blended)
    for _, value in pieces:
        if isinstance(value, _Picked):
            blended[value.positions] = value.values
    return blended
