"""Declarations that a method lacks, and those that its rules and quantities contradict."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from fatiguekb.cases.reader import table_keys
from fatiguekb.damage.cycle_gaps import cycle_gaps
from fatiguekb.errors import BadValueError
from fatiguekb.evaluation.plan import Plans
from fatiguekb.formulas import Formula
from fatiguekb.names import suggestion
from fatiguekb.packtools.lint.circular_rules import reachable
from fatiguekb.packtools.lint.dimensions import condition_faults
from fatiguekb.packtools.lint.names_and_types import CONDITION, NUMBER, formula_faults
from fatiguekb.packtools.lint.pack_faults import PackFault, Place
from fatiguekb.rules.declarations import Studies
from fatiguekb.rules.declarations.charts import CasePoint, Chart, FactorDiagram, Mark, MeanAmplitudeDiagram, SnDiagram
from fatiguekb.rules.declarations.cycle import Cycle
from fatiguekb.rules.method import Method
from fatiguekb.rules.pack_format import Strict
from fatiguekb.spectra.spectrum import load_tables
from fatiguekb.units import dimension

_CONDITIONS = ("when", "main", "exact", "bent_flatwise", "width_upright", "amplitudes_grow", "means_grow")
# Such a fault has a key, a problem and a mend. The checker adds the file.
_misdeclared = partial(PackFault, "", kind="declaration")


def missing_declarations(method: Method) -> Iterator[PackFault]:
    declared = method.stated.answer if method.stated else {}
    compared = {one.name: one for one in method.requirements}
    for name in dict.fromkeys((*compared, *method.answers)):
        if name in compared and name not in declared:
            _, safe, limit, _ = compared[name]
            mend = f"Add [answer.{name}] with safe = {safe!r}, limit = {limit!r} and governs = true"
            yield _misdeclared(f"answer.{name}", "The verdict rests on this result, which is not declared", mend)
        elif name not in declared and method.quantities[name].is_numeric:
            mend = f"Add [answer.{name}] with safe = 'higher' or 'lower'"
            yield _misdeclared(f"answer.{name}", "Nothing says which way this headline result is safe", mend)
    yield from _lacking_in_cycle(method)


def false_declarations(method: Method) -> Iterator[PackFault]:
    if method.stated is None:
        return
    quantities, tables = method.quantities, table_keys(method)
    for name, answer in method.stated.answer.items():
        key, compared = f"answer.{name}", [one for one in method.requirements if one.name == name]
        limit = quantities.get(answer.limit) if isinstance(answer.limit, str) else None
        if not quantities[name].is_numeric or (limit and not limit.is_numeric):
            yield _misdeclared(key, "An answer and its limit must be numbers", "Name other quantities")
        elif limit and dimension(limit.unit) != dimension(quantities[name].unit):
            yield _misdeclared(key, f"Its limit, {answer.limit}, has another dimension", "Name another limit")
        elif any(one.safe != answer.safe for one in compared):
            yield _misdeclared(key, f"The verdict fails a case for a {answer.safe} value", "Correct `safe`")
        elif answer.governs and compared and all(one.limit != answer.limit for one in compared):
            yield _misdeclared(key, f"The verdict compares it with {compared[0].limit}", "Make that its `limit`")
    yield from _false_studies(method, method.stated.study)
    with suppress(BadValueError):  # a wrong unit is reported at its quantity
        yield from _false_diagrams(method)
        yield from _false_track_record(method)
    for name, words in method.stated.words.choices.items():
        for choice in words.keys() - set(quantities[name].choices):
            mend = suggestion(choice, quantities[name].choices)
            yield _misdeclared("words.choices", f"{name} has no choice {choice}", mend)
    for table, form in method.stated.form.items():
        known = tables.get(table, form.keys if table in tables[""] else ())
        for key in form.keys.keys() - set(known):
            yield _misdeclared(f"form.{table}", f"A case has no key {table}.{key}", suggestion(key, known))
        for when in filter(None, (entry.when for entry in (form, *form.keys.values()))):
            for name in {*when.names, *when.probed} - quantities.keys():
                yield _misdeclared(f"form.{table}", f"{name} is not a declared quantity", suggestion(name, quantities))


def _false_studies(method: Method, study: Studies) -> Iterator[PackFault]:
    answers = method.declarations.answer
    for key in ("ranked", "ranked_unloaded", "tie_breaks"):
        for name in (name for name in getattr(study, key) if name not in answers):
            yield _misdeclared(f"study.{key}", f"Nothing says which way {name} is safe", f"Add [answer.{name}]")
    if study.variants and not ((varied := method.quantities[study.variants]).key and varied.choices):
        yield _misdeclared("study.variants", f"{study.variants} is not an input with choices", "Name one that is")
    modes = {answer.mode for answer in method.declarations.governing.values()}
    for mode in sorted(study.modes.keys() - modes):
        yield _misdeclared("study.modes", f"No governing answer has the mode {mode}", suggestion(mode, modes))


def _false_diagrams(method: Method) -> Iterator[PackFault]:
    for kind, declared in method.declarations.diagram:
        key = f"diagram.{kind}"
        for name, diagram in declared.items() if isinstance(declared, dict) else [(kind, declared)]:
            faults = list(_mistyped(diagram, method))
            if not faults and isinstance(diagram, (SnDiagram, MeanAmplitudeDiagram, FactorDiagram)):
                faults += _wrong_dimensions(diagram, method) or _false_curves(diagram, method)
            yield from (_misdeclared(key, f"In the diagram {name}: {problem}", mend) for problem, mend in faults)


def _false_track_record(method: Method) -> Iterator[PackFault]:
    if (record := method.declarations.track_record) is None:
        return
    for key, part in record:
        entries = tuple(part.values()) if isinstance(part, dict) else part
        yield from (_misdeclared(f"track_record.{key}", *words) for words in _mistyped(entries, method, key))
    for work in sorted({work for kind in record.kind.values() for work in kind.works} - method.works.keys()):
        yield _misdeclared("track_record.kind", f"{work} is not a listed work", f"Add [work.{work}] with its citation")


def _mistyped(part: object, method: Method, key: str = "") -> Iterator[tuple[str, str]]:
    """Conditions that are none, and places and quantities that are not numbers, anywhere in a declaration."""
    if isinstance(part, Formula) or key in ("quantity", "amplitude", "root_radius"):
        formula, place = part if isinstance(part, Formula) else Formula(str(part or 1)), Place("", key)
        wanted = CONDITION if key in _CONDITIONS else NUMBER
        faults = formula_faults(formula, wanted, method, place) or condition_faults(formula, method.quantities, place)
        yield from ((one.problem, one.mend) for one in faults)
    elif isinstance(part, (Strict, tuple)):
        for inner_key, inner in part if isinstance(part, Strict) else ((key, item) for item in part):
            yield from _mistyped(inner, method, inner_key)


def _wrong_dimensions(diagram: Chart | FactorDiagram, method: Method) -> list[tuple[str, str]]:
    """Whatever is placed along an axis must be in the unit of the axis."""
    along: list[tuple[Formula | str | None, str]] = []
    if isinstance(diagram, FactorDiagram):
        along.append((diagram.end.quantity, diagram.start.quantity))
    else:
        x, y = diagram.x.quantity, diagram.y.quantity
        points: list[Mark | CasePoint] = [*diagram.marks, *diagram.points]
        along += ((place, x) for place in (*diagram.x.covers, *(point.x for point in points)))
        along += ((place, y) for place in (*diagram.y.covers, *(point.y for point in points)))
    if isinstance(diagram, SnDiagram):
        if method.quantities[x].type != "cycles" or method.quantities[y].type == "cycles":
            return [(f"It draws {y} against {x}", 'Put a quantity of type "cycles" on x, and a stress on y')]
        along += ((end, x) for line in diagram.lines for end in (line.start, line.end))
    elif isinstance(diagram, MeanAmplitudeDiagram):
        envelope, peak = diagram.envelope, diagram.peak.quantity if diagram.peak else None
        along += ((place, y) for place in (x, peak, diagram.breaks_at, envelope.amplitude, envelope.ends_at))
        along += [(envelope.limit, envelope.quantity)]
    texts = ((place.text if isinstance(place, Formula) else place, axis) for place, axis in along if place)
    return [
        (f"{text} is not in the unit of {axis}", "Name a quantity of the same dimension")
        for text, axis in texts
        if any(condition_faults(Formula(f"({text}) < {axis}"), method.quantities, Place("", "")))
    ]


def _false_curves(diagram: SnDiagram | MeanAmplitudeDiagram | FactorDiagram, method: Method) -> list[tuple[str, str]]:
    """Curves that do not depend on their axes, and an envelope whose safe side is the wrong one."""
    faults, plans = [], Plans.of(method, "SI")
    reads = {name: [read for plan in plans[name] for read in plan.mentions] for name in method.candidates}
    for name, over in diagram.traces():
        behind = reachable([name], reads)[1:]
        mend = "Name the quantities that its rules read"
        faults += [(f"{name} does not depend on {axis}", mend) for axis in over if axis not in behind]
    if isinstance(diagram, MeanAmplitudeDiagram):
        answer = method.declarations.answer.get(diagram.envelope.quantity)
        if answer and answer.safe != diagram.envelope.safe:
            faults.append((f"A {answer.safe} {diagram.envelope.quantity} is the safe one", "Correct `safe`"))
    return faults


def _lacking_in_cycle(method: Method) -> Iterator[PackFault]:
    """What [cycle] and the rules need of each other and do not have."""
    cycle = method.declarations.cycle or Cycle.model_construct(flag="", severity="")
    life, asked = cycle.life, cycle.asked
    for rule in (entry.rule for entry in method.rules.values() if entry.rule.model):
        needs = {
            "cycle-sum": ("flag", cycle.flag),
            "miner-sum": ("life and damage", life and cycle.damage),
            "worst-row": (f"{rule.provides} among its worst", rule.provides in cycle.kept),
            "cycles-to-failure": ("life and asked.limit", life and asked.limit),
            "load-factor-search": ("life, asked.passes and asked.limit", life and asked.passes and asked.limit),
            "manson-sequence": ("life and manson", life and cycle.manson),
        }
        keys, is_declared = needs.get(rule.model, ("", True))
        if not is_declared:
            yield _misdeclared("cycle", f"The rule {rule.id} names the model {rule.model}", f"Give [cycle] {keys}")
    if not cycle.flag or cycle.refusal:
        return
    yield from (_misdeclared("cycle", gap.message, gap.mend) for gap in cycle_gaps(method, cycle))
    yield from (_misdeclared("cycle", *words) for words in _mistyped(cycle, method))
    for name in filter(None, (*cycle.kept, *cycle.lives, "" if cycle.curves else cycle.damage)):
        if not any(entry.rule.model for entry in method.candidates.get(name, ())):
            mend = f"Add one with model = {'worst-row' if name in cycle.kept else 'miner-sum'!r}"
            yield _misdeclared("cycle", f"No rule gives {name} from all the rows of a spectrum", mend)
    for name in filter(None, (cycle.flag, *dict(cycle.told).values())):
        if method.quantities[name].role != "input" or method.quantities[name].key:
            yield _misdeclared("cycle", f"{name} is set by the spectrum", "Make it an input with no key")
    if method.quantities[cycle.flag].default is not False:
        yield _misdeclared("cycle.flag", f"{cycle.flag} must be false for a constant load", "Give it default = false")
    if life and method.quantities[life].type != "cycles":
        yield _misdeclared("cycle.life", f"{life} is no number of cycles", "Name a quantity with type = 'cycles'")
    if not load_tables(method):
        yield _misdeclared("cycle", "No load takes a cycle", "Add an input with a key such as load.axial.range")
