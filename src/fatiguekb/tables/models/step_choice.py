"""Which of a model's steps the user names."""

from collections.abc import Sequence

from fatiguekb.errors import BadValueError
from fatiguekb.names import fold
from fatiguekb.tables.models.model_table import Step
from fatiguekb.units.typography import quoted

EVERY, LAST = "all", "last"
_MOST_LISTED = 12


def chosen_steps(steps: Sequence[Step], names: Sequence[str]) -> list[Step]:
    """One step, the two ends of a cycle, or for `all` every step. There may be no steps to choose from."""
    if len(names) > 2:
        raise BadValueError(f"{len(names)} steps are named", "Name one, or two as the ends of a cycle")
    if names and not steps:
        raise BadValueError("A step is named, but the table has no column of steps", "Leave out --step")
    if is_every(names) or (not names and len(steps) < 2):
        chosen = list(steps)
    elif not names:
        mend = "Name one with --step, or two as the ends of a cycle, or check each by itself with --step all"
        raise BadValueError(f"The file holds {len(steps)} sets of results: {listed(steps)}", mend)
    else:
        chosen = [_step_named(name, steps) for name in names]
        if len(set(chosen)) < len(chosen):
            raise BadValueError(f"Both ends of the cycle are {chosen[0].label}", "Name two different steps")
    for step in chosen:
        if step.refusal:
            raise step.refusal
    return chosen


def is_every(names: Sequence[str]) -> bool:
    return list(map(fold, names)) == [EVERY]


def listed(steps: Sequence[Step]) -> str:
    """Each step as it may be named, and what it is."""
    firsts = [step.key[0] for step in steps]
    shown = steps if len(steps) <= _MOST_LISTED else [*steps[: _MOST_LISTED - 1], steps[-1]]
    names = ("/".join(step.key) if firsts.count(step.key[0]) > 1 else step.key[0] for step in shown)
    texts = [
        f'"{name}"' + f" ({step.label})" * (name not in (step.label, ""))
        for name, step in zip(names, shown, strict=True)
    ]
    return "; ".join([*texts[:-1], *["..."] * (len(steps) > _MOST_LISTED), *texts[-1:]])


def _step_named(name: str, steps: Sequence[Step]) -> Step:
    """A step with several increments is taken at its last. A number counts the steps, unless they have numbers."""
    firsts = list(dict.fromkeys(step.key[0] for step in steps))
    wanted = _plain(name)
    exact = [step for step in steps if wanted in (_plain(step.label), "/".join(map(_plain, step.key)))]
    first = next((one for one in firsts if wanted in (_plain(one), f"step{_plain(one)}")), None)
    if first is None and wanted.isdecimal() and not any(_plain(one)[:1].isdecimal() for one in firsts):
        first = next((one for one in firsts if _plain(one) == f"step{wanted}"), None)
        is_counted = 0 < int(wanted) <= len(firsts) and not any(_plain(one)[4:].isdecimal() for one in firsts)
        first = firsts[int(wanted) - 1] if first is None and is_counted else first
    found = exact or [step for step in steps if step.key[0] == first] or (steps if wanted == LAST else ())
    if not found:
        raise BadValueError(f"There is no step {quoted(name)}", f"Name one of: {listed(steps)}")
    return found[-1]


def _plain(name: str) -> str:
    try:
        return f"{float(name):.12g}"
    except ValueError:
        return fold(name)
