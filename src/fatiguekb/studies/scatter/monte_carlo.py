"""The run from end to end, and the `scatter` section that sums it up."""

from typing import Any

import numpy as np
from scipy.special import betaincinv

from fatiguekb import limits
from fatiguekb.cases.case import Case, Input
from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.calculation import Calculation, json_value
from fatiguekb.evaluation.rows import Floats
from fatiguekb.evaluation.trace import Notice
from fatiguekb.studies.scatter.reliability import Treatment, choose_treatment
from fatiguekb.studies.scatter.sample_counts import FATIGUE, YIELD, Tally, tally_each, tally_rows
from fatiguekb.studies.scatter.sampling import draw

CONFIDENCE = 0.95
SAMPLES, SPECTRUM_SAMPLES, MOST_SPECTRUM_SAMPLES = 100_000, 1_000, 100_000
SEED = 1
LIVES = ("life", "repeats", "remaining_cycles")
_PERCENTILES = (0.1, 1, 5, 10, 50, 90)
_FEWEST_BELOW = 5  # a percentile with fewer samples below it is left out
_CHART_POINTS = 300
_STATIC = ("ultimate_strength", "ultimate_strength_at_temperature", "hardness")
_SETTINGS = ("samples", "seed", "reliability", "required_safety_factor")


def add_scatter(calculation: Calculation) -> None:
    case = calculation.case
    scattered = {name: stated for name, stated in case.inputs.items() if stated.spread}
    samples, seed = _settings(case, scattered)
    if FATIGUE not in calculation.values:
        message = "Inputs scatter, but the case gives no fatigue safety factor, so nothing was sampled"
        calculation.add_notices([Notice("scatter-not-run", "warning", FATIGUE, message, "Add what it lacks")])
        return
    treatment = choose_treatment(calculation, scattered)
    tally = Tally([name for name in (FATIGUE, YIELD, *LIVES) if name in calculation.needed & calculation.values.keys()])
    for chunk in draw(scattered, samples, seed):
        (tally_each if case.spectra else tally_rows)(calculation, chunk, treatment.overrides, tally)
    if not tally.evaluated:
        keys = ", ".join(stated.key for stated in scattered.values())
        problem = f"No sample can be calculated: {tally.examples[next(iter(tally.refused))]}"
        raise InputError(Fault(case.file, keys, problem, "Check the size of the scatter"))
    columns = {name: np.sort(tally.column(name)) for name in tally.names}
    unevaluated = samples - tally.evaluated
    nominal = {finding.id for finding in calculation.findings}
    calculation.sections["scatter"] = {
        "samples": samples,
        "seed": seed,
        "confidence": CONFIDENCE,
        "inputs": [_input_entry(calculation, name, stated) for name, stated in scattered.items()],
        "strength": treatment.strength,
        "strength_inputs": treatment.through,
        "set_in_run": treatment.overrides,
        "evaluated": tally.evaluated,
        "probability_of_failure": {
            mode: {
                "value": failures / tally.evaluated,
                "failures": failures,
                "interval": exact_interval(failures, unevaluated, samples),
            }
            for mode, failures in tally.failures.items()
        },
        "percentile_samples": len(columns[FATIGUE]),
        "percentiles": {name: _percentiles(values) for name, values in columns.items()},
        "not_evaluated": [_counted(tally, key, count) for key, count in tally.refused.most_common()],
        "warnings": [_counted(tally, key, count) for key, count in tally.warned.most_common() if key not in nominal],
    }
    calculation.details["scatter"] = {name: _curve(values) for name, values in columns.items()}
    calculation.add_notices(_notices(calculation, treatment))


def exact_interval(failures: int, unknown: int, samples: int) -> list[float]:
    """Clopper and Pearson's. Samples of unknown fate count as safe at its lower end and as failed at its upper."""
    tail, most = (1 - CONFIDENCE) / 2, failures + unknown
    low = float(betaincinv(failures, samples - failures + 1, tail)) if failures else 0.0
    high = float(betaincinv(most + 1, samples - most, 1 - tail)) if most < samples else 1.0
    return [low, high]


def _settings(case: Case, scattered: dict[str, Input]) -> tuple[int, int]:
    stated = {name: case.inputs[name] for name in _SETTINGS if name in case.inputs}
    faults = [
        Fault(case.file, one.key, "This is a choice, which cannot scatter", "Keep just the value")
        for name, one in stated.items()
        if name in scattered
    ]
    usual, most = (SPECTRUM_SAMPLES, MOST_SPECTRUM_SAMPLES) if case.spectra else (SAMPLES, limits.SCATTER_SAMPLES)
    numbers = {
        name: stated[name].value if name in stated else one for name, one in (("samples", usual), ("seed", SEED))
    }
    for name, number in numbers.items():
        if number != int(number):
            faults.append(Fault(case.file, stated[name].key, f"{number} is not a whole number", "Round it"))
    if numbers["samples"] > most:
        problem = f"A run{' with blocks or a history' if case.spectra else ''} takes at most {most} samples"
        faults.append(Fault(case.file, stated["samples"].key, problem, "Ask for fewer"))
    if faults:
        raise InputError(faults)
    return int(numbers["samples"]), int(numbers["seed"])


def _input_entry(calculation: Calculation, name: str, stated: Input) -> dict[str, Any]:
    assert stated.spread is not None
    return {
        "name": name,
        "key": stated.key,
        "distribution": stated.spread.distribution,
        "mean": stated.value,
        "tolerance" if stated.spread.distribution == "uniform" else "deviation": stated.spread.size,
        "unit": calculation.case.method.quantities[name].unit,
    }


def _counted(tally: Tally, key: str, count: int) -> dict[str, Any]:
    return {"id": key, "samples": count, "example": tally.examples[key]}


def _percentiles(ordered: Floats) -> dict[str, Any]:
    """Each is a sample's own value: nothing can be interpolated between a finite life and an infinite one."""
    shares = [share for share in _PERCENTILES if len(ordered) * share / 100 >= _FEWEST_BELOW]
    return {f"{share:g}": json_value(float(np.percentile(ordered, share, method="inverted_cdf"))) for share in shares}


def _curve(ordered: Floats) -> tuple[Floats, Floats]:
    """Points of the cumulative distribution, closer together in the lower tail."""
    ranks = np.geomspace(1, len(ordered), _CHART_POINTS).round().astype(int)
    ranks = np.union1d(ranks, np.linspace(1, len(ordered), _CHART_POINTS).astype(int))
    return ordered[ranks - 1], ranks / len(ordered)


def _notices(calculation: Calculation, treatment: Treatment) -> list[Notice]:
    section, notices = calculation.sections["scatter"], []
    samples = section["samples"]
    if refused := section["not_evaluated"]:
        message = (
            f"{samples - section['evaluated']} of {samples} samples are impossible or outside a rule's range, and "
            f"could not be calculated. For example: {refused[0]['example']}"
        )
        mend = "The confidence interval allows for their having failed. A lognormal or a tolerance may suit better"
        notices.append(Notice("scatter-not-evaluated", "warning", FATIGUE, message, mend))
    if section["warnings"]:
        counts = ", ".join(f"{one['id']} in {one['samples']}" for one in section["warnings"])
        message = f"Some of the {samples} samples raise warnings that the mean values do not: {counts}"
        notices.append(Notice("scatter-sample-warnings", "note", FATIGUE, message))
    if treatment.strength == "fixed":
        message = "The scatter of the fatigue strength is not sampled, so the probability of failure leaves it out"
        mend = "Give a distribution to the fatigue strength, or to the strength that it is estimated from"
        notices.append(Notice("scatter-strength-fixed", "warning", FATIGUE, message, mend))
    elif all(name in _STATIC for name in treatment.through):
        message = (
            "The fatigue strength scatters only with the static strength that it is estimated from. Its own scatter "
            "is left out, and so is the reliability factor, so the probability of failure may be much too low"
        )
        mend = "Give material.fatigue_strength, or specimen_endurance_limit under [given], a distribution"
        notices.append(Notice("scatter-static-strength-only", "warning", FATIGUE, message, mend))
    for one in section["inputs"]:
        if one["name"] not in calculation.needed:
            message = f"The scatter of {one['key']} has no effect: nothing in this case uses it"
            notices.append(Notice(f"scatter-{one['name'].replace('_', '-')}-unused", "note", one["name"], message))
    return notices
