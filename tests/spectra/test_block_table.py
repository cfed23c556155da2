"""Blocks stated by a ratio, and tables of blocks under the headings that people write."""

import re
import tomllib
from dataclasses import replace

import pytest
from spectrum_cases import calculate, case, damage, findings, refusal

from fatiguekb.cases.case import Document
from fatiguekb.version import Conventions

EXPECTED = damage([(200, 200, 1000)])


def table(folder, text, **keys):
    (folder / "b.csv").write_text(text, encoding=keys.get("encoding", "utf-8"))
    return Document(case(axial={"blocks": {"file": "b.csv", **keys}}), folder=folder)


def listed(**block):
    return case(
        axial={"blocks": [{key: f"{v} MPa" if key != "ratio" else v for key, v in block.items()} | {"cycles": 9}]}
    )


@pytest.mark.parametrize(
    ("block", "amplitude", "mean"),
    [
        ({"amplitude": 180, "ratio": 0.1}, 180, 220),
        ({"range": 500, "ratio": -1}, 250, 0),
        ({"max": 400, "ratio": 0}, 200, 200),
        ({"max": 400, "ratio": 1}, 0, 400),
        ({"max": -40, "ratio": 10}, 180, -220),
        ({"amplitude": 180, "ratio": 10}, 180, -220),
        ({"range": 420, "ratio": "-inf"}, 210, -210),
        ({"min": -420, "ratio": float("-inf")}, 210, -210),
        ({"max": 300, "min": 100, "ratio": 0.33}, 100, 200),
    ],
)
def test_a_ratio_gives_the_mean(block, amplitude, mean):
    values = calculate(listed(**block)).values
    assert (values["nominal_amplitude_axial"], values["nominal_mean_axial"]) == pytest.approx((amplitude, mean))


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ({"amplitude": 100, "ratio": 1}, "does not fix"),
        ({"max": 0, "ratio": "-inf"}, "does not fix"),
        ({"max": 100, "ratio": 10}, "min above max"),
        ({"max": -100, "ratio": 0.1}, "min above max"),
        ({"ratio": 0.1}, "no load"),
        ({"amplitude": 100, "mean": 0, "ratio": 0.1}, "do not agree"),
        ({"amplitude": 5, "range": 5, "mean": 400}, "do not agree"),
    ],
)
def test_a_ratio_that_gives_no_cycle(block, words):
    assert words in refusal(listed(**block))


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("range [MPa],cycles,R\n400,1000,0\n", {}),
        ("σa [MPa],σm [MPa],Smax [MPa],R,cycles\n200,200,400,0,1000\n", {}),
        ("Oberspannung;Spannungsverhältnis;Lastspiele\n400;0;1000\n", {"unit": "MPa", "map": {"cycles": 3}}),
        ("応力振幅 [MPa],平均応力 [MPa],cycles\n200,200,1000\n", {"encoding": "shift-jis"}),
        ("200\t1000\n", {"map": ["max [MPa]=1", "cycles=2"], "set": {"ratio": 0}, "multiplier": 2}),
        ("Sa [MPa],Sm [MPa],Smax [MPa],Smin [MPa],cycles\n200,200,,,400\n,,400,0,600\n", {}),
        ("Sa [MPa],R,cycles\n200,0,1000\n10,-inf,5\n", {}),
    ],
)
def test_tables_as_people_head_them(tmp_path, text, keys):
    assert calculate(table(tmp_path, text, **keys)).values["damage"] == pytest.approx(EXPECTED)


@pytest.mark.parametrize("text", ["amplitude [MPa],preload,cycles\n200,200,1000\n", "S,mean [MPa],n\n200,200,1000\n"])
def test_a_refusal_prints_the_keys_that_work(tmp_path, text):
    keys = tomllib.loads(re.search(r'map = \[".*?"\]', refusal(table(tmp_path, text)))[0])
    assert calculate(table(tmp_path, text, **keys)).values["damage"] == pytest.approx(EXPECTED)


def test_a_column_of_another_load_is_left_only_by_name(tmp_path):
    text = "Sa [MPa],Sm [MPa],τm [MPa],cycles\n200,200,50,1000\n"
    assert 'keep = ["3"]' in refusal(table(tmp_path, text))
    result = calculate(table(tmp_path, text, keep=["3", "typo"]))
    assert "τm" in findings(result)["columns-not-read"]
    assert "typo" in findings(result)["option-not-used"]


def test_a_ratio_column_fails_the_part_that_old_records_passed(tmp_path):
    (tmp_path / "b.csv").write_text("range [MPa],cycles,R\n400,1000,0.1\n300,10000,0.1\n")
    data = {
        "method": "shigley-11",
        "material": {"name": "AISI 1050 CD"},
        "part": {"shape": "round", "rotating": False, "diameter": "30 mm", "finish": "machined"},
        "load": {"bending": {"blocks": {"file": "b.csv"}}},
        "analysis": {"damage_rule": "miner-elementary", "design_life": 2000000},
    }
    document = Document(data, folder=tmp_path)
    now, then = calculate(document), calculate(replace(document, conventions=Conventions.V0_1))
    assert (now.verdict, now.values["life"]) == ("fail", pytest.approx(1.197e6, rel=1e-3))
    assert (then.verdict, then.values["life"]) == ("pass", pytest.approx(2.5e7, rel=0.02))
    assert findings(then)["columns-not-read"] == "These columns of the table of blocks are not read: R."
