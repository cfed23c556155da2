"""Rule packs from Python: browsing, checking, starting, comparing and documenting them."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from fatiguekb.api.run import workspace_for
from fatiguekb.cases.starter_case import DEFAULT_METHOD
from fatiguekb.errors import BadValueError, Fault, InputError, blaming, refusing_bad_paths
from fatiguekb.files.output import write_all
from fatiguekb.files.text import FilePath
from fatiguekb.packtools.pack_differences import PackDifferences, compare_packs
from fatiguekb.packtools.rule_listing import ListedRule, RuleList, find_rule, search_rules
from fatiguekb.packtools.starter import NewPack, write_starter_pack
from fatiguekb.reports.rule_reference import rule_reference as reference_page
from fatiguekb.rules.pack import MANIFEST_FILE, Pack, find_packs
from fatiguekb.workspace import Workspace

if TYPE_CHECKING:
    from fatiguekb.packtools.lint import Review


def list_rules(
    words: str = "", *, method: str | None = None, quantity: str | None = None, workspace: Workspace | None = None
) -> RuleList:
    """The rules, or those that mention all the words, that the method uses and that provide the quantity."""
    return search_rules(workspace_for(workspace=workspace).knowledge, method, quantity, words)


def show_rule(rule_id: str, *, method: str | None = None, workspace: Workspace | None = None) -> ListedRule:
    """One rule, such as shigley-11/surface-factor. `method` is where to find an id that names no pack."""
    return find_rule(workspace_for(workspace=workspace).knowledge, rule_id, method)


@refusing_bad_paths()
def check_rules(folder: FilePath | None = None, *, workspace: Workspace | None = None) -> "Review":
    """Find what is wrong with the packs in a folder, or with all installed packs."""
    from fatiguekb.packtools.lint import review_packs

    workspace = workspace_for(workspace=workspace)
    installed = workspace.knowledge.packs
    return review_packs(find_packs(Path(folder)) if folder else installed, installed, list(workspace.models))


@refusing_bad_paths()
def new_rules(
    folder: FilePath, *, extends: str = DEFAULT_METHOD, name: str | None = None, workspace: Workspace | None = None
) -> NewPack:
    """Start a pack of house rules in a folder, with three commented rules and an example case."""
    return write_starter_pack(Path(folder), extends, workspace_for(workspace=workspace).knowledge, name)


@refusing_bad_paths()
def diff_rules(old: FilePath, new: FilePath, *, workspace: Workspace | None = None) -> PackDifferences:
    """What changed from one pack to another, each a folder or an installed name."""
    workspace = workspace_for(workspace=workspace)
    return compare_packs(_one_pack(str(old), workspace), _one_pack(str(new), workspace), workspace.knowledge)


@refusing_bad_paths()
def rule_reference(
    packs: str | Iterable[str] = (), output: FilePath | None = None, *, workspace: Workspace | None = None
) -> str:
    """Every rule of the installed packs, or of those named, as one Markdown page, also written to any `output`."""
    knowledge, names = workspace_for(workspace=workspace).knowledge, [packs] if isinstance(packs, str) else packs
    if output and Path(output).suffix.lower() != ".md":
        raise InputError(Fault(str(output), "", "The reference is Markdown", "End its name in .md"))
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
