"""The works that a report cites, numbered as they first appear."""

from fatiguekb.reports.report import Grid, Link, Styled, Text
from fatiguekb.rules.method import Method
from fatiguekb.rules.pack_format import Source, Work


class References:
    def __init__(self, method: Method, prefix: str = "") -> None:
        self.method = method
        self.prefix = prefix
        self._numbers: dict[tuple[str, str], int] = {}

    def mark(self, citation: str, notes: str = "") -> Link:
        number = self._numbers.setdefault((citation, notes), len(self._numbers) + 1)
        return Link(f"{self.prefix}reference-{number}", f"[{number}]")

    def cite(self, source: Source) -> Text:
        work = self.method.works.get(source.work) or Work(citation=source.work)
        locator = f", {source.locator}" if source.locator else ""
        return (work.short or work.citation, "\u00a0", self.mark(work.citation, work.notes), locator)

    def grid(self) -> Grid:
        rows: list[tuple[Text, Text]] = [
            (f"[{number}]", (citation.removesuffix("."), ". ", Styled("quiet", notes)))
            for (citation, notes), number in self._numbers.items()
        ]
        anchors = [f"{self.prefix}reference-{number}" for number in self._numbers.values()]
        return Grid((), rows, (0, 1), anchors=anchors)
