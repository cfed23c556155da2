"""Looks through a measured signal for spikes, clipping, flat stretches and drift. It changes no sample."""
