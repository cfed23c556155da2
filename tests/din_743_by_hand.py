"""DIN 743 written out a second time, in plain Python, and random cases for it. It shares nothing with the pack.

Where the pack chooses a branch by the standard's conditions, this takes the lowest of the lines.
"""

import math
from math import log10 as lg
from math import sqrt

LOADS = ("axial", "bending", "torsion")
GROUPS = ("structural", "nitriding", "quenched-and-tempered", "case-hardening", "case-hardening-cr-ni-mo")
SPLINES = {"straight-spline": (0.45, 1), "serrated-spline": (0.65, 1), "involute-spline": (0.49, 0.75)}
KINDS = (None, "shoulder", "groove", "hole", "keyseat", "press-fit", "v-notch", "ring-groove", *SPLINES)
FORM = {
    "shoulder": [(0.62, 3.5, 0, 0), (0.62, 5.8, 0.2, 3), (3.4, 19, 1, 2)],
    "groove": [(0.22, 1.37, 0, 0), (0.2, 2.75, 0, 0), (0.7, 10.3, 0, 0)],
}
CURVES = {
    10: (100, 0.23, 300, 0.89),
    11: (32, 0.26, 300, 0.75),
    12: (16, 0.26, 300, 0.67),
    13: (16, 0.41, 150, 0.60),
    14: (16, 0.34, 300, 0.57),
}
CURVES_OF = dict(zip(GROUPS, [(10, 11), (10, 10), (12, 14), (13, 13), (12, 12)], strict=True))


def k1(curve, size):
    start, slope, end, last = CURVES[curve]
    return last if size >= end else 1 - slope * lg(max(size, start) / start)


def size_term(d):
    return 0.2 * lg(min(max(d, 7.5), 150) / 7.5) / lg(20)


def resized(beta, tested_at, d):
    return beta * (1 - lg(beta) * size_term(tested_at)) / (1 - lg(beta) * size_term(d))


def form_factors(s):
    d, r, kind = s["d"], s["r"], s["kind"]
    if kind == "hole":
        x = 2 * r / d
        return [3 - x, 3 + 1.4 * x - 2.8 * sqrt(x), 2.023 - 1.125 * sqrt(x)], [
            2.3 / r,
            2.3 / r + 2 / d,
            1.15 / r + 2 / d,
        ]
    t = (s["D"] - d) / 2
    alphas = [
        1 + (a * r / t + 2 * b * r / d * (1 + 2 * r / d) ** 2 + c * (r / t) ** z * d / s["D"]) ** -0.5
        for a, b, c, z in FORM[kind]
    ]
    phi, c = 1 / (4 * sqrt(t / r) + 2) if d / s["D"] > 0.67 else 0, 2.3 if kind == "shoulder" else 2
    return alphas, [c * (1 + phi) / r, c * (1 + phi) / r, c / 2 / r]


def tested_factors(s, tensile, yielding):
    """The specimen's factors, and the part's."""
    d, kind = s["d"], s["kind"]
    if kind == "ring-groove":
        t, rho = (s["D"] - d) / 2, 10 ** -(0.514 + 0.00152 * yielding)
        narrow = 1.08 * (s["m"] / t) ** -0.2 if s["m"] / t < 1.4 else 1
        deep = sqrt(t / (s["r"] + 2.9 * rho))
        raw = [0.9 * (1.27 + 1.17 * deep), 0.9 * (1.14 + 1.08 * deep), 1.48 + 0.45 * sqrt(t / (s["r"] + rho))]
        pairs = [(narrow * beta, cap) for beta, cap in zip(raw, (4, 4, 2.5), strict=True)]
        part = [max(resized(min(beta, cap), 30, d), min(resized(beta, 30, d), cap)) for beta, cap in pairs]
        return [min(pair) for pair in pairs], part
    if kind == "keyseat":
        beta, keys = 3 * (tensile / 1000) ** 0.38, 1.15 if s["keys"] == 2 else 1
        size, betas = 40, [keys * beta, keys * beta, keys * (0.56 * beta + 0.1)]
    elif kind == "press-fit":
        beta = 2.7 * (tensile / 1000) ** 0.43
        size, betas = 40, [beta, beta, max(0.65 * beta, 1)]
    elif kind == "v-notch":
        beta = 0.000923 * tensile + 0.985
        size, betas = 15, [0.00109 * tensile + 1.074, beta, max(0.8 * beta, 1)]
    else:
        excess, (normal, shear) = 0 if is_hardened_spline(s) else math.expm1(4.2e-7 * tensile**2), SPLINES[kind]
        size, betas = 29, [1 + share * excess for share in (normal, normal, shear)]
    return betas, [resized(beta, size, d) for beta in betas]


def is_hardened_spline(s):
    return s["kind"] in SPLINES and s["hard"] and s["group"].startswith("case")


def moduli(s):
    d, bore, hole = s["d"], s["bore"], s["r"] if s["kind"] == "hole" else 0
    bending = math.pi * (d**4 - bore**4) / 32 / d
    return math.pi * (d**2 - bore**2) / 4 - 2 * hole * d, bending - hole * d**2 / 3, 2 * bending - hole * d**2 / 3


def limits(s):
    """The tensile strength in the part, and for each load its fatigue limit and yield limit."""
    kind, (k1b, k1s) = s["kind"], (k1(curve, s["deff"]) for curve in CURVES_OF[s["group"]])
    tensile, yielding = k1b * s["tensile"], k1s * s["yield"]

    def rough(rz):
        factor = 1 - 0.22 * lg(max(rz, 1)) * max(lg(tensile / 20) - 1, 0)
        return [factor, factor, 0.575 * factor + 0.425]

    surface = rough(s["rz"])
    if kind is None:
        entered = betas = [1, 1, 1]
    elif kind in (*FORM, "hole"):
        entered, gradients = form_factors(s)
        support = 10**-0.7 if s["hard"] else 10 ** -(0.33 + yielding / 712)
        betas = [max(a / (1 + sqrt(g) * support), 1) for a, g in zip(entered, gradients, strict=True)]
    else:
        specimen, betas = tested_factors(s, tensile, yielding)
        entered = list(map(min, specimen, betas))
        is_ratio = kind in ("v-notch", "ring-groove")
        surface = [a / b if is_ratio else 1 for a, b in zip(surface, rough(20), strict=True)]
    k2, kv = [1, 1 - size_term(s["d"]), 1 - size_term(s["d"])], 1 if is_hardened_spline(s) else s["kv"]
    fatigue = [w * tensile * kv / (betas[i] / k2[i] + 1 / surface[i] - 1) for i, w in enumerate((0.4, 0.5, 0.3))]
    k2f = (1, 1, 1) if s["hard"] else (1, 1.1, 1) if s["bore"] else (1, 1.2, 1.2)
    rises = not s["hard"] and kind in ("shoulder", "groove", "v-notch", "ring-groove")
    gamma = [1 + 0.05 * rises * sum(one > edge for edge in (1.5, 2, 3)) for one in entered[:2]] + [1 / sqrt(3)]
    return tensile, fatigue, [yielding * k * g for k, g in zip(k2f, gamma, strict=True)]


def safeties(s):
    """Against fatigue and against yield."""
    tensile, fatigue, yields = limits(s)
    normal = s["mean"][0] + s["mean"][1]
    h = normal * abs(normal) + 3 * s["mean"][2] ** 2
    mv = math.copysign(sqrt(abs(h)), h)
    used = []
    for i, (a, mean) in enumerate(zip(s["amplitude"], (mv, mv, max(mv, 0) / sqrt(3)), strict=True)):
        psi = fatigue[i] / (2 * tensile - fatigue[i])
        lines = [(fatigue[i], psi), (yields[0], -1) if mean < 0 else (yields[i], 1)]  # intercept and slope
        if not a:
            used.append(0)
        elif s["case"] == 1:
            borne = min(top - slope * mean for top, slope in lines)
            used.append(a / borne if borne > 0 else math.inf)
        else:
            used.append(max((a + slope * mean) / top for top, slope in lines))
        if s["life"]:
            used[i] *= min(s["life"] / 1e6, 1) ** (1 / (5, 5, 8)[i])
    tops = [s["overload"] * (abs(m) + a) / y for m, a, y in zip(s["mean"], s["amplitude"], yields, strict=True)]
    return tuple(1 / one if one else math.inf for one in (math.hypot(u[0] + u[1], u[2]) for u in (used, tops)))


def spectrum_safety(steps, limit, q, damage_sum=0.3):
    """Part 4 for one load with no mean. The steps are amplitudes and their cycles over the whole life."""
    kept, left = [], 1e6
    for amplitude, cycles in sorted(steps, reverse=True):
        kept.append((amplitude, min(cycles, left)))
        left -= kept[-1][1]
    total, top = 1e6 - left, kept[0][0]
    fullness = sum(cycles / total * (amplitude / top) ** q for amplitude, cycles in kept) ** (1 / q)
    return limit * (1e6 / total) ** (1 / q) * ((fullness**-q - 1) * damage_sum + 1) ** (1 / q) / top


def random_section(rng):
    kind, d, tensile = rng.choice(KINDS), 10 ** rng.uniform(0.7, 2.4), rng.uniform(380, 1300)
    outer = d * rng.uniform(1.03, 1.2 if kind == "ring-groove" else 1.7)
    depth = (outer - d) / 2
    radius = d * rng.uniform(0.02, 0.15) if kind == "hole" else max(depth * 10 ** rng.uniform(-1.1, 0.3), 0.02 * d)
    return {
        "kind": kind,
        "group": rng.choice(GROUPS),
        "tensile": tensile,
        "yield": tensile * rng.uniform(0.5, 0.9),
        "d": d,
        "D": outer,
        "r": radius / (20 if kind == "ring-groove" else 1),
        "m": depth * rng.uniform(0.6, 3),
        "bore": 0 if kind == "hole" else rng.choice([0, 0, 0.6 * d]),
        "deff": outer * rng.uniform(1, 1.15),
        "keys": rng.choice([1, 2]),
        "rz": 10 ** rng.uniform(-0.3, 2.2),
        "hard": rng.random() < 0.3,
        "kv": rng.choice([1, 1, 1.2]),
        "case": rng.choice([1, 2]),
        "life": rng.choice([None, None, 10 ** rng.uniform(3, 7)]),
        "amplitude": [rng.choice([0, rng.uniform(1, 90)]), rng.uniform(1, 120), rng.choice([0, rng.uniform(1, 60)])],
        "mean": [rng.choice([0, rng.uniform(-450, 200)]), rng.choice([0, rng.uniform(0, 300)]), rng.uniform(-90, 90)],
        "overload": rng.choice([1, rng.uniform(1, 2)]),
        "as_loads": rng.random() < 0.5,
    }


def case_of(s):
    scales = [size / per for size, per in zip(moduli(s), (1, 1000, 1000), strict=True)] if s["as_loads"] else [1] * 3
    load = {}
    for name, a, m, scale in zip(LOADS, s["amplitude"], s["mean"], scales, strict=True):
        unit = "MPa" if not s["as_loads"] else "N" if name == "axial" else "N*m"
        sizes = {"amplitude": a, "mean": m} | ({"peak": s["overload"] * (abs(m) + a)} if s["overload"] > 1 else {})
        if a or m:
            load[name] = {key: f"{size * scale!r} {unit}" for key, size in sizes.items()}
    kind, mm = s["kind"], "{!r} mm".format
    notch = {"kind": kind}
    notch |= {"radius": mm(s["r"]), "large_diameter": mm(s["D"])} if kind in (*FORM, "ring-groove") else {}
    notch |= {"ring-groove": {"width": mm(s["m"])}, "hole": {"hole_diameter": mm(2 * s["r"])}}.get(kind, {})
    notch |= {"keys": s["keys"]} if kind == "keyseat" else {}
    return {
        "method": "din-743-2012",
        "material": {
            "ultimate_strength": f"{s['tensile']!r} MPa",
            "yield_strength": f"{s['yield']!r} MPa",
            "steel_group": s["group"],
        },
        "part": {
            "diameter": mm(s["d"]),
            "inner_diameter": mm(s["bore"]) if s["bore"] else None,
            "heat_treated_diameter": mm(s["deff"]),
            "roughness": f"{s['rz']!r} um",
            "hard_layer": s["hard"],
            "surface_treatment_factor": s["kv"],
            "rotating": False,
        },
        "notch": notch if kind else None,
        "load": load,
        "analysis": {"load_line": f"case {s['case']}", "design_life": s["life"]},
    }
