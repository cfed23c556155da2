"""What a method's diagrams show."""

from fatiguekb.rules.pack_format import Strict


class Diagrams(Strict):
    pass
