"""Plain mechanics on numpy and scipy, which knows no fatigue method."""
