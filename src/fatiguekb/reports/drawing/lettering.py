"""The house font and the width of a text in it."""

import struct
from bisect import bisect_left
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

FONT = "DejaVu Sans"
# For a browser without it. Verdana is as wide, and is on Windows and macOS.
FAMILIES = f"'{FONT}', Verdana, sans-serif"
ASCENT, DESCENT = 0.76, 0.24  # of the font's size


def font_file() -> Path:
    """It comes with matplotlib, so every machine has the same. Finding it does not load matplotlib."""
    package = find_spec("matplotlib")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("No module named 'matplotlib'")
    return Path(package.origin).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"


def width_of(text: str, size: float) -> float:
    """The width of its longest line, in the unit of `size`."""
    return size * max(sum(map(_advance, line)) for line in text.split("\n"))


def wrapped(text: str, size: float, room: float) -> list[str]:
    """Its lines, broken further between words where they are wider than `room`."""

    def pieces(line: str) -> Iterator[str]:
        piece, *words = line.split(" ")
        for word in words:
            if width_of(f"{piece} {word}", size) > room:
                yield piece
                piece = word
            else:
                piece += f" {word}"
        yield piece

    return [piece for line in text.split("\n") for piece in pieces(line)]


@lru_cache(maxsize=4096)
def _advance(letter: str) -> float:
    """A letter's width in ems. One that the font lacks is taken as square, as Chinese letters are."""
    runs, advances = _metrics()
    last, first, glyph = runs[min(bisect_left(runs, (ord(letter),)), len(runs) - 1)]
    return advances[min(glyph + ord(letter) - first, len(advances) - 1)] if first <= ord(letter) <= last else 1.0


@cache
def _metrics() -> tuple[list[tuple[int, int, int]], list[float]]:
    """Runs of letters, as last, first and the first's glyph; and each glyph's width. fontTools is slow to load."""
    font = font_file().read_bytes()

    def numbers(form: str, at: int) -> tuple[int, ...]:
        return struct.unpack_from(f">{form}", font, at)

    table = {font[at : at + 4]: numbers("I", at + 8)[0] for at in range(12, 12 + 16 * numbers("H", 4)[0], 16)}
    (em,), (count,), cmap = numbers("H", table[b"head"] + 18), numbers("H", table[b"hhea"] + 34), table[b"cmap"]
    maps = (cmap + numbers("I", cmap + 8 + 8 * index)[0] for index in range(numbers("H", cmap + 2)[0]))
    whole = next(at for at in maps if numbers("H", at) == (12,))  # the format that covers all of Unicode
    flat = numbers(f"{3 * numbers('I', whole + 12)[0]}I", whole + 16)
    runs = list(zip(flat[1::3], flat[::3], flat[2::3], strict=True))
    return runs, [advance / em for advance in numbers(f"{2 * count}H", table[b"hmtx"])[::2]]
