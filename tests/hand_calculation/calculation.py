"""The constant-amplitude method in plain Python, written apart from the rule packs in order to check them.

`HandCalculation(case)["life"]` takes the same dict as `fatiguekb.run`.
"""

import tomllib
from math import hypot, inf
from pathlib import Path

from hand_calculation.basics import UnknownError, last_true, read
from hand_calculation.envelopes import Envelope
from hand_calculation.strength import Strength
from hand_calculation.stress import APPLIED, Stress

MATERIALS_FILE = Path(__file__).with_name("materials.toml")
MATERIALS = {entry["name"]: entry for entry in tomllib.loads(MATERIALS_FILE.read_text("utf-8"))["material"]}
LOADS = ("bending", "axial", "torsion")
DEFAULTS = {
    "temperature": 20.0,
    "reliability": 0.5,
    "required_safety_factor": 1,
    "criterion": "goodman",
    "load_line": "proportional",
    "bending_axis": "strong",
}


def ratio(strength, stress):
    return strength / stress if stress else inf


class HandCalculation(Strength, Stress):
    def __init__(self, case):
        self.case = case
        self.method = case["method"]
        self.norton = self.method == "norton"
        self.metric = case.get("units", "SI") == "SI"
        self.loads = [load for load in LOADS if load in case["load"]]
        self.in_shear = self.loads == ["torsion"] and not self.norton
        tables = ("material", "part", "notch", "service", "analysis", "given")
        sources = [MATERIALS.get(case["material"].get("name"), {}), *(case.get(table, {}) for table in tables)]
        self.typed = {key: read(value) for source in sources for key, value in source.items()}
        if str(case.get("analysis", {}).get("design_life")).endswith(" h"):
            self.typed["design_life"] *= 3600 * self.typed["speed"]
        if "thickness" in self.typed:  # a drawing's width is the side that a notch cuts
            self.typed["height"], self.typed["width"] = self.typed["width"], self.typed["thickness"]
        self.rules = case.get("rules", {})
        self.values = DEFAULTS | self.typed

    def __getitem__(self, name):
        if name not in self.values:
            stem, _, load = name.rpartition("_")
            if load in LOADS and hasattr(type(self), stem):
                self.values[name] = getattr(self, stem)(load)
            elif stem in APPLIED and load in ("amplitude", "mean", "min"):
                self.values[name] = self.typed_part(APPLIED[stem], load, as_stress=False)
            elif callable(getattr(type(self), name, None)):
                self.values[name] = getattr(self, name)()
            else:
                raise UnknownError(name)
        return self.values[name]

    @property
    def point(self):
        return self["stress_amplitude"], self["mean_stress"]

    def mean_intercept(self):
        if self["criterion"] in ("soderberg", "asme-elliptic"):
            return self["static_yield_strength"]
        if self["criterion"] == "morrow":
            return self["true_fracture_strength"] * (0.67 if self.in_shear else 1)
        return self["static_strength"]

    def envelope(self, strength=None):
        """Without a tensile mean the intercept plays no part, so it need not be known."""
        criterion, strength = self["criterion"], strength or self["design_strength"]
        if criterion in ("swt", "walker"):
            matters = criterion == "walker" and self["mean_stress"] and sum(self.point) > 0
            return Envelope(criterion, strength, exponent=self["walker_exponent"] if matters else 0.5)
        matters = self["mean_stress"] > 0 or criterion == "smith-dolan"
        return Envelope(criterion, strength, self["mean_intercept"] if matters else inf)

    @property
    def whole_envelope(self):
        if self["criterion"] in ("swt", "walker"):
            exponent = self["walker_exponent"] if self["criterion"] == "walker" else 0.5
            return Envelope(self["criterion"], self["design_strength"], exponent=exponent)
        return Envelope(self["criterion"], self["design_strength"], self["mean_intercept"])

    def allowable_amplitude(self):
        return (self.whole_envelope if self["criterion"] == "walker" else self.envelope()).top(self["mean_stress"])

    def allowable_mean(self):
        if self["stress_amplitude"] >= self["design_strength"]:
            return 0.0
        return self.whole_envelope.side(self["stress_amplitude"])

    def envelope_distance(self):
        return self.whole_envelope.distance(*self.point)

    def criterion_factor(self):
        (amplitude, mean), line = self.point, self["load_line"]
        inside = self.envelope().holds(amplitude, mean)
        if line == "proportional":
            return self.envelope().proportional(amplitude, mean)
        if line == "constant-mean":
            return ratio(self["allowable_amplitude"], amplitude) if self["allowable_amplitude"] else 0.0
        if line == "nearest":
            share = ratio(self["envelope_distance"], hypot(amplitude, mean))
            return 1 + share if inside else max(0.0, 1 - share)
        factor = self["allowable_mean"] / mean if mean > 0 else inf if inside else 0.0
        if self.norton and mean and "yield_strength" in self.typed:  # his case 1 is the yield line
            return min(factor, max(0.0, self["yield_strength"] - amplitude) / abs(mean))
        return factor

    @property
    def yields(self):
        return "yield_strength" in self.typed and self["yield_safety_factor"] < 1 - 1e-12

    def fatigue_safety_factor(self):
        """A part that breaks at once, with no other factor below 1, shows its static factor."""
        if self["static_safety_factor"] <= 1 and not self.yields and self.envelope().holds(*self.point):
            return self["static_safety_factor"]
        return self.criterion_factor()

    def yield_safety_factor(self):
        return ratio(self["static_yield_strength"], self["peak_stress"])

    def von_mises_yield_safety_factor(self):
        return ratio(self["yield_strength"], self["largest_von_mises_stress"])

    def nominal_yield_safety_factor(self):
        return ratio(self["yield_strength"], self["largest_nominal_stress"])

    def static_safety_factor(self):
        amplitude, mean = self.point
        in_tension = ratio(self["static_strength"], max(0.0, amplitude + mean))
        if mean < 0 and "compressive_strength" in self.typed:
            return min(in_tension, self["compressive_strength"] / self["static_peak_stress"])
        if mean < 0 and self["family"] == "cast-iron" and "yield_strength" not in self.typed:
            return in_tension
        return ratio(self["static_strength"], self["static_peak_stress"])

    def reversed_stress(self):
        stress = self.envelope(1.0).reversed_stress(*self.point)
        return stress if stress > 1e-15 else 0.0

    def life(self):
        if self["static_safety_factor"] <= 1:
            return 0.0
        stress = self["reversed_stress"] * (1 + 1e-13)
        if stress >= self["static_strength"]:
            return 0.0
        if stress == 0 or (self["has_knee"] and stress < self["endurance_limit"]):
            return inf
        if self["has_knee"] and stress < self["endurance_limit"] * (1 + 1e-12):
            return self["endurance_cycles"]
        return 10 ** last_true(lambda decades: self.strength_at(10 ** min(decades, 300)) >= stress)

    def life_hours(self):
        return self["life"] / self["speed"] / 3600

    def region(self):
        return "first-cycle-yield" if self.yields else "infinite-life" if self["life"] == inf else "finite-life"

    def verdict(self):
        if not {"required_safety_factor", "design_life"} & {*self.typed} or not self.is_sized or not any(self.point):
            return "none"
        factors = [
            self["fatigue_safety_factor"],
            self["yield_safety_factor"] if "yield_strength" in self.typed else inf,
        ]
        enough = min(factors) >= self["required_safety_factor"] * (1 - 1e-12) and self["static_safety_factor"] >= 1
        return "pass" if enough else "fail"
