"""Which tests of a table ran out. A word that can mean one thing only is read; a flag is never guessed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fatiguekb.errors import Fault, InputError
from fatiguekb.fitting.regression import Flags, Floats
from fatiguekb.materials.chosen_rows import ChosenRows, cell_key, distinct, some_of
from fatiguekb.materials.heading_words import listed, pieces_of, squeezed
from fatiguekb.materials.method_data import method_data
from fatiguekb.tables.column import Column
from fatiguekb.units.typography import quoted


@dataclass(frozen=True)
class RunoutMarks:
    """What the user says of outcomes: the values that mean each, and the cycles at which tests were stopped."""

    runout: tuple[str, ...] = ()
    failure: tuple[str, ...] = ()
    cycles: float | None = None


def _known_words(texts: list[str]) -> dict[str, bool]:
    """For each cell that is a word for an outcome, whether that is a run-out."""
    words = dict.fromkeys(listed("outcome", "failure"), False) | dict.fromkeys(listed("outcome", "runout"), True)
    letters = dict.fromkeys(listed("outcome", "runout_letters"), True)
    cells = {text: squeezed(text) for text in set(texts) if "?" not in text}
    failed = squeezed(method_data("headings")["outcome"]["failure_letter"])
    if failed in cells.values() and any((words | letters).get(word) for word in cells.values()):
        words |= letters | {failed: False}
    return {cell_key(text): words[word] for text, word in cells.items() if word in words}


def _meanings(texts: list[str], marks: RunoutMarks) -> dict[str, bool]:
    """Whether each cell that can be read is a run-out."""
    known = _known_words(texts)
    known |= dict.fromkeys(map(cell_key, marks.failure), False) | dict.fromkeys(map(cell_key, marks.runout), True)
    present = set(map(cell_key, texts))
    unknown, found = present - known.keys(), {known[key] for key in present & known.keys()}
    # Of two values, naming one names the other; and where only run-outs are marked, the blank cells are the failures.
    if len(unknown) == 1 and False not in found and (marks.runout or (found and unknown == {""})):
        known[unknown.pop()] = False
    elif len(unknown) == 1 and found == {False} and marks.failure and not marks.runout:
        known[unknown.pop()] = True
    return known


def _is_headed_so(column: Column) -> bool:
    pieces = pieces_of(column.name, [*listed("outcome", "headings"), *listed("outcome", "plain")])
    return not set(pieces).isdisjoint(listed("outcome", "headings"))


def _candidates(chosen: ChosenRows, marks: RunoutMarks) -> list[Column]:
    if column := chosen.named.mapped.get("outcome"):
        return [column]
    cells = {column: chosen.rows.texts(column) for column in chosen.filled(chosen.named.rest)}
    worded = [column for column, texts in cells.items() if _known_words(texts)]
    headed = [column for column in cells if _is_headed_so(column) and column not in worded]
    flags = [column for column in cells if len(distinct(cells[column])) == 2]
    if worded:
        # Free text beside a column of outcomes, such as where it broke, is no rival unless it speaks of a run-out.
        first = max(worded, key=lambda one: sum(map(_known_words(cells[one]).__contains__, map(cell_key, cells[one]))))
        rivals = [one for one in worded if one != first and any(_known_words(cells[one]).values())]
        return [first, *rivals, *(column for column in headed if column in flags)]
    named = set(map(cell_key, (*marks.runout, *marks.failure)))
    return headed or [column for column in flags if named.intersection(map(cell_key, cells[column]))]


def read_runouts(chosen: ChosenRows, cycles: Floats, exceeded: Flags, marks: RunoutMarks, faults: list[Fault]) -> Flags:
    """Whether each test ran out. `exceeded` marks the lives that are written with a `>`."""
    stopped = cycles >= marks.cycles if marks.cycles else np.zeros_like(exceeded)
    if marks.cycles and not stopped.any():
        chosen.warnings.append(f"No test reached the {marks.cycles:.12g} cycles of {chosen.option('runout-cycles')}.")
    columns = _candidates(chosen, marks)
    if marks.cycles and not (marks.runout or marks.failure or "outcome" in chosen.named.mapped):
        columns = [column for column in columns if _known_words(chosen.rows.texts(column))]
    if "outcome" in chosen.named.values:
        _check_set_outcome(chosen, columns)
    elif columns:
        column = _one_column(chosen, columns)
        return _from_column(chosen, column, cycles, exceeded, marks, faults)
    elif not (marks.cycles or exceeded.any()):
        _question_all_failed(chosen, cycles)
    if marks.runout or marks.failure:
        problem = f"No column of outcomes holds {some_of([*marks.runout, *marks.failure])}"
        chosen.ask(None, problem, "", f"Name the column with {chosen.option('map', 'outcome=COLUMN')}")
    return exceeded | stopped


def _check_set_outcome(chosen: ChosenRows, columns: list[Column]) -> None:
    text = chosen.named.values["outcome"]
    if _known_words([text]) != {cell_key(text): False}:
        raise InputError(Fault("", chosen.option("set"), "The only outcome that every test can have is failure"))
    for column in columns:
        if any(_known_words(chosen.rows.texts(column)).values()):
            chosen.ask(column, "It marks run-outs, but every outcome is set to failure", "", "Leave that option out")


def _one_column(chosen: ChosenRows, columns: list[Column]) -> Column:
    """The first, if all the others sort the tests into the same groups."""
    first = chosen.rows.texts(columns[0])
    for other in columns[1:]:
        texts = chosen.rows.texts(other)
        if not len(set(zip(first, texts, strict=True))) == len(set(first)) == len(set(texts)):
            problem = f"Both {quoted(columns[0].heading)} and {quoted(other.heading)} may be the outcome"
            chosen.ask(None, problem, chosen.named.options(map={"outcome": columns[0]}))
        chosen.use(other)
    return chosen.use(columns[0])


def _from_column(
    chosen: ChosenRows, column: Column, cycles: Floats, exceeded: Flags, marks: RunoutMarks, faults: list[Fault]
) -> Flags:
    texts = chosen.rows.texts(column)
    meanings = _meanings(texts, marks)
    said = [
        meanings.get(cell_key(text), True if over and not text else None)
        for text, over in zip(texts, exceeded, strict=True)
    ]
    if None in said and not any(cell_key(text) in meanings for text in texts) and len(distinct(texts)) <= 2:
        _ask_about_flag(chosen, column, cycles)
        return exceeded
    for index, (text, runout) in enumerate(zip(texts, said, strict=True)):
        if runout is None:
            problem = f"{quoted(text)} is not an outcome" if text else "The cell is empty"
            mend = f"Add {chosen.option('failure', text)} or {chosen.option('runout', text)} to say what it means"
            faults.append(chosen.rows.fault(index, column, problem, mend))
        elif exceeded[index] and not runout:
            problem = "This is a failure, but its cycles are written as exceeded"
            faults.append(chosen.rows.fault(index, column, problem, "Correct one of the two"))
    runouts = np.array(list(map(bool, said)), dtype=bool)
    chosen.warnings += _warnings_on_marks(column, texts, marks, runouts, cycles)
    return runouts


def _warnings_on_marks(
    column: Column, texts: list[str], marks: RunoutMarks, runouts: Flags, cycles: Floats
) -> Iterator[str]:
    present, heading = set(map(cell_key, texts)), quoted(column.heading)
    absent = [value for value in (*marks.runout, *marks.failure) if cell_key(value) not in present]
    yield from (f"No test has {quoted(value)} in the column {heading}." for value in absent)
    if not marks.failure and any(not text and not runout for text, runout in zip(texts, runouts, strict=True)):
        yield f"The tests with nothing in the column {heading} were taken as failures."
    if 0 < runouts.sum() < len(runouts) and np.median(cycles[runouts]) < np.median(cycles[~runouts]):
        yield f"The run-outs are shorter than the failures: check that {heading} is read the right way round."
    if marks.cycles and (late := ((cycles >= marks.cycles) & ~runouts).sum()):
        reached = f"the tests that reached {marks.cycles:.12g} cycles"
        yield f"{heading} marks {late} of {reached} as failures, and they were fitted as failures."


def _ask_about_flag(chosen: ChosenRows, column: Column, cycles: Floats) -> None:
    texts = chosen.rows.texts(column)
    values, longest = distinct(texts), texts[int(np.argmax(np.nan_to_num(cycles)))]
    problem = f"Whether {' or '.join(map(quoted, values))} marks a run-out is not guessed"
    option = chosen.option("runout" if len(values) > 1 else "failure", longest)
    chosen.ask(column, problem, option, f"The longest test has {quoted(longest)}")


def _question_all_failed(chosen: ChosenRows, cycles: Floats) -> None:
    """Ask about a table with no outcomes, unless nothing in it hints at run-outs."""
    longest = np.nan_to_num(cycles).max()
    all_failed = chosen.named.options(set={"outcome": "failure"})
    stopped = chosen.option("runout-cycles", f"{longest:.12g}")
    rest = [column for column in chosen.filled(chosen.named.rest) if len(distinct(chosen.rows.texts(column))) > 1]
    flags = [column for column in rest if len(distinct(chosen.rows.texts(column))) == 2]
    if flags:
        mend = f"If every specimen broke, add {all_failed} instead"
        chosen.ask(None, "There is no column outcome", chosen.named.options(map={"outcome": flags[0]}), mend)
        _ask_about_flag(chosen, chosen.use(flags[0]), cycles)
    elif (count := (cycles == longest).sum()) > 1:
        problem = f"There is no column outcome, and {count} tests end at just {longest:.12g} cycles, as run-outs do"
        chosen.ask(None, problem, stopped, f"If they broke, add {all_failed} instead")
    elif rest:  # any of them might mark run-outs in a way of its own
        mend = f"If the longest test ran out, add {stopped} instead"
        chosen.ask(None, "There is no column outcome", all_failed, mend)
    else:
        chosen.warnings.append("The table has no outcome column, so every test was taken as a failure.")
