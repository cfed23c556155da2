"""From the material and the part to the S-N line. Each method is named after the quantity it works out."""

from math import erf, log10, prod, sqrt

from hand_calculation.basics import INCH, KPSI, UnknownError, in_units_of, interpolate, last_true, within

# finish: (a for kpsi, a for MPa, b)
SURFACE_11 = {
    "ground": (1.21, 1.38, -0.067),
    "machined": (2.00, 3.04, -0.217),
    "hot-rolled": (11.0, 38.6, -0.650),
    "as-forged": (12.7, 54.9, -0.758),
}
SURFACE_10 = {
    "ground": (1.34, 1.58, -0.085),
    "machined": (2.70, 4.51, -0.265),
    "hot-rolled": (14.4, 57.7, -0.718),
    "as-forged": (39.9, 272, -0.995),
}
HOT_CELSIUS = (
    [20, 50, 100, 150, 200, 250, 300, 350, 400, 450, 500, 550, 600],
    [1.000, 1.010, 1.020, 1.025, 1.020, 1.000, 0.975, 0.943, 0.900, 0.843, 0.768, 0.672, 0.549],
)
HOT_FAHRENHEIT = (
    [70, 100, 200, 300, 400, 500, 600, 700, 800, 900, 1000, 1100],
    [1.000, 1.008, 1.020, 1.024, 1.018, 0.995, 0.963, 0.927, 0.872, 0.797, 0.698, 0.567],
)
# family: (share of Sut, (Sut where the cap starts, cap) in MPa, the same in kpsi)
SPECIMEN = {
    "steel": (0.5, (1400, 700), (200, 100)),
    "stainless-steel": (0.5, (1400, 700), (200, 100)),
    "cast-iron": (0.4, (400, 160), (60, 24)),
    "aluminium": (0.4, (330, 130), (48, 19)),
    "copper": (0.4, (280, 100), (40, 14)),
}
STEELS = ("steel", "stainless-steel")


def quantile(share):
    return last_true(lambda z: (1 + erf(z / sqrt(2))) / 2 <= share)


class Strength:
    def pick(self, metric, customary):
        return metric if self.metric else customary

    def book_stress(self, stress):
        return in_units_of(stress, self.pick(1, KPSI))

    @property
    def hot(self):
        return self["ultimate_strength_at_temperature"]

    @property
    def temperature_method(self):
        return self.rules.get("temperature_factor", self.method).partition("/")[0]

    @property
    def degrees(self):
        return round(self.pick(self["temperature"], self["temperature"] * 1.8 + 32), 9)

    @property
    def is_hot(self):
        return self["temperature"] * 1.8 + 32 > 70 + 1e-9

    def temperature_ratio(self):
        t = self.degrees
        if not self.is_hot:
            return 1.0
        if self.temperature_method == "shigley-10":
            return interpolate(t, *self.pick(HOT_CELSIUS, HOT_FAHRENHEIT))
        within(t, 0, self.pick(600, 1100))
        return self.pick(0.99 + 5.9e-4 * t - 2.1e-6 * t**2, 0.98 + 3.5e-4 * t - 6.3e-7 * t**2)

    def ultimate_strength(self):
        if self["family"] not in STEELS:
            raise UnknownError("ultimate_strength")
        return self["hardness"] * self.pick(3.4, 0.5 * KPSI)

    def ultimate_strength_at_temperature(self):
        in_the_factor = self.temperature_method == "norton" or "temperature_factor" in self.typed
        return self["ultimate_strength"] * (1 if in_the_factor else self["temperature_ratio"])

    def shear_ultimate_strength(self):
        return 0.67 * self.hot

    def shear_yield_strength(self):
        return 0.577 * self["yield_strength"]

    def true_fracture_strength(self):
        if self["family"] not in STEELS:
            raise UnknownError("true_fracture_strength")
        return self.hot + self.pick(345, 50 * KPSI)

    def has_knee(self):
        return self["family"] in (*STEELS, "cast-iron", "titanium")

    @property
    def has_tested_line(self):
        return "fatigue_strength" not in self.typed and bool(
            {"line_coefficient", "fatigue_coefficient"} & {*self.typed}
        )

    @property
    def on_design_line(self):
        return self.has_tested_line and "design_line_coefficient" in self.typed and self["reliability"] > 0.5

    def tested_line_exponent(self):
        return self["line_exponent" if "line_coefficient" in self.typed else "fatigue_exponent"]

    def tested_line_coefficient(self):
        """The strength at one cycle. Further reliability moves the design line to shorter lives."""
        if self.on_design_line:
            further = max(0, quantile(self["reliability"]) - quantile(self["design_line_reliability"]))
            return self["design_line_coefficient"] / (10 ** (-further * self["line_scatter"])) ** self["line_exponent"]
        if "line_coefficient" in self.typed:
            return self["line_coefficient"]
        return self["fatigue_coefficient"] * 2 ** self["fatigue_exponent"]

    def tested_strength(self, cycles):
        return self["tested_line_coefficient"] * cycles ** self["tested_line_exponent"]

    @property
    def correction(self):
        factors = ("surface", "size", "load", "temperature", "reliability", "miscellaneous")
        return prod(self[f"{factor}_factor"] for factor in factors)

    @property
    def has_failures(self):
        return self.has_tested_line and "tested_amplitude_min" in self.typed

    def unbroken_strength(self):
        return 0.98 * self["tested_amplitude_min"]

    def fitted_end_cycles(self):
        return max(1e6, self.typed.get("tested_cycles_max", 0)) if self["has_knee"] else 5e8

    def fitted_end_strength(self):
        return self["line_coefficient"] * self["fitted_end_cycles"] ** self["line_exponent"]

    def corrected_end_strength(self):
        return min(1, self.correction) * self.tested_strength(self["fitted_end_cycles"])

    @property
    def lowering(self):
        """The share of its end strength that a fitted line falls to, to pass under the lowest failure."""
        return min(1, self["unbroken_strength"] / self["fitted_end_strength"]) if self.has_failures else 1

    def endurance_cycles(self):
        cycles = self.typed.get("fatigue_strength_cycles", self["fitted_end_cycles"])
        if self.lowering < 1:
            exponent = log10(self["corrected_end_strength"] / self["strength_at_1000_cycles"]) / (log10(cycles) - 3)
            return cycles * self.lowering ** (1 / exponent)
        return cycles

    def specimen_endurance_limit(self):
        if "fatigue_strength" in self.typed:
            return self["fatigue_strength"]
        if self.has_tested_line:
            return self.tested_strength(self["fitted_end_cycles"]) * self.lowering
        if self["family"] == "magnesium":
            return 0.3 * self.hot
        if self["family"] not in SPECIMEN:
            raise UnknownError("fatigue_strength")
        share, *forms = SPECIMEN[self["family"]]
        start, cap = self.pick(*forms)
        return share * self.hot if self.book_stress(self.hot) < start else cap * self.pick(1, KPSI)

    def surface_factor(self):
        if self["family"] == "cast-iron" or self["finish"] == "polished":
            return 1.0
        table = SURFACE_11 if self.method == "shigley-11" else SURFACE_10
        customary, metric, exponent = table[self["finish"].replace("cold-drawn", "machined")]
        return min(1.0, self.pick(metric, customary) * self.book_stress(self.hot) ** exponent)

    @property
    def whole_section(self):
        return self.rules.get("size_factor") == "norton/size-factor-axial-full-area"

    def area_95(self):
        if self.whole_section:
            return self["section_area"]
        shape = self["shape"]
        if self.is_round:
            return (0.0766 if self["rotating"] else 0.010462 if self.norton else 0.01046) * self["diameter"] ** 2
        if shape == "rectangle" or self["bending_axis"] == "strong":
            return 0.05 * self["width"] * self["height"]
        width, flange = self["flange_width"], self["flange_thickness"]
        if shape == "i-beam":
            return 0.10 * width * flange
        x = self["channel_centroid"]
        web, tips = (0.05, 1) if self.norton else (0.052, 0.1)
        return web * x * self["section_depth"] + tips * flange * (width - x)

    def equivalent_diameter(self):
        """Shigley prints rounded forms for the round and the rectangle."""
        if not (self.norton or self.whole_section or "area_95" in self.typed):
            if self.is_round:
                return self["diameter"] * (1 if self["rotating"] else 0.370)
            if self["shape"] == "rectangle":
                return 0.808 * sqrt(self["width"] * self["height"])
        return sqrt(self["area_95"] / 0.0766)

    def size_factor(self):
        if self.loads == ["axial"] and not self.whole_section:
            return 1.0
        d = in_units_of(self["equivalent_diameter"], self.pick(1, INCH))
        if self.norton or self.rules.get("size_factor", "").startswith("norton/"):
            if d <= self.pick(8, 0.3):
                return 1.0
            return self.pick(1.189, 0.869) * d**-0.097 if d <= self.pick(250, 10) else 0.6
        if self.method == "shigley-11" and d < self.pick(7.62, 0.3):
            return 1.0
        d = max(within(d, 0, self.pick(254, 10)), self.pick(2.79, 0.11))
        return self.pick(1.24, 0.879) * d**-0.107 if d <= self.pick(51, 2) else self.pick(1.51, 0.91) * d**-0.157

    @property
    def norton_axial(self):
        return self.loads == ["axial"] or ("axial" in self.loads and self["nominal_amplitude_axial"] > 0)

    def load_factor(self):
        if self.norton:
            return 0.7 if self.norton_axial else 1.0
        if self.loads not in (["axial"], ["torsion"]):
            return 1.0
        return 0.9 if self["family"] == "cast-iron" else {"axial": 0.85, "torsion": 0.59}[self.loads[0]]

    def temperature_factor(self):
        if self.temperature_method == "norton":
            excess = within(self.degrees, -500, self.pick(550, 1022)) - self.pick(450, 840)
            return 1 - self.pick(0.0058, 0.0032) * max(0, excess)
        tested = self.has_tested_line or {"fatigue_strength", "specimen_endurance_limit"} & {*self.typed}
        return self["temperature_ratio"] if tested else 1.0

    def reliability_factor(self):
        if self.on_design_line:
            return 1.0
        own = "reliability_factor" in self.rules
        scatter = self["fatigue_strength_deviation"] / self["fatigue_strength"] if own else 0.08
        return 1 - scatter * quantile(self["reliability"])

    def miscellaneous_factor(self):
        return 1.0

    @property
    def line_is_given(self):
        return "sn_coefficient" in self.typed and "sn_exponent" in self.typed

    def endurance_limit(self):
        if self.line_is_given:
            return self["sn_coefficient"] * self["endurance_cycles"] ** self["sn_exponent"]
        limit = self["specimen_endurance_limit"] * self.correction
        return min(limit, self["unbroken_strength"]) if self.has_failures else limit

    def strength_fraction(self):
        if self.norton:
            return 0.75 if self.norton_axial else 0.9
        if self.method == "shigley-11":
            s = min(self.book_stress(self.hot), self.pick(1400, 200))
            if s < self.pick(500, 70):
                return 0.9
            return self.pick(1.06 - 4.1e-4 * s + 1.5e-7 * s**2, 1.06 - 2.8e-3 * s + 6.9e-6 * s**2)
        if in_units_of(self.hot, KPSI) < 70:
            return 0.9
        if self["family"] not in STEELS and "true_fracture_strength" not in self.typed:
            return 0.9
        ultimate, fracture, limit, cycles = 200, 250, 100, 1e6
        if in_units_of(self.hot, KPSI) <= 200:
            ultimate, fracture = self.hot, self["true_fracture_strength"]
            limit, cycles = self["specimen_endurance_limit"], self["endurance_cycles"]
        # The specimen's line runs from the fracture strength at one reversal to its endurance limit.
        return min(1, fracture * (limit / fracture) ** (log10(2000) / log10(2 * cycles)) / ultimate)

    def static_strength(self):
        return self["shear_ultimate_strength"] if self.in_shear else self.hot

    def static_yield_strength(self):
        return self["shear_yield_strength" if self.in_shear else "yield_strength"]

    def strength_at_1000_cycles(self):
        if self.line_is_given:
            return self["sn_coefficient"] * 1000 ** self["sn_exponent"]
        if self.has_tested_line and "strength_fraction" not in self.typed:
            return self.tested_strength(1000) * self["static_strength"] / self["ultimate_strength"]
        return self["strength_fraction"] * self["static_strength"]

    def sn_exponent(self):
        return log10(self["endurance_limit"] / self["strength_at_1000_cycles"]) / (log10(self["endurance_cycles"]) - 3)

    def sn_coefficient(self):
        return self["strength_at_1000_cycles"] / 1000 ** self["sn_exponent"]

    def strength_at(self, cycles):
        """The whole curve, drawn through its three points and not from a and b."""
        top, start = self["static_strength"], self["strength_at_1000_cycles"]
        if cycles < 1000 and start <= top:
            return top * (start / top) ** (log10(cycles) / 3)
        if self["has_knee"]:
            cycles = min(cycles, self["endurance_cycles"])
        along = log10(cycles / 1000) / log10(self["endurance_cycles"] / 1000)
        return min(top, start * (self["endurance_limit"] / start) ** along)

    def fatigue_strength_at_life(self):
        return self.strength_at(self["design_life"])

    def design_strength(self):
        at_life = {"design_life", "fatigue_strength_at_life"} & {*self.typed}
        return self["fatigue_strength_at_life" if at_life else "endurance_limit"]
