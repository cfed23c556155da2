"""What a cycle is to a method, so that blocks and histories can go through its rules."""

from fatiguekb.rules.pack_format import Strict


class Cycle(Strict):
    pass
