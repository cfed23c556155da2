"""Test tables as laboratories and statistics programs write them."""

import math
import re
import shlex

import openpyxl
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from fatiguekb.api.material_tables import fit_material
from fatiguekb.cli.materials_command import materials
from fatiguekb.errors import InputError

TESTS = [(420, 81000), (420, 132000), (380, 190000), (380, 310000), (340, 520000), (340, 790000), (300, 2100000)]
TESTS = [(*test, False) for test in TESTS] + [(270, 5000000, True)]
HEAD = "amplitude [MPa],cycles,outcome"


def table(head, row):
    return "\n".join([head, *(",".join(map(str, row(*test))) for test in TESTS)]).strip() + "\n"


def word(ran_out):
    return "runout" if ran_out else "failure"


def beside(head, cells):
    return table(f"{HEAD},{head}", lambda s, n, out: (s, n, word(out), *cells(s)))


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    path = tmp_path_factory.mktemp("tests") / "tests.csv"

    def fitted(text, saved_as="utf-8", **options):
        path.write_text(text, encoding=saved_as)
        return fit_material(path, **options)

    return fitted


def assert_read_right(result):
    read = [(one.amplitude, one.cycles, one.outcome == "runout") for one in result.fit.specimens]
    assert read == [pytest.approx(test) for test in TESTS]


@pytest.mark.parametrize(
    ("head", "failed", "ran_out"),
    [
        ("Censoring Indicator", "Failed", "Censored"),
        ("Status", "Failed", "Right censored"),
        ("State", "F", "S"),
        ("Comment", "Failure", "RunOut"),
        ("Result", "Fracture", "DNF"),
        ("Ergebnis", "Bruch", "Durchläufer"),
        ("Remarks", "", "run-out"),
    ],
)
def test_outcome_words(fit, head, failed, ran_out):
    assert_read_right(fit(table(f"Sa [MPa],Nf,{head}", lambda s, n, out: (s, n, ran_out if out else failed))))


@pytest.mark.parametrize("mark", [">{}", "> {}", "≥{}", "{}+"])
def test_a_life_that_was_exceeded(fit, mark):
    assert_read_right(fit(table("amplitude [MPa],cycles", lambda s, n, out: (s, mark.format(n) if out else n))))


@pytest.mark.parametrize("head", ["runout", "censored", "failed", "x"])
@pytest.mark.parametrize(("failed", "ran_out"), [(0, 1), (1, 0), ("no", "yes"), ("TRUE", "FALSE"), ("F", "T")])
def test_a_flag_is_never_guessed(fit, head, failed, ran_out):
    text = table(f"amplitude [MPa],cycles,{head}", lambda s, n, out: (s, n, ran_out if out else failed))
    with pytest.raises(InputError, match=f"runout='{ran_out}'"):
        fit(text)
    assert_read_right(fit(text, runout=ran_out))
    assert_read_right(fit(text, failure=failed))


def test_a_third_value_is_not_taken_for_a_failure(fit):
    text = table(HEAD, lambda s, n, out: (s, n, "A" if out else "B" if s > 300 else "void"))
    with pytest.raises(InputError, match="'void' is not an outcome"):
        fit(text, runout="A", failure="B")
    with pytest.raises(InputError, match="not an outcome"):
        fit(text, runout="A")


@pytest.mark.parametrize(
    ("head", "written"),
    [
        ("2Nf", lambda n: 2 * n),
        ("Reversals to failure", lambda n: 2 * n),
        ("Life [reversals]", lambda n: 2 * n),
        ("log10(N)", math.log10),
        ("logNf", math.log10),
        ("lg N", math.log10),
        ("ln(cycles)", math.log),
        ("log 2Nf", lambda n: math.log10(2 * n)),
        ("Thousands of Cycles", lambda n: n / 1e3),
        ("kcycles", lambda n: n / 1e3),
        ("Life [kilocycles]", lambda n: n / 1e3),
        ("Cycles (x1000)", lambda n: n / 1e3),
        ("N x 10^-3", lambda n: n / 1e3),
        ("Cycles [10³]", lambda n: n / 1e3),
        ("Cycles [1e6]", lambda n: n / 1e6),
        ("Life (million cycles)", lambda n: n / 1e6),
        ("Mcycles", lambda n: n / 1e6),
        ("Cycles N [-]", int),
        ("Lastspielzahl", int),
    ],
)
def test_lives_in_other_forms(fit, head, written):
    text = table(f"amplitude [MPa],{head},outcome", lambda s, n, out: (s, written(n), word(out)))
    assert_read_right(fit(text))
    assert_read_right(fit(text, map={"cycles": 2}))


def test_lives_whose_form_only_an_option_gives(fit):
    text = table(HEAD, lambda s, n, out: (s, n / 1e6, word(out)))
    with pytest.raises(InputError, match="not whole"):
        fit(text)
    assert_read_right(fit(text, map={"cycles [millions]": "cycles"}))
    with pytest.raises(InputError, match="how many cycles"):
        fit(text.replace("cycles", "life [h]"), map={"cycles": "life"})


@pytest.mark.parametrize(
    ("head", "cells"),
    [
        ("Stress range [MPa]", lambda s: [2 * s]),
        ("Δσ [MPa]", lambda s: [2 * s]),
        ("log10 Sa [MPa]", lambda s: [math.log10(s)]),
        ("Smax [MPa],R", lambda s: [s, -1]),
        ("Smax [MPa],Smin [MPa]", lambda s: [s, -s]),
        ("Sa [MPa],Sm [MPa],range [MPa]", lambda s: [s, 0, 2 * s]),
        ("Sa [MPa],Fmax [kN],Fmin [kN]", lambda s: [s, s / 20, -s / 20]),
        ("Sa [MPa],Strain amplitude,Load [kN]", lambda s: [s, s / 2e5, s / 20]),
        ("Sa", lambda s: [f"{s} MPa"]),
    ],
)
def test_stresses_in_other_forms(fit, head, cells):
    assert_read_right(fit(table(f"{head},cycles,outcome", lambda s, n, out: (*cells(s), n, word(out)))))


def test_a_range_is_not_mapped_as_an_amplitude_nor_a_lone_maximum_taken_as_one(fit):
    text = table(HEAD, lambda s, n, out: (s, n, word(out)))
    with pytest.raises(InputError, match="heading says range"):
        fit(text.replace("amplitude", "stress range"), map={"amplitude": 1})
    for options in ({}, {"map": {"amplitude": 1}}):
        with pytest.raises(InputError, match="nothing shows"):
            fit(text.replace("amplitude", "Smax"), **options)
    assert_read_right(fit(text.replace("amplitude", "Smax"), set={"R": -1}))


@pytest.mark.parametrize(
    ("head", "cells"),
    [
        ("stress_mean [MPa]", lambda s: [200]),
        ("Mittelspannung", lambda s: [5]),
        ("σm [ksi]", lambda s: [10]),
        ("Load ratio", lambda s: [0.1]),
        ("Smax [MPa]", lambda s: [2 * s]),
        ("Fmax [kN],Fmin [kN]", lambda s: [s / 10, s / 100]),
        ("Preload [kN]", lambda s: [3]),
    ],
)
def test_a_mean_is_refused_under_any_heading_and_whatever_is_set(fit, head, cells):
    for options in ({}, {"set": {"mean": 0}}):
        with pytest.raises(InputError, match="fully reversed"):
            fit(beside(head, cells), **options)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(-0.98, 0.9))
def test_no_ratio_but_minus_one_is_fitted(fit, ratio):
    with pytest.raises(InputError, match="fully reversed"):
        fit(table("max [MPa],min [MPa],cycles,outcome", lambda s, n, out: (s, f"{ratio * s:.1f}", n, word(out))))


@pytest.mark.parametrize(("head", "kinds"), [("Material", "AB"), ("T [°C]", (20, 400)), ("Kt", (1, 3)), ("R", (-1, 0))])
def test_several_kinds_of_test_are_fitted_one_at_a_time(fit, head, kinds):
    text = beside(head, lambda s: [kinds[0]]) + f"200,1e5,failure,{kinds[1]}\n"
    with pytest.raises(InputError, match="where="):
        fit(text)
    result = fit(text, where={head: kinds[0]})
    assert_read_right(result)
    assert (result.reading.last_row, result.reading.columns[0].lowest) == (9, 270)
    assert f"where {head} is {kinds[0]}" in result.material.source
    assert any(head in warning for warning in fit(text, keep=head).warnings)


def test_other_groups_and_unusual_conditions_are_warned_of(fit):
    assert "'Rig' were pooled" in fit(beside("Rig", lambda s: ["old" if s > 350 else "new"])).warnings[0]
    assert "room temperature" in fit(beside("Temperature [°C]", lambda s: [400])).warnings[0]
    assert fit(beside("Temperature [°C],Kt", lambda s: [23, 1.0])).warnings == []


@pytest.mark.parametrize(
    "text",
    [
        table("load,cycles,censor", lambda s, n, out: (s, n, int(not out))),
        table("", lambda s, n, out: (s, int(out), n)).replace(",", "  "),
        table("No.,Stress S [MPa],Life,Broken?", lambda s, n, out: (n // 997, s, n, "no" if out else "yes")),
    ],
)
def test_the_options_in_a_refusal_work(tmp_path, text):
    (tmp_path / "tests.dat").write_text(text)
    command = ["fit", str(tmp_path / "tests.dat"), "-o", str(tmp_path / "lot.toml")]
    refusal = CliRunner().invoke(materials, command).exception
    printed = CliRunner().invoke(materials, command + shlex.split(re.search(r"Add (.*) if that", str(refusal))[1]))
    assert "270 to 420 MPa" in printed.output
    assert "row 8: 270 MPa, 5000000 cycles, runout" in (tmp_path / "lot.toml").read_text().replace("row 9", "row 8")


def test_tests_stopped_at_one_life(fit):
    text = table("amplitude [MPa],cycles", lambda s, n, out: (s, n))
    assert_read_right(fit(text, runout_cycles="5e6"))
    with pytest.raises(InputError, match="runout_cycles='5000000'"):
        fit(text + "260,5000000\n")


def test_a_file_with_no_heading_and_no_outcomes(fit):
    text = "".join(f"{s}  {n}\n" for s, n, out in TESTS if not out)
    result = fit(text, map={"amplitude": 1, "cycles": 2}, unit="MPa")
    assert [(one.amplitude, one.cycles, False) for one in result.fit.specimens] == TESTS[:-1]


def test_a_code_page(fit):
    text = table("応力振幅 [MPa],cycles,結果", lambda s, n, out: (s, n, "未破断" if out else "破断"))
    assert_read_right(fit(text, "shift-jis", encoding="shift-jis"))


def test_what_was_read_of_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Lot 3"
    for row in (["Specimen", *HEAD.split(",")], *([f"A{n}", s, n, word(out)] for s, n, out in TESTS)):
        book.active.append(row)
    book.save(tmp_path / "tests.xlsx")
    result = fit_material(tmp_path / "tests.xlsx")
    reading = result.to_dict()["reading"]
    assert (reading["sheet"], reading["first_row"], reading["last_row"]) == ("Lot 3", 2, 9)
    assert reading["columns"][0] == {"name": "amplitude", "unit": "MPa", "lowest": 270, "highest": 420}
    assert reading["skipped"] == ["the column 'Specimen'"]
    assert "sheet Lot 3" in result.material.source


def test_remarks_beside_the_outcomes_matter_only_if_they_speak_of_a_runout(fit):
    assert_read_right(fit(beside("Remarks", lambda s: ["cracked" if s == 300 else ""])))
    with pytest.raises(InputError, match="may be the outcome"):
        fit(beside("Remarks", lambda s: ["run-out" if s == 300 else ""]))
