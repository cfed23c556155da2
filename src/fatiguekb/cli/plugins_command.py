"""`fatiguekb plugins`."""

from typing import TYPE_CHECKING

import click

import fatiguekb
from fatiguekb.cli.common import FAILED, json_option, print_json, workspace_options
from fatiguekb.cli.terminal import say
from fatiguekb.workspace import Workspace

if TYPE_CHECKING:
    from fatiguekb.api.browsing import InstalledPlugin

_MOST_LISTED = 8


@click.command()
@click.option("--strict", is_flag=True, help="Exit 1 if a plugin fails or a name is claimed twice.")
@workspace_options
@json_option
def plugins(strict: bool, workspace: Workspace, as_json: bool) -> None:
    """List the installed plugins and what each adds."""
    found = fatiguekb.list_plugins(workspace=workspace)
    if as_json:
        print_json(found.to_dict())
    elif not found.plugins:
        say("No plugins are installed.")
    else:
        for plugin in found.plugins:
            _print(plugin, str(found.team_file))
        say("A plugin is used only when a case names something it adds, or the case or fatiguekb.toml lists it.")
    if not as_json:
        say(f"Built-in readers: {', '.join(found.built_in_readers)}.")
    if strict and not found.sound:
        raise SystemExit(FAILED)


def _print(plugin: "InstalledPlugin", team_file: str) -> None:
    say(f"{plugin.name} {plugin.version}", bold=True)
    if plugin.summary:
        say(plugin.summary, indent=2)
    if not plugin.allowed:
        say(f"Not loaded: {team_file} does not allow it.", "yellow", indent=2)
    for pack in plugin.packs:
        say(f"{'Method' if pack.method else 'Rule pack'}: {pack.name} {pack.version} ({pack.title})", indent=2)
    if names := plugin.materials:
        more = f"; and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
        say(f"Materials: {'; '.join(names[:_MOST_LISTED])}{more}", indent=2)
    if plugin.models:
        say(f"Models: {', '.join(plugin.models)}", indent=2)
    if plugin.readers:
        say(f"Readers: {', '.join(plugin.readers)}", indent=2)
    for problem in plugin.problems:
        say(f"Problem: {problem}", "red", indent=2)
    say()
