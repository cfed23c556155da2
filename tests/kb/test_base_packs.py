"""The base packs serve methods of other shapes, and parting them from `common` took nothing from its users."""

import json
import re
import shutil
from math import hypot, pi

import pytest
from sample_cases import ROOT, command, faults_of, finding_ids, rule, shaft, write_pack

import fatiguekb
from fatiguekb.resources import data_folder

KB, OTHERS = data_folder("kb"), ROOT / "tests" / "on_base_packs"
BASES = ("fatiguekb-mechanics", "fatiguekb-damage")
WORKSPACE = fatiguekb.Workspace(kb=[OTHERS])
TEXTBOOK = re.compile(r"marin|goodman|endurance|manson|haibach|knee|criterion", re.IGNORECASE)
RELEASED = json.loads((ROOT / "tests/frozen/records-0.1/blocks-with-ratio.json").read_text("utf-8"))["audit"]
BAR = {
    "method": "plain-bar",
    "material": {"family": "steel", "ultimate_strength": "600 MPa"},
    "part": {"diameter": "30 mm"},
    "load": {"bending": {"amplitude": "300 N*m"}, "torsion": {"max": "400 N*m", "min": "0 N*m"}},
}
BLOCKS = [{"amplitude": "20 kN", "cycles": 1e5}, {"amplitude": "10 kN", "cycles": 1e6}]
WELD = {
    "method": "welded-bar",
    "part": {"width": "40 mm", "thickness": "10 mm", "joint_class": "80 MPa"},
    "load": {"axial": {"blocks": BLOCKS}},
    "analysis": {"design_repeats": 5},
}


@pytest.mark.parametrize("name", BASES)
def test_a_base_pack_has_no_word_of_the_textbook_chain(name):
    texts = {path.name: path.read_text("utf-8") for path in (KB / name).glob("*.toml")}
    assert texts
    assert {file: found for file, text in texts.items() if (found := TEXTBOOK.findall(text))} == {}


@pytest.mark.parametrize("folder", [*(KB / name for name in BASES), OTHERS], ids=lambda folder: folder.name)
def test_they_and_the_methods_on_them_pass_the_check(folder):
    checked = command("rules", "check", folder)
    assert checked.exit_code == 0, checked.output


def test_a_method_gets_sections_and_nominal_stresses():
    bending, torsion = 300e3 * 32 / (pi * 30**3), 200e3 * 16 / (pi * 30**3)
    result = fatiguekb.run(BAR, workspace=WORKSPACE)
    assert result["reserve"] == pytest.approx(1 / hypot(bending / 300, torsion / 180))
    assert result.to_dict()["values"]["section_modulus"]["rule"] == "fatiguekb-mechanics/section-modulus"
    assert (result.verdict, finding_ids(result)) == ("pass", [])


def test_a_method_gets_the_checks_of_slips():
    (fault,) = faults_of(BAR | {"part": {"diameter": "30 mm", "inner_diameter": "35 mm"}}, workspace=WORKSPACE)
    assert fault.key == "part.inner_diameter"
    steady = BAR | {"load": BAR["load"] | {"bending": {"mean": "300 N*m"}}}
    assert "rotating-with-steady-moment" in finding_ids(fatiguekb.run(steady, workspace=WORKSPACE))


def test_a_method_gets_miners_sum():
    damage = 1e5 / (2e6 * (80 / 100) ** 3) + 1e6 / (2e6 * (80 / 50) ** 3)
    result = fatiguekb.run(WELD, workspace=WORKSPACE)
    assert (result["damage"], result["design_damage"]) == pytest.approx((damage, 5 * damage))
    assert (result["life"], result.verdict) == (pytest.approx(1.1e6 / damage), "fail")


def test_a_method_gets_a_historys_hours(tmp_path):
    (tmp_path / "pull.csv").write_text("time [s],force [kN]\n0,-20\n1,20\n2,-20\n3,20\n4,-20\n")
    history = {"history": {"file": str(tmp_path / "pull.csv"), "column": "force [kN]"}}
    result = fatiguekb.run(WELD | {"load": {"axial": history}}, workspace=WORKSPACE)
    assert result["life_hours"] == pytest.approx(2e6 * 0.8**3 * 2 / 3600)


@pytest.mark.parametrize("case", [BAR, WELD], ids=lambda case: case["method"])
def test_its_report_borrows_no_words_and_verifies(tmp_path, case):
    fatiguekb.run(case, workspace=WORKSPACE).save(tmp_path / "report.html")
    assert TEXTBOOK.findall(re.sub(r"<[^>]+>", "", (tmp_path / "report.html").read_text("utf-8"))) == []
    assert command("verify", tmp_path / "report.html", "--kb", OTHERS).exit_code == 0


def test_a_new_case_has_the_inherited_form(tmp_path):
    assert command("new", tmp_path / "a.toml", "--method", "plain-bar", "--kb", OTHERS).exit_code == 0
    assert 'diameter = "25 mm"' in (tmp_path / "a.toml").read_text("utf-8")


def test_every_released_rule_keeps_its_id_and_every_result_its_place():
    method = WORKSPACE.knowledge.method(RELEASED["method"]["name"])
    assert [one["id"] for one in RELEASED["rules"] if method.find_rule(one["id"]) is None] == []
    results = [name for name, one in RELEASED["quantities"].items() if "role" not in one]
    assert [name for name in method.results if name in RELEASED["quantities"]] == results


@pytest.mark.parametrize("rule_id", ["common/section-modulus", "section-modulus", "common/miner-sum", "miner-sum"])
def test_a_moved_rule_is_shown_by_its_released_id(rule_id):
    assert json.loads(command("rules", "show", rule_id, "--json").stdout)["id"] == f"common/{rule_id.split('/')[-1]}"


@pytest.mark.parametrize("pack", ["common", "fatiguekb-mechanics"])
def test_a_case_chooses_a_moved_rule_by_either_name(pack):
    result = fatiguekb.run(shaft(rules__section_modulus=f"{pack}/section-modulus"))
    assert result["section_modulus"] == pytest.approx(pi * 32**3 / 32)


def test_a_company_replaces_compares_brings_cites_and_removes_moved_rules(tmp_path):
    rough = 'selectable = true\nformula = "0.11 * diameter ** 3"\nbrings.section_area = "common/section-area"\n'
    body = '[citation]\nload-kind = { work = "memo" }\n' + rule("shape", "shape", "formula = \"'round'\"")
    body += rule("rough", "section_modulus", rough + 'compare = { rule = "common/section-modulus", tolerance = 0.05 }')
    write_pack(tmp_path, body)
    manifest = (tmp_path / "pack.toml").read_text()
    (tmp_path / "pack.toml").write_text(
        manifest.replace("[work", 'removes = ["ruling-size", "bore-impossible"]\n[work')
    )
    result = fatiguekb.run(shaft(method="house", part__shape=None, rules__section_modulus="house/rough"), kb=tmp_path)
    values, method = result.to_dict()["values"], result.calculation.case.method
    assert (values["shape"]["rule"], values["load_kind"]["source"]) == ("house/shape", "A made-up memo")
    assert method.chosen["section_area"].id == "common/section-area"
    assert "section-modulus-fits-differ" in finding_ids(result)
    assert {"ruling-size", "bore-impossible"}.isdisjoint({*method.rules, *method.checks})


def test_a_team_file_that_knows_only_common_still_counts(tmp_path):
    entry, _ = WORKSPACE.knowledge.rule("common/section-modulus")
    (tmp_path / "fatiguekb.toml").write_text(
        f'plugins = []\npins.common = "{entry.pack.version}"\n'
        f'[[checked]]\nrule = "{entry.id}"\nhash = "{entry.rule.hash}"\nby = "Design office"\ndate = 2025-01-31'
    )
    result = fatiguekb.run(shutil.copy(ROOT / "examples" / "shaft.toml", tmp_path))
    used = result.calculation.steps["section_modulus"].application.plan.entry
    assert result.calculation.case.team.check_of(used.id, used.rule.hash).by == "Design office"


def test_a_copy_of_common_works(tmp_path):
    for name, old in (("common", 'name = "common"'), ("norton", 'name = "norton"')):
        manifest = shutil.copytree(KB / name, tmp_path / name) / "pack.toml"
        text = manifest.read_text("utf-8").replace(old, f'name = "our-{name}"')
        manifest.write_text(text.replace('extends = "common"', 'extends = "our-common"'), "utf-8")
    assert fatiguekb.run(shaft(method="our-norton"), kb=tmp_path).values == fatiguekb.run(shaft(method="norton")).values


def test_a_rule_that_only_moved_is_no_difference(tmp_path):
    (tmp_path / "pack.toml").write_text('[pack]\nname = "common"\nversion = "1.0.0"\ntitle = "Before"\n')
    shutil.copy(KB / "fatiguekb-mechanics" / "notch.toml", tmp_path)
    changes = json.loads(command("rules", "diff", tmp_path, "common", "--json").stdout)["changes"]
    of_rules = {one["name"]: one["change"] for one in changes if one["kind"] == "rule"}
    assert ("notch-type" in of_rules, of_rules["notch-radius"]) == (False, "changed")
    assert "removed" not in {one["change"] for one in changes}
