"""What the first sheet says of how the method's estimate has fared against tests."""

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.reports.provenance import References
from fatiguekb.reports.report import Text
from fatiguekb.reports.section_blocks import Figure


def track_record_note(calculation: Calculation, references: References) -> tuple[Text, Figure | None]:
    """The sentence, and the picture of the case's margin where there is a record."""
    return "This method holds no record of how its results compare with tests.", None
