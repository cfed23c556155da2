"""The operating points of a shaft: their loads, their speeds, and how many turns each lasts."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from fatiguekb.cases.case import Input
from fatiguekb.errors import Fault, InputError, gathered
from fatiguekb.names import fold, suggestion
from fatiguekb.shafts import SHAFT
from fatiguekb.shafts.items import DUTY, POWER, SPEED, TORQUE, Item, is_balance, read_into
from fatiguekb.shafts.shaft_case import Shaft
from fatiguekb.units import convert, format_number

_SHARE, _HOURS = "share", "hours"
# Three shares typed as 33.3 % are meant to be the whole.
_SHARE_ROUNDING = 0.005


@dataclass(frozen=True, eq=False)
class OperatingPoint:
    """With no duty cycle there is just one, which has no name."""

    key: str = SHAFT
    name: str = ""
    factor: float = 1.0
    speed: float = 0.0  # Hz; 0 if it is not known
    share: float = 0.0  # of the running time
    hours: float = 0.0
    drives: dict[Item, dict[str, Input]] = field(default_factory=dict)  # the torques or powers that it sets itself
    balancing: Item | None = None

    @property
    def during(self) -> str:
        return f" at {self.name}" if self.name else ""

    @property
    def turns(self) -> float:
        """Its turns, or with shares a number in proportion to them."""
        return (convert(self.hours, "h", "s") or self.share) * (self.speed or 1.0)


def mean_speed(points: list[OperatingPoint]) -> float:
    """The speed at which the running time makes as many turns as the duty cycle does."""
    times = [point.hours or point.share or 1.0 for point in points]
    return sum(time * point.speed for time, point in zip(times, points, strict=True)) / sum(times)


def operating_points(shaft: Shaft) -> list[OperatingPoint]:
    balancing = [item for item in shaft.attachments if item.balances]
    if len(balancing) > 1:
        problem = f'{balancing[0].name} says "balance" too'
        raise InputError(balancing[1].fault(TORQUE, problem, "State the torque of all but one"))
    usual = OperatingPoint(speed=shaft.speed.value if shaft.speed else 0.0, balancing=next(iter(balancing), None))
    if not shaft.items[DUTY]:
        return [usual]
    points = gathered(lambda item: [_point(shaft, item, usual)], shaft.items[DUTY])
    if faults := list(_length_faults(shaft, points)):
        raise InputError(faults)
    return points


def _point(shaft: Shaft, item: Item, usual: OperatingPoint) -> OperatingPoint:
    speed, named = item.size(SPEED) or usual.speed, {fold(one.name): one for one in shaft.attachments}
    drives: dict[Item, dict[str, Input]] = {}
    balancing, faults = [], []
    for key in (TORQUE, POWER):
        stated = item.extras.get(key)
        for name, raw in stated.items() if isinstance(stated, dict) else ():
            driven, where = named.get(fold(name)), f"{key}.{name}"
            if driven is None:
                mend = suggestion(name, [one.name for one in named.values()])
                faults.append(item.fault(where, "No gear, pulley or load has this name", mend))
            elif driven in drives or driven in balancing:
                faults.append(item.fault(where, f"The torque of {driven.name} is set twice", "Keep one of the two"))
            elif key == TORQUE and is_balance(raw):
                balancing.append(driven)
            elif key == POWER and not speed:
                faults.append(item.fault(where, "A power gives no torque without a speed", "Add the point's speed"))
            else:
                case = replace(driven.case, inputs={}, faults=faults, unreadable=set())
                read_into(case, driven.names(key), f"{item.key}.{where}", raw)
                drives[driven] = case.inputs
    balancing += [one for one in (usual.balancing,) if one and one not in drives and one not in balancing]
    if len(balancing) > 1:
        problem = f'Both {balancing[0].name} and {balancing[1].name} say "balance"'
        faults.append(item.fault(TORQUE, problem, "State the torque of all but one"))
    if faults:
        raise InputError(faults)
    sizes = item.size("factor"), speed, item.size(_SHARE), item.size(_HOURS)
    return OperatingPoint(item.key, item.name, *sizes, drives, next(iter(balancing), None))


def _length_faults(shaft: Shaft, points: list[OperatingPoint]) -> Iterator[Fault]:
    by_hours, has_speeds = any(point.hours for point in points), any(point.speed for point in points)
    for item, point in zip(shaft.items[DUTY], points, strict=True):
        if not (point.hours if by_hours else point.share):
            mend = "Give every point its hours, or every point its share"
            yield item.fault(_HOURS if by_hours else _SHARE, "This key is missing", mend)
        elif not point.speed and (by_hours or has_speeds):
            yield item.fault(SPEED, "Its turns cannot be counted without a speed", "Add it here or under [service]")
    total = sum(point.share for point in points)
    if all(point.share for point in points) and abs(total - 1) > _SHARE_ROUNDING:
        problem = f"The shares add up to {format_number(100 * total)} %, not 100 %"
        yield shaft.fault(f"{SHAFT}.{DUTY}", problem, 'Write each like "20 %", as a share of the running time')
