"""The small print under a step: why this branch, the table rows, the ranges and the units."""

from collections.abc import Iterator

from fatiguekb.evaluation.application import RangeCheck
from fatiguekb.formulas import tree
from fatiguekb.reports.maths import typeset
from fatiguekb.reports.maths.boxes import Box
from fatiguekb.reports.maths.digits import USUAL, exactly, whole_if_short
from fatiguekb.reports.report import Styled, Text, listed
from fatiguekb.reports.working.substitution import Substitution
from fatiguekb.rules.pack_format import Range
from fatiguekb.units import conversion, format_number, pretty_unit, shown_unit


def _symbol(worked: Substitution, name: str) -> Box:
    return typeset.symbol(worked.symbol(name)).box


def _cell(worked: Substitution, name: str, value: float) -> Box:
    return typeset.equals(_symbol(worked, name), typeset.measure(exactly(value), worked.plan.form.units.get(name, "")))


def conditions(worked: Substitution) -> Iterator[Text]:
    if worked.comparisons:
        yield ("Since ", listed(map(worked.comparison, worked.comparisons), " and "), ".")


def table_rows(worked: Substitution) -> Iterator[Text]:
    application, plan = worked.application, worked.plan
    if constants := [_cell(worked, name, value) for name, value in plan.form.constants.items()]:
        yield ("Constants: ", listed(constants), ".")
    if application.row:
        keys = ", ".join(str(application.evaluation.held(key)) for key in plan.row_keys if key in application.row)
        cells = [_cell(worked, name, cell) for name, cell in application.row.items() if isinstance(cell, float)]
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


def ranges(worked: Substitution) -> Iterator[Text]:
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
    digits = max(USUAL, whole_if_short(worked.in_printed_unit(name, value)))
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


def units(worked: Substitution) -> Iterator[Text]:
    """A note of the units: always for an empirical fit, else where a number is not in its usual unit."""
    plan = worked.plan
    by_unit: dict[tuple[str, str], list[Box]] = {}
    for name in worked.quantities:
        if unit := worked.unit(name):
            usual = shown_unit(plan.quantities[name].unit, worked.system)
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


def functions(worked: Substitution) -> Iterator[Text]:
    """The one function that a pocket calculator may not name."""
    nodes = (part for node in (worked.formula, *worked.definitions.values()) if node for part in tree.walk(node))
    if any(isinstance(node, tree.Call) and node.function == "normal_quantile" for node in nodes):
        yield (typeset.function_name("normal_quantile"), " is the inverse of the standard normal distribution.")


def _factor(unit: str, usual: str) -> str:
    scale, offset = conversion(unit, usual)
    if offset or scale == 1:
        return ""
    large, small, size = (unit, usual, scale) if scale > 1 else (usual, unit, 1 / scale)
    return f" (1\u00a0{pretty_unit(large)} = {format_number(size, 7)}\u00a0{pretty_unit(small)})"
