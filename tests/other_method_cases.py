"""Cases for the two made-up methods, and the words that their reports must not borrow."""

import re
from pathlib import Path

from fatiguekb import Workspace

PACKS = Path(__file__).parent / "other_methods"
WORKSPACE = Workspace([PACKS])
JOINT = {
    "method": "joint-damage",
    "joint": {"class": "80 MPa"},
    "load": {"axial": {"range": "100 MPa"}},
    "analysis": {"cycles": 2e6},
}
RESERVES = {
    "method": "two-reserves",
    "part": {"cracks_at": "200 MPa", "sets_at": "500 MPa"},
    "load": {"bending": {"amplitude": "100 MPa", "mean": "125 MPa"}},
}
_TEXTBOOK = re.compile(
    r"goodman|shigley|norton|manson|endurance|safety ?factor|fatigue ?factor|yield|ultimate|notch(?!eck)|criterion"
    r"|reliability|reversed ?stress|stress-life ?fatigue|design ?life",
    re.IGNORECASE,
)


def borrowed_words(text):
    return sorted({found.lower() for found in _TEXTBOOK.findall(text)})
