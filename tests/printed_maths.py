"""Reads printed maths as a person with a calculator would. It shares no code with the typesetter.

Only what can be seen counts: rows group nothing, and a superscript belongs to whatever stands just before it.
Typst source is parsed by Typst itself.
"""

import json
import math
import re
from statistics import NormalDist
from xml.etree import ElementTree

import typst
from scipy import special

from fatiguekb.reports.html import mathml
from fatiguekb.reports.pdf import typst_maths

FUNCTIONS = {
    "min": min,
    "max": max,
    "exp": math.exp,
    "cos": math.cos,
    "acos": math.acos,
    "ln": math.log,
    "log_10": math.log10,
    "Φ⁻¹": NormalDist().inv_cdf,
    "Γ": lambda power, start=0.0: math.gamma(power) * float(special.gammaincc(power, start)),
    "γ": lambda power, end: math.gamma(power) * float(special.gammainc(power, end)),
}
NUMBER = re.compile(r"\d+(\.\d+)?")
RELATIONS = {"<": float.__lt__, "≤": float.__le__, ">": float.__gt__, "≥": float.__ge__, "=": float.__eq__}


def from_mathml(source):
    def marks(node):
        parts = [marks(child) for child in node]
        match node.tag:
            case "mfrac":
                return [("fraction", *parts)]
            case "msqrt":
                return [("root", parts[0])]
            case "msub" | "msup" | "msubsup":
                below, above = (parts[1] if "sub" in node.tag else None), (parts[-1] if "sup" in node.tag else None)
                return _scripted(parts[0], below, above)
        return [node.text] if node.text else _joined(parts)

    return marks(ElementTree.fromstring(source))


def from_typst(sources):
    def marks(node):
        match node["func"]:
            case "frac":
                return [("fraction", marks(node["num"]), marks(node["denom"]))]
            case "root":
                return [("root", marks(node["radicand"]))]
            case "attach":
                return _scripted(marks(node["base"]), *(marks(node[at]) if at in node else None for at in ("br", "tr")))
            case "sequence":
                return _joined(map(marks, node["children"]))
            case "text" | "symbol":
                return [node["text"]]
            case "h":
                return [""]
            case "space":
                return []
        return marks(node.get("body") or node.get("child") or node["text"])

    document = "#metadata((" + "".join(f"${source}$,\n" for source in sources) + ")) <all>"
    found = typst.Compiler(document.encode(), ignore_system_fonts=True).query("<all>", field="value", one=True)
    return [_without_gaps(marks(node)) for node in json.loads(found)]


def _without_gaps(marks):
    return [(m[0], *map(_without_gaps, m[1:])) if isinstance(m, tuple) else m for m in marks if m != ""]


def _joined(parts):
    """A prime joins the letter before it, and so does a second capital with no gap between them. Δ joins the next."""
    marks = []
    for mark in (mark for part in parts for mark in part):
        capitals = marks and all(isinstance(m, str) and re.fullmatch("[A-Z]", m) for m in (marks[-1], mark))
        if mark == "′" or capitals or marks[-1:] == ["Δ"]:
            marks[-1] += mark.replace("′", "'")
        else:
            marks.append(mark)
    return marks


def _scripted(base, below, above):
    if above == ["′"]:
        base, above = [base[0] + "'"], None
    if below:
        base = [f"{base[0]}_{''.join(below)}"]
    if base == ["Φ"]:
        assert above == ["−", "1"]
        return ["Φ⁻¹"]
    if above:
        assert isinstance(base[-1], str), "a power of an unbracketed fraction, root or power is ambiguous"
    return [*base, ("power", above)] if above else base


def value_of(marks, symbol=None):
    """The number, or the truth of a comparison. `symbol` gives the value of a symbol."""
    reader = _Reader(list(marks), symbol)
    value = reader.sum()
    if reader.next in RELATIONS:
        value = RELATIONS[reader.take()](value, reader.sum())
    assert not reader.marks, f"left over: {reader.marks}"
    return value


def leading_number(marks):
    """The number of a result, without its unit."""
    has_unit = len(marks) > 1 and (
        marks[-1][0] == "root" if isinstance(marks[-1], tuple) else not NUMBER.fullmatch(marks[-1]) and marks[-1] != "∞"
    )
    return float(f"{value_of(marks[:-1] if has_unit else marks):.14e}")  # 2.655 × 10²¹ is 2.655e21


class _Reader:
    def __init__(self, marks, symbol):
        self.marks, self.symbol, self.in_bars = marks, symbol, False

    @property
    def next(self):
        return self.marks[0][0] if self.marks and isinstance(self.marks[0], tuple) else (self.marks or [None])[0]

    def take(self, expected=None):
        assert expected in (None, self.marks[0])
        return self.marks.pop(0)

    def sum(self):
        sign = -1 if self.next == "−" and self.take() else 1
        value = sign * self.product()
        while self.next in ("+", "−"):
            value = value + self.product() if self.take() == "+" else value - self.product()
        return value

    def product(self):
        value = self.power()
        while self.next not in (None, "+", "−", ")", ",", *RELATIONS) and not (self.next == "|" and self.in_bars):
            if self.next in ("×", "/"):
                value = value * self.power() if self.take() == "×" else _divided(value, self.power())
            else:
                assert not NUMBER.fullmatch(self.next), "a number straight after a factor reads as more digits"
                value *= self.power()
        return value

    def power(self):
        value = self.atom()
        if self.next != "power":
            return value
        exponent = value_of(self.take()[1], self.symbol)
        return math.inf if value == 0 and exponent < 0 else math.pow(value, exponent)

    def atom(self):
        mark = self.take()
        if isinstance(mark, tuple):
            values = [value_of(part, self.symbol) for part in mark[1:]]
            return math.sqrt(*values) if mark[0] == "root" else _divided(*values)
        if mark in ("(", "|"):
            outer, self.in_bars = self.in_bars, mark == "|"
            value = self.sum()
            self.in_bars = outer
            return abs(value) if self.take(")" if mark == "(" else "|") == "|" else value
        if mark in FUNCTIONS and not (mark == "γ" and self.symbol):  # among symbols, it is Walker's exponent
            self.take("(")
            outer, self.in_bars = self.in_bars, False
            arguments = [self.sum()]
            while self.take() == ",":
                arguments.append(self.sum())
            self.in_bars = outer
            return FUNCTIONS[mark](*arguments)
        assert mark not in ("−", "+", "×"), "two signs in a row"
        return float(mark) if NUMBER.fullmatch(mark) else {"π": math.pi, "∞": math.inf}.get(mark) or self.symbol(mark)


def _divided(top, bottom):
    return top / bottom if bottom else math.copysign(math.inf, top)


def read_both(boxes):
    """Each box as it reads in the HTML and in the PDF."""
    distinct = list(dict.fromkeys(boxes))
    in_typst = from_typst(map(typst_maths, distinct))
    return {box: (from_mathml(mathml(box)), marks) for box, marks in zip(distinct, in_typst, strict=True)}


def assert_rounds_to(redone, printed, what=""):
    """To the last printed digit, and to four digits at least, since trailing zeros are not printed."""
    digits = max(4, len(f"{printed:.14e}".partition("e")[0].strip("-").replace(".", "").rstrip("0")))
    assert float(f"{redone:.{digits}g}") == printed, f"{what}: {redone} is printed as {printed}"
