"""Which inputs and empirical factors move a case's answers most."""

from fatiguekb.studies.sensitivity.ranking import add_sensitivity

__all__ = ["add_sensitivity"]
