"""A batch under each standard beside one under shigley-11. Exits 1 if the target is missed.

python benchmarks/standards_speed.py [--quick] [--rounds N]
"""

import argparse
import sys
from functools import partial

import numpy as np
from batch_speed import AMPLITUDE, CASE, MEAN
from timing import best_times

import fatiguekb

TARGET = 2  # times shigley-11
PEER = "shigley-11"
BENDING = {AMPLITUDE: (20, 200), MEAN: (-120, 120)}
DIRECT = {"load.direct.max [MPa]": (5, 150), "load.direct.min [MPa]": (-50, 5)}
DETAIL = {"material": {"yield_strength": "355 MPa"}, "analysis": {"design_life": 2e6}}
# Each case, and the span of each of its columns. The loads reach every slope of the curves.
BATCHES = {
    PEER: (CASE, BENDING),
    "din-743-2012": (
        {
            "material": {
                "ultimate_strength": "1000 MPa",
                "yield_strength": "800 MPa",
                "steel_group": "quenched-and-tempered",
            },
            "part": {"diameter": "32 mm", "roughness": "5 um", "rotating": False},
            "notch": CASE["notch"],
        },
        BENDING,
    ),
    "en-1993-1-9-2005": (
        DETAIL
        | {
            "detail": {"category": 71, "size_effect": "butt-weld"},
            "part": {"thickness": "30 mm"},
            "analysis": {"design_life": 2e6, "partial_factor_strength": 1.15},
        },
        DIRECT,
    ),
    "dnv-rp-c203-2016": (
        DETAIL | {"detail": {"curve": "D"}, "part": {"thickness": "30 mm"}, "service": {"environment": "air"}},
        DIRECT,
    ),
    "aisc-360-22": (DETAIL | {"detail": {"category": "C"}}, DIRECT),
}


def with_sizes(spans):
    """The same loads, on a part whose size differs from row to row."""
    return spans | ({"part.diameter [mm]": (28, 36)} if spans is BENDING else {"part.thickness [mm]": (10, 60)})


def meets_target(title, varied, rows, rounds):
    random, rivals = np.random.default_rng(7), {}
    for method, (case, spans) in BATCHES.items():
        columns = {heading: random.uniform(*span, rows) for heading, span in varied(spans).items()}
        rivals[method] = partial(fatiguekb.batch, case | {"method": method}, columns)
        assert set(rivals[method]()["verdict"]) == {"pass", "fail"}, method
    times = best_times(rivals, rounds)
    print(f"{rows:,} rows of {title} in memory, CPU time (target: at most {TARGET} times {PEER})")
    for method, time in times.items():
        print(f"  {method:18} {1e3 * time:6.1f} ms  ratio {time / times[PEER]:.2f}")
    return max(times.values()) <= TARGET * times[PEER]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="100,000 rows in place of a million")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    rows, kinds = 100_000 if options.quick else 1_000_000, {"loads": lambda spans: spans, "loads and sizes": with_sizes}
    met = [meets_target(title, varied, rows, options.rounds) for title, varied in kinds.items()]
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
