"""A calculated shaft in the pieces that a screen shows: its sections, its statics and its curves."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from fatiguekb.api.case_views import ShownValue, Summary, summary, worked_values
from fatiguekb.api.result import Result
from fatiguekb.api.shaft_result import ShaftResult
from fatiguekb.reports import shaft_tables as tables
from fatiguekb.reports.headline import limit_of, shown_value
from fatiguekb.reports.report import Grid
from fatiguekb.reports.shaft_chapters import marked_grid
from fatiguekb.reports.shaft_figure import answer_range, load_plots, marked_sections
from fatiguekb.units import convert, pretty_unit, shown_unit

_PLACE, _ANSWERS = 2, 7  # the columns of the table of sections at which these begin


@dataclass(frozen=True)
class ListedSection:
    """`at` is in mm. `standing` is `pass`, `FAIL`, `no load` or empty. `key` is that of its item."""

    name: str
    key: str
    feature: str
    at: float
    cells: Sequence[str]
    standing: str
    governs: bool


@dataclass(frozen=True)
class SectionList:
    headings: Sequence[str]
    sections: list[ListedSection]


@dataclass(frozen=True)
class OpenedSection:
    """Its values are named as `working` takes them. `amended_at` is where the case holds its `given` and `waive`."""

    listed: ListedSection
    facts: list[tuple[str, str]]
    summary: Summary
    steps: dict[str, list[ShownValue]]
    amended_at: str


@dataclass(frozen=True)
class SectionMark:
    name: str
    at: float
    value: float
    text: str
    governs: bool


@dataclass(frozen=True)
class Trace:
    label: str
    y: Sequence[float | None]
    marks: Sequence[SectionMark] = ()


@dataclass(frozen=True)
class Plot:
    """Curves along the shaft, with `x` in mm and the rest in `unit`. A `span` makes it logarithmic, and cuts it."""

    title: str
    unit: str
    x: list[float]
    traces: list[Trace]
    span: tuple[float, float] | None = None
    limits: Sequence[float] = ()


def list_sections(result: ShaftResult) -> SectionList:
    whole = result.calculation
    table = tables.sections_table(whole)

    def kept(row: Sequence[str]) -> list[str]:
        return [row[_PLACE], *row[_ANSWERS:-1]]

    sections = [
        ListedSection(
            one.name, one.place.item.key, one.place.feature, one.at, kept(row), row[-1], one is whole.governing
        )
        for one, row in zip(whole.checked, table.rows, strict=True)
    ]
    return SectionList(kept(table.headings), sections)


def open_section(result: ShaftResult, name: str) -> OpenedSection:
    section, whole = result.section(name), result.calculation
    number, table = result.sections.index(section), tables.sections_table(whole)
    facts = list(zip(table.headings, table.rows[number], strict=True))[1:_ANSWERS]
    found = summary(section)
    findings = [replace(one, step="") for one in found.findings]
    found = replace(found, results=_at(section.name, found.results), findings=findings, track_record="")
    found = replace(found, answers=[], references=Grid((), []))
    steps = {title: _at(section.name, values) for title, values in worked_values(section).items()}
    amended_at = whole.checked[number].place.amended_at
    return OpenedSection(list_sections(result).sections[number], facts, found, steps, amended_at)


def statics_tables(result: ShaftResult) -> list[Grid]:
    """The forces and reactions, the duty cycle, and stiffness against its limits."""
    whole = result.calculation
    stations = replace(tables.stations_table(whole), caption="Deflection and slope")
    found = (tables.forces_table(whole), tables.duty_table(whole), stations, tables.whole_table(whole))
    return [marked_grid(table) for table in found if table]


def item_values(result: ShaftResult) -> dict[str, list[ShownValue]]:
    """By item, the forces and guide values that a rule gives."""
    found = {}
    for item, part in result.calculation.stiffness.items.items():
        if values := [one for some in worked_values(Result(part)).values() for one in some]:
            found[tables.called(item.table, item.name)] = _at(item.name, values)
    return found


def plots(result: ShaftResult) -> Iterator[Plot]:
    """The governing answers at the sections, and then the loads and deflection. `answer_lines` completes the first."""
    system = result.calculation.case.units
    if _plotted(result):
        yield _answer_plot(result)
    for title, unit, curves in load_plots(result.curves):
        scale = convert(1.0, unit, shown_unit(unit, system))
        whole, *planes = (Trace(label, [scale * value for value in y]) for label, y in curves)
        planes = [one for one in planes if any(one.y)]
        traces = planes if len(planes) == 1 else [whole, *planes]
        yield Plot(title, pretty_unit(shown_unit(unit, system)), result.curves.x, traces)


def answer_lines(result: ShaftResult) -> tuple[list[float], list[list[float | None]]]:
    """Places in mm, and each governing answer there as if the shaft had no notch. This takes longer than the shaft."""
    curves = result.safety_curves
    lines = (curves.answers[name] for name in _plotted(result))
    return curves.x, [[one if one is not None and math.isfinite(one) else None for one in line] for line in lines]


def _plotted(result: ShaftResult) -> list[str]:
    whole = result.calculation
    return [name for name in whole.case.method.declarations.governing if name in whole.worst]


def _answer_plot(result: ShaftResult) -> Plot:
    whole, names = result.calculation, _plotted(result)
    method, governing = whole.case.method, whole.governing
    limits = sorted({limit for name in names if (limit := limit_of(whole, name)) is not None})
    low, high = answer_range([*(float(whole.values[name]) for name in names), *limits])
    deciding = min(governing.ratios, key=governing.ratios.__getitem__, default="")
    traces = []
    for name in names:
        mode = method.declarations.answer[name].mode
        marks = [
            SectionMark(
                one.name,
                one.at,
                min(max(float(one.calculation.values[name]), low), high),
                shown_value(one.calculation, name),
                one is governing and name == deciding,
            )
            for one in marked_sections(whole, name)
        ]
        traces.append(Trace(mode or method.quantities[name].title, [], marks))
    return Plot(method.declarations.words.shared_axis or "Answer", "", [], traces, (low, high), limits)


def _at(place: str, values: list[ShownValue]) -> list[ShownValue]:
    return [replace(one, name=f"{place}.{one.name}") for one in values]
