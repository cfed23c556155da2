"""Looking into a file from Python."""

from fatiguekb.api.run import workspace_for
from fatiguekb.files.text import FilePath
from fatiguekb.histories.inspection import Inspection, inspect_file
from fatiguekb.workspace import Workspace


def inspect(
    file: FilePath,
    *,
    column: str | int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    workspace: Workspace | None = None,
) -> Inspection:
    """What a table or a logger's file holds, as a calculation would read it. `to_dict()` is the command's JSON.

    Gaps and bad cells are listed in the result. Only a file that cannot be opened as a table raises InputError.
    """
    return inspect_file(file, column, sheet, encoding, workspace_for(workspace=workspace).readers)
