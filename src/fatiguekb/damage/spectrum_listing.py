"""The `spectrum` part of the JSON result, which stays small however long the spectrum is."""

import math
from dataclasses import asdict
from typing import NamedTuple, TypedDict

from fatiguekb.damage.block_sequence import Failure
from fatiguekb.damage.worked_spectrum import SpectrumAnalysis
from fatiguekb.evaluation.calculation import json_value
from fatiguekb.spectra.counted_history import History
from fatiguekb.spectra.spectrum import Form
from fatiguekb.tables.what_was_read import ReadingJson
from fatiguekb.version import Conventions

# An infinite number is a text, and an unknown one is None.
Number = float | str | None
# A row's place and cycles, its values by the names of their quantities, and its `Harm`.
RowJson = dict[str, Number | list[int]]


class Harm(NamedTuple):
    """What a row does under a method that has a life."""

    life: float
    damage: float
    damage_share: float


class SpectrumJson(TypedDict, total=False):
    kind: Form
    cycles: float
    severest: str
    lowest: dict[str, str]  # where each kept answer is worst
    read: list[ReadingJson]
    # Of a history:
    times: dict[str, str | float | None]
    repeating_is_stated: bool
    samples: int
    repeating: bool
    most_damaging: list[RowJson]
    # Of blocks:
    block_count: int
    failed_block: int | None
    blocks: list[RowJson]


def listing(analysis: SpectrumAnalysis, failure: Failure | None) -> SpectrumJson:
    spectrum, summary = analysis.spectrum, analysis.summary
    listed = SpectrumJson(
        kind=spectrum.kind,
        cycles=summary.cycles,
        severest=spectrum.place(summary.severest.start, summary.severest.end),
        lowest={name: spectrum.place(row.start, row.end) for name, row in sorted(summary.worst.items())},
    )
    if analysis.case.document.conventions > Conventions.V0_1:
        listed["read"] = [reading.to_dict() for reading in spectrum.readings]
        if isinstance(spectrum, History):
            listed |= SpectrumJson(times=asdict(spectrum.timing), repeating_is_stated=spectrum.repeating_is_stated)
    rows = _rows(analysis)
    if isinstance(spectrum, History):
        return listed | SpectrumJson(samples=spectrum.outline.samples, repeating=spectrum.repeating, most_damaging=rows)
    failed = int(analysis.blocks.batch.starts[failure.index]) + 1 if failure and analysis.blocks else None
    return listed | SpectrumJson(block_count=summary.rows, failed_block=failed, blocks=rows)


def _rows(analysis: SpectrumAnalysis) -> list[RowJson]:
    spectrum, cycle, columns = analysis.spectrum, analysis.cycle, analysis.columns
    answers = [name for name in cycle.kept if name in analysis.case.method.declarations.governing]
    rows = []
    for row in analysis.listed:
        is_open = row is analysis.summary.open_block
        count, damage, share = (math.nan,) * 3 if is_open else (row.count, row.damage, analysis.share_of(row))
        numbers = {"cycles": count} | row.loads | {name: row.values[name] for name in columns if name in row.values}
        if cycle.life:
            numbers |= Harm(row.values[cycle.life], damage, share)._asdict()
        numbers |= {name: row.values[name] for name in answers if name in row.values}
        place: RowJson = (
            {"rows": spectrum.rows_of(row.start, row.end)}
            if isinstance(spectrum, History)
            else {"block": row.start + 1}
        )
        rows.append(place | {name: None if math.isnan(value) else json_value(value) for name, value in numbers.items()})
    return rows
