import copy
import hashlib
import json
import shutil

import pytest
from sample_cases import SHAFT_FILE, rule, shaft, write_pack
from sample_records import WORKSPACE, embedded_rule, recorded, saved_case

from fatiguekb import InputError, limits
from fatiguekb.record.saved_record import read_records
from fatiguekb.record.writing import record_bytes, record_of
from fatiguekb.version import __version__
from fatiguekb.workspace import Workspace

STEEL = """
[[material]]
name = "House steel"
family = "steel"
ultimate_strength = "800 MPa"
source = "Made up"
"""


def test_it_holds_the_case_as_typed_the_material_and_the_rules_used():
    record = recorded(SHAFT_FILE)
    audit = record["audit"]
    assert audit["program"] == {"name": "fatiguekb", "version": __version__, "conventions": 2}
    assert audit["case"]["load"] == {"bending": {"amplitude": "695 N*m"}}
    assert audit["material"]["ultimate_strength"] == "690 MPa"
    assert [pack["name"] for pack in audit["packs"]] == [
        "fatiguekb-mechanics",
        "fatiguekb-damage",
        "common",
        "shigley-10",
        "shigley-11",
    ]
    assert audit["files"] == [
        {"role": "case", "name": "shaft.toml", "sha256": hashlib.sha256(SHAFT_FILE.read_bytes()).hexdigest()}
    ]
    used = {entry["rule"] for entry in record["values"].values() if "rule" in entry}
    assert used <= {entry["id"] for entry in audit["rules"]}


def test_rule_hashes_are_those_that_the_packs_give():
    calculation = WORKSPACE.calculate(shaft())
    for entry in record_of(calculation)["audit"]["rules"]:
        assert entry["hash"] == calculation.case.method.find_rule(entry["id"]).rule.hash


def test_rules_that_nothing_tried_are_left_out():
    provided = {entry["rule"]["provides"] for entry in recorded(shaft(given__kt_bending=1.6))["audit"]["rules"]}
    assert {"kf_bending", "kt_bending"} <= provided  # the given Kt is compared with the rule's
    assert provided.isdisjoint({"kt_torsion", "kf_axial"})


def test_the_same_inputs_give_the_same_bytes_in_any_folder(tmp_path):
    first, second = tmp_path / "one", tmp_path / "Wöhler two" / "deeper"
    saved_case(first, method="house", material={"name": "House steel"})
    write_pack(first / "pack", rule("miscellaneous-factor", "miscellaneous_factor", 'formula = "0.9"'))
    (first / "steels.toml").write_text(STEEL)
    (first / "fatiguekb.toml").write_text("")
    shutil.copytree(first, second)
    written = [
        record_bytes([Workspace([folder / "pack"], [folder / "steels.toml"]).calculate(folder / "case.toml")])
        for folder in (first, second)
    ]
    assert written[0] == written[1]
    assert tmp_path.name.encode() not in written[0]
    audit = json.loads(written[0])["audit"]
    assert {file["role"]: file["name"] for file in audit["files"]} == {
        "case": "case.toml",
        "material": "steels.toml",
        "team": "fatiguekb.toml",
    }
    assert audit["plugins"] == []


def test_the_case_file_is_hashed_as_it_was_read(tmp_path):
    path = saved_case(tmp_path)
    expected, calculation = hashlib.sha256(path.read_bytes()).hexdigest(), WORKSPACE.calculate(path)
    path.write_text("edited since")
    assert record_of(calculation)["audit"]["files"][0]["sha256"] == expected


def emptied(data):
    for item in list(data.values() if isinstance(data, dict) else data):
        if isinstance(item, (dict, list)):
            emptied(item)
    data.clear()


def test_changing_a_record_changes_no_later_one():
    calculation = WORKSPACE.calculate(SHAFT_FILE)
    calculation.sections["solve"] = {"tried": [1, 2]}
    expected = copy.deepcopy(record_of(calculation))
    emptied(record_of(calculation))
    assert record_of(calculation) == expected
    assert embedded_rule(recorded(SHAFT_FILE), "shigley-11/surface-factor")["provides"] == "surface_factor"


@pytest.mark.parametrize("title", ["Wöhler 疲労", "</script>"])
def test_several_cases_make_a_package_in_ascii(tmp_path, title):
    chosen = shaft(rules={"surface_factor": "norton/surface-factor"})
    calculations = [WORKSPACE.calculate(case) for case in (shaft(title=title), shaft(method="norton"), chosen)]
    path = tmp_path / "package.json"
    path.write_text(record_bytes(calculations).decode("ascii"))
    assert [record.data for record in read_records(path).records] == [record_of(one) for one in calculations]


def test_a_package_states_what_its_cases_share_once():
    text = record_bytes([WORKSPACE.calculate(shaft())] * 3).decode()
    assert text.count('"id": "shigley-11/surface-factor"') == 1


@pytest.mark.parametrize("limit", ["RECORD_BYTES", "RECORD_CASES", "RECORD_ITEMS", "RECORD_CONTAINERS"])
def test_what_could_not_be_read_back_is_not_written(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match="could not be verified"):
        record_bytes([WORKSPACE.calculate(shaft())] * 2)
