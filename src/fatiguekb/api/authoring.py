"""Help for those who write cases and rule packs: starters, schemas, and browsing, checking and comparing rules."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from fatiguekb.api.run import workspace_for
from fatiguekb.cases.starter_case import DEFAULT_METHOD, starter_case
from fatiguekb.errors import BadValueError, Fault, InputError, blaming, refusing_bad_paths
from fatiguekb.files.output import check_ending, write_all
from fatiguekb.files.text import FilePath, opened
from fatiguekb.materials.loading import material_file_schema
from fatiguekb.packtools.json_schemas import JsonSchema, as_document, case_schema, pack_schema, team_schema
from fatiguekb.packtools.pack_differences import PackDifferences, compare_packs
from fatiguekb.packtools.rule_listing import ListedRule, RuleList, find_rule, search_rules
from fatiguekb.packtools.starter import NewPack, write_starter_pack
from fatiguekb.reports.rule_reference import rule_reference as reference_page
from fatiguekb.rules.pack import MANIFEST_FILE, Pack, find_packs
from fatiguekb.shafts.shaft_starter import starter_shaft
from fatiguekb.workspace import Workspace
from fatiguekb.workspace.team_file import TeamFile

if TYPE_CHECKING:
    from fatiguekb.packtools.lint.checker import Review


@refusing_bad_paths()
def new(
    file: FilePath = "case.toml",
    *,
    method: str = DEFAULT_METHOD,
    shaft: bool = False,
    force: bool = False,
    workspace: Workspace | None = None,
) -> Path:
    """Write a commented starter case of one section or of a whole `shaft`. Only `force` replaces a file."""
    path = Path(file)
    if path.suffix.lower() != ".toml" and not path.is_dir():
        path = path.with_name(f"{path.name}.toml")
    if path.is_file() and not force:
        raise InputError(Fault(str(path), "", "This file exists", "Choose another name, or add --force to replace it"))
    with blaming("", "--method"):
        space = workspace_for(workspace)
        chosen = space.knowledge.method(method)
        write_all({path: (starter_shaft(chosen, space.shaft_pack()) if shaft else starter_case(chosen)).encode()})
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
            document = _case_schema(method, workspace_for(workspace))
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
    check_ending(output, "A schema is JSON", ".json")
    if output.is_file():
        with opened(output) as stream:
            start = stream.read(200)
        if b'"$schema"' not in start:
            raise InputError(Fault(str(output), "", "This file exists, and is not a schema", "Choose another name"))


def _case_schema(method: str | None, workspace: Workspace) -> JsonSchema:
    knowledge = workspace.knowledge
    with blaming("", "--method" if method else ""):
        methods = [knowledge.method(name) for name in ([method] if method else knowledge.method_names)]
    names = (material.name for material in workspace.materials.search("", None))
    return case_schema(methods, names, workspace.shaft_pack())


def list_rules(
    words: str = "", *, method: str | None = None, quantity: str | None = None, workspace: Workspace | None = None
) -> RuleList:
    """The rules, or those that mention all the words, that the method uses and that provide the quantity."""
    return search_rules(workspace_for(workspace).knowledge, method, quantity, words)


def show_rule(rule_id: str, *, method: str | None = None, workspace: Workspace | None = None) -> ListedRule:
    """One rule, such as shigley-11/surface-factor. `method` is where to find an id that names no pack."""
    return find_rule(workspace_for(workspace).knowledge, rule_id, method)


@refusing_bad_paths()
def check_rules(folder: FilePath | None = None, *, workspace: Workspace | None = None) -> "Review":
    """Find what is wrong with the packs in a folder, or with all installed packs."""
    from fatiguekb.packtools.lint.checker import review_packs

    workspace = workspace_for(workspace)
    installed = workspace.knowledge.packs
    return review_packs(find_packs(Path(folder)) if folder else installed, installed, list(workspace.models))


@refusing_bad_paths()
def new_rules(
    folder: FilePath, *, extends: str = DEFAULT_METHOD, name: str | None = None, workspace: Workspace | None = None
) -> NewPack:
    """Start a pack of house rules in a folder, with three commented rules and an example case."""
    return write_starter_pack(Path(folder), extends, workspace_for(workspace).knowledge, name)


@refusing_bad_paths()
def diff_rules(old: FilePath, new: FilePath, *, workspace: Workspace | None = None) -> PackDifferences:
    """What changed from one pack to another, each a folder or an installed name."""
    workspace = workspace_for(workspace)
    return compare_packs(_one_pack(str(old), workspace), _one_pack(str(new), workspace), workspace.knowledge)


@refusing_bad_paths()
def rule_reference(
    packs: str | Iterable[str] = (), output: FilePath | None = None, *, workspace: Workspace | None = None
) -> str:
    """Every rule of the installed packs, or of those named, as one Markdown page, also written to any `output`."""
    knowledge, names = workspace_for(workspace).knowledge, [packs] if isinstance(packs, str) else packs
    check_ending(output, "The reference is Markdown", ".md")
    with blaming("", ""):
        page = reference_page(knowledge, [knowledge.pack(name) for name in names] or knowledge.packs)
    if output:
        write_all({output: page.encode()})
    return page


def _one_pack(name: str, workspace: Workspace) -> Pack:
    """The pack in the folder of that name or, failing that, the installed one."""
    folder = Path(name)
    if not (folder / MANIFEST_FILE).is_file() and (name in workspace.knowledge or not folder.exists()):
        try:
            return workspace.knowledge.pack(name)
        except BadValueError as error:
            if name in workspace.knowledge:
                raise InputError(error.at("", "")) from None
            raise InputError(Fault(name, "", "This is neither a folder nor an installed pack", error.mend)) from None
    first, *others = find_packs(folder)
    if others:
        raise InputError(Fault(name, "", "This folder holds several packs", f"Name one, such as {first.folder}"))
    return first
