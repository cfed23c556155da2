"""What a run of a whole shaft returns."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from fatiguekb.api.result import Result
from fatiguekb.errors import Fault, InputError, refusing_bad_paths
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.files.output import check_ending, guard_outputs, write_all
from fatiguekb.files.text import FilePath
from fatiguekb.names import suggestion
from fatiguekb.shafts.recognising import is_whole_shaft

if TYPE_CHECKING:
    from fatiguekb.shafts.section_cases import CheckedSection
    from fatiguekb.shafts.shaft_data import Curves, Drawing, Force, Limit, SafetyCurves, Station
    from fatiguekb.shafts.whole_shaft import ShaftCalculation

_EXPORTED = (
    "# One section of a shaft, with the loads that the shaft's statics gave. It does not follow later changes.\n"
)


class SectionResult(Result):
    """One section of a shaft: an ordinary result. `feature` is `step`, `notch` or `plain`; `key` is its item's."""

    def __init__(self, section: "CheckedSection", shaft: Calculation) -> None:
        super().__init__(section.calculation)
        self.name, self.at = section.name, section.at
        self.feature, self.key = section.place.feature, section.place.item.key
        self._inputs = shaft.input_paths

    def to_toml(self) -> str:
        """Its case, which runs alone and gives the same values."""
        import tomli_w

        return _EXPORTED + tomli_w.dumps(self.calculation.case.document.data)

    @refusing_bad_paths()
    def export(self, file: FilePath, *, force: bool = False) -> Path:
        """Write its case to a .toml file. Only `force` replaces one."""
        path = Path(file)
        check_ending(path, "A case is a TOML file", ".toml")
        guard_outputs([path], self._inputs)
        if path.is_file() and not force:
            raise InputError(Fault(str(path), "", "This file exists", "Choose another name, or add --force"))
        write_all({path: self.to_toml().encode()})
        return path


class ShaftResult(Result):
    """A calculated shaft. `result["life"]` is the worst of all sections, and `result["A.slope"]` is of one point."""

    calculation: "ShaftCalculation"

    @cached_property
    def sections(self) -> list[SectionResult]:
        """From left to right."""
        return [SectionResult(one, self.calculation) for one in self.calculation.checked]

    @property
    def governing(self) -> SectionResult:
        return self.section(self.calculation.governing.name)

    def section(self, name: str) -> SectionResult:
        if (found := self.calculation.section_named(name)) is None:
            mend = suggestion(name, [one.name for one in self.sections], most_listed=100)
            raise InputError(Fault(self.calculation.case.file, name[:80], "The shaft has no such section", mend))
        return self.sections[self.calculation.checked.index(found)]

    @property
    def bearings(self) -> "list[Force]":
        """The reactions. With a duty cycle, these and `loads` and `curves` are of the point with the largest moment."""
        return self.calculation.bearings

    @property
    def loads(self) -> "list[Force]":
        return self.calculation.loads

    @property
    def stations(self) -> "list[Station]":
        return self.calculation.stiffness.stations

    @property
    def limits(self) -> "list[Limit]":
        return self.calculation.stiffness.limits

    @cached_property
    def drawing(self) -> "Drawing":
        from fatiguekb.shafts.along_the_shaft import drawing_of

        return drawing_of(self.calculation)

    @cached_property
    def curves(self) -> "Curves":
        from fatiguekb.shafts.along_the_shaft import curves_of

        return curves_of(self.calculation)

    @cached_property
    def safety_curves(self) -> "SafetyCurves":
        """This runs some eighty more cases, so it takes a few times as long as the shaft did."""
        from fatiguekb.shafts.along_the_shaft import safety_curves_of

        return safety_curves_of(self.calculation)


def result_of(calculation: Calculation) -> Result:
    return ShaftResult(calculation) if is_whole_shaft(calculation) else Result(calculation)
