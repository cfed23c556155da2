import json

import pytest
from sample_cases import SHAFT_FILE, command, rule, shaft, write_pack
from sample_records import recorded, saved, saved_case

from fatiguekb.record.difference import Change


def diffed(*arguments):
    result = command("diff", *arguments, "--json")
    return result.exit_code, json.loads(result.stdout)["cases"]


def test_a_record_does_not_differ_from_its_case_nor_for_a_comment(tmp_path):
    commented = tmp_path / "renamed.toml"
    commented.write_text(f"# A remark\n{SHAFT_FILE.read_text(encoding='utf-8')}", encoding="utf-8")
    result = command("diff", saved(tmp_path, recorded(SHAFT_FILE)), commented)
    assert result.exit_code == 0
    assert "No difference" in result.stdout


def test_a_changed_input_and_the_results_that_it_moves(tmp_path):
    files = saved_case(tmp_path, "a.toml"), saved_case(tmp_path, "b.toml", load__bending__amplitude="347.5 N*m")
    status, (case,) = diffed(*files)
    assert status == 1
    assert case["inputs"] == [
        {"kind": "input", "name": "load.bending.amplitude", "before": "695 N*m", "after": "347.5 N*m"}
    ]
    assert case["rules"] == case["material"] == case["versions"] == []
    moved = {change["name"]: change for change in case["results"]}
    assert moved["fatigue_safety_factor"]["after"] == pytest.approx(2 * moved["fatigue_safety_factor"]["before"])
    assert moved["life"]["after"] == "inf"
    assert "endurance_limit" not in moved
    assert "(+100 %)" in command("diff", *files).stdout


def test_a_table_that_is_new_is_told_key_by_key_though_no_result_moves(tmp_path):
    result = command("diff", saved_case(tmp_path, "a.toml"), saved_case(tmp_path, "b.toml", review__revision="B"))
    assert result.exit_code == 1
    assert "review.revision: (absent) -> B" in result.stdout
    assert "No result moved" in result.stdout


def test_an_edited_rule_is_shown_with_what_changed_in_it(tmp_path):
    paths = []
    for factor in ("0.9", "0.8"):
        body = rule("miscellaneous-factor", "miscellaneous_factor", f'formula = "{factor}"')
        paths.append(
            saved(tmp_path, recorded(shaft(method="house"), write_pack(tmp_path / factor, body)), f"{factor}.json")
        )
    _, (case,) = diffed(*paths)
    assert case["inputs"] == []
    assert case["rules"] == [
        {"kind": "rule", "name": "house/miscellaneous-factor", "field": "formula", "before": "0.9", "after": "0.8"}
    ]
    assert [change["name"] for change in case["versions"]] == ["pack house"]


def test_another_edition_shows_the_coefficient_that_it_changed(tmp_path):
    text = command("diff", saved_case(tmp_path, "a.toml", method="shigley-10"), saved_case(tmp_path, "b.toml")).stdout
    assert "shigley-11/surface-factor, SI.rows[2].a: 4.51 -> 3.04" in text
    assert "surface_factor: 0.7978 -> 0.7359" in text


def test_another_material(tmp_path):
    files = [saved_case(tmp_path, f"{name}.toml", material={"name": f"AISI 1050 {name}"}) for name in ("CD", "HR")]
    assert "ultimate_strength: 690 MPa -> 620 MPa" in command("diff", *files).stdout.partition("Results")[0]


def test_packages_are_paired_by_title(tmp_path):
    first, second, third = (
        recorded(shaft(title=title, part__diameter=f"3{len(title)} mm")) for title in ("A", "BB", "CCC")
    )
    before = saved(tmp_path, {"format": 1, "cases": [first, second]}, "a.json")
    after = saved(tmp_path, {"format": 1, "cases": [third, second, first]}, "b.json")
    status, cases = diffed(before, after)
    assert (status, [(case["title"], case["differs"]) for case in cases]) == (
        1,
        [("A", False), ("BB", False), ("CCC", True)],
    )


def test_another_unit_of_the_same_kind_is_no_other_answer():
    assert [Change("value", "roughness", "µm", unit, "unit").is_answer for unit in ("mm", "MPa")] == [False, True]
