"""The run from end to end, and the `scatter` section that sums it up."""

from collections.abc import Iterator

import numpy as np
from scipy.special import betaincinv

from fatiguekb import limits
from fatiguekb.cases.case import Case, Input
from fatiguekb.cases.study_settings import SAMPLES, SEED, setting
from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.calculation import Calculation, json_value
from fatiguekb.evaluation.notices import Notice, in_sentence
from fatiguekb.evaluation.rows import Floats
from fatiguekb.studies.payloads import Number, Probability, Scatter, Scattered
from fatiguekb.studies.scatter.reliability import choose_treatment
from fatiguekb.studies.scatter.sample_counts import Tally, tally_each, tally_rows
from fatiguekb.studies.scatter.sampling import draw
from fatiguekb.version import Conventions

CONFIDENCE = 0.95
USUAL_SAMPLES, SPECTRUM_SAMPLES, MOST_SPECTRUM_SAMPLES = 100_000, 1_000, 100_000
USUAL_SEED = 1
_PERCENTILES = (0.1, 1, 5, 10, 50, 90)  # counted from the unsafe end
_FEWEST_BEYOND = 5  # a percentile with fewer samples on its unsafe side is left out
_CHART_POINTS = 300
_SAMPLED_BY_V0_1 = "fatigue_safety_factor"  # that release sampled no method without it


def add_scatter(calculation: Calculation) -> None:
    """Run the samples, and add the section and its findings to the calculation."""
    case, declarations = calculation.case, calculation.case.method.declarations
    scattered = {name: stated for name, stated in case.inputs.items() if stated.spread}
    samples, seed = _settings(case, scattered)
    failing = declarations.failing
    first = _SAMPLED_BY_V0_1 if case.document.conventions == Conventions.V0_1 else next(iter(failing), "")
    known = calculation.needed & calculation.values.keys()
    judged = {name: at for name, at in failing.items() if name in known and (not isinstance(at, str) or at in known)}
    if first not in judged:
        calculation.add_notices([_not_run(case, first)])
        return
    treatment = choose_treatment(calculation, scattered)
    names = list(dict.fromkeys((*judged, *(name for name in declarations.ranked if name in known))))
    tally = Tally(declarations, judged, [*names, *(at for at in judged.values() if isinstance(at, str))])
    for chunk in draw(scattered, samples, seed):
        (tally_each if case.spectra else tally_rows)(calculation, chunk, treatment.overrides, tally)
    if not tally.evaluated:
        keys = ", ".join(stated.key for stated in scattered.values())
        problem = f"No sample can be calculated: {tally.examples[next(iter(tally.refused))]}"
        raise InputError(Fault(case.file, keys, problem, "Check the size of the scatter"))
    columns = {name: np.sort(tally.column(name)) for name in names}
    falling = {name for name in names if case.method.safe_way(name) == "lower"}
    unknown, nominal = samples - tally.evaluated, {finding.id for finding in calculation.findings}
    section = calculation.sections["scatter"] = Scatter(
        samples=samples,
        seed=seed,
        confidence=CONFIDENCE,
        inputs=[_input_entry(case, name, stated) for name, stated in scattered.items()],
        strength=treatment.strength,
        strength_inputs=treatment.through,
        set_in_run=treatment.overrides,
        evaluated=tally.evaluated,
        probability_of_failure={
            mode: Probability(value=n / tally.evaluated, failures=n, interval=exact_interval(n, unknown, samples))
            for mode, n in tally.failures.items()
        },
        percentile_samples=len(columns[first]),
        percentiles={name: _percentiles(values, name in falling) for name, values in columns.items()},
        not_evaluated=tally.listed(tally.refused),
        warnings=[one for one in tally.listed(tally.warned) if one["id"] not in nominal],
    )
    calculation.details["scatter"] = {
        name: _curve(values[::-1] if name in falling else values) for name, values in columns.items()
    }
    calculation.add_notices(list(_notices(calculation, section, first)))


def exact_interval(failures: int, unknown: int, samples: int) -> list[float]:
    """The Clopper-Pearson interval. Samples of unknown fate count as safe at one end and as failed at the other."""
    tail, most = (1 - CONFIDENCE) / 2, failures + unknown
    low = float(betaincinv(failures, samples - failures + 1, tail)) if failures else 0.0
    high = float(betaincinv(most + 1, samples - most, 1 - tail)) if most < samples else 1.0
    return [low, high]


def _settings(case: Case, scattered: dict[str, Input]) -> tuple[int, int]:
    """The number of samples and the seed. Neither they nor a requirement may scatter."""
    declarations = case.method.declarations
    choices = {*declarations.chosen_limits, declarations.study.strength and declarations.study.strength.reliability}
    faults = [
        Fault(case.file, one.key, "This is a choice, which cannot scatter", "Keep just the value")
        for name, one in scattered.items()
        if name in choices or one.key in (SAMPLES, SEED)
    ]
    usual, most = (SPECTRUM_SAMPLES, MOST_SPECTRUM_SAMPLES) if case.spectra else (USUAL_SAMPLES, limits.SCATTER_SAMPLES)
    numbers = {SAMPLES: usual, SEED: USUAL_SEED}
    numbers |= {key: stated.value for key in numbers if (stated := setting(case, key))}
    for key, number in numbers.items():
        if number != int(number):
            faults.append(Fault(case.file, key, f"{number} is not a whole number", "Round it"))
    if numbers[SAMPLES] > most:
        problem = f"A run{' with blocks or a history' if case.spectra else ''} takes at most {most} samples"
        faults.append(Fault(case.file, SAMPLES, problem, "Ask for fewer"))
    if faults:
        raise InputError(faults)
    return int(numbers[SAMPLES]), int(numbers[SEED])


def _not_run(case: Case, name: str) -> Notice:
    if name:
        quantity = case.method.quantities.get(name)
        why = f"the case gives no {in_sentence(quantity.title) if quantity else name.replace('_', ' ')}"
        mend = "Add what it lacks"
    else:
        why, mend = "the method does not say what counts as failure", "Its pack must declare an answer that governs"
    return Notice("scatter-not-run", "warning", name, f"Inputs scatter, but {why}, so nothing was sampled", mend)


def _input_entry(case: Case, name: str, stated: Input) -> Scattered:
    assert stated.spread is not None
    shape, size, unit = stated.spread.distribution, stated.spread.size, case.method.quantities[name].unit
    if shape == "uniform":
        return Scattered(name=name, key=stated.key, distribution=shape, mean=stated.value, tolerance=size, unit=unit)
    return Scattered(name=name, key=stated.key, distribution=shape, mean=stated.value, deviation=size, unit=unit)


def _percentiles(values: Floats, lower_is_safe: bool) -> dict[str, Number]:
    """Percentiles of the unsafe tail. Each is a sample's own value: none lies between a finite and an endless life."""
    shares = [share for share in _PERCENTILES if len(values) * share / 100 >= _FEWEST_BEYOND]
    shares = [100 - share for share in reversed(shares)] if lower_is_safe else shares
    return {f"{share:g}": json_value(float(np.percentile(values, share, method="inverted_cdf"))) for share in shares}


def _curve(worst_first: Floats) -> tuple[Floats, Floats]:
    """Points of the cumulative distribution, closer together in the unsafe tail."""
    ranks = np.geomspace(1, len(worst_first), _CHART_POINTS).round().astype(int)
    ranks = np.union1d(ranks, np.linspace(1, len(worst_first), _CHART_POINTS).astype(int))
    return worst_first[ranks - 1], ranks / len(worst_first)


def _notices(calculation: Calculation, section: Scatter, about: str) -> Iterator[Notice]:
    samples, strength = section["samples"], calculation.case.method.declarations.study.strength
    if refused := section["not_evaluated"]:
        message = (
            f"{samples - section['evaluated']} of {samples} samples are impossible or outside a rule's range, and "
            f"could not be calculated. For example: {refused[0]['example']}"
        )
        mend = "The confidence interval allows for their having failed. A lognormal or a tolerance may suit better"
        yield Notice("scatter-not-evaluated", "warning", about, message, mend)
    if section["warnings"]:
        counts = ", ".join(f"{one['id']} in {one['samples']}" for one in section["warnings"])
        message = f"Some of the {samples} samples raise warnings that the mean values do not: {counts}"
        yield Notice("scatter-sample-warnings", "note", about, message)
    if strength and section["strength"] == "fixed":
        yield Notice("scatter-strength-fixed", "warning", about, strength.not_sampled)
    elif strength and all(name in strength.static for name in section["strength_inputs"]):
        yield Notice("scatter-static-strength-only", "warning", about, strength.static_only)
    for one in section["inputs"]:
        if one["name"] not in calculation.needed:
            message = f"The scatter of {one['key']} has no effect: nothing in this case uses it"
            yield Notice(f"scatter-{one['name'].replace('_', '-')}-unused", "note", one["name"], message)
