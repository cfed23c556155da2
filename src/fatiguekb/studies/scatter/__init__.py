"""A seeded Monte Carlo run over the inputs that carry a distribution or a tolerance."""

from fatiguekb.studies.scatter.monte_carlo import add_scatter

__all__ = ["add_scatter"]
