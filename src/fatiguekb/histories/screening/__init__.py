"""Looks through a measured signal for spikes, clipping, flat stretches and drift. It changes no sample."""

from fatiguekb.histories.screening.oddities import Oddity, signal_checks
from fatiguekb.histories.screening.screen import PIECE_SAMPLES, Screen, in_pieces

__all__ = ["PIECE_SAMPLES", "Oddity", "Screen", "in_pieces", "signal_checks"]
