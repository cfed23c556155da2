"""Rainflow counting to ASTM E1049: exact, in float64, with no binning."""

from fatiguekb.analyses.counting.counter import RainflowCounter, rainflow
from fatiguekb.analyses.counting.cycles import Cycles
from fatiguekb.analyses.counting.equivalent import EquivalentRange

__all__ = ["Cycles", "EquivalentRange", "RainflowCounter", "rainflow"]
