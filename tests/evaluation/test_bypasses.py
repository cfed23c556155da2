"""Whatever a case states is used, refused or shown as unused, and ignoring a harmful input is a warning."""

import pytest
from hand_calculation.random_cases import random_case
from hypothesis import given
from hypothesis import strategies as st
from sample_cases import command, finding_ids, rule, shaft, write_pack

import fatiguekb

LINE = {"sn_coefficient": "900 MPa", "sn_exponent": -0.11}
HARMS = {
    "reliability": {"service__reliability": "99.9 %"},
    "temperature": {"service__temperature": "450 degC"},
    "finish": {"part__finish": "as-forged"},
}
GIVEN = {
    **LINE,
    "endurance_limit": "150 MPa",
    "surface_factor": 0.8,
    "size_factor": 0.9,
    "reliability_factor": 0.9,
    "kf_bending": 1.8,
    "kt_axial": 2,
    "stress_amplitude": "90 MPa",
    "mean_stress": "20 MPa",
    "reversed_stress": "120 MPa",
    "fatigue_strength_at_life": "200 MPa",
}


def bypassed(case, **options):
    return {one.id: one for one in fatiguekb.run(case, **options).findings if one.id.endswith("-bypassed")}


@pytest.mark.parametrize("method", ["shigley-11", "shigley-10", "norton"])
@pytest.mark.parametrize("name", HARMS)
@pytest.mark.parametrize("stated", [LINE, {"endurance_limit": "300 MPa"}, {"fatigue_strength_at_life": "350 MPa"}])
def test_a_given_strength_that_cuts_off_a_harm_warns_of_it(method, name, stated):
    case = shaft(method=method, analysis__design_life=5e5, **HARMS[name])
    assert bypassed(case) == {}
    warning = bypassed(case | {"given": stated})[f"{name}-bypassed"]
    assert warning.level == "warning"
    assert next(iter(HARMS[name])).replace("__", ".") in warning.message
    assert all(key in warning.message for key in stated)


@pytest.mark.parametrize(
    ("finding", "stated"),
    [
        ("notch-bypassed", {"stress_amplitude": "216 MPa"}),
        ("notch-bypassed", {"reversed_stress": "216 MPa"}),
        ("notch-bypassed", {"kf_bending": 1}),
        ("nominal-mean-bending-bypassed", {"reversed_stress": "400 MPa"}),
        ("nominal-mean-bending-bypassed", {"mean_stress": "0 MPa"}),
        ("nominal-amplitude-bending-bypassed", {"stress_amplitude": "100 MPa"}),
        ("finish-bypassed", {"surface_factor": 1}),
        ("reliability-bypassed", {"reliability_factor": 1}),
        ("temperature-bypassed", {"temperature_factor": 1}),
    ],
)
def test_a_given_value_that_makes_light_of_a_harm_warns_of_it(finding, stated):
    service = {"reliability": 0.99, "temperature": "520 degC"}
    assert finding in bypassed(shaft(load__bending__mean="200 N*m", service=service, given=stated))


@pytest.mark.parametrize(
    "stated", [{"kt_bending": 1.6}, {"kf_bending": 2.5}, {"surface_factor": 0.75}, {"reliability_factor": 0.814}]
)
def test_a_given_value_that_stands_for_its_input_is_no_warning(stated):
    assert bypassed(shaft(service__reliability=0.99, given=stated)) == {}


def test_a_mean_of_any_block_that_a_given_one_hides_warns():
    blocks = [{"amplitude": "200 MPa", "cycles": 10}, {"amplitude": "100 MPa", "mean": "150 MPa", "cycles": 1e6}]
    case = shaft(load={"axial": {"blocks": blocks}}, given={"mean_stress": "0 MPa"})
    assert "block 2" in bypassed(case)["nominal-mean-axial-bypassed"].message


def test_a_company_rule_that_leaves_out_a_harm_warns(tmp_path):
    workspace = write_pack(tmp_path, rule("endurance-limit", "endurance_limit", 'formula = "0.3 * ultimate_strength"'))
    case = shaft(method="house", service__reliability=0.99)
    assert bypassed(case, workspace=workspace).keys() == {"finish-bypassed", "reliability-bypassed"}


def test_a_batch_warns_just_the_rows_that_lose_something():
    rows = fatiguekb.batch(shaft(given=LINE, part__finish="polished"), {"service.reliability": [0.5, 0.99]})
    assert ["reliability-bypassed" in ids for ids in rows["findings"]] == [False, True]


def test_an_ignored_reliability_stops_a_strict_run_and_heads_its_report(tmp_path):
    path = tmp_path / "case.toml"
    path.write_text(
        'method = "shigley-11"\n'
        'material = { family = "steel", ultimate_strength = "700 MPa", yield_strength = "500 MPa" }\n'
        'service.reliability = "99.9 %"\nload.bending.amplitude = "200 MPa"\nanalysis.design_life = 500000\n'
        'given = { sn_coefficient = "900 MPa", sn_exponent = -0.11 }\n'
    )
    ran = command("run", path, "--strict", "-o", tmp_path / "case.html")
    unused = "Unused, since no answer rests on them: service.reliability = 99.9 %."
    assert ran.exit_code == 1
    assert unused in ran.output
    page = (tmp_path / "case.html").read_text(encoding="utf-8")
    assert page.index(unused) < page.index("As typed")


def test_a_record_holds_the_rules_that_a_given_value_was_compared_with(tmp_path):
    result = fatiguekb.run(shaft(given={"kf_bending": 1, "surface_factor": 1}))
    result.save(tmp_path / "record.json")
    assert {"notch-bypassed", "finish-bypassed"} <= {*finding_ids(result)}
    assert command("verify", tmp_path / "record.json").exit_code == 0


def test_a_complete_case_has_nothing_unused():
    case = shaft(service={"reliability": 0.9, "speed": "60 rpm"}, analysis={"design_life": "9 h", "sensitivity": True})
    assert fatiguekb.run(case).to_dict()["unused"] == {}
    assert fatiguekb.run(shaft(analysis__seed=3, material__hardness="200 HB")).to_dict()["unused"] == {
        "hardness": "material.hardness",
        "seed": "analysis.seed",
    }


def typed_keys(table, path=""):
    for key, value in table.items():
        if isinstance(value, dict) and "value" not in value:
            yield from typed_keys(value, f"{path}{key}.")
        elif path and path != "rules.":
            yield path + key


@given(st.integers(0, 10_000), st.sets(st.sampled_from(sorted(GIVEN)), max_size=3))
def test_every_stated_input_is_in_the_trace_of_an_answer_or_is_shown_as_unused(seed, names):
    case = random_case(seed)
    case["given"] = case.get("given", {}) | {name: GIVEN[name] for name in names | (LINE.keys() & names and {*LINE})}
    try:
        result = fatiguekb.run(case)
    except fatiguekb.InputError:
        return
    record = result.to_dict()
    values, quantities = record["values"], record["audit"]["quantities"]
    goals = [name for name in quantities if quantities[name].get("goal") and name in result.calculation.needed]
    if not all(name in values for name in goals):
        results = (name for name in result.calculation.needed & values.keys() if "role" not in quantities[name])
        goals = [*(values.keys() & goals), *(name for name in results if values[name]["origin"] == "rule")]
    for name in goals:
        goals += [read for read in values[name].get("inputs", ()) if read not in goals]
    inputs = result.calculation.case.inputs
    traced = {inputs[name].key.partition(" ")[0] for name in goals if name in inputs}
    assert {*typed_keys(case)} - traced == {*record["unused"].values()}
