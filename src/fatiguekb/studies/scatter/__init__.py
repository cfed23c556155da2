"""A seeded Monte Carlo run over the inputs that carry a distribution or a tolerance."""
