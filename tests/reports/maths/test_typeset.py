import math

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from printed_maths import assert_rounds_to, from_mathml, read_both, value_of

from fatiguekb.formulas import Formula
from fatiguekb.reports.html import mathml
from fatiguekb.reports.maths import typeset
from fatiguekb.reports.maths.digits import clear_of_halves, enough_digits, exactly
from fatiguekb.units import format_number

SYMBOLS = {"x": "σ'_a", "y": "D/d", "z": "√a"}
LETTERS = {"σ'_a": 1.7, "D": 3.0, "d": 2.0, "a": 0.49}
AS_SYMBOLS = {"x": 1.7, "y": 1.5, "z": 0.7}
AS_NUMBERS = {"x": "-2", "y": "3e-7", "z": "1000000"}
TRAPS = [
    *("x ** 2", "-x ** 2", "(-x) ** 2", "y ** 2", "z ** 3", "(x ** 2) ** 3", "2 ** x ** 2", "(x / y) ** 2"),
    *("x - (y - z)", "x - -y", "x / y / z", "x / (y / z)", "x / (y * z)", "x * (y + z)", "-(x + y)", "x * -y"),
    *("2 * (1 / 2)", "x * 2", "2 ** (1 / (x * y + 1))", "2 ** (-1 / x)", "log10(z) ** 2", "sqrt(z) ** 3"),
    *("abs(x) * abs(y - 1)", "min(x, -y, 1e-9) * 2", "1.5e-7 ** 2 * x", "1e6 ** 2", "exp(-y) / ln(z)"),
]


def test_brackets_and_signs_survive_in_both_languages():
    numbers = {name: float(text) for name, text in AS_NUMBERS.items()}
    printed = []
    for text in TRAPS:
        formula = Formula(text)
        printed.append((text, typeset.symbolic(formula.tree, SYMBOLS.get), formula.on_scalars(AS_SYMBOLS)))
        printed.append((text, typeset.substituted(formula.tree, AS_NUMBERS), formula.on_scalars(numbers)))
    read = read_both(box for _, box, _ in printed)
    for text, box, expected in printed:
        assert [value_of(marks, LETTERS.get) for marks in read[box]] == pytest.approx([expected] * 2, rel=1e-12), text


formulas = st.recursive(
    st.sampled_from(["x", "y", "z", "2", "0.5", "2.5e-8", "pi"]),
    lambda inner: st.one_of(
        st.builds("({}) {} ({})".format, inner, st.sampled_from(["+", "-", "*", "/", "**"]), inner),
        st.builds("{}({})".format, st.sampled_from(["-", "sqrt", "abs", "log10"]), inner),
        st.builds("max({}, {})".format, inner, inner),
    ),
    max_leaves=10,
)


@given(formulas)
def test_any_formula_reads_back(text):
    formula = Formula(text)
    expected = formula.on_scalars(AS_SYMBOLS)
    assume(1e-6 < abs(expected) < 1e9)
    try:
        redone = value_of(from_mathml(mathml(typeset.symbolic(formula.tree, SYMBOLS.get))), LETTERS.get)
    except (OverflowError, ValueError):  # the calculator gives up where the engine goes through infinity
        assume(False)
    assert redone == pytest.approx(expected, rel=1e-6)


@given(st.floats(100, 1000), st.floats(1e-4, 1e-1))
def test_a_small_difference_gets_the_digits_it_needs(large, gap):
    values, formula = {"x": large + gap, "y": large}, Formula("x - y")
    printed = format_number(values["x"] - values["y"])
    digits = enough_digits(formula.tree, values, lambda redone: format_number(redone) == printed)
    x, y = (float(format_number(values[name], digits[name])) for name in "xy")
    assert_rounds_to(x - y, float(printed))


def test_no_more_digits_than_the_line_needs():
    digits = enough_digits(Formula("x * y").tree, {"x": math.pi, "y": math.e}, lambda redone: round(redone, 2) == 8.54)
    assert digits == {"x": 4, "y": 4}


def test_a_half_is_printed_rather_than_rounded():
    assert format_number(1.2345, clear_of_halves(1.2345, 4)) == "1.2345"


def test_a_coefficient_is_printed_as_the_pack_has_it():
    assert [exactly(value) for value in (-0.085, 0.98413, 4.11e-10)] == ["-0.085", "0.98413", "4.11e-10"]


def test_a_packs_symbol_is_never_markup():
    box = typeset.symbol('<b>"#read_$x').box
    assert read_both([box])[box] == (['<b>"#read_$x'],) * 2
