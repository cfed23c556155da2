"""The printed part of the record: which program, packs and files made the result."""

from collections.abc import Iterable

from fatiguekb.materials import BUILT_IN
from fatiguekb.record.record_format import AuditJson
from fatiguekb.reports.report import Grid, Styled, Text
from fatiguekb.version import __version__

PROGRAM = f"fatiguekb {__version__}"


def record_grid(audits: Iterable[AuditJson], with_files: bool = True) -> Grid:
    rows: list[tuple[Text, ...]] = []
    for audit in audits:
        rows.append(("Program", f"{audit['program']['name']} {audit['program']['version']}", ""))
        rows += [("Plugin", plugin, "") for plugin in audit["plugins"]]
        for pack in audit["packs"]:
            provider = pack.get("provider", "")
            supplier = Styled("quiet", f" from {provider}") if provider not in ("", BUILT_IN) else ""
            rows.append(("Rule pack", (f"{pack['name']} {pack['version']}", supplier), Styled("hash", pack["hash"])))
        for file in audit["files"] if with_files else ():
            rows.append((f"{file['role'].capitalize()} file", file["name"], Styled("hash", file["sha256"])))
    kinds = list(dict.fromkeys(("Program", "Plugin", *(row[0] for row in rows))))
    return Grid(
        ("Part", "Name", "SHA-256"), sorted(dict.fromkeys(rows), key=lambda row: kinds.index(row[0])), (0, 1, 0)
    )
