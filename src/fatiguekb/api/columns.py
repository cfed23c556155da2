"""The columns of a batch as Python users hold them: a mapping of arrays or lists, or a pandas or polars frame."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fatiguekb.errors import BadValueError, Fault, InputError, blaming
from fatiguekb.tables.column import split_heading
from fatiguekb.tables.forking import check_polars_can_run
from fatiguekb.units import convert

PLACE = "columns"


@dataclass(frozen=True)
class GivenColumn:
    heading: str
    name: str
    unit: str | None
    values: NDArray[Any]


def read_columns(columns: Any) -> list[GivenColumn]:
    """All of one length. A single value stands for every row."""
    if isinstance(columns, np.ndarray) and columns.dtype.names:
        items = [(name, columns[name]) for name in columns.dtype.names]
    elif hasattr(columns, "get_columns"):
        check_polars_can_run()
        items = [(series.name, series) for series in columns.get_columns()]
    elif isinstance(columns, Mapping) or (hasattr(columns, "columns") and hasattr(columns, "items")):
        items = list(columns.items())
    else:
        mend = "Pass a dict from headings to arrays, or a pandas or polars frame"
        raise InputError(Fault(PLACE, "", f"A {type(columns).__name__} is not a table", mend))
    found: list[GivenColumn] = []
    for heading, values in items:
        with blaming(PLACE, f"column {heading!r}"):
            if any(column.heading == str(heading) for column in found):
                raise BadValueError("Two columns have this heading", "Rename or drop one")
            found.append(_column(str(heading), values))
    lengths = {column.heading: len(column.values) for column in found if column.values.ndim}
    if len(set(lengths.values())) > 1:
        sizes = ", ".join(f"{heading} has {length}" for heading, length in lengths.items())
        raise InputError(Fault(PLACE, "", f"The columns differ in length: {sizes}", "Give each a value for every row"))
    size = next(iter(lengths.values()), 1)
    return [replace(column, values=np.broadcast_to(column.values, size)) for column in found]


def _column(heading: str, values: Any) -> GivenColumn:
    name, unit = split_heading(heading)
    if hasattr(values, "magnitude") and hasattr(values, "units"):  # a pint quantity
        own_unit, numbers = f"{values.units:~C}", _array(values.magnitude)
        if unit is None:
            return GivenColumn(heading, name, own_unit or None, numbers)
        return GivenColumn(heading, name, unit, convert(numbers, own_unit, unit))
    return GivenColumn(heading, name, unit, _array(values))


def _array(values: Any) -> NDArray[Any]:
    if isinstance(values, np.ma.MaskedArray):  # what lies under a mask is no value
        numeric = values.dtype.kind in "fiu"
        values = np.ma.filled(values.astype(float), np.nan) if numeric else np.array(values.tolist(), dtype=object)
    elif isinstance(values, (list, tuple)) and not (kinds := set(map(type, values))) <= {int, float}:
        # numpy would turn a mixed list into text, and drop the units of pint quantities.
        if kinds & {list, tuple, np.ndarray}:
            raise BadValueError("It is not one value a row", "Pass a one-dimensional array")
        if len(kinds) > 1 or not issubclass(kinds.pop(), (np.generic, bool)):
            values = np.fromiter(values, object, len(values))
    array = np.asarray(values.to_numpy() if hasattr(values, "to_numpy") else values)
    if array.ndim > 1:
        raise BadValueError(f"An array of shape {array.shape} is not one value a row", "Pass a one-dimensional array")
    return array
