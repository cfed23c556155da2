"""The pictures and the table of hot spots of a whole model."""

from fatiguekb.fields.field_summary import FieldSummary
from fatiguekb.reports.section_blocks import Block


def field_blocks(summary: FieldSummary) -> list[Block]:
    return []
