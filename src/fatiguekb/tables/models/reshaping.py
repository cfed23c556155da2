"""A model's table in another shape, still read a piece at a time: some of its steps, its faces, two steps abreast."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
import polars as pl

from fatiguekb.tables.column import Column
from fatiguekb.tables.models.model_columns import Stress
from fatiguekb.tables.table import Block, Table, numbered

_ROW, _TURN = "row", "turn"


def texts_of(cells: pl.Series) -> pl.Series:
    """Labels as text, with a whole number the same whether it was stored as 7, 7.0 or `7.`."""
    if cells.dtype.is_integer():
        return cells.cast(pl.String)
    return cells.cast(pl.String).str.strip_chars().str.replace_all(r"\s+", " ").str.replace(r"^([0-9]+)\.0*$", "${1}")


def distinct_rows(table: Table, columns: Sequence[Column]) -> list[tuple[str, ...]]:
    """What these columns hold, in order of appearance. It takes a pass through the table."""
    numbers = [str(column.number) for column in columns]
    found: dict[tuple[str, ...], None] = {}
    for _, frame in table.blocks([column.number for column in columns]):
        distinct = frame.select(numbers).unique(maintain_order=True)
        found |= dict.fromkeys(pl.DataFrame([texts_of(cells).fill_null("") for cells in distinct]).iter_rows())
    return list(found)


def rows_where(table: Table, columns: Sequence[Column], texts: Sequence[str]) -> Table:
    def blocks(needed: Sequence[int]) -> Iterator[Block]:
        for numbers, frame in table.blocks(list(dict.fromkeys([*needed, *(one.number for one in columns)]))):
            tests = (
                texts_of(frame[str(one.number)]).fill_null("") == text for one, text in zip(columns, texts, strict=True)
            )
            is_kept = reduce(pl.Series.__and__, tests)
            yield numbers[is_kept.to_numpy()], frame.filter(is_kept)

    return with_blocks(table, blocks)


def with_blocks(table: Table, blocks: Callable[[Sequence[int]], Iterator[Block]]) -> Table:
    return replace(table, blocks=blocks, row_count=None)


def faces_of(stresses: dict[Column, Stress]) -> dict[str, dict[str, Column]]:
    """The stress columns of each shell face. A heading that merely comes again is taken for another face."""
    faces: dict[str, dict[str, Column]] = {}
    for column, (key, face) in stresses.items():
        turn = sum(own[key].heading == column.heading for own in faces.values() if key in own)
        own = faces.setdefault(f"{face} value {turn + 1}".strip() if turn else face, {})
        if key in own:
            return {}
        own[key] = column
    return faces


def face_by_face(table: Table, faces: dict[str, dict[str, Column]]) -> Table:
    """A row for each face, under the headings of the first. Rows are counted anew, since a line now holds several."""
    keys = {column.number: key for own in faces.values() for key, column in own.items()}
    firsts = {key: own[key] for own in reversed(faces.values()) for key in own}
    kept = [one for one in table.columns if one.number not in keys or firsts[keys[one.number]].number == one.number]

    def blocks(needed: Sequence[int]) -> Iterator[Block]:
        done = 0
        for _, frame in table.blocks([column.number for column in table.columns]):
            frames = []
            for face, own in faces.items():
                sources = [own.get(keys[one.number]) if one.number in keys else one for one in kept]
                cells = [
                    *(pl.col(str(one.number)) if one else pl.lit(None) for one in sources),
                    pl.lit(face or "value 1"),
                ]
                frames.append(frame.select(one.alias(str(at)) for at, one in enumerate(cells, 1)))
            order = np.arange(frame.height * len(faces)).reshape(len(faces), -1).T.ravel()
            yield numbered(done + 1, pl.concat(frames, how="vertical_relaxed")[order])
            done += len(order)

    names = {one.number: _without_face(firsts[keys[one.number]], faces) for one in kept if one.number in keys}
    return _with_columns(table, [*(names.get(one.number, one) for one in kept), Column("Face", "Face", None)], blocks)


def abreast(first: Table, second: Table, stresses: Sequence[Column], labels: Sequence[Column]) -> Table:
    """The first table with these columns of the second. A place that one of them lacks has empty cells for it."""
    every, keys = [one.number for one in first.columns], [str(one.number) for one in labels]
    added = {str(one.number): str(len(every) + at) for at, one in enumerate(stresses, 1)}

    def frames(table: Table) -> Iterator[pl.DataFrame]:
        for numbers, frame in table.blocks(every):
            if frame.height:
                yield frame.select(map(str, every)).with_columns(pl.Series(_ROW, numbers))

    def blocks(needed: Sequence[int]) -> Iterator[Block]:
        lefts, rights = frames(first), frames(second)
        left, right = next(lefts, None), next(rights, None)
        empty, last = pl.DataFrame() if left is None else left.clear(), 0
        while left is not None and right is not None:
            size = min(left.height, right.height)
            if keys and not left.head(size).select(keys).equals(right.head(size).select(keys)):
                break
            frame = left.head(size).hstack(right.head(size).select(list(added)).rename(added))
            yield frame[_ROW].to_numpy(), frame
            last = frame[_ROW][-1]
            left = left.slice(size) if size < left.height else next(lefts, None)
            right = right.slice(size) if size < right.height else next(rights, None)
        if left is not None or right is not None:  # the steps list other places, or in another order
            ends = [pl.concat([empty if one is None else one, *rest]) for one, rest in ((left, lefts), (right, rights))]
            yield _matched(ends[0], ends[1], keys, added, last)

    again = (replace(one, heading=f"{one.name}, other end" + f" [{one.unit}]" * bool(one.unit)) for one in stresses)
    return _with_columns(
        first, [*first.columns, *(replace(one, name=f"{one.name}, other end") for one in again)], blocks
    )


def _matched(left: pl.DataFrame, right: pl.DataFrame, keys: list[str], added: dict[str, str], last: int) -> Block:
    """Rows matched by their labels, and where those come again, by their turn."""
    turn = (pl.int_range(pl.len()).over(keys) if keys else pl.int_range(pl.len())).alias(_TURN)
    right = right.with_columns(turn).select(*keys, _TURN, *(pl.col(old).alias(new) for old, new in added.items()))
    frame = left.with_columns(turn).join(
        right, [*keys, _TURN], how="full", coalesce=True, nulls_equal=True, maintain_order="left_right"
    )
    end = left[_ROW][-1] if left.height else last
    numbers = frame.select(pl.col(_ROW).fill_null(end + pl.col(_ROW).is_null().cum_sum().cast(pl.Int64))).to_series()
    return numbers.to_numpy(), frame


def _without_face(column: Column, faces: dict[str, dict[str, Column]]) -> Column:
    face = next((face for face in faces if face and face in column.name), "")
    name = column.name.replace(face, "").strip(" _-.,@").removesuffix("()").strip() if face else column.name
    return replace(column, name=name, heading=name + f" [{column.unit}]" * bool(column.unit)) if face else column


def _with_columns(table: Table, columns: list[Column], blocks: Callable[[Sequence[int]], Iterator[Block]]) -> Table:
    """A table of these columns, each of which still bears the number of the one that it comes from."""
    sample = table.sample
    if sample is not None:
        sample = sample.select(pl.col(str(one.number or 1)).alias(str(at)) for at, one in enumerate(columns, 1))
    renumbered = [replace(column, number=number) for number, column in enumerate(columns, 1)]
    return replace(table, columns=renumbered, blocks=blocks, row_count=None, sample=sample)
