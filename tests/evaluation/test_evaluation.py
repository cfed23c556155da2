import json

import numpy as np
import pytest
from sample_cases import SHAFT_FILE, faults_of, finding_ids, rule, shaft, write_pack

import fatiguekb
from fatiguekb import limits
from fatiguekb.evaluation.rows import values_under


def house(tmp_path, body, **changes):
    return fatiguekb.run(shaft(method="house", **changes), workspace=write_pack(tmp_path, body))


def refusal(tmp_path, body, **changes):
    return "\n".join(map(str, faults_of(shaft(method="house", **changes), workspace=write_pack(tmp_path, body))))


def test_the_json_result_follows_the_contract():
    result = json.loads(json.dumps(fatiguekb.run(SHAFT_FILE).to_dict(), allow_nan=False))
    values = result["values"]
    assert (result["format"], result["verdict"]) == (1, "none")
    assert values["finish"] == {"value": "machined", "unit": "", "origin": "case"}
    assert values["temperature"] == {"value": 20, "unit": "degC", "origin": "default"}
    assert values["kt_bending"]["origin"] == "given"
    assert values["surface_factor"]["value"] == pytest.approx(3.04 * 690**-0.217)
    assert values["surface_factor"]["rule"] == "shigley-11/surface-factor"
    assert values["surface_factor"]["source"].endswith("11th ed., Eq. 6-18, Table 6-2")
    assert all(name in values for entry in values.values() for name in entry.get("inputs", ()))
    assert result["not_computed"]["life_hours"] == ["speed"]


def test_infinity_is_a_string():
    assert fatiguekb.run(shaft(load__bending__amplitude="1 MPa")).to_dict()["values"]["life"]["value"] == "inf"


def test_a_run_computes_all_it_can_and_names_all_that_the_rest_lacks():
    result = fatiguekb.run(shaft(part={"shape": "round"}, notch=None))
    assert result["specimen_endurance_limit"] == 345
    assert set(result.not_computed["endurance_limit"]) == {"finish", "diameter"}
    assert "kt_torsion" not in result.not_computed
    with pytest.raises(KeyError, match="needs"):
        result["life"]


def test_a_rule_that_is_not_needed_neither_refuses_nor_warns():
    result = fatiguekb.run(shaft(part__diameter="400 mm", notch=None, given__endurance_limit="150 MPa"))
    assert [finding.id for finding in result.findings] == ["finish-bypassed"]
    assert "size_factor" not in result
    assert result["surface_factor"] == pytest.approx(3.04 * 690**-0.217)


def test_a_given_value_that_changes_nothing_warns():
    assert "kf-torsion-unused" in finding_ids(fatiguekb.run(shaft(given__kf_torsion=2)))


def test_a_rule_of_another_method_can_be_chosen():
    entry = fatiguekb.run(shaft(rules__size_factor="norton/size-factor")).to_dict()["values"]["size_factor"]
    assert (entry["rule"], entry["value"]) == ("norton/size-factor", pytest.approx(1.189 * 32**-0.097))


def test_a_pack_adds_an_input_and_a_rule_in_its_own_units(tmp_path):
    depth = '[quantity.case_depth]\ntitle = "Case depth"\nunit = "mm"\nrole = "input"\nkey = "part.case_depth"\n'
    body = depth + rule("m", "miscellaneous_factor", 'units = { case_depth = "in" }\nformula = "1 + case_depth"')
    assert house(tmp_path, body, part__case_depth="2.54 mm")["miscellaneous_factor"] == pytest.approx(1.1)


def test_two_rules_that_both_hold_are_both_named(tmp_path):
    message = refusal(tmp_path, rule("mine", "size_factor", 'formula = "0.9"'))
    assert "house/mine" in message
    assert "shigley-11/size-factor" in message


def test_the_same_id_replaces_the_parents_rule(tmp_path):
    assert house(tmp_path, rule("size-factor", "size_factor", 'formula = "0.9"'))["size_factor"] == 0.9


@pytest.mark.parametrize(("outside", "expected"), [("clamp", 0.2), ("warn", 0.32)])
def test_outside_a_range_a_rule_warns(tmp_path, outside, expected):
    ranges = f'ranges = [{{ of = "diameter", max = 20, outside = "{outside}" }}]'
    result = house(tmp_path, rule("m", "miscellaneous_factor", f'formula = "diameter / 100"\n{ranges}'))
    assert result["miscellaneous_factor"] == pytest.approx(expected)
    assert "miscellaneous-factor-diameter-range" in finding_ids(result)


def test_a_table_is_interpolated_and_never_extrapolated(tmp_path):
    table = 'formula = "k"\ntable.columns = ["diameter", "k"]\ntable.rows = [[10, 1.0], [30, 0.9], [34, 0.5]]'
    body = rule("m", "miscellaneous_factor", table)
    result = house(tmp_path, body)
    assert result["miscellaneous_factor"] == pytest.approx(0.7)
    assert result.calculation.steps["miscellaneous_factor"].application.table_rows == ((30, 0.9), (34, 0.5))
    assert "outside the range" in refusal(tmp_path, body, part__diameter="35 mm")


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ('formula = "9 ** 9 ** 9"', "gives inf"),
        ('formula = "sqrt(-diameter)"', "gives nan"),
        ('formula = "-1"', "must be above 0"),
        ('formula = "diamter"', "Did you mean diameter"),
        ('formula = "finish * 2"', "mixes text"),
        ('formula = "finish"', "declared as a number"),
        ('formula = "endurance_limit"', "in a cycle"),
        ('formula = "x"\nwhere = { x = "y", y = "x" }', "refers to itself"),
        ('formula = "diameter"\nunits = { diameter = "MPa" }', "unit of diameter"),
        ('formula = "1"\nwhen = "diameter"', "not a condition"),
        ('branches = [{ when = "diameter < 1", formula = "1" }]', "No branch"),
        ('model = "absent"', "absent"),
    ],
)
def test_a_broken_rule_is_refused_in_words(tmp_path, body, words):
    assert words in refusal(tmp_path, rule("m", "miscellaneous_factor", body))


def test_a_chain_of_rules_has_a_limit(tmp_path):
    count = limits.RULE_CHAIN_DEPTH + 5
    links = [f'[quantity.q{n}]\ntitle = "Q"\n' + rule(f"r{n}", f"q{n}", f'formula = "q{n + 1}"') for n in range(count)]
    assert "deep" in refusal(tmp_path, rule("m", "miscellaneous_factor", 'formula = "q0"') + "".join(links))


def test_what_if_reworks_only_what_changed():
    evaluation = fatiguekb.run(shaft()).calculation.evaluation
    changed = evaluation.what_if({"diameter": 30.0})
    assert changed["life"] == fatiguekb.run(shaft(part__diameter="30 mm"))["life"]
    assert changed.step("surface_factor") is evaluation.step("surface_factor")


def test_rows_that_need_different_rules_each_get_their_own():
    diameters = np.array([5.0, 20.0, 300.0, 60.0, -1.0])
    found = values_under(
        fatiguekb.run(shaft(notch=None)).calculation.evaluation, {"diameter": diameters}, "size_factor"
    )
    np.testing.assert_allclose(found, [1, 1.24 * 20**-0.107, np.nan, 1.51 * 60**-0.157, np.nan])
