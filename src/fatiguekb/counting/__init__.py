"""Rainflow counting to ASTM E1049: exact, in float64, with no binning."""

from fatiguekb.counting.counter import RainflowCounter, rainflow
from fatiguekb.counting.cycles import Cycles, EquivalentRange

__all__ = ["Cycles", "EquivalentRange", "RainflowCounter", "rainflow"]
