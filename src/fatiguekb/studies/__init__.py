"""Calculating one case many times: solve, sweep, sensitivity, scatter, compare and batch."""
