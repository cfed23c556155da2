"""Published shafts that are not among the pack's examples, and the rotating shaft against its single case."""

import math
import tomllib

import pytest
from shaft_cases import gear_shaft, plain_shaft

import fatiguekb
from fatiguekb.resources import data_folder

LBF, INCH = 4.4482216152605, 25.4
LBF_IN = LBF * INCH / 1000
EXAMPLES = data_folder("kb") / "fatiguekb-shaft" / "examples"


def near(value):
    return pytest.approx(value, rel=0.005)


def example(name):
    return tomllib.loads((EXAMPLES / f"{name}.toml").read_text("utf-8"))


def test_the_packs_examples_agree():
    validation = fatiguekb.validate(sorted(EXAMPLES.glob("*.toml")))
    assert [row for case in validation.cases for row in case.values if not row.passed] == []
    assert len(validation.cases) >= 6


def test_the_drawing_of_the_rotating_shaft_finds_shoulder_b_and_the_single_cases_life():
    shaft = fatiguekb.run(EXAMPLES / "rotating-shaft.toml")
    single = fatiguekb.run(
        {
            "method": "shigley-11",
            "material": {"name": "AISI 1050 CD"},
            "part": {"shape": "round", "diameter": "32 mm", "finish": "machined"},
            "notch": {"kind": "shoulder", "radius": "3 mm", "large_diameter": "38 mm"},
            "load": {"bending": {"amplitude": f"{6.8 * 225 / 550 * 250} N*m"}},
            "given": {"kt_bending": 1.6},
        }
    )
    assert (shaft.governing.name, shaft.governing.at) == ("Shoulder B", 250)
    assert shaft["life"] == pytest.approx(single["life"], rel=1e-7)


def test_shigley_example_7_2_gives_the_goodman_factors_of_shoulder_and_keyseat():
    """With the book's Kf and Se. It rounds d at I up to 1.65 in, and takes 3750 lbf in at the keyseat's end."""

    def given(bending, torsion, limit):
        return {"kf_bending": bending, "kf_torsion": torsion, "endurance_limit": f"{limit} kpsi"}

    case = example("countershaft")
    case["material"] |= {"ultimate_strength": "68 kpsi", "yield_strength": "57 kpsi"}
    end = {"name": "End", "at": "7.655 in", "kind": "keyseat", "given": given(1.74, 2.42, 25.1)}
    keyed = fatiguekb.run(case | {"shaft": case["shaft"] | {"notch": [end]}})
    assert (keyed["End.moment_amplitude"] / LBF_IN, keyed["End.fatigue_safety_factor"]) == near((3750, 1.17))
    case["shaft"]["segment"][3]["given"] = given(1.7, 1.5, 27.0)
    case["shaft"]["segment"][4]["diameter"] = "1.65 in"
    assert round(fatiguekb.run(case)["I.fatigue_safety_factor"], 1) == 1.5
    assert fatiguekb.run(case)["I.fatigue_safety_factor"] == near(1.5115)  # the book's equation, unrounded


@pytest.mark.parametrize(("at", "kt", "diameter"), [(10, 2.5, 3.55), (25, 2.0, 3.22)])
def test_motts_diameters_give_his_factor_of_two(at, kt, diameter):
    """Design Example 12-1: the elliptic line, with no notch factor on the torque."""
    case = example("overhung-gear")
    given = {"kf_bending": kt, "kf_torsion": 1, "endurance_limit": "25.5 kpsi"}
    case["shaft"]["notch"] = [{"name": "Notch", "at": f"{at} in", "given": given}]
    case["shaft"]["segment"][0]["diameter"] = f"{diameter} in"
    result = fatiguekb.run(case | {"analysis": {"criterion": "asme-elliptic"}})
    assert result["Notch.fatigue_safety_factor"] == near(2)


def test_shigley_example_7_4_scales_the_diameters_to_a_slope():
    case = example("countershaft")
    case["shaft"]["diameter_scale"] = 1.216
    assert fatiguekb.run(case)["B.slope"] == near(0.0005)


def test_shigley_example_7_5_lies_between_its_two_estimates():
    gears = [{"at": "7 in", "mass": "35 lbf"}, {"at": "20 in", "mass": "55 lbf"}]
    case = plain_shaft("31 in", "1 in", ["0 in", "31 in"], "US", load=gears)

    def speed(density, **shaft):
        changed = case | {"material": case["material"] | {"density": density}, "shaft": case["shaft"] | shaft}
        return 2 * math.pi * fatiguekb.run(changed)["critical_speed"]

    assert 120.3 < speed("0 kg/m^3") < 124.8  # Dunkerley and Rayleigh
    assert speed("0 kg/m^3") == pytest.approx(124.68, rel=1e-4)  # by beam elements
    assert speed("0.282 lbf/in^3") == pytest.approx(121.28, rel=1e-4)
    assert speed("0.282 lbf/in^3", load=[]) == near(520.4)
    sagging = fatiguekb.run(
        case | {"material": case["material"] | {"density": "0 kg/m^3"}, "shaft": case["shaft"] | {"gravity": "-y"}}
    )
    assert [sagging[f"Load {number}.deflection_y"] / INCH for number in (1, 2)] == near([-0.01945, -0.02722])


def test_norton_examples_10_3_and_10_8():
    """The book's deflections are not reproduced, by Pynite either; its twist is taken from the left bearing."""
    sizes = ((1.5, 0.875), (3.5, 0.75), (1.5, 0.669), (1.5, 0.531))
    segments = [{"length": f"{one} in", "diameter": f"{across} in", "fillet": "0.03 in"} for one, across in sizes]
    loads = [
        {"at": "0 in", "torque": "146 lbf*in"},
        {"at": "6.5 in", "torque": "balance"},
        {"at": "2 in", "mass": "10 lbf"},
        {"at": "6.75 in", "mass": "3 lbf"},
    ]
    case = plain_shaft("", "", ["0 in", "5 in"], "US", segment=segments, load=loads)
    case["material"] |= {"shear_modulus": "12 Mpsi", "density": "0 kg/m^3"}
    result = fatiguekb.run(case | {"service": {"speed": "1725 rpm"}})
    assert result["twist"] == near(0.15)
    assert result["critical_ratio"] == near(12.421)  # by beam elements


def test_a_helical_gear_at_mid_span():
    """Shigley's 8th edition, solutions manual, p. 353."""
    force = {"force_x": "344 lbf", "force_y": "250 lbf", "force_z": "595 lbf", "offset_y": "-4.04 in"}
    loads = [{"name": "Gear", "at": "3 in", **force}, {"name": "End", "at": "6 in", "torque": "balance"}]
    result = fatiguekb.run(plain_shaft("6 in", "1.5 in", ["0 in", "6 in"], "US", load=loads))
    found = [size / LBF for one in result.bearings for size in (one.force_y, one.force_z)]
    assert found == near([106.7, -297.5, -356.7, -297.5])
    assert result["End.torque"] / LBF_IN == near(2404)


def test_shigley_problem_7_8():
    def run(force):
        gear = {"name": "Gear", "at": "9 in", "force_y": f"{force} lbf"}
        return fatiguekb.run(plain_shaft("11 in", "1.875 in", ["0 in", "11 in"], "US", load=[gear]))

    result = run(1330)
    assert [one.radial_force / LBF for one in result.bearings] == near([242, 1088])
    assert result["Gear.moment"] / LBF_IN == near(2178)
    assert [one.slope for one in run(1449).stations] == near([2.823e-4, 3.04e-4, 4.342e-4])


def test_a_stepped_shaft_with_a_flywheel():
    """The second moments are 0.3e-6 and 0.6e-6 m^4, and the deflection is printed as 3 W L^3 / 256 E I."""
    thin, thick = (f"{(64 * moment / math.pi) ** 0.25} mm" for moment in (0.3e6, 0.6e6))
    sizes = (("250 mm", thin), ("500 mm", thick), ("250 mm", thin))
    segments = [{"length": length, "diameter": across, "fillet": "3 mm"} for length, across in sizes]
    wheel = {"name": "Wheel", "at": "0.5 m", "mass": "400 N"}
    case = plain_shaft("", "", ["0 m", "1 m"], segment=segments, load=[wheel], gravity="-z")
    case["material"] |= {"elastic_modulus": "200 GPa", "density": "0 kg/m^3"}
    result = fatiguekb.run(case)
    assert result["Wheel.deflection_z"] == pytest.approx(-0.078125)
    assert 2 * math.pi * result["critical_speed"] == pytest.approx(math.sqrt(9806.65 / 0.078125))


@pytest.mark.parametrize(("apex", "sign"), [("left", 1), ("right", -1)])
def test_a_bevel_gear_is_pushed_away_from_its_apex(apex, sign):
    bevel = {"kind": "bevel", "pitch_angle": "30 deg", "apex": apex, "pitch_diameter": "200 mm", "at": "120 mm"}
    (gear, _) = fatiguekb.run(gear_shaft({"shaft.gear.1": bevel | {"torque": "360 N*m"}})).loads
    parting = 3600 * math.tan(math.radians(20))
    assert (gear.force_x, gear.force_y, gear.force_z) == pytest.approx((sign * parting / 2, -parting * 0.75**0.5, 3600))
    assert gear.moment_z == pytest.approx(-0.1 * gear.force_x)


@pytest.mark.parametrize(
    ("stated", "factor"),
    [
        ({"kind": "v-belt"}, 1.5),
        ({"kind": "flat-belt"}, 2),
        ({}, 2),
        ({"kind": "chain"}, 1),
        ({"tension_ratio": 3, "wrap_angle": "90 deg"}, math.hypot(1.5, 0.5)),
        ({"pull": "9 kN"}, 2.5),
        ({"pull": "1 kN"}, 1),
    ],
)
def test_the_pull_of_belts_and_chains(stated, factor):
    pulley = {"at": "330 mm", "pitch_diameter": "200 mm", "pull_angle": "90 deg", "torque": "balance"} | stated
    _, found = fatiguekb.run(gear_shaft({"shaft.load": [], "shaft.pulley": [pulley]})).loads
    assert (found.force_y, found.force_z, found.torque) == pytest.approx((0, 3600 * factor, -360))
