"""What a record keeps of a model's results: all that the report's pictures and tables are drawn from."""

from typing import TypedDict


class FieldWarning(TypedDict):
    id: str
    message: str


class HotSpot(TypedDict):
    row: int
    place: str


class FieldSummary(TypedDict):
    nodes: int
    hot_spots: list[HotSpot]
    warnings: list[FieldWarning]
