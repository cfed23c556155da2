"""Times a whole shaft against one warm single case, and against a shaft with ten times the segments.

python benchmarks/shaft_speed.py [--quick]
"""

import argparse
from functools import partial

from timing import best_times

import fatiguekb

SHARED = {
    "method": "shigley-11",
    "material": {"name": "AISI 1050 CD"},
    "part": {"finish": "machined"},
    "service": {"speed": "480 rpm"},
    "analysis": {"required_safety_factor": 1.5},
}
SINGLE = SHARED | {
    "part": {"shape": "round", "diameter": "32 mm", "finish": "machined"},
    "notch": {"kind": "shoulder", "radius": "3 mm", "large_diameter": "38 mm"},
    "load": {"bending": {"amplitude": "300 N*m"}, "torsion": {"mean": "200 N*m"}},
}
LENGTH = 400
MOST_SINGLE_CASES, MOST_GROWTH = 30, 15


def shaft(segments: int) -> dict[str, object]:
    """Two gears and a keyseat. Five segments make ten sections."""
    lengths = [
        {"length": f"{LENGTH / segments} mm", "diameter": f"{(40, 48)[number % 2]} mm", "fillet": "1.5 mm"}
        for number in range(segments)
    ]
    wheel = {"kind": "helical", "pitch_diameter": "200 mm", "helix_angle": "15 deg", "hand": "right", "mass": "6 kg"}
    items = {
        "segment": lengths,
        "bearing": [
            {"at": "20 mm", "kind": "deep-groove-ball", "thrust": True},
            {"at": "380 mm", "kind": "cylindrical-roller"},
        ],
        "gear": [
            wheel | {"at": "123 mm", "mesh_angle": "0 deg", "power": "18 kW"},
            {"at": "283 mm", "pitch_diameter": "90 mm", "mesh_angle": "180 deg", "torque": "balance", "mass": "2 kg"},
        ],
        "notch": [{"at": "123 mm", "kind": "keyseat"}],
    }
    return SHARED | {"shaft": items}


def repeated(case: dict[str, object], times: int) -> None:
    for _ in range(times):
        fatiguekb.run(case)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="fewer rounds")
    rounds = 2 if parser.parse_args().quick else 7
    cases = {"single": (SINGLE, 50), "small": (shaft(5), 4), "large": (shaft(50), 1)}
    fatiguekb.run(SINGLE)
    sections = {name: len(fatiguekb.run(cases[name][0]).sections) for name in ("small", "large")}
    best = best_times({name: partial(repeated, *pair) for name, pair in cases.items()}, rounds)
    single, small, large = (1000 * best[name] / times for name, (_, times) in cases.items())
    print(f"One warm single case: {single:.2f} ms")
    print(f"5 segments, {sections['small']} sections: {small:.1f} ms, {small / single:.1f} single cases")
    print(f"50 segments, {sections['large']} sections: {large:.0f} ms, {large / small:.1f} times as long")
    if small > MOST_SINGLE_CASES * single or large > MOST_GROWTH * small:
        raise SystemExit(f"Missed: at most {MOST_SINGLE_CASES} single cases, and {MOST_GROWTH} times as long")


if __name__ == "__main__":
    main()
