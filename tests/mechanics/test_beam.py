"""The beam solver against Pynite and closed forms."""

import math

import numpy as np
import pytest
from Pynite import FEModel3D
from scipy.optimize import brentq

from fatiguekb.mechanics.beam import Beam, Load, bend, flexibility
from fatiguekb.mechanics.whirling import Mass, lowest_frequency

E = 207e3


def uniform(length, supports, stiffness=1e9):
    return Beam(np.array([0.0, length]), np.array([stiffness]), np.array(supports, float))


@pytest.mark.parametrize("seed", range(8))
def test_a_random_beam_agrees_with_pynite(seed):
    random = np.random.default_rng(seed)
    x = np.cumsum([0, *random.uniform(20, 90, 11)])
    edges = x[[0, *sorted(random.choice(np.arange(1, 11), 3, replace=False)), 11]]
    moments = math.pi / 64 * random.uniform(25, 60, 4) ** 4
    held = sorted(random.choice(12, 2 + seed % 3, replace=False))
    loaded, spread = random.choice(12, 3, replace=False), int(random.integers(11))
    sizes, per_mm = random.uniform(-1, 1, (3, 5)) * [4e3, 4e3, 4e3, 2e5, 2e5], random.uniform(-30, 30, 2)

    model = FEModel3D()
    model.add_material("steel", E, 79e3, 0.3, 0)
    for node, at in enumerate(x):
        model.add_node(f"n{node}", at, 0, 0)
    for node, at in enumerate(x[:-1]):
        moment = moments[np.searchsorted(edges, at, "right") - 1]
        model.add_section(f"s{node}", 1e3, moment, moment, 2 * moment)
        model.add_member(f"m{node}", f"n{node}", f"n{node + 1}", "steel", f"s{node}")
    for node in held:
        model.def_support(f"n{node}", node == held[0], True, True, node == held[0])
    for node, row in zip(loaded, sizes, strict=True):
        for direction, size in zip(("FX", "FY", "FZ", "MY", "MZ"), row, strict=True):
            model.add_node_load(f"n{node}", direction, size)
    for direction, size in zip(("FY", "FZ"), per_mm, strict=True):
        model.add_member_dist_load(f"m{spread}", direction, size, size)
    model.analyze_linear(check_stability=False)
    nodes = [model.nodes[f"n{node}"] for node in range(12)]

    def found(name, at=range(12)):
        return np.array([getattr(nodes[node], name)["Combo 1"] for node in at])

    rows = zip(loaded, sizes, strict=True)
    loads = [Load(x[node], complex(fy, fz), fx, complex(-mz, my)) for node, (fx, fy, fz, my, mz) in rows]
    length = x[spread + 1] - x[spread]
    loads.append(Load(x[spread] + length / 2, complex(*per_mm) * length, length=length))
    bent = bend(Beam(edges, E * moments, x[held]), loads, x[held[0]])
    cut = bent.cut(x, True)
    assert bent.reactions == pytest.approx(found("RxnFY", held) + 1j * found("RxnFZ", held), rel=1e-7)
    assert bent.thrust == pytest.approx(found("RxnFX", held)[0], rel=1e-7)
    assert cut.deflection == pytest.approx(found("DY") + 1j * found("DZ"), rel=1e-7, abs=1e-10)
    assert cut.slope == pytest.approx(found("RZ") - 1j * found("RY"), rel=1e-7)
    members = [model.members[f"m{node}"] for node in range(11)]
    theirs = [math.hypot(one.moment("My", 0), one.moment("Mz", 0)) for one in members]
    assert abs(cut.moment[:-1]) == pytest.approx(theirs, rel=1e-7, abs=1e-2)
    assert cut.axial[:-1] == pytest.approx([-one.axial(0) for one in members], abs=1e-5)


def test_two_equal_spans_loaded_at_their_middles():
    bent = bend(uniform(2, [0, 1, 2]), [Load(0.5, -16), Load(1.5, -16)], 0)
    assert bent.reactions == pytest.approx([5, 22, 5])


def test_the_opening_example_of_pycba():
    bent = bend(uniform(22, [0, 10, 22], 30_000), [Load(5, -200, length=10), Load(16, -50)], 0)
    cut = bent.cut(np.array([5.0]), True)
    assert (cut.moment[0], cut.shear[0]) == pytest.approx((162.5, -17.5))
    assert cut.deflection[0] == pytest.approx(-0.05, abs=0.0005)  # printed to one digit


def test_the_moment_under_a_spread_load_peaks_where_the_shear_is_zero():
    bent = bend(uniform(10, [0, 10]), [Load(2, 4 - 3j, length=4)], 0)
    assert bent.moment_peaks()[-1] == pytest.approx(3.2)


@pytest.mark.parametrize("hair", [1e-3, 1e-8, 1e-13])
def test_points_a_hair_apart_change_nothing(hair):
    beam = Beam(np.array([0, 50, 50 + hair, 100]), np.full(3, 1e9), np.array([0.0, 100.0]))
    bent = bend(beam, [Load(50 - hair, 500), Load(50 + 2 * hair, 500), Load(hair, 70)], 0)
    assert bent.cut(np.array([50.0]), True).deflection[0] == pytest.approx(1000 * 100**3 / 48e9, rel=1e-5)


def test_shigleys_influence_coefficients():
    """Example 7-5, in inches and pounds."""
    found = flexibility(uniform(31, [0, 31], 30e6 * math.pi / 64), np.array([7.0, 20.0]))
    assert found.ravel() == pytest.approx([2.061e-4, 2.224e-4, 2.224e-4, 3.534e-4], rel=5e-4)


def test_the_frequencies_of_bare_beams():
    def frequency(length, supports):
        return 2 * math.pi * lowest_frequency(uniform(length, supports, 1), [Mass(length / 2, length, length)])

    assert frequency(1, [0, 1]) == pytest.approx(math.pi**2, rel=1e-5)
    assert frequency(3, [0, 1, 2, 3]) == pytest.approx(math.pi**2, rel=1e-5)
    # On the nodes of a free beam's first mode, it vibrates as that does.
    free = brentq(lambda root: math.cos(root) * math.cosh(root) - 1, 4, 5)
    assert frequency(1, [0.2242, 0.7758]) == pytest.approx(free**2, rel=1e-4)


def test_a_mass_on_a_bearing_never_whirls():
    assert lowest_frequency(uniform(10, [0, 10]), [Mass(0, 5)]) == math.inf
