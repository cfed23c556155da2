"""`fatiguekb plugins`."""

from typing import Any

import click

from fatiguekb.cli.common import FAILED, json_option, print_json, workspace_options
from fatiguekb.cli.terminal import say
from fatiguekb.plugins.plugin import MATERIALS, MODELS, PACKS, READERS
from fatiguekb.workspace import Workspace
from fatiguekb.workspace.builtin import built_in
from fatiguekb.workspace.survey import PluginStatus

_MOST_LISTED = 8


@click.command()
@click.option("--strict", is_flag=True, help="Exit 1 if a plugin fails or a name is claimed twice.")
@workspace_options
@json_option
def plugins(strict: bool, workspace: Workspace, as_json: bool) -> None:
    """List the installed plugins and what each adds."""
    described = [_described(status) for status in workspace.plugins]
    team_file = workspace.team.file
    own_readers = [offer.reader.name for offer in built_in().readers]
    if as_json:
        file = str(team_file) if team_file else None
        print_json({"plugins": described, "team_file": file, "built_in_readers": own_readers})
    elif not described:
        say("No plugins are installed.")
    else:
        for plugin in described:
            _print(plugin, str(team_file))
        say("A plugin is used only when a case names something it adds, or the case or fatiguekb.toml lists it.")
    if not as_json:
        say(f"Built-in readers: {', '.join(own_readers)}.")
    if strict and (workspace.warnings or any(plugin["problems"] for plugin in described)):
        raise SystemExit(FAILED)


def _described(status: PluginStatus) -> dict[str, Any]:
    plugin = status.plugin

    def gives(hook: str) -> bool:
        return status.allowed and plugin.failure(hook) is None

    return {
        "name": plugin.name,
        "version": plugin.version,
        "summary": plugin.summary,
        "entry_points": plugin.entry_points,
        "allowed": status.allowed,
        "packs": [
            {"name": pack.name, "version": pack.version, "title": pack.manifest.title, "method": pack.manifest.method}
            for pack in (plugin.packs if gives(PACKS) else ())
        ],
        "materials": [material.name for material in plugin.materials] if gives(MATERIALS) else [],
        "models": [offer.model.name for offer in plugin.models] if gives(MODELS) else [],
        "readers": [offer.reader.name for offer in plugin.readers] if gives(READERS) else [],
        "problems": status.problems,
    }


def _print(plugin: dict[str, Any], team_file: str) -> None:
    say(f"{plugin['name']} {plugin['version']}", bold=True)
    if plugin["summary"]:
        say(plugin["summary"], indent=2)
    if not plugin["allowed"]:
        say(f"Not loaded: {team_file} does not allow it.", "yellow", indent=2)
    for pack in plugin["packs"]:
        say(
            f"{'Method' if pack['method'] else 'Rule pack'}: {pack['name']} {pack['version']} ({pack['title']})",
            indent=2,
        )
    if names := plugin["materials"]:
        more = f"; and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
        say(f"Materials: {'; '.join(names[:_MOST_LISTED])}{more}", indent=2)
    if plugin["models"]:
        say(f"Models: {', '.join(plugin['models'])}", indent=2)
    if plugin["readers"]:
        say(f"Readers: {', '.join(plugin['readers'])}", indent=2)
    for problem in plugin["problems"]:
        say(f"Problem: {problem}", "red", indent=2)
    say()
