import hashlib
import math

import pytest
from spectrum_cases import blocks, calculate, case, damage, findings, life, refusal

from fatiguekb import limits
from fatiguekb.cases.case import Document

ROWS = [(300.5, 20, 1000), (240, -10, 50_000)]


def from_table(folder, text, encoding="utf-8", **keys):
    (folder / "duty é.csv").write_bytes(text.encode(encoding))
    return Document(case(axial={"blocks": {"file": "duty é.csv", **keys}}), folder=folder)


def test_a_block_may_be_typed_in_any_way():
    typed = [
        {"max": "320,5 MPa", "min": "−280.5 N/mm2", "cycles": "1 000"},
        {"range": "0.48 GPa", "mean": "-10MPa", "cycles": "5e4"},
    ]
    assert calculate(case(axial={"blocks": typed})).values["damage"] == pytest.approx(damage(ROWS))


@pytest.mark.parametrize(
    ("text", "encoding", "keys"),
    [
        ("amplitude [MPa],mean [MPa],cycles\n300.5,20,1000\n240,-10,50000\n", "utf-8", {}),
        ("Duty\r\n\r\nAmplitude;Mean;Cycles\r\nMPa;MPa;-\r\n300,5;20;1000\r\n\r\n240;-10;50000\r\n", "utf-8-sig", {}),
        ("Name\tMAX (GPa)\tMin (MPa)\tcount\nstart\t0.3205\t-280.5\t1000\nrun\t0.23\t-250\t5e4\n", "utf-16", {}),
        ("range,mean,cycles\n601,20,1000\n1800,0,0\n480,-10,50000\n", "utf-8", {"unit": "MPa"}),
    ],
)
def test_tables_as_they_are_saved(tmp_path, text, encoding, keys):
    result = calculate(from_table(tmp_path, text, encoding, **keys))
    assert result.values["damage"] == pytest.approx(damage(ROWS))
    assert result.input_files == {"duty é.csv": hashlib.sha256(text.encode(encoding)).hexdigest()}


def test_an_empty_last_count_is_an_open_block_and_says_so(tmp_path):
    result = calculate(from_table(tmp_path, "amplitude [MPa],cycles\n300,1000\n250,\n"))
    assert result.values["remaining_cycles"] == pytest.approx((1 - 1000 / life(300)) * life(250))
    assert "Row 3" in findings(result)["last-row-open"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("amplitude [MPa],cycles\n300,\n250,5\n", "row 2: The block has no cycles"),
        ("amplitude [MPa],mean [MPa],cycles\n300,0,5\n250,#N/A,5\n", "row 3"),
        ("amplitude [MPa],mean [MPa],cycles\n300,,5\n250,1,5\n", "row 2"),
        ("amplitude [MPa],avg [MPa],cycles\n300,90,5\n", "avg"),
        ("amplitude [MPa],meen,cycles\n300,90,5\n", "meen"),
        ("amplitude,cycles\n300,5\n", "no unit"),
        ("amplitude [mm],cycles\n300,5\n", "length"),
        ("amplitude [MPa],cycles [h]\n300,5\n", "cycles"),
        ("300;5\n200;6\n", "Head the columns"),
    ],
)
def test_faulty_tables(tmp_path, text, words):
    assert words in refusal(from_table(tmp_path, text))


@pytest.mark.parametrize("shares", [("20 %", "80 %"), (0.2, 0.8)])
def test_shares_give_the_life_in_cycles(shares):
    typed = [{"amplitude": f"{stress} MPa", "share": share} for stress, share in zip((300, 220), shares, strict=True)]
    values = calculate(case({"design_life": 1e4}, axial={"blocks": typed})).values
    assert values["life"] == pytest.approx(1 / (0.2 / life(300) + 0.8 / life(220)))
    assert values["design_damage"] == pytest.approx(1e4 / values["life"])


def test_shares_from_a_table(tmp_path):
    result = calculate(from_table(tmp_path, "amplitude [MPa],share [%]\n300,20\n220,80\n"))
    assert result.values["life"] == pytest.approx(1 / (0.2 / life(300) + 0.8 / life(220)))


def test_combined_blocks_line_up():
    result = calculate(case(bending=blocks((200, 0, 100), (0, 0, 900)), torsion=blocks((90, 0, 100), (140, 0, 900))))
    assert result.values["damage"] == pytest.approx(
        100 / life(math.sqrt(200**2 + 3 * 90**2)) + 900 / life(140 * 3**0.5)
    )
    assert "has 1 blocks" in refusal(case(bending=blocks(*ROWS), torsion=blocks(ROWS[0])))
    assert "block 2" in refusal(case(bending=blocks(*ROWS), torsion=blocks(ROWS[0], (1, 0, 7))))


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ([], "one or more"),
        (7, "one or more"),
        ([7], "in braces"),
        ([{"amplitud": "1 MPa"}], "Did you mean amplitude"),
        ([{"amplitude": 300, "cycles": 1}], "block 1, amplitude"),
        ([{"cycles": 1}], "no load"),
        ([{"amplitude": "-1 MPa", "cycles": 1}], "negative"),
        ([{"amplitude": "1 MPa", "cycles": -1}], "negative"),
        ([{"amplitude": "1 MPa", "cycles": 0}], "No block has any cycles"),
        ([{"amplitude": "1 MPa", "cycles": math.nan}], "block 1, cycles"),
        ([{"max": "1 MPa", "min": "2 MPa"}], "below min"),
        ([{"max": "1 MPa"}], "go together"),
        ([{"max": "2 MPa", "min": "1 MPa", "mean": "1 MPa"}], "two ways"),
        ([{"amplitude": "1 MPa"}, {"amplitude": "1 MPa", "cycles": 1}], "Only the last"),
        ([{"amplitude": "1 MPa", "cycles": 1}, {"amplitude": "1 kN"}], "mixed"),
        ([{"amplitude": "1 MPa", "cycles": 1}, {"amplitude": "1 MPa", "share": 1}], "mixed"),
        ([{"amplitude": "1 MPa", "share": "60 %"}], "add up to 60 %"),
        ({"file": "absent.csv"}, "absent.csv: There is no such file"),
    ],
)
def test_faulty_blocks(typed, words):
    assert words in refusal(case(axial={"blocks": typed}))


def test_the_limit_on_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "BLOCKS", 1)
    assert "more than 1 blocks" in refusal(case(axial=blocks(*ROWS)))
    assert "more than 1 blocks" in refusal(from_table(tmp_path, "amplitude [MPa],cycles\n300,5\n250,5\n"))


def test_many_blocks_list_the_most_damaging_and_the_open_one():
    rows = [(210 + number / 20, 0, 1) for number in range(1500)]
    listed = calculate(case(axial=blocks(*rows, (50, 0, None)))).sections["spectrum"]
    assert [block["block"] for block in listed["blocks"]] == list(range(501, 1502))
    assert listed["blocks"][-1]["cycles"] is None


def test_the_swing_between_the_means_of_blocks_is_warned_of():
    apart = calculate(case(axial=blocks((20, 280, 1000), (20, -280, 1000))))
    assert apart.values["damage"] == 0
    assert apart.values["swing_damage"] == pytest.approx(1 / life(300))
    assert "swing-between-blocks" in findings(apart)
    assert "swing-between-blocks" not in findings(calculate(case(axial=blocks(*ROWS))))
