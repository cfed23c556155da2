"""Whether a row can do without a key whose cell is empty. The row's own calculation tells, so any pack will do.

A row runs, with the note `empty-cell-KEY`, if it never asks for the key, finds it in the named material, works it out
by a rule to other than 0 or 1, or can do without that dimension, choice or property. It is refused if it lacks the key
for an answer, would take a default or carry on as if there were none, or lacks a part of a load that its other cells do
not fix.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from fatiguekb.cases.reader import MATERIAL_NAME
from fatiguekb.errors import Fault
from fatiguekb.evaluation.evaluation import Evaluation, Step
from fatiguekb.evaluation.notices import Notice
from fatiguekb.formulas.masks import MixedRowsError
from fatiguekb.units import dimension

NONE = "none"
_MEND = f"Fill it in, or write {NONE} to leave it unstated on purpose"
_WITHOUT_EFFECT = (0.0, 1.0)


def needed_keys(evaluation: Evaluation, needed: Mapping[str, Step], empty: Iterable[str]) -> list[Fault]:
    """A fault for each of the empty keys that the row needs. `needed` are the steps that its goals called for."""
    return [
        Fault("", key, "The cell is empty, and this row needs it", _MEND)
        for key in empty
        if _is_needed(evaluation, needed, key)
    ]


def worked_without(empty: Iterable[str]) -> list[Notice]:
    message = "The cell of {} is empty. The row can do without it, and does not take the case's value"
    return [Notice(f"empty-cell-{key}", "note", "", message.format(key)) for key in empty]


def _is_needed(evaluation: Evaluation, needed: Mapping[str, Step], key: str) -> bool:
    method = evaluation.method
    goals = [needed[name] for name, _ in method.goals if name in needed and needed[name].applies]
    lacking = {name for goal in goals for name in goal.missing or ()}
    if key == MATERIAL_NAME:
        return bool(lacking)
    table, _, last = key.partition(".")
    if table == "rules":
        return last in needed and last not in evaluation.inputs
    names = method.keyed.get(key) or [last]
    if any(name in evaluation.inputs for name in names):  # the material's entry has it
        return False
    return any(name in lacking or _would_be_assumed(evaluation, needed, name, bool(lacking)) for name in names)


def _would_be_assumed(evaluation: Evaluation, needed: Mapping[str, Step], name: str, incomplete: bool) -> bool:
    quantities = evaluation.method.quantities
    quantity, step = quantities[name], needed.get(name)
    if step is not None and step.application is not None and step.missing is None:
        return _has_no_effect(step.value)
    if step is not None and not step.applies:
        return False
    askers = [one for one in needed.values() if name in one.reads]
    if quantity.default is None and quantity.choices:
        return bool(askers) and incomplete
    if quantity.default is None and (quantity.key or "").startswith("material."):
        # Many a library entry lacks it too. But a stated strength needs the cycles that go with it.
        return bool(askers) and any(name.startswith(f"{stated}_") for stated in evaluation.inputs)
    if quantity.default is None and dimension(quantity.unit) == dimension("mm"):
        # A keyseat has a standard radius. But a missing bore must not decide that a shaft is solid.
        return any(not quantities[one.name].is_numeric for one in askers)
    return bool(askers)


def _has_no_effect(value: object) -> bool:
    """A rule that gives a factor of 1 or a stress of 0 has found nothing in the row to work on."""
    if not isinstance(value, np.ndarray) or value.dtype == bool:
        return isinstance(value, float) and value in _WITHOUT_EFFECT
    rows = np.isin(value, _WITHOUT_EFFECT)
    if rows.any() and not rows.all():
        raise MixedRowsError(rows)
    return bool(rows.all())
