"""The last lines of a run's console."""

import json
from collections.abc import Sequence
from pathlib import Path
from zipfile import ZipFile


def state_outcome(sections: Sequence[str], page: str) -> str:
    """The findings on the report's first view, and where the report is."""
    findings = []
    for path in filter(Path.is_file, map(Path, sections)):
        with ZipFile(path) as archive:
            blocks = json.loads(archive.read("blocks.json"))
        findings += [b["text"] for b in blocks if (b["kind"], b["place"]) == ("finding", "top")]
    return "\n".join(["", *findings, f"The report is {Path(page).resolve()}", ""])
