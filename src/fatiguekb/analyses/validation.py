"""The first home of `fatiguekb.agreements` and `fatiguekb.Agreement`."""

from fatiguekb.packtools.known_answers import Agreement, agreements

__all__ = ["Agreement", "agreements"]
