"""Fitting an S-N line to test results."""
