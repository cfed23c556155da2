"""What every request of the workbench shares: the folder, the workspace, and the results of the latest edits."""

import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path

from pydantic import BaseModel, JsonValue

import fatiguekb
from fatiguekb.api.result import Result
from fatiguekb.app.folder import Folder
from fatiguekb.cases.case import Document
from fatiguekb.workspace import Workspace

_MOST_KEPT = 4


class Edit(BaseModel):
    """A case as the page now has it. The requests that follow one edit share its `revision`."""

    file: str
    data: dict[str, JsonValue]
    revision: str = ""


class Bench:
    def __init__(self, folder: Path, workspace: Workspace) -> None:
        self.folder, self.workspace = Folder(folder), workspace
        self._lock = threading.Lock()
        self._results: dict[str, tuple[threading.Lock, Callable[[], Result]]] = {}

    def document(self, edit: Edit) -> Document:
        return self.folder.document(edit.file, edit.data)

    def result(self, edit: Edit) -> Result:
        """The edit's result. It is calculated once, however many panels ask."""

        def run() -> Result:
            return fatiguekb.run(self.document(edit), workspace=self.workspace)

        if not edit.revision:
            return run()
        with self._lock:
            turn, result = self._results.setdefault(edit.revision, (threading.Lock(), cache(run)))
            for old in list(self._results)[:-_MOST_KEPT]:
                del self._results[old]
        with turn:
            return result()
