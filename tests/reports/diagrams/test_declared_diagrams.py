"""The diagrams of methods that are not the textbook's."""

import numpy as np
import pytest
from drawn_figures import assert_labels_are_clear, line
from other_method_cases import JOINT, PACKS, RESERVES, WORKSPACE, borrowed_words
from sample_cases import command
from tomli_w import dumps

from fatiguekb import Workspace
from fatiguekb.reports.diagrams import case_figures, sketch


def only_figure(case, workspace=WORKSPACE):
    calculation = workspace.calculate(case)
    (figure,) = case_figures(calculation)
    assert sketch(calculation) is None
    return figure


def amended(folder, name, *changes):
    text = (PACKS / name / "pack.toml").read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (folder / "pack.toml").write_text(text, encoding="utf-8")
    return folder


def test_a_curve_of_life_over_range_is_drawn_with_its_threshold_and_the_case():
    figure = only_figure(JOINT)
    cycles, ranges = line(figure, "Class 80 MPa").T
    assert ranges == pytest.approx(np.maximum(80 * (2e6 / cycles) ** (1 / 3), 32))
    assert (cycles[0], cycles[-1]) == pytest.approx((1e4, 1e9))
    assert line(figure, "Threshold: 32 MPa")[:, 1] == pytest.approx(32)
    assert line(figure, "This case: 100 MPa")[0] == pytest.approx([2e6 * 0.8**3, 100])
    labels = assert_labels_are_clear(figure)
    assert "Stress range, MPa" in labels
    assert borrowed_words(" ".join([figure.caption, *labels])) == []


def test_a_range_below_the_threshold_is_on_the_edge_in_the_units_of_the_case():
    figure = only_figure(JOINT | {"units": "US", "load": {"axial": {"range": "3 ksi"}}})
    assert line(figure, "This case: 3 kpsi,\nbelow the threshold")[0] == pytest.approx([1e9, 3])


def test_two_slopes_and_a_cut_off_need_only_their_rule(tmp_path):
    slope = '{ when = "swing >= threshold", formula = "2e6 * (joint_class / swing) ** 3" },'
    slopes = """{ when = "swing >= 0.5 * joint_class", formula = "2e6 * (joint_class / swing) ** 3" },
    { when = "swing >= threshold", formula = "1.6e7 * (0.5 * joint_class / swing) ** 5" },"""
    figure = only_figure(JOINT, Workspace([amended(tmp_path, "joint-damage", (slope, slopes))]))
    cycles, ranges = line(figure, "Class").T
    expected = np.maximum(80 * (2e6 / cycles) ** (1 / 3), 40 * (1.6e7 / cycles) ** (1 / 5))
    assert ranges == pytest.approx(np.maximum(expected, 32))


@pytest.mark.parametrize("mean", [125, -125])
def test_an_envelope_is_found_where_a_factor_is_one(mean):
    figure = only_figure(RESERVES | {"load": {"bending": {"amplitude": "100 MPa", "mean": f"{mean} MPa"}}})
    means, amplitudes = line(figure, "Cracking").T
    assert amplitudes == pytest.approx(200 - 0.2 * abs(means))
    assert line(figure, "Setting")[-2:].tolist() == [[0, 500], [500, 0]]
    assert line(figure, "It cracks: reserve 1.6")[0] == pytest.approx([1.6 * mean, 160])
    assert borrowed_words(" ".join([figure.caption, *assert_labels_are_clear(figure)])) == []


def undrawn(folder, name):
    text = (PACKS / name / "pack.toml").read_text(encoding="utf-8")
    return amended(folder, name, (text[text.index("[answer]") :], ""))


@pytest.mark.parametrize("case", [JOINT, RESERVES], ids=lambda case: case["method"])
def test_a_method_that_declares_no_diagram_gets_none(case, tmp_path):
    calculation = Workspace([undrawn(tmp_path, case["method"])]).calculate(case)
    assert (case_figures(calculation), sketch(calculation)) == ([], None)


@pytest.mark.parametrize("case", [JOINT, RESERVES], ids=lambda case: case["method"])
def test_a_report_is_drawn_again_from_its_record_alone(case, tmp_path):
    (tmp_path / "case.toml").write_text(dumps(case), encoding="utf-8")
    report = tmp_path / "report.html"
    command("run", tmp_path / "case.toml", "--kb", PACKS, "-o", report)
    assert "The filled point is this case" in report.read_text(encoding="utf-8")
    assert command("verify", report, "--strict").exit_code == 0


FALSE = [
    (
        "joint-damage",
        'quantity = "swing"',
        'quantity = "service_cycles"',
        "draws service_cycles against",
    ),
    ("joint-damage", 'quantity = "swing"', 'quantity = "allowed_usage"', "swing is not in the unit of allowed_usage"),
    ("joint-damage", 'traced = "x"', 'traced = "y"', "swing does not depend on bearable_cycles"),
    ("joint-damage", '{ y = "threshold"', '{ y = "usage"', "usage is not in the unit of swing"),
    ("joint-damage", '{ y = "threshold"', '{ y = "verdict"', "is text where a number is needed"),
    ("joint-damage", '"bearable_cycles == inf"', '"bearable_cycles"', "is a number where a condition is needed"),
    ("joint-damage", '{ y = "threshold"', '{ y = "treshold"', "treshold, which is not a declared quantity"),
    ("two-reserves", 'quantity = "bias"', 'quantity = "setting_stress"', "does not depend on setting_stress"),
    ("two-reserves", 'quantity = "bias"', 'quantity = "verdict"', "is text where a number is needed"),
    ("two-reserves", 'safe = "higher", limit = 1', 'safe = "lower", limit = 1', "higher crack_reserve is the safe one"),
]


@pytest.mark.parametrize(("name", "old", "new", "problem"), FALSE)
def test_rules_check_finds_a_false_diagram(name, old, new, problem, tmp_path):
    result = command("rules", "check", amended(tmp_path, name, (old, new)))
    assert result.exit_code != 0
    assert problem in " ".join(result.output.split())


@pytest.mark.parametrize("false", [FALSE[2], FALSE[8], FALSE[9]])
def test_a_curve_that_cannot_be_traced_is_left_out(false, tmp_path):
    name, old, new, _ = false
    case = JOINT if name == JOINT["method"] else RESERVES
    assert case_figures(Workspace([amended(tmp_path, name, (old, new))]).calculate(case)) == []
