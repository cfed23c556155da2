"""The one typesetter: a formula's tree to boxes, with symbols or with numbers in place of its names."""

import re
from collections.abc import Callable, Mapping
from enum import IntEnum
from typing import NamedTuple

from fatiguekb.formulas import tree
from fatiguekb.reports.maths.boxes import PRIME, SPACE, Box, Fence, Fraction, Root, Row, Scripts, Token
from fatiguekb.reports.maths.digits import exactly
from fatiguekb.units import pretty_unit


def row(*items: Box) -> Row:
    return Row(items)


def operator(sign: str) -> Token:
    return Token("operator", sign)


def word(text: str) -> Token:
    return Token("word", text)


_SIGNS = {"+": "+", "-": "−", "<": "<", "<=": "≤", ">": ">", ">=": "≥", "==": "=", "!=": "≠"}
_MINUS = Token("prefix", "−")
_TEN = Token("number", "10")
_CONSTANTS = {"pi": Token("variable", "π"), "inf": Token("number", "∞"), "true": word("yes"), "false": word("no")}
_FUNCTIONS: dict[str, Box] = {
    **{f"{name}d": Token("function", name) for name in ("sin", "cos", "tan")},
    "gamma": Token("function", "Γ"),
    "upper_gamma": Token("function", "Γ"),
    "lower_gamma": Token("function", "γ"),
    "log10": Scripts(Token("function", "log"), below=_TEN),
    "normal_quantile": Scripts(Token("function", "Φ"), above=row(_MINUS, Token("number", "1"))),
}
_NUMBERED = re.compile(r"([^\W\d_])(\d+)")
_ROUND_MILLIONS = re.compile(r"([1-9])(0{6,})")


class Binding(IntEnum):
    """How tightly a piece holds together. It is bracketed wherever a tighter one is needed."""

    NEGATIVE_NUMBER = 0
    CONDITION = 1
    SUM = 2
    COMPOUND_SYMBOL = 3
    PRODUCT = 4
    FRACTION = 5
    POWER = 6
    ATOM = 7


class Piece(NamedTuple):
    box: Box
    binding: Binding = Binding.ATOM

    def at_least(self, binding: Binding) -> Box:
        return self.box if self.binding >= binding else Fence(self.box)


def symbol(text: str) -> Piece:
    """Typeset `base_subscript`, with an optional prime; `D/d` and `√a` are symbols too."""
    if text.startswith("√") and len(text) > 1:
        return Piece(Root(symbol(text[1:]).box), Binding.COMPOUND_SYMBOL)
    top, slash, bottom = text.partition("/")
    if top and bottom:
        return Piece(row(symbol(top).box, Token("prefix", slash), symbol(bottom).box), Binding.COMPOUND_SYMBOL)
    numbered = _NUMBERED.fullmatch(text)
    base, _, below = text.partition("_") if numbered is None else (numbered[1], "", numbered[2])
    primed = base.endswith(("'", "′")) and len(base) > 1
    base = base[:-1] if primed else base
    letters = Token("variable", base) if len(base) <= 2 and base.isalpha() else word(base)
    if not below and not primed:
        return Piece(letters, Binding.COMPOUND_SYMBOL if " " in base else Binding.ATOM)
    scripts = Scripts(letters, word(below) if below else None, PRIME if primed else None)
    return Piece(scripts, Binding.POWER if primed else Binding.ATOM)


def number(text: str) -> Piece:
    """A number as `format_number` writes it."""
    if text.startswith("-"):
        return Piece(row(_MINUS, number(text[1:]).box), Binding.NEGATIVE_NUMBER)
    if text == "inf":
        return Piece(_CONSTANTS["inf"])
    if millions := _ROUND_MILLIONS.fullmatch(text):
        text = f"{millions[1]}e{len(millions[2])}"
    mantissa, _, exponent = text.partition("e")
    if not exponent:
        return Piece(Token("number", text))
    power = Scripts(_TEN, above=number(exponent).box)
    if mantissa == "1":
        return Piece(power, Binding.POWER)
    return Piece(row(Token("number", mantissa), operator("×"), power), Binding.PRODUCT)


def measure(text: str, unit: str) -> Box:
    return with_unit(number(text).box, unit)


def with_unit(box: Box, unit: str) -> Box:
    name = pretty_unit(unit)
    return row(box, SPACE, Root(word(name[1:])) if name.startswith("√") else word(name)) if name else box


def function_name(function: str) -> Box:
    return _FUNCTIONS.get(function, Token("function", function))


def equals(*sides: Box) -> Box:
    return _joined(sides, operator("="))


def relation(left: Box, sign: str, right: Box) -> Box:
    return row(left, operator(_SIGNS[sign]), right)


def symbolic(node: tree.Node, symbol_of: Callable[[str], str]) -> Box:
    return _Typesetter(lambda name: symbol(symbol_of(name)), with_numbers=False).piece(node).box


def substituted(node: tree.Node, numbers: Mapping[str, str]) -> Box:
    return _Typesetter(lambda name: number(numbers[name]), with_numbers=True).piece(node).box


def _joined(boxes: tuple[Box, ...] | list[Box], *between: Box) -> Box:
    items = [item for box in boxes for item in (*between, box)]
    return Row(tuple(items[len(between) :]))


def _opens_with_figure(box: Box) -> bool:
    """Whether it begins with a digit, and so needs a sign between it and the factor before it."""
    if isinstance(box, Row):
        return _opens_with_figure(box.items[0])
    if isinstance(box, Scripts):
        return _opens_with_figure(box.base)
    return isinstance(box, Fraction) or (isinstance(box, Token) and box.kind == "number")


class _Typesetter(NamedTuple):
    name: Callable[[str], Piece]
    with_numbers: bool

    def piece(self, node: tree.Node) -> Piece:
        match node:
            case tree.Name(name):
                return self.name(name)
            case tree.Number(value):
                return number(exactly(value))
            case tree.Constant(name):
                return Piece(_CONSTANTS[name])
            case tree.Negative(operand):
                return Piece(row(_MINUS, self.piece(operand).at_least(Binding.PRODUCT)), Binding.SUM)
            case tree.Arithmetic():
                return self._arithmetic(node)
            case tree.Call(function, arguments):
                return self._call(function, [self.piece(argument).box for argument in arguments])
            case tree.Text(text):
                return Piece(word(text))
            case tree.Probe(function, name):
                return Piece(row(word(function), Fence(word(name))))
            case tree.Comparison(sign, left, right):
                box = relation(self.piece(left).box, sign, self.piece(right).box)
            case tree.OneOf(operand, choices):
                box = row(self.piece(operand).box, operator("∈"), Fence(word(", ".join(choices))))
            case tree.Not(operand):
                box = row(word("not"), SPACE, self.piece(operand).at_least(Binding.SUM))
            case tree.Logic(connective, operands):
                parts = [self.piece(operand).at_least(Binding.SUM) for operand in operands]
                box = _joined(parts, SPACE, word(connective), SPACE)
        return Piece(box, Binding.CONDITION)

    def _arithmetic(self, node: tree.Arithmetic) -> Piece:
        left, right = self.piece(node.left), self.piece(node.right)
        if node.operator == "/":
            return Piece(Fraction(left.at_least(Binding.SUM), right.at_least(Binding.SUM)), Binding.FRACTION)
        if node.operator == "**":
            base, exponent = left.at_least(Binding.ATOM), self._exponent(node.right, right)
            if isinstance(base, Scripts) and base.above is None:
                return Piece(Scripts(base.base, base.below, exponent), Binding.POWER)
            return Piece(Scripts(base, above=exponent), Binding.POWER)
        if node.operator == "*":
            first, second = left.at_least(Binding.PRODUCT), right.at_least(Binding.FRACTION)
            times = operator("×") if self.with_numbers or _opens_with_figure(second) else SPACE
            return Piece(row(first, times, second), Binding.PRODUCT)
        sign = operator(_SIGNS[node.operator])
        return Piece(row(left.at_least(Binding.SUM), sign, right.at_least(Binding.COMPOUND_SYMBOL)), Binding.SUM)

    def _exponent(self, node: tree.Node, piece: Piece) -> Box:
        # A built-up fraction is too small to read in an exponent.
        if isinstance(node, tree.Arithmetic) and node.operator == "/":
            top, bottom = (self.piece(side).at_least(Binding.POWER) for side in (node.left, node.right))
            return row(top, Token("prefix", "/"), bottom)
        return piece.box

    def _call(self, function: str, arguments: list[Box]) -> Piece:
        if function == "sqrt":
            return Piece(Root(arguments[0]), Binding.POWER)
        if function == "abs":
            return Piece(Fence(arguments[0], bars=True))
        listed = _joined(arguments, Token("prefix", ","), SPACE, SPACE)
        return Piece(row(function_name(function), Fence(listed)), Binding.POWER)
