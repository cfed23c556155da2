"""Maths as it lies on the page. Every bracket is already decided."""

from dataclasses import dataclass
from typing import Literal, TypeAlias


@dataclass(frozen=True)
class Token:
    """One piece of text in a formula. A variable is italic, a word upright, a prefix unspaced."""

    kind: Literal["variable", "word", "function", "number", "operator", "prefix", "space"]
    text: str = ""


@dataclass(frozen=True)
class Row:
    items: tuple["Box", ...]


@dataclass(frozen=True)
class Fraction:
    top: "Box"
    bottom: "Box"


@dataclass(frozen=True)
class Scripts:
    base: "Box"
    below: "Box | None" = None
    above: "Box | None" = None


@dataclass(frozen=True)
class Root:
    inner: "Box"


@dataclass(frozen=True)
class Fence:
    inner: "Box"
    bars: bool = False


Box: TypeAlias = Token | Row | Fraction | Scripts | Root | Fence

SPACE = Token("space")
PRIME = Token("prefix", "′")
