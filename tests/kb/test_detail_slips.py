"""Welded and bolted details: cases that could pass although they should not, and what their reports must say."""

import pytest
from detail_cases import between, blocks, constant, dnv, en, history, refusal, warnings, weibull

import fatiguekb
from fatiguekb import run

LIFE = {"design_life": 2e6}
THICK = {"thickness": "40 mm"}


def by_id(name, **loads):
    return en(analysis=LIFE) | {"detail": {"id": name}, "load": loads}


@pytest.mark.parametrize(
    ("detail", "part", "factor", "warning"),
    [
        ({}, THICK, (25 / 40) ** 0.2, "size-effect-assumed"),
        ({"category": 50}, {"diameter": "48 mm"}, (30 / 48) ** 0.25, "size-effect-assumed"),
        ({"eccentricity": "2 mm", "thicker_plate": "20 mm"}, {"thickness": "20 mm"}, 1 / 1.3, "size-effect-assumed"),
        ({"category": 56}, THICK, 1, "size-effect-unstated"),
        ({"size_effect": "none"}, THICK, 1, None),
        ({}, {"thickness": "25 mm"}, 1, None),
    ],
)
def test_a_bare_category_takes_the_size_effect_that_it_can_have(detail, part, factor, warning):
    result = run(en(constant(50), detail=detail, part=part))
    assert result["size_factor"] == pytest.approx(factor)
    assert warnings(result) == {warning} - {None}


def test_a_thick_plate_fails_in_a_batch_too():
    lives = fatiguekb.batch(en(constant(50)), {"part.thickness [mm]": [10, 40]})["life"]
    assert list(lives) == pytest.approx([float("inf"), 4.32e6], rel=1e-3)


@pytest.mark.parametrize(
    "load", [between(25, -25), history([0, 20, -20, 0]), {"blocks": [between(9, -9) | {"cycles": 5}]}]
)
def test_bolts_in_clearance_holes_take_no_reversal(load):
    assert "does not reverse" in refusal(by_id("8.1/13", direct=load))


def test_bolts_under_a_load_of_one_sign_pass():
    assert run(by_id("8.1/13", direct=between(40, 0))).verdict == "pass"
    assert not warnings(run(by_id("8.1/15", shear=between(40, 0))))


def test_only_a_fitted_bolt_takes_reversed_shear():
    assert warnings(run(by_id("8.1/15", shear=between(20, -20)))) == {"shear-bolt-reversed"}


def test_an_unwelded_detail_in_a_category_of_welds():
    found = [warnings(run(en(between(0, -90), detail={"category": one, "state": "unwelded"}))) for one in (71, 160)]
    assert found == [{"unwelded-in-weld-category"}, set()]


def test_a_weld_that_would_outlive_plain_steel():
    # Curves C and B1 cross at 10 ** (15.117 - 12.592) = 335 MPa.
    assert not warnings(run(dnv(constant(330), "C")))
    for load in (constant(350), blocks((50, 10), (350, 1))):
        assert warnings(run(dnv(load, "C"))) == {"above-base-material"}


@pytest.mark.parametrize(
    ("case", "allowed"),
    [
        (en(detail={"category": 80}, analysis={"design_life": 5e5, "partial_factor_strength": 1.35}), 94.07),
        (dnv({}, analysis=LIFE) | {"load": {}}, 90),
    ],
)
def test_the_allowable_range_needs_no_load(case, allowed):
    result = run(case)
    assert (result.verdict, result["allowable_range"]) == ("none", pytest.approx(allowed, rel=1e-3))


def test_a_stray_key_is_not_sent_into_another_load():
    assert "Move it" not in refusal(dnv(constant(50), part={"shape": "tube"}))
    assert "Move it to [load.direct.weibull]" in refusal(dnv(constant(50) | {"shape": 1}))


def test_sensitivity_moves_the_factors_that_mean_something():
    def moved(case):
        return [row["name"] for row in fatiguekb.sensitivity(case).to_dict()["sensitivity"]["ranking"]]

    assert not {"first_intercept", "second_intercept", "first_slope"} & {*moved(dnv(weibull(200), analysis=LIFE))}
    tabled = en(constant(70), constant(50)) | {"analysis": LIFE | {"assessment": "safe-life", "consequence": "low"}}
    names = moved(tabled)
    assert "partial_factor_strength" in names[:2]
    assert "interaction" not in names


@pytest.mark.parametrize(
    "case",
    [
        en(constant(80)),
        dnv(constant(80)),
        {"method": "aisc-360-22", "detail": {"category": "C"}, "load": {"direct": constant(80)}},
        {
            "method": "own-curve",
            "curve": {"range": "90 MPa", "cycles": 2e6, "slope": 3},
            "load": {"direct": constant(80)},
        },
    ],
    ids=lambda case: case["method"],
)
def test_no_report_claims_conformity(case, tmp_path):
    run(case).save(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "no statement of conformity" in page.partition("<script")[0]


@pytest.mark.parametrize("case", [en(constant(80)), dnv(constant(80))], ids=["en", "dnv"])
def test_a_misspelt_method_is_the_only_fault(case):
    assert len(refusal(case | {"method": "weld"}).splitlines()) == 1
