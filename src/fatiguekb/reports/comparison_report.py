"""A comparison in tables and words, for the terminal and for its report."""

import textwrap
from collections.abc import Iterator
from functools import partial

from fatiguekb.cases.document import entry_at
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.evaluation import Step
from fatiguekb.record.writing import record_of
from fatiguekb.reports.headline import headline, limit_of, said, shown_value, title_of, verdict_sentence
from fatiguekb.reports.plotting import svg_of
from fatiguekb.reports.provenance import PROGRAM, record_grid
from fatiguekb.reports.report import Chapter, Grid, Picture, Prose, Report, Styled, Text
from fatiguekb.reports.section_blocks import BLUE, PALE, RED, Canvas, Figure, Table
from fatiguekb.rules.declarations import VERDICT
from fatiguekb.shafts import SHAFT
from fatiguekb.shafts.recognising import is_shaft, is_whole_shaft
from fatiguekb.studies.comparison import Comparison, Lineup, Variant, branch_of, maker_of, same

_SCOPE = (
    "Each column is the same case by another method. The spread shows how much the estimate rests on that choice: it "
    "is no margin, and no column is the truth. The methods define their factors differently, and each is judged "
    "against its own requirement. This is an overview that holds no record; run one method for a calculation to sign."
)
_LONGEST_VALUE = 300


def cell(variant: Variant, name: str) -> str:
    """A shaft's answers are its worst, and its other values those of the section that is compared."""
    holders = (one for one in (variant.calculation, variant.compared) if one and name in one.values)
    return next((shown_value(one, name) for one in holders), "-")


def sections_table(lineup: Lineup) -> Table | None:
    """For a shaft, the first governing answer at every section, by each variant."""
    shafts = {
        one.name: one.calculation for one in lineup.variants if one.calculation and is_whole_shaft(one.calculation)
    }
    if not shafts:
        return None
    columns = []
    for shaft in shafts.values():
        name = next(iter(shaft.case.method.declarations.governing), "")
        loaded = (one for one in shaft.checked if one.demand.is_loaded and one.name == one.place.name)
        cells = {one.name: shown_value(one.calculation, name) for one in loaded if name in one.calculation.values}
        columns.append(cells | {"Governing": shaft.governing.name})
    rows = [
        (row, *(one.get(row, "-") for one in columns)) for row in dict.fromkeys(row for one in columns for row in one)
    ]
    first = next(iter(shafts.values()))
    title = first.case.method.quantities[next(iter(first.case.method.declarations.governing), VERDICT)].title
    caption = (
        f"{title} by section. The answers above are the worst of all; the other values are at {first.governing.name}"
    )
    return Table(("", *shafts), rows, caption, "l" + "r" * len(shafts))


def outcome(variant: Variant) -> str:
    """The verdict, or why there is none."""
    return "needs input" if variant.faults and variant.needs else variant.verdict


def answers(lineup: Lineup) -> list[str]:
    return list(dict.fromkeys(name for calculation in lineup.calculations for name in headline(calculation)))


def varying_answers(lineup: Lineup) -> list[str]:
    def varies(name: str) -> bool:
        first, *others = (calculation.values.get(name) for calculation in lineup.calculations)
        return not all(same(first, value) for value in others)

    return list(filter(varies, answers(lineup)))


def compared_names(lineup: Lineup) -> list[str]:
    """The results that differ, in the order of the working, and then the answers."""
    last = answers(lineup)
    differing = {name for variant in lineup.variants for name in variant.differences}
    results = dict.fromkeys(name for one in lineup.calculations for name in one.case.method.results)
    return [name for name in results if name in differing and name not in last] + last


def remarks_on_keys(variant: Variant) -> Iterator[str]:
    """What a method lacks, and what it passes over."""
    if variant.needs:
        yield f"{variant.name} still needs {', '.join(variant.needs)}."
    unused = variant.calculation.unused.values() if variant.calculation else ()
    if keys := list(dict.fromkeys((*variant.not_used, *unused))):
        yield f"{variant.name} does not use {', '.join(keys)}."


def left_out_sentence(comparison: Comparison) -> str:
    names = ", ".join(comparison.left_out)
    return names and f"Left out, as they take other kinds of load: {names}."


def cause_sentences(variant: Variant, lineup: Lineup) -> Iterator[str]:
    """Each cause of a difference from the baseline, with the answers that it moves."""
    for cause in variant.causes if lineup.baseline else ():
        assert lineup.baseline is not None
        name, own, other = cause.quantity, _rule(cause.step), _rule(cause.baseline)
        moved = [one for one in answers(lineup) if one != name and name in variant.differences.get(one, ())]
        text = f"{name} is {cell(variant, name)} by {own}, not {cell(lineup.baseline, name)}"
        text += f" by {other}." if other != own else "."
        yield f"{text} It moves {', '.join(moved)}." if moved else text


def open_warnings(lineup: Lineup) -> Iterator[tuple[str, str, str]]:
    """Each open warning once: its id, the variants that raised it, and its message."""
    raised: dict[tuple[str, str], list[str]] = {}
    for variant in lineup.variants:
        for finding in variant.calculation.open_warnings if variant.calculation else ():
            raised.setdefault((finding.id, finding.message), []).append(variant.name)
    for (finding_id, message), names in raised.items():
        yield finding_id, "all" if len(names) == len(lineup.calculations) > 1 else ", ".join(names), message


def _rule(step: Step) -> str:
    return f"{maker_of(step)} ({branch})" if (branch := branch_of(step)) else maker_of(step)


def comparison_report(comparison: Comparison, brief: bool = False, title: str = "") -> Report:
    """The `brief` form has the methods side by side, their warnings, and the case."""
    case, methods, criteria = comparison.case, comparison.methods, comparison.criteria
    side_by_side: list[Prose | Grid | Picture] = [_methods_grid(methods), Prose(_SCOPE, "small")]
    if table := sections_table(methods):
        side_by_side.append(Grid(table.headings, table.rows, align=table.align, caption=table.caption))
    if figure := _margins_figure(methods):
        side_by_side.append(Picture(figure.caption, svg_of(figure, ""), figure.size[0]))
    if left_out := left_out_sentence(comparison):
        side_by_side.append(Prose(left_out, "small"))
    chapters = [Chapter("Side by side", side_by_side), *_warnings_chapter(methods)]
    if not brief:
        chapters.append(Chapter("Each method", [block for one in methods.variants for block in _about(one, methods)]))
    if criteria.calculations and not brief:
        heading = f"{case.method.declarations.study.variants_title}, by {criteria.calculations[0].case.method.name}"
        chapters.append(Chapter(heading, _criteria_blocks(criteria)))
    audits = (record_of(one)["audit"] for one in methods.calculations or criteria.calculations)
    chapters += [Chapter("The case", [_case_grid(comparison)]), Chapter("What was used", [record_grid(audits)])]
    subtitle = f"Comparison of methods. {case.units} units."
    return Report(title or case.title or "Comparison of methods", dict(case.review), PROGRAM, subtitle, chapters)


def _parts(lineup: Lineup) -> list[Calculation]:
    return [*filter(None, (one.compared for one in lineup.variants)), *lineup.calculations]


def _verdict(calculation: Calculation) -> str:
    if not is_whole_shaft(calculation):
        return verdict_sentence(calculation)
    from fatiguekb.reports.shaft_tables import shaft_verdict

    return shaft_verdict(calculation)


def _title(lineup: Lineup, name: str) -> str:
    return next(title_of(one, name) for one in _parts(lineup) if name in one.values)


def _mark(variant: Variant) -> Text:
    marks = {"pass": Styled("good", "PASS"), "fail": Styled("bad", "FAIL")}
    return marks.get(variant.verdict) or outcome(variant)


def _methods_grid(lineup: Lineup) -> Grid:
    variants = lineup.variants
    rows: list[tuple[Text, ...]] = [("Verdict", *map(_mark, variants))]
    names = dict.fromkeys((*answers(lineup), *compared_names(lineup)))
    rows += [(_title(lineup, name), *(cell(one, name) for one in variants)) for name in names if name != VERDICT]
    return Grid(("", *(one.name for one in variants)), rows, (2.6, *[1] * len(variants)), "l" + "r" * len(variants))


def _about(variant: Variant, lineup: Lineup) -> Iterator[Prose]:
    calculation = variant.calculation
    title = f"{variant.name}: {calculation.case.method.title}" if calculation else variant.name
    yield Prose(title, "heading", f"method-{variant.name}")
    if calculation:
        basis = said(variant.compared or calculation, calculation.case.method.declarations.words.basis)
        yield Prose(" ".join((_verdict(calculation), *basis)))
    yield from (Prose(Styled("strong", remark)) for remark in remarks_on_keys(variant))
    yield from (Prose(str(fault).removeprefix(f"{fault.file}: ")) for fault in variant.faults)
    if lineup.baseline and (causes := list(cause_sentences(variant, lineup))):
        yield Prose("\n".join((f"Why it differs from {lineup.baseline.name}:", *causes)), "small")


def _warnings_chapter(lineup: Lineup) -> list[Chapter]:
    rows = [(who, (message, " ", Styled("code", id_))) for id_, who, message in open_warnings(lineup)]
    return [Chapter("Warnings", [Grid(("Raised by", "Warning"), rows, (1, 4))])] if rows else []


def _criteria_blocks(lineup: Lineup) -> list[Prose | Grid]:
    names = varying_answers(lineup)
    rows = [(one.name, *(cell(one, name) for name in names), _mark(one)) for one in lineup.variants]
    headings = ("", *(_title(lineup, name) for name in names), "Verdict")
    refusals = (f"{one.name}: {fault.problem}." for one in lineup.variants for fault in one.faults)
    return [Grid(headings, rows, (1,) * len(headings), "l" + "r" * len(headings)), *map(Prose, refusals)]


def _case_grid(comparison: Comparison) -> Grid:
    """Every input as typed, with the methods that pass it over."""
    variants, data = comparison.methods.variants, comparison.case.document.data
    rows, stated = [], {key: entry_at(data, key.split(".")) for key in comparison.keys if "." in key or key == "waive"}
    for table, entry in data[SHAFT].items() if is_shaft(comparison.case) else ():
        items = {f".{number}": one for number, one in enumerate(entry, 1)} if isinstance(entry, list) else {"": entry}
        stated |= {f"{SHAFT}.{table}{number}": one for number, one in items.items()}
    for key, entry in stated.items():
        typed = textwrap.shorten(_as_typed(entry), _LONGEST_VALUE, placeholder=" …")
        idle = (one.name for one in variants if key in one.not_used or _is_unused(one, key))
        rows.append((Styled("code", key), typed, ", ".join(idle)))
    return Grid(("Key", "As stated", "Not used by"), rows, (2, 2, 2))


def _is_unused(variant: Variant, key: str) -> bool:
    return variant.calculation is not None and key in variant.calculation.unused.values()


def _as_typed(entry: object) -> str:
    if isinstance(entry, dict):
        return ", ".join(f"{name} = {_as_typed(value)}" for name, value in entry.items())
    if isinstance(entry, list):
        return "; ".join(map(_as_typed, entry))
    return str(entry).lower() if isinstance(entry, bool) else str(entry)


def _margins_figure(lineup: Lineup) -> Figure | None:
    """Bars of the governing answers that are pure numbers and that several methods give, with each one's limit."""
    bars: dict[str, list[tuple[str, float, float | None]]] = {}
    for variant in lineup.variants:
        for name in variant.calculation.case.method.declarations.governing if variant.calculation else ():
            assert variant.calculation is not None
            quantity, value = variant.calculation.case.method.quantities[name], variant.values.get(name)
            if quantity.type == "number" and not quantity.unit and isinstance(value, float) and value < 1e3:
                limit = limit_of(variant.calculation, name) if variant.verdict != "none" else None
                bars.setdefault(name, []).append((variant.name, value, limit))
    panels = {_title(lineup, name): rows for name, rows in bars.items() if len(rows) > 1}
    if not panels:
        return None
    height = 0.7 + 0.24 * max(map(len, panels.values()))
    return Figure(
        "The answers by each method. A red stroke is what it requires.", partial(_draw, panels), (6.5, height)
    )


def _draw(panels: dict[str, list[tuple[str, float, float | None]]], canvas: Canvas) -> None:
    for at, (title, rows) in enumerate(panels.items(), start=1):
        axes = canvas.add_subplot(1, len(panels), at)
        names, values, limits = zip(*rows, strict=True)
        axes.barh(range(len(rows)), values, 0.6, color=PALE, edgecolor=BLUE, lw=0.8)
        for row, limit in enumerate(limits):
            if limit is not None:
                axes.plot([limit, limit], [row - 0.42, row + 0.42], color=RED, lw=1.4)
        axes.set_yticks(range(len(rows)), names, parse_math=False)
        axes.invert_yaxis()
        axes.tick_params(axis="y", length=0)
        axes.set_xlabel(title, parse_math=False)
        axes.grid(axis="x")
