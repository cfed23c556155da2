"""Boxes as Typst maths, and text as Typst strings."""

import re

from fatiguekb.reports.maths.boxes import PRIME, Box, Fence, Fraction, Root, Row, Scripts, Token

# With every ASCII sign escaped, a string is inert even where a template puts it in the wrong mode.
_SIGN = re.compile(r"[^A-Za-z0-9 \u00a1-\u2027\u202f-\U0010ffff]")
_PREFIXES = {"−": 'class("unary", −)', "/": 'class("normal", slash)', ",": 'class("normal", comma)'}


def string(text: str) -> str:
    return '"' + _SIGN.sub(lambda sign: f"\\u{{{ord(sign[0]):x}}}", text) + '"'


def typst_maths(box: Box, small: bool = False) -> str:
    """The formula as Typst markup. Nested fractions keep their full size, except in a script."""
    match box:
        case Row(items):
            return " ".join(typst_maths(item, small) for item in items)
        case Fraction(top, bottom):
            fraction = f"frac({typst_maths(top, small)}, {typst_maths(bottom, small)})"
            return fraction if small else f"display({fraction})"
        case Root(inner):
            return f"sqrt({typst_maths(inner, small)})"
        case Fence(inner, bars):
            return f"abs({typst_maths(inner, small)})" if bars else f"lr(({typst_maths(inner, small)}))"
        case Scripts(base, below, above):
            scripts = (f", {at}: {typst_maths(part, True)}" for at, part in (("br", below), ("tr", above)) if part)
            return f"attach({typst_maths(base, small)}{''.join(scripts)})"
    return _token(box)


def _token(token: Token) -> str:
    if token == PRIME:
        return "prime"
    match token.kind:
        case "variable":
            return " ".join(token.text)
        case "word":
            return f"upright({string(token.text)})"
        case "function":
            return f"op({string(token.text)})"
        case "prefix":
            return _PREFIXES[token.text]
        case "space":
            return "thin"
    return token.text
