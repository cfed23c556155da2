"""What a record keeps of a model's results: all that the report's pictures and tables are drawn from."""

from typing import Literal, TypedDict

from fatiguekb.units import format_number, format_quantity, pretty_unit, shown_unit

# In a view's pixels, a band is a letter from `a`, the worst. These three are the others.
EMPTY, NO_RESULT, REFUSED = "z", "y", "x"
_MOST_COLUMNS = 3  # of results, in the table of hot spots
Number = float | Literal["inf", "-inf"] | None


class FieldWarning(TypedDict):
    id: str
    message: str


class Mapped(TypedDict):
    name: str
    label: str
    unit: str
    higher_is_safe: bool
    limit: float | None


class HotSpot(TypedDict):
    row: int
    place: str
    at: list[float] | None
    largest_stress: float  # MPa
    values: dict[str, Number]
    fails: bool


class Mark(TypedDict):
    """A hot spot by its number from 1, or with 0 a refused node, in pixels from the lower left."""

    number: int
    x: float
    y: float
    hidden: bool


class View(TypedDict):
    """`pixels` are runs, such as `z40a3`, row by row from the lower left. `lines` has four numbers for each line."""

    width: int
    height: int
    pixels: str
    lines: str
    marks: list[Mark]
    axes: list[list[float]]  # where x, y and z point on the page
    span: float  # the width, in the unit of the coordinates
    sees_through: bool


class FieldSummary(TypedDict):
    """`counts` has the number of places in each band that `edges` part, from the worst; it is the histogram."""

    counted: str  # such as `nodes`
    nodes: int
    rows: int
    refused: int
    without_result: int
    mapped: list[Mapped]
    edges: list[float]
    counts: list[int]
    told_apart_by: Literal["elements", "coordinates", ""]
    length_unit: str
    hot_spots: list[HotSpot]
    views: list[View]
    remarks: list[str]
    warnings: list[FieldWarning]


def hot_spot_rows(summary: FieldSummary, system: str = "SI") -> tuple[list[str], list[list[str]]]:
    """The headings and rows of the table of hot spots, in the units of `SI` or `US`."""
    spots, unit = summary["hot_spots"], summary["length_unit"]
    mapped = [one for one in summary["mapped"] if any(spot["values"][one["name"]] is not None for spot in spots)]
    mapped = mapped[:_MOST_COLUMNS]
    has_points = any(spot["at"] for spot in spots)
    headings = ["No.", "Place", *[f"x, y, z{f' [{unit}]' * bool(unit)}"] * has_points]
    headings += [f"Stress [{shown_unit('MPa', system)}]", *(heading_of(one, system) for one in mapped)]
    rows = [
        [
            str(number),
            spot["place"] + " (fails)" * spot["fails"],
            *[", ".join(map(format_number, spot["at"] or ()))] * has_points,
            number_text(spot["largest_stress"], "MPa", system),
            *(number_text(spot["values"][one["name"]], one["unit"], system) for one in mapped),
        ]
        for number, spot in enumerate(spots, 1)
    ]
    return headings, rows


def hot_spot_sentence(summary: FieldSummary) -> str:
    """What the rows of that table are."""
    if not summary["told_apart_by"]:
        return (
            f"The worst {summary['counted']}. With no coordinates or elements, it cannot be told which are neighbours"
        )
    return f"The worst separate places, told apart by the {summary['told_apart_by']}"


def heading_of(mapped: Mapped, system: str) -> str:
    unit = pretty_unit(shown_unit(mapped["unit"], system))
    return mapped["label"][:1].upper() + mapped["label"][1:] + f" [{unit}]" * bool(unit)


def number_text(value: Number, unit: str, system: str) -> str:
    if value is None or isinstance(value, str):
        return {"inf": "infinite"}.get(value or "", value or "")
    return format_quantity(value, unit, system).partition(" ")[0]
