"""One rule applied once. As a mapping it holds every name the rule read, in the rule's own units."""

from bisect import bisect_right
from dataclasses import dataclass
from typing import Any, Protocol

from fatiguekb.errors import InputError
from fatiguekb.evaluation import notices
from fatiguekb.evaluation.notices import Notice
from fatiguekb.evaluation.plan import Plan
from fatiguekb.formulas import Formula
from fatiguekb.formulas.compiler import Compiled, Scope, UnavailableError
from fatiguekb.formulas.masks import Mask, MixedRowsError, both, either, negated
from fatiguekb.formulas.scalars import Operations
from fatiguekb.names import suggestion
from fatiguekb.rules.pack_format import Branch, Range, StatedNotice

# `fitted_to` lists values of this quantity.
FITTED_TO = "family"


@dataclass(slots=True)
class RangeCheck:
    """One validity range and where the input lay, in the rule's own unit and before any clamping."""

    range: Range
    value: Any
    unit: str
    outside: Mask


class Evaluator(Scope, Protocol):
    """What a rule needs of the evaluation that applies it."""

    on_arrays: bool
    model_plan: Plan | None
    operations: Operations

    def held(self, name: str) -> Any: ...
    def blend(self, pieces: list[tuple[Mask, Any]]) -> Any: ...
    def run_model(self, application: "Application") -> Any: ...
    def worded(self, finding: StatedNotice, quantity: str) -> Notice: ...
    def post(self, notice: Notice, rows: Mask, into: list[Notice]) -> None: ...


class Application(dict[str, Any]):
    __slots__ = ("branch", "evaluation", "notices", "plan", "range_checks", "result", "row", "table_rows", "where")

    def __init__(self, evaluation: Evaluator, plan: Plan, row: dict[str, Any] | None, notes: list[Notice]) -> None:
        self.evaluation = evaluation
        self.plan = plan
        self.notices = notes
        self.row = row  # of a keyed table
        self.table_rows: tuple[tuple[float, ...], ...] = ()  # of an interpolated one
        self.range_checks: list[RangeCheck] = []
        self.where = plan.form.where
        self.branch = plan.branches[0]
        self.result: Any = None  # in the rule's unit
        if plan.form.constants:
            self.update(plan.form.constants)
        if row:
            self.update((name, cell) for name, cell in row.items() if name not in plan.row_keys)

    def run(self) -> Any:
        """The value, in the engine's unit."""
        plan = self.plan
        try:
            for limit in plan.form.ranges:
                self._check_range(limit)
            for finding in plan.rule.findings:
                self._report(finding, True)
            value = self.result = self._take_branches()
        except UnavailableError as error:
            raise self._with_all_missing(error) from None
        finally:
            if self.evaluation.on_arrays:
                del self.evaluation  # with no cycle of references, a chunk's arrays are freed as soon as it is done
        if plan.rule.provides in plan.conversions:
            scale, offset = plan.conversions[plan.rule.provides]
            return (value - offset) / scale
        return value

    def __missing__(self, name: str) -> Any:
        plan = self.plan
        if name in self.where:
            value = self.compute(self.where[name])
            if isinstance(value, str):
                raise InputError(plan.fault(f"{name} under `where` is text, not a number"))
        elif name in plan.table_columns:
            value = self._interpolate(name)
        elif name in plan.quantities:
            value = self.evaluation[name]
            if name in plan.conversions:
                scale, offset = plan.conversions[name]
                value = value * scale + offset if offset else value * scale
        else:
            raise InputError(plan.fault(f"{name} is not defined", suggestion(name, [*plan.locals, *plan.quantities])))
        self[name] = value
        return value

    def known(self, name: str) -> bool:
        return self.evaluation.known(name)

    def stated(self, name: str) -> bool:
        return self.evaluation.stated(name)

    def only_for(self, rows: Mask, compute: Compiled) -> Any:
        return self.evaluation.only_for(rows, lambda _: compute(self))

    def compute(self, formula: Formula) -> Any:
        return (formula.on_arrays if self.evaluation.on_arrays else formula.on_scalars)(self)

    def _take_branches(self) -> Any:
        pieces: list[tuple[Mask, Any]] = []
        left: Mask = True
        for branch in self.plan.branches:
            rows = left
            if branch.when is not None:
                if left is True:
                    rows = self.compute(branch.when)
                else:
                    rows = both(left, self.only_for(left, branch.when.on_arrays))
                if rows is False:
                    continue
            self.branch = branch
            if rows is True:
                return self._take(True)
            if isinstance(rows, (float, str)):
                raise InputError(self.plan.fault("A branch's `when` is not a condition"))
            pieces.append((rows, self._take_for_some(rows)))
            left = False if branch.when is None else both(left, negated(rows))
            if left is False:
                return self.evaluation.blend(pieces)
        self.evaluation.post(notices.no_branch(self.plan), left, self.notices)
        raise AssertionError("a refusal always raises")

    def _take_for_some(self, rows: Mask) -> Any:
        value = self.only_for(rows, lambda _: self._take(rows))
        if self.branch.where:
            for name in self.where:
                self.pop(name, None)
            self.where = self.plan.form.where
        return value

    def _take(self, rows: Mask) -> Any:
        plan, branch, evaluation = self.plan, self.branch, self.evaluation
        if branch.where:
            self.where = plan.form.where | branch.where
        if branch.finding:
            self._report(branch.finding, rows)
        if branch.needs:
            if strays := [name for name in branch.needs if name not in plan.quantities]:
                raise InputError(plan.fault(f"It needs {strays[0]}, which is not a declared quantity"))
            raise UnavailableError(branch.needs)
        value = self.compute(branch.formula) if branch.formula else evaluation.run_model(self)
        fitted_to = plan.rule.fitted_to if branch.fitted_to is None else branch.fitted_to
        if fitted_to and evaluation.known(FITTED_TO) and evaluation[FITTED_TO] not in fitted_to:
            evaluation.post(notices.other_family(plan, fitted_to, evaluation[FITTED_TO]), rows, self.notices)
        if (branch.evidence or plan.rule.evidence) == "unconfirmed":
            evaluation.post(notices.unconfirmed(plan, branch), rows, self.notices)
        return value

    def _report(self, finding: StatedNotice, rows: Mask) -> None:
        if finding.when is not None:
            rows = both(rows, finding.when.known_to_hold(self.compute))
        if rows is not False:
            self.evaluation.post(self.evaluation.worded(finding, self.plan.rule.provides), rows, self.notices)

    def _check_range(self, limit: Range) -> None:
        operations, value = self.evaluation.operations, self[limit.of]
        below = limit.min is not None and operations["<"](value, limit.min)
        outside = either(below, limit.max is not None and operations[">"](value, limit.max))
        self.range_checks.append(RangeCheck(limit, value, self.plan.unit_of(limit.of), outside))
        if outside is False:
            return
        self.evaluation.post(notices.out_of_range(self.plan, limit, value), outside, self.notices)
        if limit.outside == "clamp":
            value = value if limit.min is None else operations["max"](value, limit.min)
            self[limit.of] = value if limit.max is None else operations["min"](value, limit.max)
            for name in self.where.keys() - {check.range.of for check in self.range_checks}:
                self.pop(name, None)  # worked out from the value before it was clamped

    def _interpolate(self, name: str) -> Any:
        table = self.plan.form.table
        assert table is not None
        key, column = self[table.columns[0]], table.columns.index(name)
        keys = [row[0] for row in table.rows]
        operations = self.evaluation.operations
        outside = either(operations["<"](key, keys[0]), operations[">"](key, keys[-1]))
        if outside is not False:
            span = Range(of=table.columns[0], min=keys[0], max=keys[-1], outside="refuse")
            self.evaluation.post(notices.out_of_range(self.plan, span, key), outside, self.notices)
        if not isinstance(key, float):
            import numpy as np

            return np.interp(key, keys, [row[column] for row in table.rows])
        index = min(max(bisect_right(keys, key), 1), len(keys) - 1)
        low, high = table.rows[index - 1], table.rows[index]
        for row in (low, high):
            if operations["=="](key, row[0]):
                self.table_rows = (row,)
                return row[column]
        self.table_rows = (low, high)
        return low[column] + (high[column] - low[column]) * (key - low[0]) / (high[0] - low[0])

    def _with_all_missing(self, error: UnavailableError) -> UnavailableError:
        """Go on to the branch's other inputs: each is worth having, and the user learns all that is lacking at once."""
        branch: Branch = self.branch
        # A flag's formula names inputs that it would never have reached.
        if self.plan.quantity.type == "flag" or (branch.when is not None and not self._holds(branch.when)):
            return error
        missing, refused = dict.fromkeys(error.missing), not error.missing
        for name in self.plan.quantities_behind(branch):
            if name in self.plan.quantities:
                try:
                    self.evaluation[name]
                except UnavailableError as other:
                    missing.update(dict.fromkeys(other.missing))
                    refused = refused or not other.missing
        return UnavailableError(() if refused else tuple(missing))

    def _holds(self, condition: Formula) -> bool:
        rows = condition.known_to_hold(self.compute)
        if rows is not True and rows is not False:
            raise MixedRowsError(rows)
        return bool(rows)
