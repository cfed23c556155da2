"""Blocks as typed in a case, and the lining up of those of several loads."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fatiguekb import limits
from fatiguekb.cases.typed_values import INFINITE
from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.evaluation.notices import Notice
from fatiguekb.evaluation.rows import Floats, Positions
from fatiguekb.formulas.scalars import just_above
from fatiguekb.spectra.cycle_parts import PARTS, RATIO, SolvedCycles, solve_cycles
from fatiguekb.spectra.spectrum import SIZES, Batch, LoadTable, Spectrum, check_keys
from fatiguekb.tables.what_was_read import Reading
from fatiguekb.units import format_number, read_fraction, read_one_of, read_value

LENGTHS = ("cycles", "share")
BLOCK_KEYS = (*PARTS, *LENGTHS)
MOST_FAULTS = 20
# Three shares typed as 33.3 % are meant to be the whole.
_SHARE_ROUNDING = 0.005
_EXAMPLE = 'Write blocks = [{ amplitude = "300 MPa", cycles = 5000 }, ...] or blocks = { file = "blocks.csv" }'


@dataclass
class StatedBlocks:
    """One load's blocks before they are checked. Each column has NaN where a block does not state that key."""

    table: LoadTable
    unit: str
    columns: dict[str, Floats]
    file: str = ""  # of a table, as a fault names it
    rows: Positions | None = None
    files: dict[str, str] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.columns["cycles"])

    @cached_property
    def cycles(self) -> SolvedCycles:
        """The amplitudes and means, once the columns are filled. Where a block states just one, the other is zero.

        Where the method assumes no zero mean, since that would earn a credit, a size alone runs upwards from zero.
        """
        column = self.columns
        has = {key: ~np.isnan(column[key]) for key in PARTS}
        has_size, has_more = has["amplitude"] | has["range"], has["max"] | has["min"] | has[RATIO]
        unstated = 0 if self.table.cycle.assumes_zero_mean else np.fmax(column["amplitude"], column["range"] / 2)
        implied = {
            "mean": np.where(has_size & ~has["mean"] & ~has_more, unstated, column["mean"]),
            "amplitude": np.where(has["mean"] & ~has_size & ~has_more, 0, column["amplitude"]),
        }
        return solve_cycles({key: column[key] for key in PARTS} | implied)

    @cached_property
    def names(self) -> list[str]:
        """The quantities that take these blocks. A mean that none states, and that is not assumed, stays unknown."""
        names = self.table.names(self.unit)
        has_level = any(not np.isnan(self.columns[key]).all() for key in PARTS if key not in SIZES)
        return names if has_level or self.table.cycle.assumes_zero_mean else names[:1]

    def loads(self, amplitudes: Floats, means: Floats) -> dict[str, Floats]:
        loads = self.table.loads(self.unit, amplitudes, means)
        return {name: loads[name] for name in self.names}

    def take_unit(self, unit: str) -> None:
        if self.unit not in ("", unit):
            raise BadValueError("Stresses and loads are mixed in these blocks", "State them all in one way")
        self.unit = unit

    def checked(self) -> "StatedBlocks":
        if faults := list(_faults(self)):
            raise InputError(faults[:MOST_FAULTS])
        return self

    def fault(self, index: int, problem: str, mend: str) -> Fault:
        if self.rows is None:
            return Fault(self.table.case.file, f"{self.table.key}, block {index + 1}", problem, mend)
        return Fault(self.file, f"row {self.rows[index]}", problem, mend)


@dataclass(kw_only=True)
class Blocks(Spectrum):
    """The blocks of all the loads, lined up."""

    batch: Batch  # an open block is the last row, with no cycles
    stated: list[StatedBlocks]

    def batches(self) -> Iterator[Batch]:
        yield self.batch

    def swing(self) -> Batch | None:
        """One cycle from the lowest load of any block to the highest, unless a block spans that already."""
        is_wider = False
        loads: dict[str, Floats] = {}
        for load in self.stated:
            amplitudes, means = load.cycles.amplitude[self.batch.starts], load.cycles.mean[self.batch.starts]
            high, low = (means + amplitudes).max(keepdims=True), (means - amplitudes).min(keepdims=True)
            loads |= load.loads((high - low) / 2, (high + low) / 2)
            is_wider |= bool((high - low)[0] / 2 > just_above(float(amplitudes.max())))
        return Batch(loads, np.ones(1), self.batch.starts[:1], self.batch.ends[:1]) if is_wider else None

    def place(self, start: int, end: int) -> str:
        rows = self.stated[0].rows
        return f"block {start + 1}" + ("" if rows is None else f" (row {rows[start]})")


def too_many(table: LoadTable) -> InputError:
    return table.refusal(f"There are more than {limits.BLOCKS} blocks", "Merge blocks of like size, or give a history")


def read_list(table: LoadTable) -> StatedBlocks:
    raw = table.case.spectra[table.key]
    if not isinstance(raw, list) or not raw:
        raise table.refusal("It must be a list of one or more blocks, or name a table file", _EXAMPLE)
    if len(raw) > limits.BLOCKS:
        raise too_many(table)
    blocks = StatedBlocks(table, "", {key: np.full(len(raw), np.nan) for key in BLOCK_KEYS})
    faults = []
    for index, block in enumerate(raw):
        where = f"{table.key}, block {index + 1}"
        try:
            if not isinstance(block, dict):
                raise BadValueError("A block is a table in braces", _EXAMPLE)
            check_keys(block, BLOCK_KEYS)
        except BadValueError as error:
            faults.append(error.at(table.case.file, where))
            continue
        for key, typed in block.items():
            try:
                blocks.columns[key][index] = read_entry(blocks, key, typed)
            except BadValueError as error:
                faults.append(error.at(table.case.file, f"{where}, {key}"))
    if faults:
        raise InputError(faults[:MOST_FAULTS])
    return blocks


def read_entry(blocks: StatedBlocks, key: str, typed: object) -> float:
    if key in LENGTHS:
        return read_value(typed, "cycles") if key == "cycles" else read_fraction(typed)
    if key == RATIO:
        return -math.inf if is_infinite(str(typed)) else read_value(typed, "")
    value, unit = read_one_of(typed, blocks.table.units)
    blocks.take_unit(unit)
    return value


def is_infinite(text: str) -> bool:
    """Whether a text is an infinity of either sign: as a ratio, both mean a maximum of zero."""
    return text.strip().lstrip("+-−–± ").casefold() in INFINITE


def _faults(blocks: StatedBlocks) -> Iterator[Fault]:
    column = blocks.columns
    has = {key: ~np.isnan(values) for key, values in column.items()}
    by_share = has["share"].any()
    is_closed = by_share or not blocks.table.cycle.told.open_block
    length, add_it = ("share", "Add it") if by_share else ("cycles", "Add them")
    may_be_open = np.arange(len(blocks)) == (-1 if is_closed else len(blocks) - 1)
    cycles, stated = blocks.cycles, np.sum([has[key] for key in PARTS], axis=0)
    unfixed, lone_end = np.isnan(cycles.amplitude), (stated == 1) & (has["max"] | has["min"])
    no_load = stated == has[RATIO]
    reversed_ends = column["max"] < column["min"]
    negative_size = (column["amplitude"] < 0) | (column["range"] < 0)
    tests = (
        (no_load, "The block has no load", "Give its amplitude and mean, or max and min"),
        (lone_end, "max and min go together", "State both, or one of them and the ratio"),
        (
            unfixed & ~no_load & ~lone_end,
            "The ratio does not fix this block's load",
            "Give its max and min. A ratio of 1 is a steady load, and an infinite one has a max of 0",
        ),
        (
            cycles.disagreeing,
            "The load is stated in two ways that do not agree",
            "Correct it, or keep just two of amplitude or range, mean, max, min and ratio",
        ),
        (reversed_ends, "max is below min", "Swap them; tension is positive"),
        (
            (cycles.amplitude < 0) & ~reversed_ends & ~has["amplitude"] & ~has["range"],
            "These values put min above max",
            "Check their signs. The ratio is min over max, so it is above 1 just when max is negative",
        ),
        (negative_size, "An amplitude or range cannot be negative", "Remove the sign"),
        ((column["cycles"] < 0) | (column["share"] < 0), "Cycles and shares cannot be negative", "Remove the sign"),
        (
            has["cycles"] & by_share,
            "Cycles and shares are mixed",
            "Give every block its cycles, or every block its share",
        ),
        (
            ~(has["cycles"] | has["share"] | may_be_open),
            f"The block has no {length}",
            add_it if is_closed else "Only the last block may leave them out, to ask how many remain",
        ),
    )
    for wrong, problem, mend in tests:
        yield from (blocks.fault(int(index), problem, mend) for index in np.flatnonzero(wrong)[:MOST_FAULTS])


def line_up(loads: list[StatedBlocks]) -> Blocks:
    """The blocks of all the loads as one spectrum. Block by block they must last equally long."""
    first = loads[0]
    for other in loads[1:]:
        _check_lined_up(first, other)
    by_share = not np.isnan(first.columns["share"][0])
    counts = _shares(first) if by_share else first.columns["cycles"]
    applied = np.flatnonzero(counts != 0)
    if not len(applied):
        raise first.table.refusal("No block has any cycles", "Give each block its cycles")
    values: dict[str, Floats] = {}
    for load in loads:
        values |= load.loads(load.cycles.amplitude[applied], load.cycles.mean[applied])
        load.notices += load.table.unused_means(load.unit) if load.cycles.mean.any() else []
    blocks = Blocks(
        kind="shares" if by_share else "blocks",
        keys={name: load.table.key for load in loads for name in load.names},
        has_open_block=math.isnan(counts[-1]),
        files={name: digest for load in loads for name, digest in load.files.items()},
        notices=[notice for load in loads for notice in load.notices],
        readings=[reading for load in loads for reading in load.readings],
        batch=Batch(values, np.nan_to_num(counts[applied]), applied, applied),
        stated=loads,
    )
    if idle := len(counts) - len(applied):
        governing = first.table.case.method.declarations.governing.items()
        modes = " or ".join(one.mode for name, one in governing if one.mode and name in first.table.cycle.worst)
        message = f"Blocks with no cycles are left out{modes and f', and not checked for {modes}'}"
        blocks.notices.append(first.table.note("blocks-without-cycles", f"{message}: {idle} of {len(counts)}"))
    return blocks


def _shares(blocks: StatedBlocks) -> Floats:
    shares, cycle = blocks.columns["share"], blocks.table.cycle
    if cycle.life and not cycle.told.form:
        # Its rules would take the damage of one cycle for that of the whole service.
        raise blocks.table.refusal("The method cannot sum the damage of shares", "Give each block its cycles")
    total = float(shares.sum())
    if abs(total - 1) > _SHARE_ROUNDING:
        problem = f"The shares add up to {format_number(100 * total)} %, not 100 %"
        raise blocks.table.refusal(problem, 'Write each like "20 %" or 0.2, and add a block for any idle share')
    return shares / total


def _check_lined_up(first: StatedBlocks, other: StatedBlocks) -> None:
    mend = "Under combined loads each load needs the same blocks; a load that never changes needs none"
    if len(first) != len(other):
        raise other.table.refusal(f"It has {len(other)} blocks, but {first.table.key} has {len(first)}", mend)
    for key in LENGTHS:
        differs = ~np.isclose(first.columns[key], other.columns[key], rtol=1e-9, atol=0, equal_nan=True)
        if differs.any():
            problem = f"The block does not last as long as the same block of {first.table.key}"
            raise InputError(other.fault(int(differs.argmax()), problem, mend))
