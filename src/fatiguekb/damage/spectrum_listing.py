"""The `spectrum` part of the JSON result, which stays small however long the spectrum is."""

import math
from dataclasses import asdict
from typing import Any

from fatiguekb.damage.block_sequence import Failure
from fatiguekb.damage.running_sums import FATIGUE_FACTOR, LIFE, STRESSES, Row
from fatiguekb.damage.worked_spectrum import SpectrumAnalysis
from fatiguekb.evaluation.calculation import json_value
from fatiguekb.spectra.counted_history import History
from fatiguekb.version import Conventions


def listing(analysis: SpectrumAnalysis, failure: Failure | None) -> dict[str, Any]:
    spectrum, summary = analysis.spectrum, analysis.summary
    listed: dict[str, Any] = {
        "kind": spectrum.kind,
        "cycles": summary.cycles,
        "severest": spectrum.place(summary.severest.start, summary.severest.end),
        "lowest": {name: spectrum.place(row.start, row.end) for name, row in sorted(summary.lowest.items())},
    }
    if analysis.case.document.conventions > Conventions.V0_1:
        listed["read"] = [reading.to_dict() for reading in spectrum.readings]
        if isinstance(spectrum, History):
            listed |= {"times": asdict(spectrum.timing), "repeating_is_stated": spectrum.repeating_is_stated}
    if isinstance(spectrum, History):
        cycles = [
            {"rows": spectrum.rows_of(row.start, row.end)} | _entry(analysis, row) for row in summary.most_damaging
        ]
        return listed | {"samples": spectrum.outline.samples, "repeating": spectrum.repeating, "most_damaging": cycles}
    assert analysis.blocks is not None
    starts = analysis.blocks.batch.starts
    rows = {row.start: row for row in (*summary.most_damaging, summary.open_block) if row}
    blocks = [{"block": start + 1} | _entry(analysis, rows[start]) for start in sorted(rows)]
    if summary.open_block:
        blocks[-1] |= dict.fromkeys(("cycles", "damage", "damage_share"))
    failed = int(starts[failure.index]) + 1 if failure else None
    return listed | {"block_count": summary.rows, "failed_block": failed, "blocks": blocks}


def _entry(analysis: SpectrumAnalysis, row: Row) -> dict[str, Any]:
    total = analysis.summary.damage
    numbers = {
        "cycles": row.count,
        **row.loads,
        **{name: row.values[name] for name in STRESSES},
        "life": row.values[LIFE],
        "damage": row.damage,
        "damage_share": row.damage / total if total else 0.0,
        **{name: row.values[name] for name in (FATIGUE_FACTOR, "yield_safety_factor") if name in row.values},
    }
    return {name: None if math.isnan(value) else json_value(value) for name, value in numbers.items()}
