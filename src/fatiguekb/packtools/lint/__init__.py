"""Finding the faults of a rule pack before a case meets them."""
