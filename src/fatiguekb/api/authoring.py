"""Help in writing files by hand: a starter case, and the JSON Schemas that let an editor complete their keys."""

import json
from pathlib import Path

from fatiguekb.api.run import workspace_for
from fatiguekb.cases.starter_case import DEFAULT_METHOD, starter_case
from fatiguekb.errors import Fault, InputError, blaming, refusing_bad_paths
from fatiguekb.files.output import write_all
from fatiguekb.files.text import FilePath, opened
from fatiguekb.materials.loading import material_file_schema
from fatiguekb.packtools.json_schemas import JsonSchema, as_document, case_schema, pack_schema, team_schema
from fatiguekb.workspace import Workspace
from fatiguekb.workspace.team_file import TeamFile


@refusing_bad_paths()
def new(
    file: FilePath = "case.toml",
    *,
    method: str = DEFAULT_METHOD,
    force: bool = False,
    workspace: Workspace | None = None,
) -> Path:
    """Write a commented starter case for the method, and return its path. Only `force` replaces a file."""
    path = Path(file)
    if path.suffix.lower() != ".toml" and not path.is_dir():
        path = path.with_name(f"{path.name}.toml")
    if path.is_file() and not force:
        raise InputError(Fault(str(path), "", "This file exists", "Choose another name, or add --force to replace it"))
    with blaming("", "--method"):
        write_all({path: starter_case(workspace_for(workspace=workspace).knowledge.method(method)).encode()})
    return path


@refusing_bad_paths()
def schema(
    kind: str, output: FilePath | None = None, *, method: str | None = None, workspace: Workspace | None = None
) -> JsonSchema:
    """The JSON Schema of a "case", "pack", "materials" or "team" file, which is written to `output` if that is given.

    That of a case has the keys of `method`, or by default those of every installed one.
    """
    if output:
        _check_output(Path(output))
    if method and kind != "case":
        raise InputError(Fault("", "--method", "Only the schema of a case depends on the method", "Leave it out"))
    match kind:
        case "case":
            document = _case_schema(method, workspace_for(workspace=workspace))
        case "pack":
            document = pack_schema()
        case "materials":
            document = as_document(material_file_schema(), "fatiguekb material file")
        case "team":
            document = team_schema(TeamFile)
        case _:
            raise InputError(Fault("", "", f"There is no schema of {kind!r}", "Choose case, pack, materials or team"))
    if output:
        write_all({output: f"{json.dumps(document, indent=2)}\n".encode()})
    return document


def _check_output(output: Path) -> None:
    if output.suffix.lower() != ".json":
        raise InputError(Fault(str(output), "", "A schema is JSON", "End its name in .json"))
    if output.is_file():
        with opened(output) as stream:
            start = stream.read(200)
        if b'"$schema"' not in start:
            raise InputError(Fault(str(output), "", "This file exists, and is not a schema", "Choose another name"))


def _case_schema(method: str | None, workspace: Workspace) -> JsonSchema:
    knowledge = workspace.knowledge
    with blaming("", "--method" if method else ""):
        methods = [knowledge.method(name) for name in ([method] if method else knowledge.method_names)]
    return case_schema(methods, (material.name for material in workspace.materials.search("", None)))
