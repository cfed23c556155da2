"""Ansys listings of stresses (PRNSOL, PRESOL) and of nodes (NLIST), page after page."""

import re
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from fatiguekb.errors import BadValueError, blaming
from fatiguekb.tables.models.mesh import Mesh
from fatiguekb.tables.models.model_table import (
    LINE,
    MAY_BE_CUT,
    ModelTable,
    Step,
    axes_warning,
    cut_off,
    face_warning,
    mode_warning,
    model_table,
)
from fatiguekb.tables.models.printed_tables import (
    cells_of,
    check_last_line,
    joined,
    runs_of,
    stress_keys,
    with_sound_lines,
)
from fatiguekb.tables.table import Request

SIGN = re.compile(r"\*\* POST1 |SOLUTION PER (?:NODE|ELEMENT)|LIST ALL SELECTED NODES|\*\* (?:ANSYS|MAPDL) ")
_NODE, _ELEMENT, _MATERIAL, _FACE = "NODE", "ELEMENT", "MATERIAL", "FACE"
_HEADINGS = re.compile(r"(?m)^[ \t]*((?:NODE|ELEM)(?:[ \t]+[A-Z][A-Z0-9_]*)+)[ \t]*$")
_NEW_LISTING = re.compile(r"(?m)^ *(?:PRINT |LIST |M..IMUM (?:ABSOLUTE )?VALUES)")
_CLOSED = re.compile(r"M..IMUM (?:ABSOLUTE )?VALUES")
# What the head of a page states. It holds until it is stated again, or the listing ends.
_STATED = {
    "step": re.compile(r"LOAD STEP= *(\d+)"),
    "substep": re.compile(r"SUBSTEP= *(\d+)"),
    "case": re.compile(r"(?:CALCULATED LOAD CASE|LOAD CASE)= *([1-9]\d*)"),
    "time": re.compile(r"\b((?:TIME|FREQ|FACT)= *\S+)"),
    "axes": re.compile(r"X,Y,Z VALUES ARE IN (.*\S)"),
    "shown": re.compile(r"DSYS= *([1-9]\d*)"),
    "complex": re.compile(r"\b(REAL|IMAGINARY) (?:PART|SOLUTION|RESULTS)"),
    _FACE: re.compile(r"SHELL (?:NODAL )?RESULTS (?:ARE AT|FOR) ([A-Z/]+)"),
    _MATERIAL: re.compile(r"FOR MATERIAL +(\d+)"),
    _ELEMENT: re.compile(r"(?s).*ELEMENT= *(\d+)"),
}
_LABELS = (_ELEMENT, _MATERIAL, _FACE)


@dataclass
class _Listing:
    """The pages that follow one another under the same headings, for one step."""

    headings: list[str]
    stated: dict[str, str]
    rows: list[str] = field(default_factory=list)
    pages: list[tuple[int, int, str | None, str | None, str | None]] = field(default_factory=list)
    is_closed: bool = False

    @property
    def key(self) -> tuple[str, ...]:
        return _key(self.stated)

    def frame(self) -> pl.DataFrame:
        schema = {LINE: pl.Int64, "rows": pl.Int64, **dict.fromkeys(_LABELS, pl.String)}
        pages = pl.DataFrame(self.pages, schema, orient="row")
        pages = pages.with_columns(pl.int_ranges(LINE, pl.col(LINE) + pl.col("rows"))).explode(LINE).drop("rows")
        stated = [one for one in pages if one.null_count() < len(one) and one.name not in self.headings]
        return cells_of(pl.Series(self.rows), self.headings).hstack(stated)


def ansys_table(request: Request, text: str) -> ModelTable | None:
    """The stresses of a listing, or None if it has none."""
    listings = _listings(text, request.file)
    by_step: dict[tuple[str, ...], list[_Listing]] = {}
    for listing in listings:
        if stress_keys(listing.headings):
            by_step.setdefault(listing.key, []).append(listing)
    if not by_step:
        return None
    frames = [joined([one.frame() for one in own], (_NODE, "ELEM", *_LABELS)) for own in by_step.values()]
    whole = with_sound_lines([frame for frame in frames if frame is not None])
    steps = [_step(own, frame) for own, frame in zip(by_step.values(), whole, strict=True)]
    mesh = _mesh(listings)
    unused = [one.headings for one in listings if not stress_keys(one.headings) and not (mesh and "X" in one.headings)]
    skipped = [
        "page headers and summary lines",
        *dict.fromkeys(f"the listing of {' '.join(one[1:])}" for one in unused),
    ]
    headings = list(dict.fromkeys(heading for frame in whole for heading in frame.columns))
    return model_table(request, "Ansys listing", headings, steps, mesh, skipped)


def ansys_nodes(text: str, file: str) -> Mesh | None:
    return _mesh(_listings(text, file))


def _key(stated: dict[str, str]) -> tuple[str, ...]:
    if "case" in stated:
        return (f"case {stated['case']}",)
    return stated.get("step", "1"), stated.get("substep", "1")


def _listings(text: str, file: str) -> list[_Listing]:
    check_last_line(text, file)
    listings: list[_Listing] = []
    stated: dict[str, str] = {}
    headings: list[str] = []
    for above, line, rows in runs_of(text):
        if listings and _CLOSED.search(above):
            listings[-1].is_closed = True
        if is_new := bool(_NEW_LISTING.search(above)):
            stated, headings = {}, []
        if "LOAD STEP=" in above:
            stated.pop("case", None)
        stated |= {name: found[1] for name, one in _STATED.items() if (found := _last(one, above))}
        if named := _HEADINGS.findall(above):
            headings = named[-1].split()
        last_head = _CLOSED.split(above)[-1]  # a page with no rows is whole if a summary follows it
        is_begun = _HEADINGS.search(last_head) or "POST1 " in last_head
        if not rows and is_begun and "LISTING" in text and listings and "ROUTINE" not in above:
            with blaming(file, f"line {line + above.count(chr(10))}"):
                raise cut_off("in the head of a page")
        if not rows or not headings or len(set(headings)) < len(headings):
            continue
        last = listings[-1] if listings else None
        if is_new or not last or (last.headings, last.key) != (headings, _key(stated)):
            listings.append(last := _Listing(headings, dict(stated)))
        last.rows += rows
        last.pages.append((line, len(rows), stated.get(_ELEMENT), stated.get(_MATERIAL), stated.get(_FACE)))
    return listings


def _last(pattern: re.Pattern[str], text: str) -> re.Match[str] | None:
    found = [pattern.match(text)] if pattern.flags & re.DOTALL else list(pattern.finditer(text))
    return found[-1] if found else None


def _step(listings: list[_Listing], frame: pl.DataFrame) -> Step:
    key, time = listings[0].key, " ".join(listings[0].stated.get("time", "").lower().replace("=", " ").split())
    label = f"load {key[0]}" if len(key) == 1 else f"load step {key[0]}, substep {key[1]}" + f", {time}" * bool(time)
    warnings = mode_warning(label) if time.startswith(("freq", "fact")) else {}
    for listing in listings:
        if not (axes := listing.stated.get("axes", "GLOBAL")).startswith("GLOBAL COORD") and axes != "GLOBAL":
            warnings |= axes_warning(" ".join(axes.lower().split()))
    faces = "/".join(frame[_FACE].drop_nulls().unique().sort()) if _FACE in frame else ""
    if faces and not ("TOP" in faces and "BOT" in faces):
        warnings |= face_warning(faces.lower())
    if not (last := listings[-1]).is_closed and _ELEMENT not in last.stated:
        end = f"The listing ends at line {sum(last.pages[-1][:2]) - 1} without its minimum and maximum values"
        warnings[MAY_BE_CUT] = f"{end}, so it may be cut off. Check that every node is there."
    refusal = None
    if any("complex" in listing.stated for listing in listings):
        refusal = BadValueError(f"The stresses of {label} are complex, and so out of phase", "List them at their peak")
    return Step(key, label, lambda: frame, warnings, refusal)


def _mesh(listings: list[_Listing]) -> Mesh | None:
    """The nodes, if they are listed in the global Cartesian system."""
    axes = [_NODE, "X", "Y", "Z"]
    frames = [one.frame()[axes] for one in listings if one.headings[:4] == axes and "shown" not in one.stated]
    if not frames:
        return None
    nodes = pl.concat(frames).cast(pl.Float64, strict=False).unique(_NODE, keep="first", maintain_order=True)
    return Mesh(nodes[_NODE].to_numpy().astype(np.int64), nodes[axes[1:]].to_numpy())
