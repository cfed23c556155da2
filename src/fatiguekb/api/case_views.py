"""A result in the pieces that a screen shows: its summary, the working of one value, its sketch and its diagrams."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from fatiguekb.api.case_form import GIVEN
from fatiguekb.api.result import Result
from fatiguekb.errors import Fault, InputError, sentences
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.working import where_to_state
from fatiguekb.reports import diagrams
from fatiguekb.reports import section_blocks as blocks
from fatiguekb.reports.diagrams.part_sketch import Part
from fatiguekb.reports.diagrams.shown_values import Reading
from fatiguekb.reports.drawing.svg_sheet import OnSheet
from fatiguekb.reports.headline import headline, in_words, shown, title_of, verdict_sentence
from fatiguekb.reports.maths import typeset
from fatiguekb.reports.plotting import screen_svg_of
from fatiguekb.reports.provenance import References
from fatiguekb.reports.report import Chapter, Grid, Link, ListedFinding, Picture, Prose, Step, Text
from fatiguekb.reports.results import NO_WARNING, answers, basis, remarks, requirement
from fatiguekb.reports.sections import analysis_sections
from fatiguekb.reports.track_record_note import track_record_note
from fatiguekb.reports.working.outline import Outline
from fatiguekb.reports.working.steps import step_groups
from fatiguekb.rules.declarations import VERDICT
from fatiguekb.shafts.recognising import is_whole_shaft


@dataclass(frozen=True)
class ShownValue:
    """A value in the case's units. `name` is what `working` takes, and empty where no rule stands behind it."""

    name: str
    title: Text
    value: Text
    symbol: Text = ""
    about: Text = ""  # where it is, or where it is from
    required: Text = ""
    margin: Text = ""


@dataclass(frozen=True)
class Summary:
    verdict: str
    sentence: str
    results: list[ShownValue]
    answers: list[Prose]  # of the studies that the case asks for
    basis: str
    findings: list[ListedFinding]
    track_record: Text
    references: Grid
    inputs: dict[str, str]  # by key, each stated number as it was used
    unused: list[str]  # keys
    lacking: dict[str, list[str]]  # by key, the answers that wait for it


@dataclass(frozen=True)
class Working:
    """How one value came about. `key` is where a case states it, or gives it in place of its rule."""

    value: ShownValue
    place: str
    step: Step | None
    origin: str  # of a value that has no step
    behind: list[ShownValue]
    key: str
    can_be_given: bool
    references: Grid


@dataclass(frozen=True)
class Sketch:
    """`marks` has the labels of each key's dimension: left, top, width and height, as shares of the picture."""

    picture: Picture
    marks: dict[str, list[tuple[float, float, float, float]]] = field(default_factory=dict)


def summary(result: Result) -> Summary:
    """What a report's first sheet says."""
    calculation = result.calculation
    if is_whole_shaft(calculation):
        from fatiguekb.reports.shaft_chapters import shaft_remarks, shaft_results
        from fatiguekb.reports.shaft_tables import answer_rows, shaft_verdict

        names = {title: name for name, title, _, _ in answer_rows(calculation)}
        rows = [
            ShownValue(names.get(str(title), ""), title, value, "", where, *against)
            for title, where, value, *against in shaft_results(calculation).rows
        ]
        one, sentence, findings = (
            calculation.governing.calculation,
            shaft_verdict(calculation),
            shaft_remarks(calculation),
        )
        words = basis(one).removesuffix(NO_WARNING)
    else:
        one, sentence, findings = calculation, verdict_sentence(calculation), remarks(Outline(calculation))
        rows, words = [_answer(calculation, name) for name in headline(calculation)], basis(calculation)
    case, references, lacking = calculation.case, References(one.case.method), dict[str, list[str]]()
    for name in (name for name, _ in case.method.goals if name in one.needed):
        for missing in one.not_computed.get(name, ()):
            lacking.setdefault(where_to_state(one.evaluation, missing), []).append(title_of(one, name))
    inputs = {
        stated.key: shown(stated.value, case.method.quantities[name], case.units, 5)
        for name, stated in case.inputs.items()
        if isinstance(stated.value, float) and stated.origin != "material"
    }
    record = track_record_note(one, references)[0]
    found = (rows, answers(calculation), words, findings, record, references.grid())
    return Summary(calculation.verdict, sentence, *found, inputs, list(calculation.unused.values()), lacking)


def worked_values(result: Result) -> dict[str, list[ShownValue]]:
    """Every step of the working, by chapter. Of a shaft, those of its governing section."""
    whole, calculation, place = result.calculation, result.calculation, ""
    if is_whole_shaft(whole):
        calculation, place = whole.governing.calculation, f"{whole.governing.name}."
    outline = Outline(calculation)
    return {title: [_value(outline, name, place) for name in names] for title, names in outline.groups}


def working(result: Result, name: str) -> Working:
    """The formula, numbers and source of a value, and the values behind it. On a shaft, `Keyseat.life` says where."""
    whole = calculation = result.calculation
    place, amended_at = name.rpartition(".")[0], ""
    if is_whole_shaft(whole):
        if name in (own := whole.shaft.pack.declarations).answer and name in whole.stiffness.whole.steps:
            return _of_the_beam(whole.stiffness.whole, name, " ".join(one.text for one in own.words.assumed))
        calculation, name = whole.traced(name)
        section = next((one for one in whole.checked if one.calculation is calculation), None)
        place, amended_at = (section.name, section.place.amended_at) if section else (place, "")
    if name not in calculation.steps:
        raise InputError(Fault("", "", "The case no longer has this value", "Choose another"))
    outline = Outline(replace(calculation, needed=calculation.needed | {name}))
    if name not in outline.numbers:
        name = outline.real(name)
    step, quantity = calculation.steps[name], outline.quantities[name]
    references, prefix = References(calculation.case.method), f"{place}." if place else ""
    groups = step_groups(outline, references, set(calculation.steps)) if name in outline.numbers else []
    worked = next((one for group in groups for one in group.steps if one.anchor == outline.anchor(name)), None)
    read = dict.fromkeys(map(outline.real, calculation.inputs_of(step)))
    behind = [_value(outline, one, prefix) for one in read if one not in outline.absent]
    can_be_given = quantity.role == "result" and name != VERDICT and (calculation is whole or bool(amended_at))
    key = ".".join(filter(None, (amended_at, GIVEN, name))) if can_be_given else quantity.key
    cited, listed = set(_anchors(worked.source if worked else "")), references.grid()
    rows = [row for row, anchor in zip(listed.rows, listed.anchors, strict=True) if anchor in cited]
    return Working(
        _value(outline, name, prefix),
        place,
        worked,
        _origin(calculation, name),
        behind,
        key,
        can_be_given,
        Grid((), rows),
    )


def _of_the_beam(calculation: Calculation, name: str, assumed: str) -> Working:
    """A value of the beam's equations, behind which stands no rule."""
    outline = Outline(calculation)
    behind = [_value(outline, one, "") for one in outline.wanted if outline.quantities[one].key.startswith("material.")]
    return Working(_value(outline, name, ""), "", None, assumed, behind, "", False, Grid((), []))


def sketch(result: Result) -> Sketch | None:
    """The part with its dimensions, if its method declares a sketch."""
    calculation = result.calculation
    declared = None if is_whole_shaft(calculation) else calculation.case.method.declarations.diagram.sketch
    part, figure = declared and Part.of(Reading(calculation), declared), declared and diagrams.sketch(calculation)
    if not part or not figure or not isinstance(figure.draw, OnSheet):
        return None
    labels, marks = {}, dict[str, list[tuple[float, float, float, float]]]()
    for key in part.names:
        with suppress(KeyError):  # it is no dimension
            labels[key] = part.label(key)

    sheet = figure.draw.sheet(figure.size)
    for text in sheet.labels:
        for key in (key for key, label in labels.items() if f", {text.words}".endswith(f", {label}")):
            (left, bottom, right, top), width, height = text.area, sheet.width, sheet.height
            marks.setdefault(key, []).append(
                (left / width, 1 - top / height, (right - left) / width, (top - bottom) / height)
            )
    return Sketch(Picture(figure.caption, sheet.svg(figure.caption), figure.size[0]), marks)


def chapters(result: Result) -> Iterator[Chapter]:
    """The diagrams, and then what each analysis found. Each is drawn when it is asked for."""
    whole = result.calculation
    calculation = whole.governing.calculation if is_whole_shaft(whole) else whole
    figures = diagrams.case_figures(calculation)
    if calculation.case.spectra:
        from fatiguekb.reports.spectrum_figures import damage_figures

        figures += damage_figures(calculation)
    for figure in figures:
        yield Chapter("", [_picture(figure)])
    for one in (calculation,) if whole is calculation else (calculation, whole):
        yield from map(chapter_of, analysis_sections(one))


def chapter_of(section: blocks.Section) -> Chapter:
    def converted(block: blocks.Block) -> Prose | Grid | Picture:
        if isinstance(block, blocks.Table):
            return Grid(block.headings, block.rows, align=block.align, caption=block.caption)
        return Prose(block) if isinstance(block, str) else _picture(block)

    return Chapter(section.title, list(map(converted, section.blocks)))


def _picture(figure: blocks.Figure) -> Picture:
    return Picture(figure.caption, screen_svg_of(figure), figure.size[0])


def _symbol(text: str) -> Text:
    return typeset.symbol(text).box if text else ""


def _answer(calculation: Calculation, name: str) -> ShownValue:
    against = requirement(calculation, name) if calculation.verdict != "none" else ()
    about = "given" if calculation.steps[name].origin == "given" else ""
    return ShownValue(name, title_of(calculation, name), in_words(calculation, name), "", about, *against)


def _value(outline: Outline, name: str, prefix: str) -> ShownValue:
    calculation = outline.calculation
    origin, material = calculation.steps[name].origin, calculation.case.material
    words = {"rule": "", "case": "input", "material": f"from {material.name}" if material else ""}
    symbol = _symbol(outline.symbol(name) if outline.quantities[name].symbol else "")
    return ShownValue(
        prefix + name, title_of(calculation, name), in_words(calculation, name), symbol, words.get(origin, origin)
    )


def _origin(calculation: Calculation, name: str) -> str:
    origin, material = calculation.steps[name].origin, calculation.case.material
    if origin == "material" and material:
        return sentences(f"From {material.name} in the library", material.source, f"Evidence: {material.evidence}")
    stated = calculation.case.inputs.get(name)
    if stated and stated.typed:
        return sentences(f"Stated as {stated.key} = {stated.typed}", stated.reason)
    return "The method's default." if origin == "default" else "It follows from the case."


def _anchors(text: Text) -> Iterator[str]:
    if isinstance(text, Link):
        yield text.anchor
    elif isinstance(text, tuple):
        yield from (anchor for part in text for anchor in _anchors(part))
