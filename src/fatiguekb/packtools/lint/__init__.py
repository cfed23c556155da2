"""Finding the faults of a rule pack before a case meets them."""

from fatiguekb.packtools.lint.checker import Review, review_packs
from fatiguekb.packtools.lint.flaws import Flaw

__all__ = ["Flaw", "Review", "review_packs"]
