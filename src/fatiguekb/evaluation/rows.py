"""The same evaluation on many rows at once: some inputs are arrays, and whatever depends on them is too."""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import reduce
from itertools import islice
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fatiguekb.evaluation.application import Application
from fatiguekb.evaluation.branching import BranchingApplication, blend_numbers
from fatiguekb.evaluation.evaluation import Evaluation
from fatiguekb.evaluation.plan import Plan
from fatiguekb.evaluation.trace import Step
from fatiguekb.formulas import arrays
from fatiguekb.formulas.arrays import Labels
from fatiguekb.formulas.compiler import Compiled
from fatiguekb.formulas.masks import Mask, MixedRowsError, settle
from fatiguekb.rules.pack_format import Quantity

Outcome = TypeVar("Outcome")
Positions = NDArray[np.int64]
Floats = NDArray[np.float64]
Rows = slice | NDArray[np.intp]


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
