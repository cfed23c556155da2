"""The limits, words and citations that checking, importing and fitting use, kept as data in materials/method/."""

from functools import cache
from typing import Any, Literal

from fatiguekb.files.toml import read_toml
from fatiguekb.resources import data_folder


@cache
def method_data(name: Literal["limits", "fit", "headings"]) -> dict[str, Any]:
    return read_toml(data_folder("materials") / "method" / f"{name}.toml")
