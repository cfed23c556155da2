"""A whole shaft: its statics and stiffness, and each of its sections as an ordinary case of the chosen method."""

SHAFT = "shaft"
PACK = "fatiguekb-shaft"
