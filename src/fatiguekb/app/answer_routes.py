"""What follows each edit of a case: its form, answers, working, sketch and diagrams, and the searches."""

from collections.abc import Mapping
from dataclasses import replace

from fatiguekb.api.case_form import form, suggest
from fatiguekb.api.case_views import chapters, sketch, summary, worked_values, working
from fatiguekb.api.shaft_result import ShaftResult
from fatiguekb.app.bench import Bench, Edit
from fatiguekb.app.endpoints import action
from fatiguekb.app.fragments import fragment, image_address
from fatiguekb.cases.document import open_document
from fatiguekb.errors import InputError


class Search(Edit):
    key: str
    words: str


class OneValue(Edit):
    name: str = ""


@action("/api/form")
def fields(bench: Bench, ask: Edit) -> object:
    try:
        document = bench.document(ask)
    except InputError:  # the form must still show the key that names a file outside, but nothing may read it
        path = bench.folder.case_path(ask.file)
        document = replace(open_document(_without_files(ask.data)), file=ask.file, folder=path.parent)
    return form(document, workspace=bench.workspace)


def _without_files(data: Mapping[str, object]) -> dict[str, object]:
    kept = {key: value for key, value in data.items() if key.lower() not in ("file", "points")}
    return {key: _without_files(value) if isinstance(value, dict) else value for key, value in kept.items()}


@action("/api/answer")
def answer(bench: Bench, ask: Edit) -> object:
    found = summary(bench.result(ask))
    notes = {"inputs": found.inputs, "unused": found.unused, "lacking": found.lacking}
    return {
        "verdict": found.verdict,
        "sentence": found.sentence,
        "html": fragment("answers.html", summary=found),
        **notes,
    }


@action("/api/working")
def value(bench: Bench, ask: OneValue) -> object:
    result = bench.result(ask)
    if not ask.name:
        place = result.governing.name if isinstance(result, ShaftResult) else ""
        return {"html": fragment("steps.html", chapters=worked_values(result), place=place)}
    found = working(result, ask.name)
    html = fragment("working.html", working=found)
    return {"html": html, "key": found.key, "can_be_given": found.can_be_given, "place": found.place}


@action("/api/sketch")
def part(bench: Bench, ask: Edit) -> object:
    found = sketch(bench.result(ask))
    return (
        {"image": image_address(found.picture.svg), "caption": found.picture.caption, "marks": found.marks}
        if found
        else {}
    )


@action("/api/diagrams")
def diagrams(bench: Bench, ask: Edit) -> object:
    return {"html": fragment("chapters.html", chapters=list(chapters(bench.result(ask))))}


@action("/api/search")
def search(bench: Bench, ask: Search) -> object:
    return suggest({"method": ask.data.get("method")}, ask.key, ask.words, workspace=bench.workspace)
