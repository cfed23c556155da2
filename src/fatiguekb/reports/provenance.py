"""What a report rests on: the works that it cites, and the program, packs and files that made the result."""

from collections.abc import Iterable
from copy import copy

from fatiguekb.materials import BUILT_IN
from fatiguekb.record.record_format import AuditJson
from fatiguekb.reports.report import Grid, Link, Styled, Text
from fatiguekb.rules.method import Method
from fatiguekb.rules.pack_format import Source, Work
from fatiguekb.version import __version__

PROGRAM = f"fatiguekb {__version__}"


class References:
    """The works cited, each with the evidence for its figures. Where they were read stays in the record."""

    def __init__(self, method: Method, prefix: str = "") -> None:
        self.method = method
        self.prefix = prefix
        self._evidence: dict[str, dict[str, None]] = {}  # by citation

    def for_case(self, method: Method, prefix: str) -> "References":
        """The same list, for a part of the report with its own method and anchors."""
        part = copy(self)
        part.method, part.prefix = method, prefix
        return part

    def mark(self, citation: str, evidence: str = "") -> Link:
        self._evidence.setdefault(citation, {}).update({evidence: None} if evidence else {})
        number = list(self._evidence).index(citation) + 1
        return Link(f"reference-{number}", f"[{number}]")

    def work(self, name: str) -> Work:
        return self.method.works.get(name) or Work(citation=name)

    def cite(self, source: Source, evidence: str = "") -> Text:
        work = self.work(source.work)
        locator = f", {source.locator}" if source.locator else ""
        return (work.short or work.citation, "\u00a0", self.mark(work.citation, evidence), locator)

    def grid(self) -> Grid:
        rows: list[tuple[Text, Text]] = []
        for number, (citation, levels) in enumerate(self._evidence.items(), start=1):
            evidence = f"Evidence: {', '.join(levels)}." if levels else ""
            rows.append((f"[{number}]", (citation.removesuffix("."), ". ", Styled("quiet", evidence))))
        anchors = [f"reference-{number}" for number in range(1, len(rows) + 1)]
        return Grid((), rows, (0, 1), anchors=anchors)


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
    by_kind = sorted(dict.fromkeys(rows), key=lambda row: kinds.index(row[0]))
    return Grid(("Part", "Name", "SHA-256"), by_kind, (0, 1, 0))
