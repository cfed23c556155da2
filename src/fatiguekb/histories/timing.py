"""What is known of a history's times."""

from dataclasses import dataclass

from fatiguekb.units import convert, format_number

_LONGER_UNITS = ("days", "h", "min")


@dataclass(frozen=True)
class Timing:
    """A history's times. `span` is in seconds, from the first in `column` to the last; `sample_rate` is in Hz."""

    about: str  # all this in a sentence
    column: str | None = None
    checked: bool = False
    span: float | None = None
    sample_rate: float | None = None

    def at_rate(self, rate: float, whose: str) -> "Timing":
        """These times, which give no duration, with the sample rate that the file or the case states."""
        about = f"{self.about} The {whose} gives a sample rate of {format_number(rate, 6)} Hz."
        return Timing(about, self.column, self.checked, None, rate)


NO_TIMES = Timing("There are no times, so gaps are not checked.")


def duration_words(seconds: float) -> str:
    """A duration in words, such as `7201 s (2 h)`."""
    longer = (
        f" ({format_number(size, 3)} {unit})" for unit in _LONGER_UNITS if (size := convert(seconds, "s", unit)) >= 2
    )
    return f"{format_number(seconds, 7)} s{next(longer, '')}"
