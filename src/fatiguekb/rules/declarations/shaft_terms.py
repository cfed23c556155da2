"""What a pack for whole shafts says about handing its sections to a method."""

from pydantic import Field

from fatiguekb.rules.pack_format import Strict


class StandIn(Strict):
    """A result of the method that is given in place of another, where the load `table` needs one that no rule gives."""

    table: str
    by: str
    by_table: str
    reason: str


class ShaftTerms(Strict):
    """The names here are those of the methods, not of the pack. A method that lacks one passes it over."""

    cut_kinds: tuple[str, ...] = ()
    uncut_kinds: tuple[str, ...] = ()
    hub_kinds: tuple[str, ...] = ()
    largest_diameter_keys: tuple[str, ...] = ()
    peak_modes: tuple[str, ...] = ()
    not_at_peak: tuple[str, ...] = ()
    stand_in: dict[str, StandIn] = Field(default_factory=dict)
