"""`fatiguekb schema`."""

import json
from pathlib import Path

import click

from fatiguekb.cli.common import PATH, print_json, workspace_options
from fatiguekb.cli.terminal import say
from fatiguekb.errors import Fault, InputError, blaming
from fatiguekb.files.output import write_atomic
from fatiguekb.files.text import opened
from fatiguekb.materials.loading import material_file_schema
from fatiguekb.packtools.json_schemas import Schema, as_document, case_schema, model_definitions, pack_schema
from fatiguekb.workspace import Workspace
from fatiguekb.workspace.team_file import TeamFile


@click.command()
@click.argument("kind", type=click.Choice(["case", "pack", "materials", "team"]))
@click.option("-o", "--output", type=PATH, help="The file to write (.json). Default: print it.")
@click.option("--method", help="For a case: only the keys of this method. Default: those of every installed one.")
@click.option("--json", "as_json", is_flag=True, hidden=True, expose_value=False)
@workspace_options
def schema(kind: str, output: Path | None, method: str | None, workspace: Workspace) -> None:
    """Write the JSON Schema of a kind of file, which lets an editor complete and check its keys.

    Run `fatiguekb schema case -o case.schema.json`, and begin the case with this line:

    \b
        #:schema ./case.schema.json

    Visual Studio Code reads it once the extension Even Better TOML is installed.
    """
    if output and output.suffix.lower() != ".json":
        raise InputError(Fault(str(output), "", "A schema is JSON", "End its name in .json"))
    if output and output.is_file() and b'"$schema"' not in _start_of(output):
        raise InputError(Fault(str(output), "", "This file exists, and is not a schema", "Choose another name"))
    if method and kind != "case":
        raise InputError(Fault("", "--method", "Only the schema of a case depends on the method", "Leave it out"))
    if kind == "case":
        document = _case_schema(method, workspace)
    elif kind == "materials":
        document = as_document(material_file_schema(), "fatiguekb material file")
    else:
        document = pack_schema() if kind == "pack" else _team_schema()
    if output:
        write_atomic(output, f"{json.dumps(document, indent=2)}\n".encode())
        say(f"Wrote {output}. To use it, begin a file in the same folder with the line: #:schema ./{output.name}")
    else:
        print_json(document)


def _start_of(path: Path) -> bytes:
    with opened(path) as stream:
        return stream.read(200)


def _case_schema(method: str | None, workspace: Workspace) -> Schema:
    knowledge = workspace.knowledge
    with blaming("", "--method" if method else ""):
        methods = [knowledge.method(name) for name in ([method] if method else knowledge.method_names)]
    return case_schema(methods, (material.name for material in workspace.materials.search("", None)))


def _team_schema() -> Schema:
    definitions = model_definitions(TeamFile)
    team: Schema = definitions.pop(TeamFile.__name__)
    keys = team["properties"]
    # The short forms that the reader takes too: one name for a list of them, a version for a pin.
    for key in ("packs", "materials", "plugins"):
        keys[key] = {"anyOf": [keys[key], {"type": "string"}]}
    keys["pins"]["additionalProperties"] = {"anyOf": [keys["pins"]["additionalProperties"], {"type": "string"}]}
    return as_document(team | {"definitions": definitions}, "fatiguekb team file")
