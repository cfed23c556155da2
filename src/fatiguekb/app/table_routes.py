"""A table in the folder, or pasted cells: what it holds, where it can go, and making materials or a map of it."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, get_args

from pydantic import BaseModel, JsonValue
from starlette.responses import Response

import fatiguekb
from fatiguekb.api.case_starts import list_methods
from fatiguekb.api.case_views import chapter_of
from fatiguekb.api.file_uses import Choices, look_into, plot_of, uses
from fatiguekb.api.model_views import ModelRun, Output
from fatiguekb.api.pasted_rows import look_into_pasted, pasted_in_case
from fatiguekb.api.table_to_case import LOAD, destination, destinations, file_in_case, model_in_case, replaced
from fatiguekb.api.table_to_materials import MATERIALS, TESTS, make_known, material_columns, materials_of
from fatiguekb.app.bench import Bench, Edit
from fatiguekb.app.endpoints import action
from fatiguekb.app.fragments import fragment
from fatiguekb.cases.case import Document
from fatiguekb.errors import Fault, InputError
from fatiguekb.materials.material import Family
from fatiguekb.reports.section_blocks import Block, Section
from fatiguekb.rules.pack import MANIFEST_FILE
from fatiguekb.workspace.settings import TEAM_FILE


class Brought(BaseModel):
    """A file of the folder or pasted text, and its case: one that is being edited, a saved one, or a method's new."""

    name: str = ""
    pasted: str | None = None
    choices: Choices = Choices()
    use: Literal["", "history", "blocks", "tests", "points", "materials", "model"] = ""
    key: str = ""
    case: str = ""
    data: dict[str, JsonValue] | None = None
    method: str = ""

    def document(self, bench: Bench) -> Document:
        if self.case and self.data is None:
            return bench.folder.document(self.case)
        if self.case:  # the files that it names now are not read, and may be the ones to replace
            return replace(bench.folder.document(self.case, {}), data=dict(self.data or {}))
        return bench.folder.document("new.toml", {"method": self.method})


class NewMaterials(Brought):
    output: str
    replace: bool = False


class Model(Edit):
    name: str
    choices: Choices

    def run(self, bench: Bench, case: Document) -> ModelRun:
        file = bench.folder.inside(self.name)
        return ModelRun(case, file, self.choices, _mesh(bench, self.choices), bench.workspace)


class ModelOutput(Model):
    kind: Output
    sha256: str


def _mesh(bench: Bench, choices: Choices) -> Path | None:
    return bench.folder.inside(name) if (name := choices.text("mesh")) else None


def _html(blocks: Sequence[Block]) -> str:
    return fragment("chapters.html", chapters=[chapter_of(Section("", blocks))])


@action("/api/table/uses")
def offered(bench: Bench, ask: Brought) -> object:
    return {"uses": {name: use.model_dump() for name, use in uses().items()}, "families": get_args(Family)}


@action("/api/table/materials")
def library(bench: Bench, ask: Brought) -> object:
    return [one.name for one in fatiguekb.list_materials(workspace=bench.workspace)]


@action("/api/table/look")
def look(bench: Bench, ask: Brought) -> object:
    if ask.pasted is None:
        return look_into(bench.folder.inside(ask.name), ask.choices, bench.workspace)
    return look_into_pasted(ask.pasted, destination(ask.document(bench), ask.use, ask.key, bench.workspace))


@action("/api/table/plot")
def plot(bench: Bench, ask: Brought) -> object:
    figure = plot_of(bench.folder.inside(ask.name), ask.choices, bench.workspace)
    return {"html": _html([figure] if figure else [])}


@action("/api/table/methods")
def methods(bench: Bench, ask: Brought) -> object:
    """Those whose cases can take such a table."""
    space = bench.workspace
    return [
        one for one in list_methods(workspace=space) if destinations(Document({"method": one.name}), ask.use, space)
    ]


@action("/api/table/places")
def places(bench: Bench, ask: Brought) -> object:
    if ask.use in (TESTS, MATERIALS):
        return [material_columns(ask.use)]
    return destinations(ask.document(bench), ask.use, bench.workspace)


@action("/api/table/preview")
def preview(bench: Bench, ask: Brought) -> object:
    space, file = bench.workspace, bench.folder.inside(ask.name)
    if ask.use in (TESTS, MATERIALS):
        found = materials_of(file, ask.use, ask.choices, space)[1]
        return {"html": _html(found.blocks), "warnings": found.warnings, "edits": [], "gone": []}
    case = ask.document(bench)
    name = Path(os.path.relpath(file, case.folder)).as_posix()
    if ask.pasted is not None:
        found = pasted_in_case(case, destination(case, ask.use, ask.key, space), ask.pasted, ask.choices, space)
    elif ask.use == "model":
        found = model_in_case(case, name, ask.choices, _mesh(bench, ask.choices), space)
    else:
        found = file_in_case(case, ask.use, ask.key, name, ask.choices, space)
    # The example loads of a new case are not the user's.
    is_new_load = not ask.case and any(key.startswith(f"{LOAD}.") for key, _ in found.edits)
    edits = [(LOAD, None)] * is_new_load + found.edits
    return {"html": _html(found.blocks), "warnings": found.warnings, "edits": edits, "gone": replaced(case, found)}


@action("/api/table/save")
def save_materials(bench: Bench, ask: NewMaterials) -> object:
    name = ask.output if ask.output.lower().endswith(".toml") else f"{ask.output}.toml"
    output = bench.folder.inside(bench.folder.beside(ask.case) / name)
    if output.name.lower() in (TEAM_FILE, MANIFEST_FILE) or output.name.startswith("."):
        raise InputError(Fault("", "", f"A material file cannot be called {output.name}", "Choose another name"))
    written = [output, *[bench.folder.inside(output.with_suffix(".svg"))] * (ask.use == TESTS)]
    if taken := [bench.folder.name_of(one) for one in written if one.exists() and not ask.replace]:
        return {"taken": " and ".join(taken)}
    file = bench.folder.inside(ask.name)
    materials, found = materials_of(file, ask.use, ask.choices, bench.workspace, output, ask.replace)
    return {
        "output": bench.folder.name_of(output),
        "names": [one.name for one in materials],
        "warnings": found.warnings,
        "listed": make_known(output, bench.folder.path),
    }


@action("/api/model")
def model(bench: Bench, ask: Model) -> object:
    view = ask.run(bench, bench.document(ask)).view()
    return vars(view) | {"worst": _html(view.worst), "blocks": _html(view.blocks)}


@action("/api/model/output")
def model_output(bench: Bench, ask: ModelOutput) -> object:
    case = bench.folder.document(ask.file)
    if case.sha256 != ask.sha256:
        raise InputError(Fault("", "", "The file has changed on disk", "Load the page again"))
    return Response(ask.run(bench, case).output(ask.kind), media_type="application/octet-stream")
