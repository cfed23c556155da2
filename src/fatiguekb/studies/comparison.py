"""One case by every installed method and every variant of its own, with the rules at the root of each difference.

In the JSON, `baseline` names the `method` and the `criterion`. `methods` and `criteria` map each name either to
`refused`, a list of reasons, or to its result without `audit` and with `causes` and `differences`. Both kinds have
`needs` and `not_used`. `left_out` maps each method that has no column to the reason.

- `needs`: the keys that it lacks for an answer.
- `not_used`: the case's keys that only other methods know.
- `causes`: for each cause its `quantity`, `value`, `rule` and `branch`, and the last three of the `baseline`.
- `differences`: for each quantity that differs from the baseline's, the ids of the rules that cause it.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fatiguekb.cases.case import Case, Document, Value
from fatiguekb.cases.document import entry_at, with_key
from fatiguekb.cases.reader import MATERIAL_NAME
from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.calculation import RESULT_FORMAT, Calculation, json_value
from fatiguekb.evaluation.evaluation import Evaluation, Step
from fatiguekb.evaluation.working import where_to_state
from fatiguekb.rules.method import Method
from fatiguekb.studies.shared_case import SharedCase, takes

# Two rules that agree on paper may round differently, and a numerical search stops near the answer.
_SAME = 1e-9
Read = Callable[[Document], Case]
Calculate = Callable[[Case], Calculation]


@dataclass(frozen=True)
class Cause:
    """A quantity that would still differ from the baseline's if everything it is worked from were the same."""

    quantity: str
    step: Step
    baseline: Step


@dataclass
class Variant:
    """The case by one method or criterion. It has either a calculation or the reasons for having none."""

    name: str
    calculation: Calculation | None = None
    faults: tuple[Fault, ...] = ()
    causes: list[Cause] = field(default_factory=list)
    differences: dict[str, list[str]] = field(default_factory=dict)  # for each quantity that differs, its causes
    needs: list[str] = field(default_factory=list)  # the keys that it lacks for an answer
    not_used: list[str] = field(default_factory=list)  # the case's keys that only other methods know
    compared: Calculation | None = None  # the part that `causes` are of: for a shaft, one section

    @property
    def values(self) -> dict[str, Value]:
        return self.calculation.values if self.calculation else {}

    @property
    def verdict(self) -> str:
        return self.calculation.verdict if self.calculation else "refused"

    def to_dict(self) -> dict[str, Any]:
        keys = {"needs": self.needs, "not_used": self.not_used}
        if self.calculation is None:
            return {"refused": [str(fault) for fault in self.faults], **keys}
        rule_of = {cause.quantity: maker_of(cause.step) for cause in self.causes}
        return {
            **self.calculation.to_dict(),
            **keys,
            "causes": [
                {"quantity": one.quantity, **_side(one.step), "baseline": _side(one.baseline)} for one in self.causes
            ],
            "differences": {name: [rule_of[root] for root in roots] for name, roots in self.differences.items()},
        }


@dataclass(frozen=True)
class Lineup:
    """Variants side by side, also by name. The baseline is the case's own or else the first that is not refused."""

    variants: list[Variant]
    baseline: Variant | None

    def __getitem__(self, name: str) -> Variant:
        return {variant.name: variant for variant in self.variants}[name]

    @property
    def calculations(self) -> list[Calculation]:
        return [variant.calculation for variant in self.variants if variant.calculation]


@dataclass(frozen=True)
class Comparison:
    """`criteria` are the choices of the input that the method declares as its `variants`."""

    case: Case
    methods: Lineup
    criteria: Lineup
    left_out: dict[str, str] = field(default_factory=dict)  # the methods for another kind of part, each with why
    keys: list[str] = field(default_factory=list)  # all that the case states

    def to_dict(self) -> dict[str, Any]:
        """What `fatiguekb compare --json` prints."""
        method, criterion = (one.baseline.name if one.baseline else None for one in (self.methods, self.criteria))
        return {
            "format": RESULT_FORMAT,
            "title": self.case.title,
            "baseline": {"method": method, "criterion": criterion},
            "methods": {variant.name: variant.to_dict() for variant in self.methods.variants},
            "criteria": {variant.name: variant.to_dict() for variant in self.criteria.variants},
            "left_out": self.left_out,
        }


def compare_case(
    case: Case, methods: Sequence[Method], read: Read, calculate: Calculate, sharing: type[SharedCase] = SharedCase
) -> Comparison:
    """Calculate every variant. The case is refused only if it cannot be read, or if no variant can calculate it."""
    own = case.method.name
    if "method" in {fault.key for fault in case.faults}:
        raise InputError(case.faults)
    shared = sharing(case.document, [case.method, *(method for method in methods if method.name != own)])
    case = read(shared.document_for(own))
    if case.faults and sharing is SharedCase:  # a larger case has keys that are read only when it is calculated
        raise InputError(case.faults)
    left_out = {name: why for name in shared.methods if (why := shared.why_unfit(name, own))}

    def variant(name: str, method: str, key: str) -> Variant:
        # [expect] may name quantities that another method lacks.
        document = with_key(with_key(shared.document_for(method), "expect", None), key, name)
        not_taken = shared.not_taken(method)
        try:
            calculation = calculate(_of_same_material(read(document), case, read))
        except InputError as error:
            needs = (key for fault in error.faults for key in _asked_for(fault, document, shared.methods[method]))
            return Variant(name, faults=error.faults, needs=list(dict.fromkeys(needs)), not_used=not_taken)
        return Variant(name, calculation, needs=_lacking(calculation), not_used=not_taken)

    by_method = _lined_up([variant(name, name, "method") for name in shared.methods if name not in left_out], shared)
    criteria = Lineup([], None)
    if (varied := case.method.declarations.study.variants) and (quantity := case.method.quantities[varied]).key:
        chosen = case.inputs[varied].value if varied in case.inputs else quantity.default
        method = (by_method.baseline or by_method.variants[0]).name
        method = method if takes(shared.methods[method], quantity.key) else own
        names = sorted(quantity.choices, key=lambda name: name != chosen)
        criteria = _lined_up([variant(name, method, quantity.key) for name in names], shared)
    if by_method.baseline is None and criteria.baseline is None:
        raise InputError(by_method.variants[0].faults)
    return Comparison(replace(case, document=shared.document), by_method, criteria, left_out, shared.keys)


def _asked_for(fault: Fault, document: Document, method: Method) -> list[str]:
    """The keys of a refusal, if it is laid at keys that the case has yet to state."""
    keys = fault.key.split(", ")
    return keys if all(takes(method, key) and entry_at(document.data, key.split(".")) is None for key in keys) else []


def _lacking(calculation: Calculation) -> list[str]:
    """The keys for want of which a calculated case lacks an answer."""
    answers = (name for name in calculation.case.method.answers if name in calculation.needed)
    missing = (one for name in answers for one in calculation.not_computed.get(name, ()) if one != name)
    return list(dict.fromkeys(where_to_state(calculation.evaluation, name) for name in missing))


def maker_of(step: Step) -> str:
    """The rule's id, or else where the value came from."""
    return step.origin if step.application is None else step.application.plan.entry.id


def branch_of(step: Step) -> str:
    return "" if step.application is None else step.application.branch.label


def same(first: Value | None, second: Value | None) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=_SAME)
    return first == second


def _side(step: Step) -> dict[str, Value]:
    return {"value": json_value(step.value), "rule": maker_of(step), "branch": branch_of(step)}


def _of_same_material(variant: Case, own: Case, read: Read) -> Case:
    """The variant with the material's full name, if only the case's own method could settle the name as typed."""
    if variant.material or not own.material:
        return variant
    return read(with_key(variant.document, MATERIAL_NAME, own.material.name))


def _lined_up(variants: list[Variant], shared: SharedCase) -> Lineup:
    worked = [(variant, variant.calculation) for variant in variants if variant.calculation]
    parts = [shared.counterpart(calculation, worked[0][1]) for _, calculation in worked]
    for (variant, _), part in zip(worked, parts, strict=True):
        variant.compared = part
        variant.causes, variant.differences = ([], {}) if part is parts[0] else _explain(part, parts[0])
    return Lineup(variants, worked[0][0] if worked else None)


def _explain(other: Calculation, baseline: Calculation) -> tuple[list[Cause], dict[str, list[str]]]:
    varied = baseline.case.method.declarations.study.variants
    shared = [name for name in other.steps if name in baseline.steps and name != varied]
    differing = [name for name in shared if not same(other.values[name], baseline.values[name])]
    roots = [name for name in differing if _arises_at(name, other, baseline, shared)]
    undone = {root: _trial(other, baseline, [root]) for root in roots}
    # A model goes through the rules for each block or trial point in evaluations of its own, which leave no trace.
    by_row = _load_dependent(other).intersection(roots)
    differences = {}
    for name in differing:
        if name in other.needed or name in baseline.needed:
            upstream = _upstream(name, other, baseline, differing)
            models = [step for step in differing if step in upstream and _is_model(other.steps[step])]
            possible = [root for root in roots if root in upstream or (models and root in by_row)]
            # Where no cause is enough alone, as for a region or a verdict, they act together.
            alone = [root for root in possible if not same(_value(undone[root], name), other.values[name])]
            differences[name] = (possible or models[:1]) if models else (alone or possible)
    named = {root for causes in differences.values() for root in causes}
    causes = [Cause(name, other.steps[name], baseline.steps[name]) for name in differing if name in named]
    return causes, {name: roots for name, roots in differences.items() if roots}


def _is_model(step: Step) -> bool:
    return step.application is not None and bool(step.application.plan.rule.model)


def _load_dependent(calculation: Calculation) -> set[str]:
    quantities = calculation.case.method.quantities
    found: set[str] = set()
    for name, step in calculation.steps.items():
        is_load = quantities[name].key.startswith("load.") and isinstance(step.value, float)
        if is_load or any(for_its_value and read in found for read, for_its_value in step.reads.items()):
            found.add(name)
    return found


def _trial(other: Calculation, baseline: Calculation, names: Iterable[str]) -> Evaluation:
    """The other's rules with the baseline's values of these. They are not inputs, which would change the rules."""
    trial = Evaluation(other.case, other.evaluation.models, other.evaluation.inputs)
    trial.analysis = other.evaluation.analysis
    trial.steps.update((name, Step(name, baseline.values[name])) for name in names)
    return trial


def _value(trial: Evaluation, name: str) -> Value | None:
    try:
        value: Value | None = trial.get(name)
    except InputError:
        return None
    return value


def _arises_at(name: str, other: Calculation, baseline: Calculation, shared: list[str]) -> bool:
    step, counterpart = other.steps[name], baseline.steps[name]
    # One model cannot be tried on other values, and a load of the case differs only where another block is severest.
    if maker_of(step) == maker_of(counterpart) and (_is_model(step) or step.origin == "case"):
        return False
    trial = _trial(other, baseline, (read for read in shared if read != name))
    return not same(_value(trial, name), baseline.values[name])


def _upstream(name: str, other: Calculation, baseline: Calculation, differing: list[str]) -> set[str]:
    """The quantity and all that its difference may have come through. What is equal in both passes nothing on."""
    queue, seen = [name], {name}
    for current in queue:
        for step in filter(None, (other.steps.get(current), baseline.steps.get(current))):
            for read in (read for read, for_its_value in step.reads.items() if for_its_value):
                if read not in seen and (read in differing or (read in other.steps) != (read in baseline.steps)):
                    seen.add(read)
                    queue.append(read)
    return seen
