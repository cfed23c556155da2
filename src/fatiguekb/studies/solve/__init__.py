"""Varying one input of a case until a result reaches a target."""
