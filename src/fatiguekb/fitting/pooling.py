"""Whether the tests of a table belong on one line: one material, at one temperature, with one notch."""

from fatiguekb.errors import BadValueError
from fatiguekb.materials.chosen_rows import ChosenRows, cell_key, distinct, some_of
from fatiguekb.materials.heading_words import listed, mentions, squeezed
from fatiguekb.materials.method_data import method_data
from fatiguekb.materials.typed_cells import holds_numbers
from fatiguekb.tables.headings import Column
from fatiguekb.units import dimension, read_value
from fatiguekb.units.typography import quoted


def _condition(column: Column) -> str | None:
    """The kind of test condition that a column's heading or unit names."""
    try:
        if column.unit and dimension(column.unit) == dimension("degC"):
            return "temperature"
    except BadValueError:
        pass
    kinds = ("notch", "temperature", "material")
    return next((kind for kind in kinds if mentions(column.name, listed("conditions", kind))), None)


def check_conditions(chosen: ChosenRows) -> None:
    """Ask about each condition in which the tests differ, and warn of one that a case would not expect."""
    for column in chosen.filled([*chosen.named.rest, *chosen.named.kept]):
        if not (kind := _condition(column)):
            continue
        values, heading = distinct(chosen.rows.texts(column)), quoted(column.heading)
        chosen.use(column)
        if len(values) == 1:
            if kind != "material" and not _is_ordinary(kind, values[0], column.unit):
                chosen.warnings.append(
                    f"Every test has {quoted(values[0])} under {heading}, but a case takes the line as that of "
                    "smooth specimens at room temperature."
                )
        elif column in chosen.named.kept:
            chosen.warnings.append(f"As asked, tests that differ in {heading} were pooled: {some_of(values)}.")
        else:
            one = chosen.option("where", f"{column.name}={next(filter(None, values))}")
            mend = f"Fit one kind at a time, or add {chosen.named.options(keep=[column])} to pool them"
            chosen.ask(column, f"The tests are of several kinds: {some_of(values)}", one, mend)


def _is_ordinary(kind: str, text: str, unit: str | None) -> bool:
    if {squeezed(text), cell_key(text)} & set(listed("conditions", "ordinary")):
        return True
    low, high = method_data("headings")["conditions"]["room_temperature"]
    try:
        stated = f"{text} {unit or 'degC'}" if text[-1].isdigit() else text
        return kind == "temperature" and bool(low <= read_value(stated, "degC") <= high)
    except BadValueError:
        return False


def warn_of_groups(chosen: ChosenRows) -> None:
    """Warn of any other column that sorts the tests into a few groups, unless it only numbers the stress levels."""
    read = [chosen.rows.texts(column) for column in chosen.used.values()]
    for column in chosen.filled(chosen.named.rest):
        texts = chosen.rows.texts(column)
        values = distinct(filter(None, texts))
        is_numeric = holds_numbers(chosen.rows, column)
        follows = is_numeric and any(
            len(set(zip(other, texts, strict=True))) == len(set(other)) == len(set(texts)) for other in read
        )
        # A measured value, such as a diameter, repeats now and then without making groups.
        if 1 < len(values) <= sum(map(bool, texts)) / (3 if is_numeric else 2) and not follows:
            chosen.warnings.append(
                f"Tests that differ in {quoted(column.heading)} were pooled: {some_of(values)}. If that matters, "
                f"{chosen.option('where', f'{column.name}={values[0]}')} fits one kind."
            )
