"""For each finding and refusal of the packs: its id, a case that must raise it, and a near one that must not."""

from hand_calculation.edge_cases import (
    APPLIED_UNIT,
    BAR,
    BEAM,
    LOADS,
    PLATE,
    SHAFT,
    STEEL,
    applied,
    case,
    holed,
    keyseat,
    metal,
    notched,
    stepped,
    stress,
)  # fmt: skip

CLEAN = case()
I_BEAM = BEAM | {"shape": "i-beam"}
TUBE = SHAFT | {"shape": "tube", "inner_diameter": "20 mm"}
SHOULDER = {"kind": "shoulder", "radius": "3 mm", "large_diameter": "50 mm"}
LINE = {"sn_coefficient": "1250 MPa", "sn_exponent": -0.13}


def pair(make, raises, quiet):
    return make(raises), make(quiet)


def steel(**keys):
    return case(material=metal() | keys)


def at(celsius, method="shigley-11", **tables):
    return case(method, service={"temperature": f"{celsius} degC"}, **tables)


def of_family(family, mpa, **tables):
    return case(material=metal(family, f"{mpa} MPa"), **tables)


def sample(name, **tables):
    return case(material={"name": f"Sample {name}"}, **tables)


def sized(mm, **tables):
    return case(part=SHAFT | {"diameter": f"{mm} mm"}, **tables)


def criterion(name, **tables):
    return case(analysis={"criterion": name}, **tables)


def refused_strengths():
    yield "strength-too-low", *pair(lambda mpa: of_family("steel", mpa), 29, 30)
    yield "strength-too-high", *pair(lambda mpa: of_family("steel", mpa), 3601, 3600)
    for family, most in {
        "aluminium": 1000,
        "magnesium": 700,
        "copper": 1800,
        "cast-iron": 2000,
        "titanium": 2000,
    }.items():
        yield f"strength-too-high-for-{family}", of_family(family, most + 1), of_family(family, most)
    for name, table, key in (
        ("yield", "material", "yield_strength"),
        ("fatigue-strength", "material", "fatigue_strength"),
        ("endurance-limit", "given", "endurance_limit"),
        ("specimen-limit", "given", "specimen_endurance_limit"),
    ):
        low, usual, high = (CLEAN | {table: CLEAN.get(table, {}) | {key: x}} for x in ("70 psi", "300 MPa", "601 MPa"))
        yield f"{name}-too-low", low, usual
        yield f"{name}-above-ultimate", high, usual
    start = ({"strength_at_1000_cycles": x} for x in ("601 MPa", "600 MPa"))
    yield "strength-at-1000-cycles-above-ultimate", *(case(given=given) for given in start)
    hot = ({"ultimate_strength_at_temperature": x} for x in ("5000 MPa", "610 MPa"))
    yield "hot-strength-above-ultimate", *(case(given=given) for given in hot)
    yield "fracture-below-ultimate", *pair(lambda x: steel(true_fracture_strength=x), "599 MPa", "600 MPa")
    tested = {"fatigue_strength_cycles": 1e7}
    yield "cycles-without-strength", steel(**tested), steel(**tested, fatigue_strength="280 MPa")
    for name in ("coefficient", "exponent"):
        yield f"line-{name}-alone", case(given={f"sn_{name}": LINE[f"sn_{name}"]}), case(given=LINE)
    yield "line-does-not-fall", *pair(lambda x: case(given={"endurance_limit": x}), "560 MPa", "500 MPa")
    yield "temperature-ratio-temperature-range", *pair(lambda t: at(t, "shigley-10"), 601, 600)
    yield "temperature-factor-temperature-range", *pair(lambda t: at(t, "norton"), 551, 550)


def refused_geometry():
    for name, key, wrong, right in (
        ("diameter", "diameter", BAR, SHAFT),
        ("inner-diameter", "inner_diameter", SHAFT, TUBE),
        ("width", "width", SHAFT, BAR),
        ("height", "height", SHAFT, BAR),
        ("flange", "flange_thickness", BAR, I_BEAM),
        ("web", "web_thickness", BAR, I_BEAM),
    ):
        yield f"{name}-wrong-shape", case(part=wrong | {key: "9 mm"}), case(part=right | {key: "9 mm"})
    step = {"kind": "shoulder", "radius": "3 mm", "large_height": "50 mm"}
    yield "large-diameter-wrong-shape", case(part=BAR, notch=SHOULDER), case(notch=SHOULDER)
    yield "large-height-wrong-shape", case(notch=step), case(part=BAR, notch=step)
    yield "axis-wrong-shape", *pair(lambda axis: case(part=BAR | {"bending_axis": axis}), "weak", "strong")
    yield "bore-impossible", *pair(lambda x: case(part=TUBE | {"inner_diameter": x}), "40 mm", "39 mm")
    yield "large-diameter-impossible", *pair(lambda x: stepped("shoulder bending", x, 3), 1, 1.02)
    yield "large-height-impossible", *pair(lambda x: stepped("flat fillet bending", x, 3), 1, 1.02)
    yield "hole-in-round-impossible", *pair(lambda x: holed("axial", x), 1, 0.2)
    yield "hole-in-flat-impossible", *pair(lambda x: holed("axial", x, BAR), 1, 0.9)
    yield "flange-impossible", *pair(lambda x: case(part=I_BEAM | {"flange_thickness": x}), "50 mm", "49 mm")
    yield "web-impossible", *pair(lambda x: case(part=I_BEAM | {"web_thickness": x}), "50 mm", "49 mm")
    hole = {"kind": "hole", "hole_diameter": "6 mm"}
    yield "hole-without-kind", case(notch={"hole_diameter": "6 mm"}), case(notch=hole)
    yield "hole-radius", *pair(lambda x: case(notch=hole | {"radius": x}), "6 mm", "3 mm")
    yield "shaft-notch-on-flat", *pair(lambda part: case(part=part, notch={"kind": "keyseat"}), BAR, SHAFT)
    for method in ("shigley-10", "shigley-11"):
        yield "size-factor-equivalent-diameter-range", sized(255, method=method), sized(254, method=method)
    for load in LOADS:
        fit, steps = f"shoulder {load.replace('axial', 'tension')}", 6 if load == "bending" else 2
        yield f"kt-{load}-step-ratio-range", stepped(fit, steps + 0.1, 3), stepped(fit, steps, 3)
        most = 4 if load == "torsion" else 20
        yield (
            f"kt-{load}-depth-ratio-range",
            stepped(fit, 1.4, 7.9 / most, "pilkey"),
            stepped(fit, 1.4, 8 / most, "pilkey"),
        )
        yield f"kt-{load}-r-t-range", stepped(fit, 3, 1.1, "din"), stepped(fit, 3, 1.2, "din")
        yield (
            f"kt-{load}-k-range",
            stepped(fit.replace("shoulder", "groove"), 1.05, 0.031, "din"),
            stepped(fit, 1.1, 1, "din"),
        )
    for load, modulus, most in (("bending", "section", 0.3), ("torsion", "torsion", 0.4)):
        yield f"kt-{load}-hole-ratio-range", holed(load, most + 0.01), holed(load, most)
        yield f"{modulus}-modulus-hole-ratio-range", holed(load, 0.049), holed(load, 0.05)
        yield f"kt-{load}-radius-ratio-range", keyseat(load, 0.0049), keyseat(load, 0.005)


def refused_loads():
    names = {"bending": "moment", "cross_bending": "cross-moment", "axial": "force", "torsion": "torque"}
    kinds = [(name, load, APPLIED_UNIT[load]) for load, name in names.items()]
    for name, load, unit in kinds + [(f"{load}-stress", load, "MPa") for load in LOADS]:

        def loaded(load=load, unit=unit, **keys):
            table = {key: x if key == "local" else f"{x} {unit}" for key, x in keys.items()}
            return case(load=(applied("bending") if load == "cross_bending" else {}) | {load: table})

        yield f"{name}-max-below-min", loaded(max=1, min=2), loaded(max=2, min=2)
        yield f"{name}-half-a-range", loaded(min=1), loaded(max=2, min=1)
        yield f"{load.replace('_', '-')}-stated-twice", loaded(max=2, min=1, mean=1), loaded(amplitude=2, mean=1)
        if load in LOADS and unit != "MPa":
            yield f"{load}-local-load", loaded(amplitude=2, local=True), loaded(amplitude=2, local=False)
        if unit == "MPa":
            local = loaded(amplitude=2, local=True)
            yield f"{load}-local-and-kf", local | {"given": {f"kf_{load}": 2}}, local
    shear = ({"stress_amplitude": "80 MPa", "mean_stress": x} for x in ("-50 MPa", "50 MPa"))
    yield "given-shear-mean-negative", *(case(load={"torsion": {}}, given=given) for given in shear)
    for method, other in (("shigley-11", "norton"), ("norton", "shigley-10")):
        mixed = (
            case(method, load=applied(x), rules={"load_factor": f"{other}/load-factor"}) for x in ("torsion", "axial")
        )
        yield "load-factor-wrong-stress", *mixed
    cross = applied("cross_bending")
    yield "cross-bending-needs-moments", case(load=stress(100) | cross), case(load=applied("bending") | cross)


def material_warnings():
    yield "strength-unusual", *pair(lambda mpa: of_family("steel", mpa), 100, 200)
    yield "yield-unusual", *pair(lambda x: steel(yield_strength=x), "80 MPa", "100 MPa")
    yield "fatigue-strength-unusual", *pair(lambda x: steel(fatigue_strength=x), "40 MPa", "60 MPa")
    yield "strength-from-hardness", case(material={"family": "steel", "hardness": "200 HB"}), steel(hardness="200 HB")
    yield (
        "true-fracture-strength-hardness",
        *pair(lambda x: steel(hardness=x) | {"method": "shigley-10"}, "501 HB", "500 HB"),
    )
    yield "strength-not-minimum", sample("Basquin aluminium"), sample("sized steel")
    yield "material-unconfirmed", sample("doubtful steel"), sample("sized steel")
    listed = {"material": {"name": "Sample sized steel"}}
    yield "material-size-above", sized(41, **listed), sized(40, **listed)
    yield "material-size-below", sized(15, **listed), sized(16, **listed)
    yield "yield-not-lowered", at(22), at(21)
    fracture = STEEL | {"true_fracture_strength": "950 MPa"}
    yield "fracture-strength-not-lowered", at(400, material=fracture), at(100, material=fracture)
    yield "creep-range", *pair(lambda t: at(t, given={"temperature_factor": 0.5}), 601, 600)
    yield "yield-unchecked", steel(), CLEAN
    yield "stainless-borrows-steel", of_family("stainless-steel", 600), of_family("steel", 600)
    titanium = metal("titanium", "900 MPa")
    yield "no-rule-for-family", case(material=titanium), case(material=titanium | {"fatigue_strength": "400 MPa"})
    tested = {"fatigue_strength": "300 MPa"}
    yield "knee-below-a-million", *pair(lambda n: steel(**tested, fatigue_strength_cycles=n), 1e5, 1e6)
    for family in ("cast-iron", "copper"):
        yield "specimen-endurance-limit-unconfirmed", of_family(family, 500, units="US"), of_family(family, 500)
    for method in ("shigley-10", "shigley-11"):
        strong, weaker = (of_family("steel", mpa, method=method) for mpa in (1401, 1378))
        yield "strength-fraction-ultimate-strength-at-temperature-range", strong, weaker
    yield "temperature-ratio-temperature-range", at(551), at(550)
    yield "reliability-factor-reliability-range", *pair(lambda r: case(service={"reliability": r}), 0.9999999, 0.999999)
    fitted = "fitted steel"
    yield "reliability-beyond-design-line", *pair(lambda r: sample(fitted, service={"reliability": r}), 0.99, 0.9)
    yield "outside-tested-lives", *pair(lambda x: sample(fitted, load=stress(x)), 650, 400)
    yield "outside-tested-amplitudes", *pair(lambda x: sample(fitted, load=stress(x)), 360, 370)
    yield "design-life-outside-tested-lives", *pair(lambda n: sample(fitted, analysis={"design_life": n}), 1e4, 2e4)


def other_family_warnings():
    """A fit made for steel says so on any other family."""
    shoulder = {"notch": SHOULDER, "load": stress(20, 9) | stress(20, 9, "axial") | stress(20, 9, "torsion")}
    service = {"service": {"reliability": 0.9, "temperature": "100 degC"}}
    for names, family, tables in (
        (("surface-factor", "size-factor", "reliability-factor", "temperature-ratio"), "copper", service),
        (("temperature-factor",), "copper", service | {"method": "norton"}),
        (
            ("strength-fraction", "walker-exponent"),
            "stainless-steel",
            {"load": stress(90, 9), "analysis": {"criterion": "walker"}},
        ),
        (("true-fracture-strength",), "stainless-steel", {"method": "shigley-10"}),
        ([f"neuber-constant-{load}" for load in LOADS], "copper", shoulder),
        (
            [f"q-{load}" for load in LOADS],
            "copper",
            shoulder | {"rules": {f"q_{x}": f"common/q-{x}-peterson" for x in LOADS}},
        ),
        (
            [f"kf-{load}" for load in LOADS],
            "copper",
            shoulder
            | {"notch": {"kind": "keyseat"}, "rules": {f"kf_{x}": f"common/kf-{x}-keyed-joint" for x in LOADS}},
        ),
    ):
        for name in names:
            yield f"{name}-other-family", of_family(family, 600, **tables), of_family("steel", 600, **tables)
    hard = ({"family": family, "hardness": "200 HB"} for family in ("stainless-steel", "steel"))
    yield "ultimate-strength-other-family", *(case(material=material) for material in hard)


def notch_warnings():
    for load in LOADS:
        word = load.replace("axial", "tension")
        fit, groove = f"shoulder {word}", f"groove {word}"
        yield f"kt-{load}-radius-ratio-range", stepped(fit, 1.2, 0.79), stepped(fit, 1.2, 0.8)
        yield f"kt-{load}-radius-ratio-range", stepped(fit, 1.2, 12.1), stepped(fit, 1.2, 12)
        yield f"kt-{load}-step-ratio-range", stepped(groove, 1.009, 3), stepped(groove, 1.01, 3)
        yield f"kt-{load}-depth-ratio-range", stepped(fit, 1.1, 21, "pilkey"), stepped(fit, 1.1, 8, "pilkey")
        yield f"kt-{load}-d-d-range", stepped(fit, 1.02, 1, "din"), stepped(fit, 1.03, 1, "din")
        yield f"kt-{load}-deep-groove", stepped(groove, 2.01, 3), stepped(groove, 2, 3)
        for method in ("shigley-10", "shigley-11", "norton"):
            strong, usual = (notched(method, metal(ultimate=x), [load]) for x in ("1750 MPa", "1400 MPa"))
            yield f"neuber-constant-{load}-ultimate-strength-range", strong, usual
        peterson = {"rules": {f"q_{load}": f"common/q-{load}-peterson"}}
        weak, usual = (notched("norton", metal(ultimate=x), [load], **peterson) for x in ("549 MPa", "550 MPa"))
        yield f"q-{load}-peterson-range", weak, usual
        every = {kind: {"amplitude": "20 MPa"} for kind in LOADS}
        factors = {f"kf_{kind}": 2 for kind in LOADS}
        others = {name: 2 for name in factors if name != f"kf_{load}"}
        yield f"{load}-taken-as-unnotched", case(load=every, given=others), case(load=every, given=factors)
        yielding, elastic = (case("norton", load=stress(x, 20, load), given={f"kf_{load}": 2}) for x in (260, 60))
        yield f"kfm-{load}-unconfirmed", yielding, elastic
    for load in ("bending", "torsion"):
        yield f"kt-{load}-diameter-range", keyseat(load, 0.02, 166), keyseat(load, 0.02, 165)
        yield f"kt-{load}-hole-basis", holed(load, 0.2, given={f"kt_{load}": 2}), holed(load, 0.2)
    yield "kt-axial-hole-basis", holed("axial", 0.2, given={"kt_axial": 3}), holed("axial", 0.2)
    groove = {"kind": "ring-groove", "radius": "0.2 mm"}
    yield "tabulated-kt-ignores-radius", case(notch=groove), case(notch=groove, given={"q_bending": 1})
    yield "large-diameter-ignored", case(notch=SHOULDER | {"kind": "sharp-shoulder"}), case(notch=SHOULDER)
    bolt = {"notch": {"kind": "thread", "thread_grade": "high", "thread_form": "cut"}, "load": applied("axial")}
    yield "thread-stress-area", case(**bolt), case(**bolt, given={"section_area": "1000 mm^2"})
    yield "kt-axial-hole-ratio-range", holed("axial", 0.31), holed("axial", 0.3)
    yield "kt-axial-hole-ratio-range", holed("axial", 0.81, BAR), holed("axial", 0.8, BAR)
    for kind, radius in (("keyseat", 0.8), ("sharp-shoulder", 0.8), ("rounded-shoulder", 4)):
        sharp, assumed = (case(notch={"kind": kind, "radius": f"{x} mm"}) for x in (0.9 * radius, radius))
        yield f"{kind}-sharper-than-table", sharp, assumed
    yield (
        "kt-axial-unconfirmed",
        *pair(lambda x: case(notch={"kind": x}, load=applied("axial")), "rounded-shoulder", "sharp-shoulder"),
    )
    yield "solid-fit-on-tube", case(part=TUBE, notch=SHOULDER), case(part=TUBE, notch=SHOULDER, given={"kt_bending": 2})


def section_and_life_warnings():
    yield "size-factor-equivalent-diameter-range", sized(2.7, method="shigley-10"), sized(2.79, method="shigley-10")
    for method in ("shigley-11", "norton"):
        thin, thick = (case(method, part=I_BEAM | {"flange_thickness": x}) for x in ("1.25 mm", "1.3 mm"))
        yield "thin-flange", thin, thick
    weak = {"bending_axis": "weak"}
    yield "section-turned", case(part=I_BEAM | weak | {"width": "120 mm"}), case(part=I_BEAM | weak)
    yield "area-95-unconfirmed", *pair(lambda x: case("norton", part=BEAM | weak | {"shape": x}), "channel", "i-beam")
    yield "rotating-flat-section", case(part=BAR | {"rotating": True}), case(part=BAR)
    still = SHAFT | {"rotating": False}
    yield "rotating-with-steady-moment", case(load=stress(0, 100)), case(load=stress(0, 100), part=still)
    iron = metal("cast-iron", "200 MPa", compressive_strength="700 MPa")
    yield "smith-dolan-ductile", criterion("smith-dolan"), criterion("smith-dolan", material=iron)
    yield (
        "smith-dolan-compression-range",
        *pair(lambda x: criterion("smith-dolan", material=iron, load=stress(20, x)), -201, -200),
    )
    walker = {"analysis": {"criterion": "walker"}, "load": stress(50, 20)}
    yield "walker-exponent-alloy", of_family("aluminium", 400, **walker), case(**walker)
    moments = ({"amplitude": "100 N*m", "mean": x} for x in ("-200 N*m", "200 N*m"))
    yield "bending-mean-compressive", *(case(load={"bending": moment}) for moment in moments)
    yield (
        "zero-load-counts-as-combined",
        *pair(lambda x: case(load=stress(90, 0, "axial") | stress(0, x, "torsion")), 0, 1),
    )
    yield (
        "no-mean-to-grow",
        *pair(lambda x: case(load=stress(90, x), analysis={"load_line": "constant-amplitude"}), 0, 1),
    )
    yield "compression-unchecked", *pair(lambda x: of_family("cast-iron", 200, load=stress(50, x)), -151, -150)
    # The line gives 207 MPa at a million cycles and 509 MPa at a thousand.
    for name, key, off, on in (
        ("limit", "endurance_limit", 215, 207),
        ("strength", "strength_at_1000_cycles", 490, 509),
    ):
        yield f"given-line-disagrees-with-{name}", *(case(given=LINE | {key: f"{x} MPa"}) for x in (off, on))
    yield "first-cycle-yield", case(load=stress(100, 401)), case(load=stress(100, 400))
    yield "static-failure", case(load=stress(100, 500)), case(load=stress(10, 500))
    yield "low-cycle", case("norton", load=stress(541)), case("norton", load=stress(540))
    yield "life-past-line", *pair(lambda x: of_family("aluminium", 400, load=stress(x)), 50, 150)
    yield "design-life-low-cycle", *pair(lambda n: case(analysis={"design_life": n}), 999, 1000)
    yield "design-life-past-line", *pair(lambda n: of_family("aluminium", 400, analysis={"design_life": n}), 6e8, 5e8)
    yield (
        "design-life-above-ultimate",
        *pair(lambda n: of_family("steel", 450, given=LINE, analysis={"design_life": n}), 1000, 1e4),
    )


def notes():
    yield "cold-service", at(-1), at(0)
    stock = {"material": {"name": "Sample sized steel"}}
    yield (
        "material-stock-size",
        case(notch=SHOULDER, **stock),
        sized(30, notch=SHOULDER | {"large_diameter": "40 mm"}, **stock),
    )
    yield "median-line", sample("fitted steel"), sample("fitted steel", service={"reliability": 0.9})
    yield "borrowed-from-norton", of_family("copper", 400), of_family("copper", 400, method="norton")
    alloy = metal("aluminium", "400 MPa", temper="hardened")
    yield "neuber-borrowed-from-norton", notched("shigley-11", alloy), notched("norton", alloy)
    yield "strength-fraction-borrowed", *pair(lambda x: of_family(x, 550, method="shigley-10"), "aluminium", "steel")
    # The two fits are 13 % apart at the first notch and 3 % at the second.
    yield "kt-bending-fits-differ", stepped("shoulder bending", 1.5, 0.8), stepped("shoulder bending", 1.5, 4)


def refused_as_people_state_them():
    for load, unit in APPLIED_UNIT.items():

        def loaded(load=load, **keys):
            return case(load=(applied("bending") if load == "cross_bending" else {}) | {load: keys})

        name, size = load.replace("_", "-"), f"20 {unit}"
        yield f"{name}-ratio-alone", loaded(ratio=0.1), loaded(ratio=0.1, range=size)
        yield f"{name}-ratio-of-one", loaded(ratio=1, amplitude=size), loaded(ratio=1, max=size)
        yield f"{name}-stated-twice", loaded(range=size, amplitude=size), loaded(range=size, mean=size)
        yield f"{name}-stated-twice", loaded(range=size, mean=size, ratio=0), loaded(max=size, ratio=0)
    hours = {"analysis": {"design_life": "100 h"}}
    yield "design-time-without-speed", case(**hours), case(**hours, service={"speed": "60 rpm"})
    yield "thickness-wrong-shape", case(part=SHAFT | {"thickness": "3 mm"}), case(part=PLATE)
    yield "thickness-and-height", case(part=PLATE | {"height": "9 mm"}), case(part=PLATE)
    pulled, step = {"load": applied("axial")}, {"kind": "shoulder", "radius": "3 mm", "large_width": "50 mm"}
    yield "large-width-without-thickness", *pair(lambda x: case(part=x, notch=step, **pulled), BAR, PLATE)
    steps = (step | {"large_width": x} for x in ("40 mm", "42 mm"))
    yield "large-width-impossible", *(case(part=PLATE, notch=notch, **pulled) for notch in steps)
    yield "hole-in-plate-impossible", *pair(lambda x: holed("axial", x, PLATE), 1, 0.5)
    bent, strong = {"notch": step, "load": applied("bending")}, PLATE | {"bending_axis": "strong"}
    yield "plate-axis-unstated", case(part=PLATE, **bent), case(part=strong, **bent)
    yield "plate-kt-through-thickness", case(part=PLATE | {"bending_axis": "weak"}, **bent), case(part=strong, **bent)


def slips_and_wrong_methods():
    turns = {"bending": stress(50, 20)["bending"] | {"fixed_in_space": False}}
    yield "rotating-with-mean-bending", case(load=stress(50, 20)), case(load=turns)
    fixed = {"load": {"bending": turns["bending"] | {"fixed_in_space": True}}}
    yield "fixed-in-space-not-rotating", *pair(lambda x: case(part=x, **fixed), BAR, BAR | {"rotating": False})
    yield "other-face-unchecked", *pair(lambda x: case(load=turns | stress(0, x, "axial")), -30, 30)
    yield (
        "strength-above-hardness",
        *pair(lambda x: case(material=metal(ultimate="900 MPa", hardness=x)), "200 HB", "210 HB"),
    )
    yield "required-factor-below-one", *pair(lambda x: case(analysis={"required_safety_factor": x}), 0.9, 1)
    steady = {
        "analysis": {"load_line": "constant-amplitude", "required_safety_factor": 1.5},
        "given": {"endurance_limit": "200 MPa"},
    }
    yield "amplitude-margin-short", *pair(lambda x: case(load=stress(x, 10), **steady), 140, 130)
    yield "plate-thicker-than-wide", case(part=PLATE | {"thickness": "41 mm"}), case(part=PLATE)
    yield "section-probably-turned", holed("axial", 0.1, BAR | {"width": "61 mm"}), holed("axial", 0.1, BAR)
    yield "flanges-wider-than-depth", case(part=I_BEAM | {"width": "125 mm"}), case(part=I_BEAM)
    thread = {"notch": {"kind": "thread", "thread_grade": "high", "thread_form": "cut"}}
    yield "preloaded-bolt", *pair(lambda mean: case(load=stress(10, mean, "axial"), **thread), 100, 0)
    yield "preloaded-bolt", *pair(lambda x: case(load=stress(10, 100, "axial"), title=x), "M12 bolt", "Bolt hole")
    yield "bolt-in-tension", *pair(lambda x: case(load=stress(9, 9, "axial"), title=x, **thread), "Stud", "Tie rod")
    twisted = {"load": stress(100, 300, "torsion")}
    yield "helical-spring", *pair(lambda x: case(title=x, **twisted), "Valve spring", "Spring steel axle")
    yield "helical-spring", *pair(lambda x: sized(x, material=metal(ultimate="1600 MPa"), **twisted), 4, 40)
    yield "welded-joint", *pair(lambda x: case(title=x), "Toe of the fillet WELD", "Unwelded bar, no welds")
    yield "welded-joint", *pair(lambda x: case(notch={"kind": x}, given={"kf_bending": 2}), "weld", "shoulder")
    grey = metal("cast-iron", "300 MPa")
    for ductile in (grey | {"yield_strength": "200 MPa"}, grey | {"graphite": "SG"}, metal("cast-iron", "500 MPa")):
        yield "surface-factor-of-grey-iron", case(material=ductile), case(material=grey)
        yield "load-factor-of-grey-iron", *pair(lambda x: case(material=x, load=applied("torsion")), ductile, grey)
        for load in LOADS:
            yield f"q-{load}-of-grey-iron", *pair(lambda x, load=load: notched("shigley-11", x, [load]), ductile, grey)


def notes_on_answers():
    yield (
        "plate-bends-through-thickness",
        *pair(lambda x: case(part=x, load=applied("bending")), PLATE, PLATE | {"bending_axis": "weak"}),
    )
    yield "factor-beside-no-life", *pair(lambda x: criterion(x, load=stress(20, 590)), "swt", "goodman")


BY_LEVEL = {
    "refuse": (refused_strengths, refused_geometry, refused_loads, refused_as_people_state_them),
    "warning": (
        *(material_warnings, other_family_warnings, notch_warnings, section_and_life_warnings),
        slips_and_wrong_methods,
    ),
    "note": (notes, notes_on_answers),
}
