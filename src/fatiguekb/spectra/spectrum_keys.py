"""From the `blocks` or `history` keys of a case to its one spectrum."""

from contextlib import suppress

from fatiguekb.cases.case import Case
from fatiguekb.cases.reader import SIZE_KEYS
from fatiguekb.errors import Fault, InputError
from fatiguekb.spectra.blocks import StatedBlocks, line_up, read_list
from fatiguekb.spectra.counted_history import History, read_history
from fatiguekb.spectra.spectrum import LoadTable, Spectrum, load_tables

_PARTS = (*SIZE_KEYS, "ratio")


def read_spectrum(case: Case) -> Spectrum:
    """Read the blocks or the history, or refuse the case, with its own faults too, before any long file is read."""
    tables = [LoadTable(case, *key.rsplit(".", 1)) for key in case.spectra]
    faults = case.faults + [fault for table in tables for fault in _stated_twice(table)]
    try:
        spectrum = _read(tables)
    except InputError as error:
        raise InputError([*faults, *error.faults]) from None
    if faults:
        raise InputError(faults)
    return spectrum


def _read(tables: list[LoadTable]) -> Spectrum:
    for table in tables:
        if table.cycle and table.varied not in load_tables(table.case.method):
            problem = f"The method does not take [{table.table}] as an amplitude or range and a mean, as a cycle needs"
            raise table.refusal(problem, "State it as one constant load. Parts that are out of phase are not taken")
        if twins := [one.key for one in tables if one.varied == table.varied and one.table != table.table]:
            raise table.refusal(f"This load is also stated by {twins[0]}", "Keep one of the two")
    histories = [table for table in tables if table.form == "history"]
    order = [curve.key for curve in tables[0].cycle.curves.values()]
    if len(tables) == len({table.table for table in tables}.intersection(order)) == 2:
        return _two_curves(sorted(tables, key=lambda table: order.index(table.table)))
    if not histories:
        return line_up([_read_blocks(table).checked() for table in tables])
    table = histories[0]
    if others := [other.key for other in tables if other is not table]:
        problem = f"A history cannot be combined with {' and '.join(others)}: their cycles would not line up"
        problem += ", and loads that are out of phase are not taken"
        raise table.refusal(problem, "Combine the channels into one stress history first, or use blocks throughout")
    _refuse_other_amplitudes(table)
    return read_history(table)


def _two_curves(tables: list[LoadTable]) -> Spectrum:
    """Two loads with their own curves: as one set of blocks if theirs line up, else with the second counted apart."""
    stated = {table.key: _read_blocks(table).checked() for table in tables if table.form == "blocks"}
    if len(stated) == len(tables):
        with suppress(InputError):
            return line_up(list(stated.values()))
    first, second = (line_up([stated[one.key]]) if one.key in stated else read_history(one) for one in tables)
    if any(one.kind == "shares" or one.has_open_block for one in (first, second)):
        problem = f"Its cycles are counted apart from those of {tables[0].key}, so both must make up one whole pass"
        raise tables[1].refusal(problem, "Give every block its cycles, or give both loads the same blocks")
    if isinstance(second, History) and second.is_strain:
        raise tables[1].refusal("Beside another load it must be a stress", 'Set unit = "MPa", with a `scale`')
    first.beside = second
    return first


def _read_blocks(table: LoadTable) -> StatedBlocks:
    if "file" not in table.entries:
        return read_list(table)
    from fatiguekb.spectra.block_table import read_block_table

    return read_block_table(table)


def _stated_twice(table: LoadTable) -> list[Fault]:
    inputs = table.case.inputs
    stated = [inputs[name] for part in _PARTS for name in table.quantities(part).values() if name in inputs]
    mend = "Put it in each block" if table.form == "blocks" else "Remove it; `offset` inside the braces adds a mean"
    return [Fault(table.case.file, one.key, f"This load is also stated by {table.key}", mend) for one in stated]


def _refuse_other_amplitudes(history: LoadTable) -> None:
    case = history.case
    for table in (LoadTable(case, name, "") for name in load_tables(case.method)):
        stated = {
            part: [case.inputs[name].value for name in table.quantities(part).values() if name in case.inputs]
            for part in _PARTS
        }
        lows = stated["min"] + [high * ratio for high in stated["max"] for ratio in stated["ratio"]]
        alternates = any((*stated["amplitude"], *stated["range"])) or len({*stated["max"], *lows}) > 1
        if alternates and table.table != history.varied:
            problem = f"[{table.table}] alternates too, and nothing says how its cycles fall among those of the history"
            mend = "Beside a history another load may only be steady: give it just a mean"
            raise history.refusal(problem, f"Loads that are out of phase are not taken. {mend}")
