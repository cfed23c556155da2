"""Which plugins are installed. Listing them reads their metadata and imports none."""

import os
import sys
from importlib import metadata

from fatiguekb.errors import BadValueError
from fatiguekb.names import suggestion
from fatiguekb.plugins.hooks import PROJECT
from fatiguekb.plugins.loading_lock import locked
from fatiguekb.plugins.plugin import Plugin, distribution_key


class Installed:
    """The installed plugins. It scans when first asked, and again once something has been installed or removed."""

    def __init__(self) -> None:
        self._scanned: object = None
        self._plugins: list[Plugin] = []

    @property
    @locked
    def plugins(self) -> list[Plugin]:
        state = [(folder, _changed_at(folder)) for folder in sys.path]
        if state != self._scanned:
            known = {plugin.provider: plugin for plugin in self._plugins}
            self._plugins = [known.get(plugin.provider, plugin) for plugin in _scan()]
            self._scanned = state
        return self._plugins

    def named(self, name: str) -> Plugin:
        """Finds a plugin by its distribution's name or, failing that, by an entry point's."""
        key, plugins = distribution_key(name), self.plugins
        matches = [plugin for plugin in plugins if distribution_key(plugin.name) == key]
        matches = matches or [plugin for plugin in plugins if key in map(distribution_key, plugin.entry_points)]
        if len(matches) > 1:
            owners = " and ".join(plugin.provider for plugin in matches)
            raise BadValueError(f"The plugin name {name} is claimed by {owners}", "Write the distribution's name")
        if not matches:
            near = suggestion(name, (plugin.name for plugin in plugins), most_listed=0)
            mend = near or "Install it with pip; `fatiguekb plugins` lists those that are installed"
            raise BadValueError(f"The plugin {name} is not installed", mend)
        return matches[0]


def _changed_at(folder: str) -> int:
    try:
        return os.stat(folder or ".").st_mtime_ns  # noqa: PTH116 (a Path for each would double the cost)
    except (OSError, ValueError):
        return 0


def _scan() -> list[Plugin]:
    found: dict[str, Plugin] = {}
    for distribution in metadata.distributions():
        try:
            points = {point.name: point.value for point in distribution.entry_points.select(group=PROJECT)}
        except (ValueError, TypeError, OSError):
            continue  # some package's metadata is damaged, which must not stop a calculation
        if points and (name := distribution.metadata["Name"]):
            summary = (distribution.metadata.get_all("Summary") or [""])[0]
            # The first on the path is the one that Python imports.
            found.setdefault(distribution_key(name), Plugin(name, distribution.version or "", points, summary))
    return [found[key] for key in sorted(found)]
