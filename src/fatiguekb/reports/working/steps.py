"""The steps of a calculation as a report prints them, each with its small print."""

import math
from collections.abc import Iterator
from dataclasses import replace

from fatiguekb.errors import sentences
from fatiguekb.evaluation.application import Application, RangeCheck
from fatiguekb.formulas import tree
from fatiguekb.record.embedding import placeless
from fatiguekb.reports.headline import reworded, shown, shown_value
from fatiguekb.reports.maths import typeset
from fatiguekb.reports.maths.boxes import Box
from fatiguekb.reports.maths.digits import USUAL, exactly, whole_if_short
from fatiguekb.reports.provenance import References
from fatiguekb.reports.report import Link, Step, StepGroup, Styled, Text, listed
from fatiguekb.reports.working.outline import OtherBranch, Outline
from fatiguekb.reports.working.substitution import Substitution
from fatiguekb.rules.pack_format import Range
from fatiguekb.units import conversion, convert, format_number, pretty_unit, shown_unit


def step_groups(outline: Outline, references: References, linkable: set[str]) -> list[StepGroup]:
    """The working, by chapter. `linkable` names the quantities with a row among the inputs or assumptions."""
    writer = _StepWriter(outline, references, linkable)
    groups = [StepGroup(title, [writer.step(name) for name in names]) for title, names in outline.groups]
    after = max(outline.numbers.values(), default=0) + 1
    others = [writer.other_load(*pair) for pair in enumerate(outline.other_branches, start=after)]
    return [*groups, StepGroup("Where other loads of the spectrum differ", others)] if others else groups


class _StepWriter:
    def __init__(self, outline: Outline, references: References, linkable: set[str]) -> None:
        self.outline = outline
        self.references = references
        self.linkable = linkable
        self.calculation = outline.calculation
        self.case = outline.calculation.case
        steps = self.calculation.steps
        self.typed = {name for name in steps if steps[outline.real(name)].origin != "rule"}
        # A count of cycles is printed whole too.
        counts = (name for name in steps if outline.quantities[name].type == "cycles")
        self.typed.update(name for name in counts if float(steps[name].value).is_integer())

    def step(self, name: str) -> Step:
        step = self._bare_step(name)
        flags: list[Text] = [
            Styled("strong", f"See the waived warning {finding.id}.")
            if finding.waived
            else Styled("bad", f"See the warning {finding.id}.")
            for finding in self.calculation.findings
            if finding.quantity == name and finding.level == "warning"
        ]
        is_flagged = bool(flags)
        if name in self.outline.for_comparison and name not in self.calculation.needed:
            flags.append("For comparison only.")
        line = "" if flags or step.check else self._as_one_line(name, step)
        title = reworded(self.calculation, step.title)
        return replace(step, title=title, notes=[*step.notes, *flags], line=line, is_flagged=is_flagged)

    def _as_one_line(self, name: str, step: Step) -> Text:
        """All that need be said of a step that changes nothing: a choice, a copy, a zero or a factor of 1."""
        traced, values = self.calculation.steps[name], self.calculation.values
        application, value = traced.application, traced.value
        if application is None:
            return step.statement if traced.origin == "default" else ""
        evidence, formula = application.branch.evidence or application.plan.rule.evidence, application.branch.formula
        is_answer = name in self.outline.declarations.answer or self.outline.quantities[name].headline is not None
        is_doubtful = (
            traced.notices or evidence == "unconfirmed" or any(one.outside for one in application.range_checks)
        )
        if is_answer or is_doubtful or formula is None:
            return ""
        if not isinstance(value, float):
            return "" if step.notes else step.statement
        if not step.equations:
            is_copy = isinstance(formula.tree, tree.Name) and formula.tree.name not in application.plan.locals
            return step.statement if is_copy or (value in (0, 1) and not application.row) else ""
        # One value passes through among zeros and factors of 1, or a zero stays one.
        read = [values.get(one) for one in tree.names_in(formula.tree)]
        is_same = [one for one in read if one not in (0, 1)] == [value] or (value == 0 and 0 in read)
        equation, *more = step.equations
        if more or not is_same or not equation.sides:
            return ""
        return typeset.equals(equation.subject, *equation.sides, equation.result)

    def _bare_step(self, name: str) -> Step:
        outline, traced = self.outline, self.calculation.steps[name]
        step = Step(outline.numbers[name], outline.anchor(name), outline.quantities[name].title)
        if traced.application is not None:
            return self._cited(self._worked(step, name, traced.application), traced.application)
        if traced.origin == "default":
            return replace(step, statement=self._stated(name), source="Default")
        reason = self.case.inputs[name].reason if name in self.case.inputs else ""
        remark = Styled("quiet", f" ({reason})") if reason else ""
        return replace(step, statement=(self._stated(name), remark), source=Styled("strong", "Given in the case"))

    def other_load(self, number: int, other: OtherBranch) -> Step:
        outline, application = self.outline, other.application
        name, held = application.plan.rule.provides, application.evaluation.held

        def symbol(read: str) -> str:
            return outline.symbol(outline.real(read) if held(outline.real(read)) == held(read) else read)

        worked = Substitution(application, self.case.units, symbol, self.typed)
        label = f" ({application.branch.label})" if application.branch.label else ""
        title = f"{application.plan.quantity.title}, for {other.load}{label}"
        # Only what is the same for every load has a step to link to.
        shared = [read for read in worked.quantities if other.steps[read] is self.calculation.steps.get(read)]
        small_print = [*_reasons(worked), *_ranges(worked), *_units(worked), *self._origins(shared)]
        equations = worked.equations(outline.symbol(name))
        step = Step(number, f"{outline.prefix}step-{number}", title, equations, notes=small_print)
        return self._cited(step, application)

    def _stated(self, name: str) -> Text:
        value, quantity = self.calculation.values[name], self.outline.quantities[name]
        if not isinstance(value, float):
            return shown_value(self.calculation, name)
        unit = quantity.unit_in(self.case.units)
        value = convert(value, quantity.unit, unit)
        number = format_number(value, whole_if_short(value) if name in self.typed else self._digits(name))
        return typeset.equals(self._symbol(name), typeset.measure(number, unit))

    def _symbol(self, name: str) -> Box:
        return typeset.symbol(self.outline.symbol(name)).box

    def _digits(self, name: str) -> int:
        """The digits to show: as many as the headline has, which never rounds an answer onto its limit."""
        value, quantity = self.calculation.values[name], self.outline.quantities[name]
        text = shown_value(self.calculation, name)
        return next((n for n in range(USUAL, 13) if shown(value, quantity, self.case.units, n) == text), USUAL)

    def _substitution(self, application: Application) -> Substitution:
        symbol, real, absent = self.outline.symbol, self.outline.real, self.outline.absent
        return Substitution(application, self.case.units, lambda read: symbol(real(read)), self.typed, absent)

    def _worked(self, step: Step, name: str, application: Application) -> Step:
        outline, rule, label = self.outline, application.plan.rule, application.branch.label
        traced = self.calculation.steps[name]
        worked = self._substitution(application)
        small_print = [*_reasons(worked), *_table_rows(worked), *_ranges(worked)]
        ranged = [check.range.of for check in application.range_checks if check.range.of not in application.plan.locals]
        used = [*worked.quantities, *ranged]
        if rule.model:
            about = [sentences(reworded(self.calculation, rule.title)), *self._model(application), *small_print]
            if alone := self._for_the_severest_load(name):
                equations = alone.equations(outline.symbol(name), self._digits(name))
                return replace(step, equations=equations, notes=[*about, *self._origins(alone.quantities)])
            return replace(step, statement=self._stated(name), notes=about)
        if not isinstance(application.result, float):
            if small_print:
                small_print += self._origins(used)
            return replace(step, statement=(self._stated(name), self._remark(name, label)), notes=small_print)
        equations = worked.equations(outline.symbol(name), self._digits(name))
        if not worked.definitions and isinstance(worked.formula, (tree.Name, tree.Number, tree.Constant)):
            line = typeset.equals(equations[0].subject, *equations[0].sides, equations[0].result)
            if label and {test.operator for test in worked.comparisons} == {"=="} and not traced.notices:
                small_print = []  # "no mean stress" has said it
            copied = outline.real(worked.formula.name) if isinstance(worked.formula, tree.Name) else ""
            where = self._place(copied) if copied and copied not in application.plan.locals else ""
            step_word = "step\u00a0" if copied in outline.numbers else ""
            origin = (Styled("quiet", ", from "), Link(outline.anchor(copied), step_word + where)) if where else ""
            if small_print:
                small_print += self._origins([read for read in used if outline.real(read) != copied])
            return replace(step, statement=(line, origin, self._remark(name, label)), notes=small_print)
        small_print += [*_units(worked), *_functions(worked), *self._namesakes(name, worked)]
        small_print += [*self._left_out(worked), *self._origins(used)]
        title = self._title(name, rule.title) + (f" ({label})" if label else "")
        return replace(step, title=title, equations=equations, notes=small_print)

    def _model(self, application: Application) -> Iterator[Text]:
        rule, values = application.plan.rule, self.calculation.values
        provided = self.calculation.evaluation.models[rule.model]
        used = [read for read in rule.inputs if isinstance(values.get(read), float)]
        # One that asks the other rules itself works on many loads, so this load's numbers would mislead.
        stated = [] if provided.model.takes_evaluation else [self._stated(self.outline.real(read)) for read in used]
        inputs: Text = (" with ", listed(stated)) if stated else ""
        yield ("Computed by the model ", Styled("code", rule.model), f" ({placeless(provided.provider)})", inputs, ".")
        if provided.model.takes_evaluation and (spectrum := self.calculation.sections.get("spectrum")):
            if lowest := spectrum["lowest"].get(rule.provides):
                yield f"It is {self.outline.declarations.answer[rule.provides].worst} in {lowest}."
            else:
                yield ("See the ", Link(self.outline.spectrum_anchor, "table of loads"), ".")
        if rule.notes:
            yield rule.notes
        yield from self._origins(used)

    def _for_the_severest_load(self, name: str) -> Substitution | None:
        """A spectrum's worst answer by the rule for one load, where the steps above hold that load's numbers."""
        outline, calculation = self.outline, self.calculation
        spectrum = calculation.sections.get("spectrum")
        if not spectrum or spectrum["lowest"].get(name) != spectrum["severest"]:
            return None
        alone = calculation.evaluation.what_if({calculation.details["spectrum"].cycle.flag: False})
        application = alone.step(name).application
        if application is None or application.branch.formula is None:
            return None
        worked = self._substitution(application)
        for real in map(outline.real, worked.quantities):
            if not self._place(real) or outline.numbers.get(real, 0) >= outline.numbers[name]:
                return None
        same = all(math.isclose(alone[read], float(calculation.values[read])) for read in (name, *worked.quantities))
        return worked if same else None

    def _namesakes(self, name: str, worked: Substitution) -> Iterator[Text]:
        """Notes on a rule's own names that are the symbol of something else in the report, as books reuse letters."""
        outline = self.outline
        taken = {outline.symbol(other) for other in (*outline.numbers, *self.linkable) if other != name}
        own = dict.fromkeys(worked.symbol(local) for local in worked.application if local in worked.plan.locals)
        if twice := [typeset.symbol(symbol).box for symbol in own if symbol in taken]:
            yield ("This rule has its own ", listed(twice, " and "), ", not as in other steps.")

    def _title(self, name: str, rule_title: str) -> str:
        """The rule's title says how, but where several quantities share it, only their own tell them apart."""
        quantity = self.outline.quantities[name]
        applied = (self.calculation.steps[other].application for other in self.outline.numbers)
        shared = sum(one is not None and one.plan.rule.title == rule_title for one in applied) > 1
        return quantity.title if shared or quantity.role != "result" else rule_title

    def _remark(self, name: str, label: str) -> Text:
        """Why a one-line step has its value: the branch's label, or else the choices that the rule looked at."""
        if not label:
            step = self.calculation.steps[name]
            choices = (self.calculation.values[read] for read in self.calculation.inputs_of(step))
            label = ", ".join(dict.fromkeys(choice for choice in choices if isinstance(choice, str)))
        return Styled("quiet", f" ({reworded(self.calculation, label)})") if label else ""

    def _left_out(self, worked: Substitution) -> Iterator[Text]:
        if zeros := [self._symbol(name) for name in worked.application if name in self.outline.absent]:
            yield ("No such load: ", typeset.equals(*zeros, typeset.number("0").box), ".")

    def _origins(self, names: list[str]) -> Iterator[Text]:
        real = [name for name in dict.fromkeys(map(self.outline.real, names)) if name not in self.outline.absent]
        if real:
            yield ("From ", listed(map(self._origin, real)), ".")

    def _origin(self, name: str) -> Text:
        if where := self._place(name):
            return Link(self.outline.anchor(name), (self._symbol(name), f"\u00a0({where})"))
        if self.case.spectra and name in self.calculation.evaluation.inputs:
            whence = "the severest load" if self.calculation.evaluation.inputs[name].typed else "from the history"
            return Link(self.outline.spectrum_anchor, (self._stated(name), f" ({whence})"))
        return self._stated(name)

    def _place(self, name: str) -> str:
        """Where the report shows it: its step's number, `input` or `default`."""
        if name in self.outline.numbers:
            return str(self.outline.numbers[name])
        if name not in self.linkable:
            return ""
        return "default" if self.calculation.steps[name].origin == "default" else "input"

    def _cited(self, step: Step, application: Application) -> Step:
        entry, branch = application.plan.entry, application.branch
        evidence = branch.evidence or entry.rule.evidence
        marked = Styled("bad", evidence) if evidence == "unconfirmed" else evidence
        cited = branch.source or entry.rule.source
        work = self.case.method.works.get(cited.work)
        said = work is not None and work.short.lower() == evidence
        reference = self.references.cite(cited, evidence)
        source = reference if said else (reference, "; ", marked)
        checked = ""
        if check := self.case.team.check_of(entry.id, entry.rule.hash):
            who = ", ".join(filter(None, (check.by, check.date)))
            checked = f"Checked against the book by {who}" + (f": {check.note}" if check.note else "")
        mark = self.references.mark(self.references.work(cited.work).citation)
        return replace(step, rule=f"{entry.id} {entry.pack.version}", source=source, check=checked, mark=mark)


def _symbol(worked: Substitution, name: str) -> Box:
    return typeset.symbol(worked.symbol(name)).box


def _cell(worked: Substitution, name: str, value: float) -> Box:
    return typeset.equals(_symbol(worked, name), typeset.measure(exactly(value), worked.plan.form.units.get(name, "")))


def _reasons(worked: Substitution) -> Iterator[Text]:
    if worked.comparisons:
        yield ("Since ", listed(map(worked.comparison, worked.comparisons), " and "), ".")


def _table_rows(worked: Substitution) -> Iterator[Text]:
    application, plan = worked.application, worked.plan
    if constants := [_cell(worked, name, value) for name, value in plan.form.constants.items()]:
        yield ("Constants: ", listed(constants), ".")
    if application.row:
        keys = ", ".join(str(application.evaluation.held(key)) for key in plan.row_keys if key in application.row)
        cells = [_cell(worked, name, cell) for name, cell in application.row.items() if isinstance(cell, float)]
        if cells:
            yield (f"Table row for {keys}: " if keys else "Table row: ", listed(cells), ".")
    if plan.form.table and application.table_rows:
        rows = [
            listed(_cell(worked, name, cell) for name, cell in zip(plan.form.table.columns, cells, strict=True))
            for cells in application.table_rows
        ]
        if len(rows) == 1:
            yield ("Table row: ", rows[0], ".")
        else:
            yield ("Interpolated between the rows (", listed(rows, ") and ("), ").")


def _ranges(worked: Substitution) -> Iterator[Text]:
    by_name: dict[str, list[RangeCheck]] = {}
    for check in worked.application.range_checks:
        by_name.setdefault(check.range.of, []).append(check)
    table = worked.plan.form.table
    if table and worked.application.table_rows and (key := table.columns[0]) not in by_name:
        span = Range(of=key, min=table.rows[0][0], max=table.rows[-1][0], outside="refuse")
        by_name[key] = [RangeCheck(span, worked.application[key], worked.unit(key), False)]
    for name, checks in by_name.items():
        yield _range(worked, name, checks)


def _range(worked: Substitution, name: str, checks: list[RangeCheck]) -> Text:
    def text(value: float, digits: int = 9) -> str:
        return format_number(worked.in_printed_unit(name, value), digits)

    low = max((check.range.min for check in checks if check.range.min is not None), default=None)
    high = min((check.range.max for check in checks if check.range.max is not None), default=None)
    value, unit = checks[0].value, worked.unit(name)
    outside = [check.range.outside for check in checks if check.outside]
    ends = [text(end) for end in (low, high) if end is not None]
    digits = whole_if_short(worked.in_printed_unit(name, value))
    while digits < 9 and text(value, digits) in ends:
        digits += 1
    span = _symbol(worked, name)
    span = span if low is None else typeset.relation(typeset.number(text(low)).box, "<=", span)
    span = span if high is None else typeset.relation(span, "<=", typeset.number(text(high)).box)
    span = typeset.with_unit(span, unit)
    here = typeset.number(text(value, digits)).box
    if not outside:
        return ("Range ", span, ": ", here, " is inside.")
    if "clamp" in outside:
        outcome: Text = ("so ", typeset.number(text(worked.application[name])).box, " is used.")
    else:
        outcome = "so the rule is extrapolated."
    return ("Range ", span, ": ", here, " is ", Styled("bad", "outside"), ", ", outcome)


def _units(worked: Substitution) -> Iterator[Text]:
    """A note of the units: always for an empirical fit, else where a number is not in its usual unit."""
    plan = worked.plan
    by_unit: dict[tuple[str, str], list[Box]] = {}
    for name in worked.quantities:
        if unit := worked.unit(name):
            usual = plan.quantities[name].unit_in(worked.system)
            by_unit.setdefault((unit, usual), []).append(_symbol(worked, name))
    if by_unit and (plan.form.units or any(unit != usual for unit, usual in by_unit)):
        parts = [
            (listed(names), f" in {'inches' if pair[0] == 'in' else pretty_unit(pair[0])}", _factor(*pair))
            for pair, names in by_unit.items()
        ]
        yield ("The formula takes ", listed(parts, "; "), ".")
    own, usual = worked.unit(plan.rule.provides), shown_unit(plan.quantity.unit, worked.system)
    if (own, usual) not in by_unit and (factor := _factor(own, usual) if own else ""):
        yield f"It gives {'inches' if own == 'in' else pretty_unit(own)}{factor}."


def _functions(worked: Substitution) -> Iterator[Text]:
    """The functions that a pocket calculator may not name."""
    nodes = (part for node in (worked.formula, *worked.definitions.values()) if node for part in tree.walk(node))
    meanings = {
        "normal_quantile": " is the inverse of the standard normal distribution.",
        "gamma": " is the gamma function.",
        "upper_gamma": "(p, x) is the upper incomplete gamma function, not normalised.",
        "lower_gamma": "(p, x) is the lower incomplete gamma function, not normalised.",
    }
    called = {node.function for node in nodes if isinstance(node, tree.Call)}
    yield from ((typeset.function_name(name), meaning) for name, meaning in meanings.items() if name in called)


def _factor(unit: str, usual: str) -> str:
    scale, offset = conversion(unit, usual)
    if offset or scale == 1:
        return ""
    large, small, size = (unit, usual, scale) if scale > 1 else (usual, unit, 1 / scale)
    return f" (1\u00a0{pretty_unit(large)} = {format_number(size, 7)}\u00a0{pretty_unit(small)})"
