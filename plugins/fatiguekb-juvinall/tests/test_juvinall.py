import math

import pytest

import fatiguekb

KPSI = 6.894757293168361


def run(load="bending", size=None, diameter="30 mm", finish="machined", strength="100 kpsi", family="steel", **more):
    case = {
        "method": "juvinall",
        "material": {"family": family, "ultimate_strength": strength},
        "part": {"shape": "round", "diameter": diameter, "finish": finish},
        "load": {load: size or {}},
    }
    return fatiguekb.run(case | more)


def test_the_published_example_agrees():
    workspace = fatiguekb.Workspace()
    examples = workspace.knowledge.pack("juvinall").examples
    assert examples
    for path in examples:
        assert all(row.passed for row in fatiguekb.agreements(workspace.calculate(path))), path.name


@pytest.mark.parametrize(
    ("load", "endurance_limit", "at_1000_cycles"),
    [("bending", 50 * 0.9 * 0.76, 90), ("axial", 50 * 0.7 * 0.76, 75), ("torsion", 50 * 0.58 * 0.9 * 0.76, 0.9 * 80)],
)
def test_each_column_of_the_table(load, endurance_limit, at_1000_cycles):
    result = run(load)
    assert result["endurance_limit"] == pytest.approx(endurance_limit * KPSI)
    assert result["strength_at_1000_cycles"] == pytest.approx(at_1000_cycles * KPSI)


@pytest.mark.parametrize(("diameter", "factor"), [(9.9, 1), (10, 0.9), (49, 0.9), (50, 0.8), (99, 0.8), (140, 0.7)])
def test_the_gradient_factor_steps(diameter, factor):
    assert run(diameter=f"{diameter} mm")["size_factor"] == factor


def test_a_bar_beyond_the_table_warns():
    assert any(f.level == "warning" and f.quantity == "size_factor" for f in run(diameter="200 mm").findings)


@pytest.mark.parametrize(
    ("finish", "factor"),
    [("polished", 1), ("ground", 0.9), ("cold-drawn", 0.745), ("hot-rolled", 0.55), ("as-forged", 0.39)],
)
def test_the_surface_chart_is_interpolated(finish, factor):
    assert run(finish=finish, strength="110 kpsi")["surface_factor"] == pytest.approx(factor)


def test_a_steel_stronger_than_the_chart_is_refused():
    with pytest.raises(fatiguekb.InputError, match="surface_factor"):
        run(strength="280 kpsi")


@pytest.mark.parametrize(("reliability", "factor"), [(0.9, 0.897), (0.95, 0.868), (0.99, 0.814), (0.999, 0.753)])
def test_the_inherited_reliability_factor_gives_the_tabulated_values(reliability, factor):
    assert run(service={"reliability": reliability})["reliability_factor"] == pytest.approx(factor, abs=5e-4)


def test_heat_lowers_both_ends_of_the_line():
    cold, hot = run(), run(service={"temperature": "940 degF"})
    for name in ("endurance_limit", "strength_at_1000_cycles"):
        assert hot[name] / cold[name] == pytest.approx(0.68)


def test_torsion_is_worked_in_shear():
    result = run("torsion", {"amplitude": "25 kpsi", "mean": "-20 kpsi"})
    limit, reversed_stress = 50 * 0.58 * 0.9 * 0.76, 25 / (1 - 20 / 80)
    assert result["fatigue_safety_factor"] == pytest.approx(1 / (25 / limit + 20 / 80))
    assert result["life"] == pytest.approx(1000 ** (1 + math.log(72 / reversed_stress) / math.log(72 / limit)))


def test_other_ductile_metals_are_weaker_in_shear():
    assert run("torsion", family="aluminium", strength="400 MPa")["shear_ultimate_strength"] == pytest.approx(280)


def test_cast_iron_gets_no_shear_strength():
    assert "shear_ultimate_strength" in run("torsion", family="cast-iron", strength="300 MPa").not_computed


def test_a_notch_says_what_it_borrows_and_the_record_names_the_plugin():
    notch = {"kind": "shoulder", "radius": "3 mm", "large_diameter": "36 mm"}
    result = run(size={"amplitude": "100 MPa"}, notch=notch)
    assert "borrowed-sensitivity-bending" in [finding.id for finding in result.findings]
    assert result.to_dict()["audit"]["plugins"] == ["fatiguekb-juvinall 1.0.0"]
