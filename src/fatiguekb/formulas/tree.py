"""The nodes of a parsed formula."""

import math
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

CONSTANTS: dict[str, float | bool] = {"pi": math.pi, "inf": math.inf, "true": True, "false": False}

# Function name: (fewest, most) arguments.
FUNCTIONS = {
    "abs": (1, 1),
    "acos": (1, 1),
    "cos": (1, 1),
    "cosd": (1, 1),
    "exp": (1, 1),
    "gamma": (1, 1),
    "ln": (1, 1),
    "log10": (1, 1),
    "lower_gamma": (2, 2),
    "max": (2, 20),
    "min": (2, 20),
    "normal_quantile": (1, 1),
    "sind": (1, 1),
    "sqrt": (1, 1),
    "tand": (1, 1),
    "upper_gamma": (2, 2),
}

# `known(x)`: x has a value. `stated(x)`: that value was typed or is the material's, not a rule's or a default.
PROBES = ("known", "stated")


class Number(NamedTuple):
    value: float


class Text(NamedTuple):
    value: str


class Constant(NamedTuple):
    name: str


class Name(NamedTuple):
    name: str


class Negative(NamedTuple):
    operand: "Node"


class Not(NamedTuple):
    operand: "Node"


class Arithmetic(NamedTuple):
    operator: str  # + - * / **
    left: "Node"
    right: "Node"


class Comparison(NamedTuple):
    operator: str  # < <= > >= == !=
    left: "Node"
    right: "Node"


class OneOf(NamedTuple):
    operand: "Node"
    choices: tuple[str, ...]


class Logic(NamedTuple):
    operator: str  # and, or
    operands: tuple["Node", ...]


class Call(NamedTuple):
    function: str
    arguments: tuple["Node", ...]


class Probe(NamedTuple):
    function: str
    name: str


Node: TypeAlias = (
    Number | Text | Constant | Name | Negative | Not | Arithmetic | Comparison | OneOf | Logic | Call | Probe
)


def children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, (Arithmetic, Comparison)):
        return (node.left, node.right)
    if isinstance(node, (Negative, Not, OneOf)):
        return (node.operand,)
    if isinstance(node, Logic):
        return node.operands
    if isinstance(node, Call):
        return node.arguments
    return ()


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it, in reading order."""
    yield node
    for child in children(node):
        yield from walk(child)


def names_in(node: Node) -> tuple[str, ...]:
    """The names whose values it reads, in reading order."""
    return tuple(dict.fromkeys(part.name for part in walk(node) if isinstance(part, Name)))
