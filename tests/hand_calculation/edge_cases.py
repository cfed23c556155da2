"""Cases on every table row, branch and range edge of the published method, and on every selectable rule."""

from itertools import pairwise, product
from math import inf

from hand_calculation import notches, strength
from hand_calculation.kt_fits import CUBICS, POWER_LAWS
from hand_calculation.random_cases import CRITERIA, FINISHES, LOAD_LINES, METHODS

LOADS = ("bending", "axial", "torsion")
SYSTEMS = ("SI", "US")
SHAFT = {"shape": "round", "diameter": "40 mm", "finish": "machined"}
BAR = {"shape": "rectangle", "height": "40 mm", "width": "10 mm", "finish": "machined"}
PLATE = {"thickness": "10 mm", "width": "40 mm", "finish": "machined"}
BEAM = {"height": "100 mm", "width": "50 mm", "flange_thickness": "8 mm", "web_thickness": "5 mm", "finish": "ground"}
APPLIED_UNIT = {"bending": "N*m", "cross_bending": "N*m", "axial": "kN", "torsion": "N*m"}


def metal(family="steel", ultimate="600 MPa", **more):
    return {"family": family, "ultimate_strength": ultimate, **more}


STEEL = metal(yield_strength="500 MPa")


def stress(amplitude, mean=0, load="bending"):
    return {load: {"amplitude": f"{amplitude} MPa", "mean": f"{mean} MPa"}}


def applied(load):
    return {load: {"amplitude": f"20 {APPLIED_UNIT[load]}", "mean": f"10 {APPLIED_UNIT[load]}"}}


def case(method="shigley-11", **tables):
    """A plain steel shaft that raises no finding, with these tables in place of its own."""
    return {"method": method, "material": STEEL, "part": SHAFT, "load": stress(100)} | tables


def on_and_between(points):
    return [*points, *((2 * low + high) / 3 for low, high in pairwise(points))]


def about(*joints):
    return [joint * share for joint in joints for share in (0.999, 1, 1.001)]


def stepped(fit, step, radius, rule=None):
    """A 40 mm part with D/d = step, under the load that the fit is for."""
    load = next(load for load in LOADS if load.replace("axial", "tension") in fit)
    flat, kind = fit.startswith("flat"), "groove" if "groove" in fit or "notch" in fit else "shoulder"
    notch = {"kind": kind, "radius": f"{radius} mm", "large_height" if flat else "large_diameter": f"{40 * step} mm"}
    feature = {"shoulder": "flat-step", "groove": "flat-notches"}[kind] if flat else kind
    rules = {f"kt_{load}": f"common/kt-{feature}-{load}-{rule}"} if rule else {}
    return case(part=BAR if flat else SHAFT, notch=notch, load=applied(load), rules=rules)


def holed(load, ratio, part=SHAFT, rule=None, **tables):
    rules = {f"kt_{load}": f"common/kt-shaft-hole-{load}-{rule}"} if rule else {}
    notch = {"kind": "hole", "hole_diameter": f"{40 * ratio} mm"}
    return case(part=part, notch=notch, load=applied(load), rules=rules, **tables)


def keyseat(load, ratio, diameter=40):
    notch, part = {"kind": "keyseat", "radius": f"{diameter * ratio} mm"}, SHAFT | {"diameter": f"{diameter} mm"}
    return case(part=part, notch=notch, load=applied(load), rules={f"kt_{load}": f"common/kt-keyseat-{load}-pilkey"})


def notched(method, material, loads=LOADS, radius=2, **tables):
    load = {kind: {"amplitude": "8 MPa", "mean": "3 MPa"} for kind in loads}
    given = {f"kt_{kind}": 2 for kind in loads} | tables.pop("given", {})
    return case(method, material=material, load=load, notch={"radius": f"{radius} mm"}, given=given, **tables)


def stress_concentration():
    for fit, rows in POWER_LAWS.items():
        steps = [step for step, _, _ in rows if step < inf]
        yield from (stepped(fit, step, 3) for step in [*on_and_between(steps), 1.005, steps[-1] * 1.01])
        yield from (stepped(fit, step, radius) for step in (1.2, 2.5) for radius in (0.4, 12, 14))
    for fit, pieces in CUBICS.items():
        ends = [end for low, high, _ in pieces for end in (low, high)]
        for ratio in (*about(*sorted({*ends})), 1, 3):
            yield stepped(fit, 1.4, 8 / ratio, "roark" if "Roark" in fit else "pilkey")
    yield from (stepped(fit, *sizes, "din") for fit in notches.DIN_743 for sizes in ((1.1, 3), (1.8, 1)))
    for load, (ratios, _, _) in notches.CROSS_HOLE.items():
        yield from (holed(load, ratio) for ratio in [*on_and_between(ratios), 0.049, ratios[-1] + 0.001])
    for ratio in (0.04, 0.2, 0.35):
        yield from (holed("bending", ratio, rule="din"), holed("torsion", ratio, rule="din"))
        yield from (holed("axial", ratio), holed("axial", ratio, rule="pilkey"), holed("axial", 2.5 * ratio, BAR))
    yield holed("bending", 0.3, BAR, given={"kt_bending": 1.8})
    yield from (keyseat(load, ratio) for load in ("bending", "torsion") for ratio in (0.004, 0.005, 0.02, 0.05, 0.08))
    for (kind, row), load in product(notches.FIRST_ITERATION.items(), LOADS):
        yield case(notch={"kind": kind} | ({} if "r/d" in row else {"radius": "1 mm"}), load=applied(load))
    for grade, form, load in product(notches.THREADS, notches.THREADS["low"], ("bending", "axial")):
        yield case(notch={"kind": "thread", "thread_grade": grade, "thread_form": form}, load=applied(load))
    for load in LOADS:
        yield case(notch={"kind": "keyseat"}, load=applied(load), rules={f"kf_{load}": f"common/kf-{load}-keyed-joint"})
        yield case(notch={"radius": "1 mm"}, load={load: {"amplitude": "90 MPa", "mean": "40 MPa", "local": True}})
        yield case(load=applied(load), given={f"kt_{load}": 1})
    given = {"kt_bending": 1.7}
    shoulder = {"kind": "shoulder", "radius": "2 mm"}
    yield case(part=BEAM | {"shape": "i-beam"}, notch=shoulder, given=given)
    yield case(part={"finish": "ground"}, notch=shoulder, given=given | {"size_factor": 0.9})


def notch_sensitivity():
    for table, (strengths, _) in notches.NEUBER.items():
        extra = [30, 35, 40] if table == "steel" else []
        for kpsi in [*on_and_between(strengths), *extra, strengths[0] - 2, strengths[-1] + 5]:
            alloy = {} if table == "steel" else {"family": "aluminium", "temper": table}
            yield notched("norton", metal(ultimate=f"{kpsi} kpsi") | alloy)
    for method, units, mpa in product(METHODS[:2], SYSTEMS, (300, 340, 900, 1500, 1600, 1700, 1800)):
        yield notched(method, metal(ultimate=f"{mpa} MPa"), units=units)
    for method in METHODS:
        yield notched(method, metal("cast-iron", "300 MPa"))
        yield notched(method, metal("cast-iron", "300 MPa"), given={"neuber_constant_bending": "0.5 mm^0.5"})
    for units, radius in product(SYSTEMS, (3, 4.03, 9)):
        rules = {f"q_{load}": f"common/q-{load}-chart-limit" for load in LOADS}
        yield notched("shigley-11", STEEL, radius=radius, units=units, rules=rules)
    for material in (STEEL, metal(ultimate="500 MPa"), metal("aluminium", "400 MPa")):
        yield notched("norton", material, rules={f"q_{load}": f"common/q-{load}-peterson" for load in LOADS})


def endurance():
    for method, units in product(METHODS, SYSTEMS):
        metric = units == "SI"
        stress_unit, length_unit, degrees = ("MPa", "mm", "degC") if metric else ("kpsi", "in", "degF")
        for family, (_, *forms) in strength.SPECIMEN.items():
            for ultimate in about(forms[not metric][0]):
                yield case(method, units=units, material=metal(family, f"{ultimate} {stress_unit}"), load=stress(40))
        for ultimate in about(*((500,) if metric else (70,))):
            yield case(method, units=units, material=metal(ultimate=f"{ultimate} {stress_unit}"))
        for finish, ultimate in product(FINISHES, ("210 MPa", "900 MPa")):
            yield case(method, units=units, material=metal(ultimate=ultimate), part=SHAFT | {"finish": finish})
        for size in about(*((2.79, 7.62, 8, 51, 250, 254) if metric else (0.11, 0.3, 2, 10))):
            yield case(method, units=units, part=SHAFT | {"diameter": f"{size} {length_unit}"})
        rows = (strength.HOT_CELSIUS if metric else strength.HOT_FAHRENHEIT)[0]
        edges = (
            (-40, 21.1, 21.2, 450, 500, 550, 551, 600, 601) if metric else (70, 71, 840, 900, 1022, 1023, 1100, 1101)
        )
        for temperature in [*edges, *(on_and_between(rows) if method == "shigley-10" else [])]:
            yield case(method, units=units, service={"temperature": f"{temperature} {degrees}"})
        yield case(method, units=units, material={"family": "steel", "hardness": "220 HB"})
    rules = {"size_factor": "norton/size-factor-axial-full-area"}
    for method, units, size in product(METHODS[::2], SYSTEMS, (2, 40, 300)):
        yield case(method, units=units, part=SHAFT | {"diameter": f"{size} mm"}, load=applied("axial"), rules=rules)
    yield case(part=SHAFT | {"diameter": "400 mm"}, rules={"size_factor": "norton/size-factor"})
    for method, given in product(METHODS, ({"temperature_factor": 0.8}, {"specimen_endurance_limit": "280 MPa"})):
        yield case(method, service={"temperature": "480 degC"}, given=given | {"miscellaneous_factor": 0.9})
    for method, other in product(METHODS, METHODS):
        yield case(
            method, service={"temperature": "540 degC"}, rules={"temperature_factor": f"{other}/temperature-factor"}
        )
    yield from (case(method, given={"area_95": "300 mm^2"}) for method in METHODS)
    for load in ("bending", "axial"):
        yield case("shigley-10", material=metal("aluminium", "550 MPa"), load=applied(load))


def tested_materials():
    own_scatter = {"reliability_factor": "common/reliability-factor-material-scatter"}
    tested = STEEL | {"fatigue_strength": "280 MPa", "fatigue_strength_deviation": "15 MPa"}
    yield case(material=tested, service={"reliability": "99 %"}, rules=own_scatter)
    yield case(material={"name": "Sample fitted steel"}, service={"reliability": "99 %"}, rules=own_scatter)
    for method, name in product(METHODS, ("Sample fitted steel", "Sample Basquin aluminium")):
        for reliability, load in product((0.5, 0.8, 0.9, 0.999), (stress(280), stress(170, 30, "torsion"))):
            yield case(method, material={"name": name}, service={"reliability": reliability}, load=load)
        yield case(method, material={"name": name}, service={"temperature": "400 degC"}, load=stress(280))
        yield case(method, material={"name": name}, given={"strength_fraction": 0.8}, load=stress(280))
    for name in ("steel fitted to short lives", "steel fitted with no range of lives", "fitted aluminium"):
        for other in (1, 2):
            yield case(material={"name": f"Sample {name}"}, given={"miscellaneous_factor": other}, load=stress(280))
    tube = SHAFT | {"shape": "tube", "inner_diameter": "10 mm"}
    yield from (case(material={"name": "Sample sized steel"}, part=part) for part in (SHAFT, BAR, tube))
    yield case(material={"name": "Sample sized steel"}, part=BEAM | {"shape": "channel"})
    yield case(material=metal("titanium", "900 MPa"))


def sections_and_loads():
    for method, shape, axis, load in product(METHODS, ("i-beam", "channel"), ("strong", "weak"), LOADS[:2]):
        yield case(method, part=BEAM | {"shape": shape, "bending_axis": axis}, load=applied(load))
    turned = BEAM | {"height": "50 mm", "width": "100 mm", "bending_axis": "weak"}
    yield from (case(part=turned | {"shape": shape}, load=applied("bending")) for shape in ("i-beam", "channel"))
    for part in (SHAFT, BAR, SHAFT | {"inner_diameter": "30 mm"}):
        yield case(part={key: value for key, value in part.items() if key != "shape"}, load=applied("torsion"))
    for cross in ({"amplitude": "90 N*m"}, {"mean": "-60 N*m"}, {"max": "150 N*m", "min": "-40 N*m"}):
        yield case(load=applied("bending") | {"cross_bending": cross})
    yield case(load={"bending": {"mean": "30 N*m"}, "cross_bending": {"amplitude": "90 N*m"}})
    yield case(load={"bending": {"amplitude": "30 N*m"}, "cross_bending": {"mean": "90 N*m"}})
    for load, least in product(APPLIED_UNIT, (30, -30)):
        for unit in (APPLIED_UNIT[load], "MPa") if load in LOADS else (APPLIED_UNIT[load],):
            yield case(load=applied("bending") | {load: {"max": f"30 {unit}", "min": f"{least} {unit}"}})
    for method, load in product(METHODS, LOADS):
        yield case(method, load={load: {}}, analysis={"design_life": 1e5})
    for method, load, sizes in product(METHODS[::2], LOADS, ((50, 50), (100, 300), (100, -300), (290, 20), (290, 0))):
        rules = {f"kfm_{load}": f"norton/kfm-{load}"}
        yield case(method, load=stress(*sizes, load), given={f"kf_{load}": 1.8}, rules=rules)
    for method, given in product(METHODS, ({"stress_amplitude": "250 MPa"}, {"mean_stress": "250 MPa"})):
        yield case(method, load={}, given=given | {"endurance_limit": "200 MPa"})


def criteria_and_life():
    points = ((0, 0), (0, 200), (120, 0), (90, 140), (300, 0), (260, 140), (120, -60), (60, -200), (330, -60))
    extremes = ((20, 590), (20, 990), (620, -10), (20, -700))
    for criterion, line, point in product(CRITERIA, LOAD_LINES, points + extremes):
        if line != "nearest" or point in points[3:8:2]:
            yield case(load=stress(*point), analysis={"criterion": criterion, "load_line": line})
    for material, point in product((STEEL, metal()), points + extremes):
        analysis = {"load_line": "constant-amplitude", "required_safety_factor": 1.5}
        yield case("norton", material=material, load=stress(*point), analysis=analysis)
    iron = metal("cast-iron", "200 MPa")
    for material, point in product((iron, iron | {"compressive_strength": "700 MPa"}), ((80, -150), (30, -400))):
        yield case(material=material, load=stress(*point, "axial"), analysis={"criterion": "smith-dolan"})
    line = {"sn_coefficient": "1250 MPa", "sn_exponent": -0.13}
    for cycles, family in product((1, 999, 1000, 5e4, 1e6, 5e8, 1e9), ("steel", "copper")):
        yield case(material=metal(family), analysis={"design_life": cycles}, service={"speed": "25 Hz"})
        yield case(material=metal(family), analysis={"design_life": cycles}, given=line, load=stress(260))
        yield case(material=metal(family, "450 MPa"), analysis={"design_life": cycles}, given=line, load=stress(260))
    for amplitude in (199.99, 200, 200.01, 539, 540, 541, 599, 600):
        yield case("norton", material=metal(), load=stress(amplitude), given={"endurance_limit": "200 MPa"})
    yield case(given={"fatigue_strength_at_life": "300 MPa"}, analysis={"required_safety_factor": 2.9})
    yield case(load=stress(30, 575), analysis={"criterion": "swt", "required_safety_factor": 0.5})


def as_people_state_them():
    """Ranges, load ratios, loads fixed in space, lives in hours and plates."""
    for load, ratio in product(APPLIED_UNIT, (-1, -0.5, 0, 0.1, 3)):
        first = applied("bending") if load == "cross_bending" else {}
        for unit in (APPLIED_UNIT[load], "MPa")[: 1 if first else 2]:
            size = f"{-20 if ratio > 1 else 20} {unit}"
            for keys in ({"max": size}, {"range": size.lstrip("-")}, {"amplitude": size.lstrip("-")}):
                yield case(load=first | {load: keys | {"ratio": ratio}})
            yield case(load=first | {load: {"range": f"40 {unit}", "mean": size}})
    for method, fixed, rotating, mean in product(METHODS, (True, False), (True, False), (60, -60)):
        bending = {"bending": stress(30, mean)["bending"] | {"fixed_in_space": fixed}}
        for others in ({}, stress(10, 20, "axial") | stress(5, 30, "torsion")):
            yield notched(method, STEEL, part=SHAFT | {"rotating": rotating}) | {"load": bending | others}
    yield case(load={"bending": {}, "cross_bending": {"amplitude": "90 N*m", "mean": "30 N*m"}})
    yield case(load={"bending": {"amplitude": "40 N*m", "ratio": 0.2}, "cross_bending": {"amplitude": "90 N*m"}})
    for hours in (0.1, 20000):
        yield case(analysis={"design_life": f"{hours} h"}, service={"speed": "480 rpm"})
    hole, step = (
        {"kind": "hole", "hole_diameter": "8 mm"},
        {"kind": "shoulder", "radius": "3 mm", "large_width": "50 mm"},
    )
    for method, load in product(METHODS, LOADS):
        yield case(method, part=PLATE, load=applied(load))
    for notch in (hole, step):
        yield case(part=PLATE, notch=notch, load=applied("axial"))
        for axis in ("strong", "weak"):
            yield case(
                part=PLATE | {"bending_axis": axis}, notch=notch, load=applied("bending"), given={"kt_bending": 2}
            )


GROUPS = (
    *(stress_concentration, notch_sensitivity, endurance, tested_materials, sections_and_loads, criteria_and_life),
    as_people_state_them,
)
