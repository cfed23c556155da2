"""A shaft's tables, drawing and views, as a screen gets them."""

import copy
import tomllib

import pytest
from sample_cases import ROOT

import fatiguekb
from fatiguekb.api import shaft_views
from fatiguekb.api.case_views import working
from fatiguekb.api.shaft_sheets import shaft_sheets

EXAMPLE = tomllib.loads((ROOT / "examples" / "gearbox-shaft.toml").read_text("utf-8"))


@pytest.fixture
def case():
    return copy.deepcopy(EXAMPLE)


@pytest.fixture(scope="module")
def result():
    return fatiguekb.run(EXAMPLE)


def sheet(case, table):
    return next(one for one in shaft_sheets(case).sheets if one.key == f"shaft.{table}")


def test_the_drawing_as_typed_is_that_of_the_calculated_shaft(case):
    case["shaft"]["diameter_scale"] = 1.1
    case["shaft"]["notch"].append({"at": "125 mm", "kind": "groove", "depth": "2 mm", "radius": "2 mm"})
    typed, calculated = shaft_sheets(case).drawing, fatiguekb.run(case).drawing
    assert typed.segments == calculated.segments
    assert typed.marks == calculated.marks


def test_every_key_of_the_pack_has_a_column_or_is_offered_as_a_limit(case):
    found, pack = shaft_sheets(case), fatiguekb.Workspace().shaft_pack()
    keys = {f"{one.key}.{column.field.key}" for one in found.sheets for column in one.columns}
    keys |= {f"shaft.{table}.{one.key}" for table, fields in found.offers.items() for one in fields}
    assert {key for key in pack.keyed if key.startswith("shaft.") and key.count(".") == 2} <= keys


def test_a_cell_applies_by_its_own_item(case):
    wheel, pinion = sheet(case, "gear").rows
    assert ("helix_angle" in wheel.idle, "helix_angle" in pinion.idle) == (False, True)
    case["shaft"]["notch"][1] |= {"kind": "hole"}
    keyseat, hole = sheet(case, "notch").rows
    assert ("hole_diameter" in keyseat.idle, "hole_diameter" in hole.idle) == (True, False)


def test_the_columns_follow_the_method_and_the_items(case):
    def keys(table):
        return [one.field.key for one in sheet(case, table).columns]

    assert "finish" in keys("segment")
    assert "torque.wheel" in keys("duty")
    case["method"] = "din-743-2012"
    assert "roughness" in keys("segment")
    assert "keys" in keys("notch")


@pytest.mark.parametrize("slip", ["", "abc", "-5 mm", "1e400 mm", "3 kg", True, [1], {}])
def test_the_drawing_ends_before_a_segment_that_cannot_be_read(case, slip):
    case["shaft"]["segment"][2]["diameter"] = case["shaft"]["gear"][0]["kind"] = slip
    case["shaft"]["notch"][0]["kind"] = case["shaft"]["diameter_scale"] = case["shaft"]["station"] = slip
    drawing = shaft_sheets(case).drawing
    assert [one.diameter for one in drawing.segments] == [45, 52]
    assert len(drawing.marks) == 6


def test_every_value_of_a_section_or_an_item_has_its_working(result):
    opened = shaft_views.open_section(result, "Wheel shoulder")
    assert opened.amended_at == "shaft.segment.2"
    for one in (*opened.summary.results, *shaft_views.item_values(result)["Wheel"]):
        assert working(result, one.name).value.value == one.value


def test_the_plots_mark_the_governing_section(result):
    answers, *loads = shaft_views.plots(result)
    (mark,) = (one for trace in answers.traces for one in trace.marks if one.governs)
    assert (mark.name, mark.value, answers.limits) == (result.governing.name, result["fatigue_safety_factor"], [1.5])
    torque = next(one for one in loads if one.title == "Torque")
    assert max(map(abs, torque.traces[0].y)) == pytest.approx(517.3, rel=1e-3)  # 26 kW at 480 rpm
