"""What a method's diagrams show."""

from fatiguekb.rules.schema import Strict


class Diagrams(Strict):
    pass
