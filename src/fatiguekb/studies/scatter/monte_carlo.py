"""Works the samples through the case's rules, and sums up what becomes of them in the `scatter` section."""

import operator
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Literal

import numpy as np
from scipy.special import betaincinv

from fatiguekb import limits
from fatiguekb.cases.case import Case, Input, pinned
from fatiguekb.cases.study_settings import SAMPLES, SEED, setting
from fatiguekb.damage import calculate_plain
from fatiguekb.errors import Fault, InputError
from fatiguekb.evaluation.calculation import Calculation, json_value
from fatiguekb.evaluation.notices import Notice, in_sentence
from fatiguekb.evaluation.rows import Floats, in_groups
from fatiguekb.evaluation.working import work
from fatiguekb.formulas import arrays
from fatiguekb.formulas.masks import Mask
from fatiguekb.progress import long_work
from fatiguekb.rules.declarations import Declarations, Strength
from fatiguekb.studies.payloads import Counted, Number, Probability, Scatter, Scattered
from fatiguekb.studies.scatter.sampling import draw
from fatiguekb.version import Conventions

EITHER = "either"
# Percentiles and charts come from the first so many samples, which keeps memory level. Failures count in all.
KEPT_SAMPLES = 2_000_000
_NO_ANSWER = "no-answer"
CONFIDENCE = 0.95
USUAL_SAMPLES, SPECTRUM_SAMPLES, MOST_SPECTRUM_SAMPLES = 100_000, 1_000, 100_000
USUAL_SEED = 1
_PERCENTILES = (0.1, 1, 5, 10, 50, 90)  # counted from the unsafe end
_FEWEST_BEYOND = 5  # a percentile with fewer samples on its unsafe side is left out
_CHART_POINTS = 300
_SAMPLED_BY_V0_1 = "fatigue_safety_factor"  # that release sampled no method without it
_MEDIAN = 0.5


@dataclass
class Tally:
    """What has become of the samples so far."""

    declarations: Declarations
    failing: dict[str, float | str]  # the answers that are judged, each with what it fails at
    names: list[str]  # the quantities to collect
    failures: Counter[str] = field(default_factory=Counter)
    refused: Counter[str] = field(default_factory=Counter)  # by the first cause of each sample
    warned: Counter[str] = field(default_factory=Counter)
    examples: dict[str, str] = field(default_factory=dict)
    kept: defaultdict[str, list[Floats]] = field(default_factory=lambda: defaultdict(list))
    evaluated: int = 0

    def add(self, results: dict[str, Floats]) -> None:
        """`results` holds NaN for the samples that have been counted as refused."""
        good = ~np.isnan(results[self.names[0]])
        results = {name: values[good] for name, values in results.items()}
        failed: dict[str, Mask] = {}
        for name, limit in self.failing.items() if good.any() else ():
            answer, level = self.declarations.answer[name], results[limit] if isinstance(limit, str) else limit
            # Compared as a rule would, so that a value on its limit does not fail by rounding.
            rows = arrays.OPERATIONS["<" if answer.safe == "higher" else ">"](results[name], level)
            failed[answer.mode or name] = failed.get(answer.mode or name, False) | rows
        if len(failed) > 1:
            failed[EITHER] = reduce(operator.or_, failed.values())
        count = int(np.count_nonzero(good))
        for mode, rows in failed.items():
            self.failures[mode] += int(np.count_nonzero(np.broadcast_to(rows, count)))
        if self.evaluated < KEPT_SAMPLES:
            for name, values in results.items():
                self.kept[name].append(values[: KEPT_SAMPLES - self.evaluated])
        self.evaluated += count

    def count(self, counter: Counter[str], finding_id: str, samples: int, example: str) -> None:
        counter[finding_id] += samples
        self.examples.setdefault(finding_id, example)

    def listed(self, counter: Counter[str]) -> list[Counted]:
        return [Counted(id=key, samples=count, example=self.examples[key]) for key, count in counter.most_common()]


def tally_rows(calculation: Calculation, samples: dict[str, Floats], fixed: Mapping[str, float], tally: Tally) -> None:
    size, system = len(next(iter(samples.values()))), calculation.case.units
    results = {name: np.full(size, np.nan) for name in tally.names}
    for rows, working in in_groups(calculation.evaluation, {**samples, **fixed}, work):
        count = size if isinstance(rows, slice) else len(rows)
        found = {name: step.value if (step := working.needed.get(name)) else None for name in tally.names}
        if refusals := working.refusals:
            tally.count(tally.refused, refusals[0].id, count, refusals[0].words(system)[0])
        elif lacking := [name for name, value in found.items() if value is None]:
            tally.count(tally.refused, _NO_ANSWER, count, f"The rules give no {lacking[0]}")
        else:
            for name, value in found.items():
                results[name][rows] = value
            masks: dict[str, Mask] = {}
            for notice in working.notices:
                if notice.level == "warning":
                    masks[notice.id] = masks.get(notice.id, False) | notice.rows
                    tally.examples.setdefault(notice.id, notice.words(system, int(np.argmax(notice.rows)))[0])
            tally.warned.update({key: int(np.broadcast_to(mask, count).sum()) for key, mask in masks.items()})
    tally.add(results)


def tally_each(calculation: Calculation, samples: dict[str, Floats], fixed: Mapping[str, float], tally: Tally) -> None:
    """One sample at a time, for blocks and histories, which use the arrays for their own cycles."""
    size = len(next(iter(samples.values())))
    results = {name: np.full(size, np.nan) for name in tally.names}
    for row in range(size):
        case = replace(calculation.case, waivers={})
        for name, value in ({name: float(values[row]) for name, values in samples.items()} | dict(fixed)).items():
            case = pinned(case, name, value)
        try:
            one = calculate_plain(case, calculation.evaluation.models)
        except InputError as error:
            tally.count(tally.refused, error.faults[0].key, 1, error.faults[0].problem)
            continue
        if lacking := [name for name in tally.names if name not in one.values]:
            tally.count(tally.refused, _NO_ANSWER, 1, f"The rules give no {lacking[0]}")
            continue
        for name in tally.names:
            results[name][row] = one.values[name]
        for finding in one.open_warnings:
            tally.count(tally.warned, finding.id, 1, finding.message)
    tally.add(results)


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
    with long_work("Samples") as advance:
        done = 0
        for chunk in draw(scattered, samples, seed):
            (tally_each if case.spectra else tally_rows)(calculation, chunk, treatment.overrides, tally)
            if (done := done + len(next(iter(chunk.values())))) < samples:
                advance(done, samples)
    if not tally.evaluated:
        keys = ", ".join(stated.key for stated in scattered.values())
        problem = f"No sample can be calculated: {tally.examples[next(iter(tally.refused))]}"
        raise InputError(Fault(case.file, keys, problem, "Check the size of the scatter"))
    columns = {name: np.sort(np.concatenate(tally.kept[name])) for name in names}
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


@dataclass(frozen=True)
class Treatment:
    """`sampled`: the strength scatters about its mean. `fixed`: it stays put. None: the method declares no strength."""

    strength: Literal["sampled", "fixed"] | None
    through: list[str] = field(default_factory=list)  # the inputs that carry its scatter
    overrides: dict[str, float] = field(default_factory=dict)


def choose_treatment(calculation: Calculation, scattered: Collection[str]) -> Treatment:
    """Keep the scatter of the fatigue strength from being counted twice: once sampled, and once by a factor."""
    case = calculation.case
    if (strength := case.method.declarations.study.strength) is None:
        return Treatment(None)
    through = [name for name in _strength_chain(calculation, strength) if name in scattered]
    factor, median = strength.factor, {strength.reliability: _MEDIAN} if strength.reliability else {}
    if factor and factor in scattered and factor in calculation.needed:
        if through:
            problem = f"It scatters, and so does {through[0]}: the scatter of the strength would count twice"
            raise InputError(Fault(case.file, case.inputs[factor].key, problem, "Keep one of the two distributions"))
        return Treatment("sampled", [factor], median)
    if not through:
        return Treatment("fixed")
    # At 50 % a fitted material uses its median line. The factor is set too, since the case may have given it.
    overrides = median | ({factor: 1.0} if factor else {})
    return Treatment("sampled", through, {name: one for name, one in overrides.items() if name in calculation.steps})


def _strength_chain(calculation: Calculation, strength: Strength) -> list[str]:
    """The fatigue strength and the strengths it is made from. One that only sets a factor is not among them."""
    case, steps = calculation.case, calculation.steps
    chain = [name for name in [strength.at_life] if name and name in case.inputs]
    if not chain and case.document.conventions > Conventions.V0_1:
        chain = _given_line(calculation, strength)
    chain = chain or [name for name in [strength.limit] if name and name in steps]
    quantities = case.method.quantities
    units = {quantities[name].unit for name in (strength.limit, strength.at_life, *strength.static) if name}
    for name in chain:
        used = calculation.inputs_of(steps[name]) if name in steps else ()
        chain += [read for read in used if quantities[read].unit in units and read not in chain]
    return chain + [name for name in strength.deviates if name in calculation.needed]


def _given_line(calculation: Calculation, strength: Strength) -> list[str]:
    """The given values that place the S-N line, where the strength is read off it and not at its limit."""
    case, line = calculation.case, list(filter(None, (strength.coefficient, *strength.line)))
    given = [name for name in line if name in case.inputs and name in calculation.needed]
    # With an estimated limit, the strength's factor carries scatter that these values do not.
    if not given or (strength.coefficient not in given and strength.limit not in case.inputs):
        return []
    with_limit = list(filter(None, (strength.limit, *given)))
    if case.spectra:
        return with_limit
    step = calculation.steps.get(strength.at_life or "")
    formula = step.application.branch.formula if step and step.application is not None else None
    if formula is None or set(line).isdisjoint(formula.names):
        return []
    return given if strength.coefficient in given else with_limit
