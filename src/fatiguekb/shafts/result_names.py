"""The names under which a shaft's results are asked for: `life`, `critical_speed`, `Keyseat.life`, `A.slope`."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Generic, TypeVar

from fatiguekb.rules.declarations import Chapter
from fatiguekb.rules.method import Method
from fatiguekb.rules.pack_format import Quantity
from fatiguekb.shafts import SHAFT

Entry = TypeVar("Entry")

_LOWER_IS_SAFE = "shaft-demand"
AT_A_POINT = {
    name: Quantity(title=title, unit=unit, group=_LOWER_IS_SAFE)
    for name, title, unit in (
        ("at", "Position", "mm"),
        ("moment", "Bending moment", "N*m"),
        ("torque", "Torque", "N*m"),
        ("shear_force", "Shear force", "N"),
        ("axial_force", "Axial force", "N"),
        ("deflection", "Deflection", "mm"),
        ("slope", "Slope", "rad"),
        ("radial_force", "Radial force", "N"),
        *((f"force_{axis}", f"Force along {axis}", "N") for axis in "xyz"),
        *((f"deflection_{axis}", f"Deflection along {axis}", "mm") for axis in "yz"),
        *((f"slope_{plane}", f"Slope in the {plane} plane", "rad") for plane in ("xy", "xz")),
        *((f"moment_{plane}", f"Bending moment in the {plane} plane", "N*m") for plane in ("xy", "xz")),
    )
}


class Lookup(dict[str, Entry], Generic[Entry]):
    """A table that answers for more names than it lists."""

    def __init__(self, listed: Mapping[str, Entry], find: Callable[[str], Entry | None]) -> None:
        super().__init__(listed)
        self._find = find

    def __missing__(self, name: str) -> Entry:
        if (found := self._find(name)) is None:
            raise KeyError(name)
        return found

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or (isinstance(name, str) and self._find(name) is not None)

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401 - this is `get`


def whole_method(method: Method, pack: Method) -> Method:
    """The sections' method with the shaft's own answers, for what reads a result by its name. It is never run."""
    if (SHAFT, pack) not in method.cache:
        own, declared = pack.declarations.answer, method.declarations
        quantities = {name: pack.quantities[name].model_copy(update={"role": "result"}) for name in own}
        chapters = declared.chapter | {_LOWER_IS_SAFE: Chapter(title="Shaft", safe="lower")}
        stated = declared.model_copy(update={"answer": own | declared.answer, "chapter": chapters})
        known = Lookup(quantities | method.quantities, partial(_quantity, method, pack))
        method.cache[SHAFT, pack] = replace(method, quantities=known, stated=stated)
    whole: Method = method.cache[SHAFT, pack]
    return whole


def _quantity(method: Method, pack: Method, name: str) -> Quantity | None:
    """The quantity behind `POINT.result`, or behind an input's key such as `shaft.gear.2.pitch_diameter`."""
    point, _, last = name.rpartition(".")
    parts = name.split(".")
    if names := pack.keyed.get(".".join(part for part in parts if not part.isdecimal())):
        quantity = pack.quantities[names[0]]
        of = f" of {parts[1]} {parts[2]}" if len(parts) == 4 else ""
        return quantity.model_copy(update={"title": quantity.title + of, "role": "input"})
    if not point:
        return pack.quantities.get(name)
    if last in AT_A_POINT:
        quantity = AT_A_POINT[last]
    elif last in method.quantities:
        group = _LOWER_IS_SAFE if method.safe_way(last) == "lower" else ""
        quantity = method.quantities[last].model_copy(update={"group": group})
    elif last in pack.results:
        quantity = pack.quantities[last]
    else:
        return None
    return quantity.model_copy(update={"title": f"{quantity.title} at {point}"})
