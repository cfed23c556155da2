"""What a pack for whole shafts says about handing its sections to a method."""

from pydantic import Field

from fatiguekb.rules.pack_format import Strict


class StandIn(Strict):
    """A result of the method that is given in place of another, where the load `table` needs one that no rule gives."""

    table: str = Field(description="The load that needs the result")
    by: str = Field(description="The result that stands in")
    by_table: str = Field(description="The load that this belongs to")
    reason: str = Field(description="Printed with it")


class ShaftTerms(Strict):
    """The names here are those of the methods, not of the pack. A method that lacks one passes it over."""

    cut_kinds: tuple[str, ...] = Field(
        default=(), description="Notches whose nominal stress is on the diameter at their root"
    )
    uncut_kinds: tuple[str, ...] = Field(default=(), description="Notches whose nominal stress is on the full diameter")
    hub_kinds: tuple[str, ...] = Field(default=(), description="Notches through which a hub passes its torque")
    largest_diameter_keys: tuple[str, ...] = Field(
        default=(), description="Keys that get the shaft's largest diameter, unless the case states them"
    )
    peak_modes: tuple[str, ...] = Field(
        default=(), description="The modes of failure that are checked at the peak load"
    )
    not_at_peak: tuple[str, ...] = Field(default=(), description="Keys that are left out of that check")
    stand_in: dict[str, StandIn] = Field(default_factory=dict, description="By the result that is lacking")
