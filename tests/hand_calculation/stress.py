"""From the loads and the notch to local stresses. Methods that take `load` stand for three quantities each."""

from math import hypot, isclose, sqrt

from hand_calculation import notches, sections
from hand_calculation.basics import INCH, UNITS, UnknownError, interpolate, read
from hand_calculation.kt_fits import POWER_LAWS
from hand_calculation.strength import STEELS

APPLIED = {"moment": "bending", "cross_moment": "cross_bending", "force": "axial", "torque": "torsion"}


class Stress:
    def shape(self):
        return "tube" if "inner_diameter" in self.typed else "round" if "diameter" in self.typed else "rectangle"

    @property
    def is_round(self):
        return self["shape"] in ("round", "tube")

    def rotating(self):
        return self.is_round

    def rectangle_height(self):
        return self["height"]

    def rectangle_width(self):
        return self["width"]

    def large_height(self):
        return self["large_width"]

    @property
    def bends_flat(self):
        usual = "strong" if "notch" in self.case else "weak"
        return "thickness" in self.typed and self.typed.get("bending_axis", usual) == "weak"

    def section_depth(self):
        return max(self["height"], self["width"]) if self["bending_axis"] == "weak" else self["height"]

    def flange_width(self):
        return self["height"] + self["width"] - self["section_depth"]

    def ruling_size(self):
        if self.is_round:
            return (self["diameter"] - self["inner_diameter"]) / 2 if self["shape"] == "tube" else self["diameter"]
        return min(self["width"], self["height"]) if self["shape"] == "rectangle" else self["flange_thickness"]

    def section(self, weak=False):
        if self.is_round:
            return sections.ring(self["diameter"], self.typed.get("inner_diameter", 0))
        if self["shape"] == "rectangle":
            hole = self.typed.get("hole_diameter", 0)
            if self.bends_flat:
                return sections.bar(self["height"] - hole, self["width"])
            return sections.bar(self["width"], self["height"], hole)
        sizes = (self[name] for name in ("flange_width", "section_depth", "flange_thickness", "web_thickness"))
        return sections.flanged(self["shape"], *sizes, weak=weak)

    def channel_centroid(self):
        return self.section(weak=True).centroid

    def fit(self, quantity):
        """The last word of the rule that the case picks for a quantity, such as `pilkey`."""
        return self.rules.get(quantity, "").rpartition("-")[2]

    @property
    def has_cross_hole(self):
        return self.is_round and self.typed.get("kind") == "hole"

    def section_area(self):
        if self.has_cross_hole and self.fit("kt_axial") != "pilkey":
            return self.section().area - self["hole_diameter"] * self["diameter"]
        return self.section().area

    def at_cross_hole(self, load, modulus):
        if not self.has_cross_hole:
            return modulus
        if self.fit(f"kt_{load}") == "din":
            return modulus - self["hole_diameter"] * self["diameter"] ** 2 / 6
        return modulus * interpolate(self["hole_ratio"], *notches.CROSS_HOLE[load][:2])

    def section_modulus(self):
        return self.at_cross_hole("bending", self.section(self["bending_axis"] == "weak").modulus)

    def torsion_modulus(self):
        if self.is_round:
            return self.at_cross_hole("torsion", 2 * self.section().modulus)
        if self["shape"] != "rectangle":
            raise UnknownError("torsion of an open section")
        short, long = sorted((self["width"], self["height"]))
        return long * short**2 / (3 + 1.8 * short / long)

    def typed_part(self, load, part, as_stress):
        """The amplitude or mean, if the table types it that way (as a stress, or as a load); else 0."""
        table = self.case["load"].get(load, {})
        typed = {key: x for key, x in table.items() if key not in ("local", "fixed_in_space", "ratio")}
        sizes = {key: read(x) for key, x in typed.items() if (UNITS[x.split()[1]][0] == "stress") == as_stress}
        if "range" in sizes:
            sizes["amplitude"] = sizes["range"] / 2
        if "ratio" in table and sizes:
            sizes.setdefault("max", 2 * sizes.get("amplitude", 0) / ((1 - table["ratio"]) or 1))
            sizes["min"] = table["ratio"] * sizes["max"]
        if "max" in sizes and part != "min":
            return (sizes["max"] + (sizes["min"] if part == "mean" else -sizes["min"])) / 2
        return sizes.get(part, 0.0)

    def nominal_min(self, load):
        return self.typed_part(load, "min", as_stress=True)

    @property
    def is_sized(self):
        return any(self.case["load"].values()) or "stress_amplitude" in self.typed or "mean_stress" in self.typed

    def nominal(self, load, part):
        if not self.is_sized:
            raise UnknownError("a load")
        applied = self.typed_part(load, part, as_stress=False)
        if load == "bending" and "cross_bending" in self.case["load"]:
            applied = hypot(applied, self.typed_part("cross_bending", part, as_stress=False))
        if not applied:
            return self.typed_part(load, part, as_stress=True)
        if load == "axial":
            return applied / self["section_area"]
        return 1000 * applied / self["section_modulus" if load == "bending" else "torsion_modulus"]

    def nominal_amplitude(self, load):
        return self.nominal(load, "amplitude")

    def nominal_mean(self, load):
        return self.nominal(load, "mean")

    def notch_radius(self):
        if "radius" in self.typed:
            return self["radius"]
        if self["kind"] == "hole":
            return self["hole_diameter"] / 2
        if "r/d" not in notches.FIRST_ITERATION.get(self["kind"], {}):
            raise UnknownError("radius")
        return notches.FIRST_ITERATION[self["kind"]]["r/d"] * self["diameter"]

    @property
    def small(self):
        return self["diameter" if self.is_round else "height"]

    @property
    def large(self):
        return self["large_diameter" if self.is_round else "large_height"]

    def hole_ratio(self):
        return self["hole_diameter"] / self.small

    def step_ratio(self):
        return self.large / self.small

    def radius_ratio(self):
        return self["notch_radius"] / self.small

    def depth_ratio(self):
        return (self.large - self.small) / 2 / self["notch_radius"]

    def kt(self, load):
        if "notch" not in self.case:
            return 1.0
        kind, chosen = self["kind"], self.fit(f"kt_{load}")
        if kind in ("shoulder", "groove") and self["shape"] not in ("i-beam", "channel"):
            feature = kind if self.is_round else {"shoulder": "flat fillet", "groove": "flat notch"}[kind]
            fit = f"{feature} {load.replace('axial', 'tension')}" + (" (Roark)" if chosen == "roark" else "")
            usual = notches.power_law if fit in POWER_LAWS else notches.cubic
            way = {"pilkey": notches.cubic, "din": notches.din_743}.get(chosen, usual)
            return way(fit, self.large, self.small, self["radius"])
        if self.has_cross_hole:
            return notches.cross_hole(load, self["hole_ratio"], chosen)
        if kind == "hole" and load == "axial":
            x = self["hole_ratio"]
            return 3 - 3.140 * x + 3.667 * x**2 - 1.527 * x**3
        if kind == "keyseat" and chosen == "pilkey":
            return notches.keyseat(load, self["radius_ratio"])
        if load not in notches.FIRST_ITERATION.get(kind, {}):
            raise UnknownError(f"kt_{load}")
        return notches.FIRST_ITERATION[kind][load]

    def neuber_constant(self, load):
        ultimate = self["ultimate_strength"]
        if self["family"] == "aluminium":
            return notches.neuber_table(self["temper"], ultimate)
        if self.norton:
            return notches.neuber_table("steel", ultimate, 20 if load == "torsion" else 0)
        return notches.neuber_cubic(ultimate, load == "torsion", self.metric and self.method == "shigley-11")

    def q(self, load):
        chosen, radius = self.fit(f"q_{load}"), self["notch_radius"] if self.needs_radius(load) else None
        if chosen == "peterson":
            length = 0.51 if self["family"] == "aluminium" else 0.0254 * (2070 / self["ultimate_strength"]) ** 1.8
            return radius / (radius + length * (0.6 if load == "torsion" else 1))
        if radius is None:
            return 0.2
        if chosen == "limit":
            radius = min(radius, self.pick(4, 0.16 * INCH))
        return 1 / (1 + self[f"neuber_constant_{load}"] / sqrt(radius))

    def needs_radius(self, load):
        other_way = f"q_{load}" in self.rules or f"neuber_constant_{load}" in self.typed
        return other_way or self.norton or self["family"] != "cast-iron"

    def kf(self, load):
        if self.case["load"].get(load, {}).get("local"):
            return 1.0
        if self.fit(f"kf_{load}") == "joint":
            normal = 3 * (self["ultimate_strength"] / 1000) ** 0.38
            return 0.56 * normal + 0.1 if load == "torsion" else normal
        if self.typed.get("kind") == "thread" and load != "torsion" and f"kt_{load}" not in self.typed:
            return notches.THREADS[self["thread_grade"]][self["thread_form"]]
        kt = self[f"kt_{load}"]
        return 1.0 if kt == 1 else 1 + self[f"q_{load}"] * (kt - 1)

    def kfm(self, load):
        """Load the notch root to the peak, let it yield, and see where the cycle's middle comes to rest."""
        kf = self[f"kf_{load}"]
        if not (self.norton or f"kfm_{load}" in self.rules) or "yield_strength" not in self.typed:
            return kf
        amplitude, mean = self[f"nominal_amplitude_{load}"], abs(self[f"nominal_mean_{load}"])
        limit = self["yield_strength"] / (sqrt(3) if load == "torsion" else 1)
        peak = min(kf * (mean + amplitude), limit)
        if mean == 0:
            return kf if kf * amplitude <= limit else 0.0
        return max(peak - kf * amplitude, 0.0) / mean

    def reversed_bending(self):
        amplitude, mean = self["nominal_amplitude_bending"], self["nominal_mean_bending"]
        return max(abs(mean + amplitude), abs(mean - amplitude))

    def raised(self, load, part, factor):
        if load not in self.loads:
            return 0.0
        nominal = self[f"nominal_{part}_{load}"]
        if self.case["load"][load].get("fixed_in_space") and self["rotating"]:
            nominal = self["reversed_bending"] if part == "amplitude" else 0.0
        return nominal * (self[f"{factor}_{load}"] if factor else 1)

    def local_amplitude(self, load):
        return self.raised(load, "amplitude", "kf")

    def local_mean(self, load):
        return self.raised(load, "mean", "kfm")

    def elastic_mean(self, load):
        return self.raised(load, "mean", "kf")

    def components(self, part, factor, axial_divisor=1.0):
        """The normal and the shear stress."""
        bending, axial, torsion = (self.raised(load, part, factor) for load in ("bending", "axial", "torsion"))
        return bending + axial / axial_divisor, abs(torsion)

    def effective(self, normal, shear):
        if self.in_shear:
            return shear
        return hypot(normal, sqrt(3) * shear) if shear else normal

    def stress_amplitude(self):
        divisor = 0.85 if self.method == "shigley-10" and len(self.loads) > 1 else 1.0
        return self.effective(*self.components("amplitude", "kf", divisor))

    def mean_stress(self):
        return self.effective(*self.components("mean", "kfm"))

    def elastic_mean_stress(self):
        return abs(self.typed.get("mean_stress", self.effective(*self.components("mean", "kf"))))

    def peak_stress(self):
        return self["stress_amplitude"] + self["elastic_mean_stress"]

    def worst_corner(self, factor):
        """The largest von Mises stress, whichever way round the shear is phased."""
        normal, shear = self.components("amplitude", factor)
        mean_normal, mean_shear = self.components("mean", factor)
        corners = [(mean_normal + i * normal, mean_shear + j * shear) for i in (-1, 1) for j in (-1, 1)]
        return max(hypot(sigma, sqrt(3) * tau) for sigma, tau in corners)

    def largest_von_mises_stress(self):
        if {"stress_amplitude", "mean_stress"} & {*self.typed}:
            return self["peak_stress"] * (sqrt(3) if self.in_shear else 1)
        return self.worst_corner("kf")

    def largest_nominal_stress(self):
        return self.worst_corner(None)

    def static_peak_stress(self):
        """Yield at the notch relieves the local mean, but never the section as a whole."""
        local = self["stress_amplitude"] + abs(self["mean_stress"])
        if all(isclose(self[f"kfm_{load}"], self[f"kf_{load}"]) for load in self.loads):
            return local
        return max(local, self["largest_nominal_stress"] / (sqrt(3) if self.in_shear else 1))

    def walker_exponent(self):
        if self["family"] == "aluminium":
            return 0.5
        if self["family"] not in STEELS:
            raise UnknownError("walker_exponent")
        return 0.8818 - 2e-4 * self.hot
