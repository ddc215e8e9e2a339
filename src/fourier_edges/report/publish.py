"""Write a page, and remove the figures and tables that only its earlier version had."""

import json
import zlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from zipfile import ZipFile

from fourier_edges.core.storage import write_atomically
from fourier_edges.report.page import build_page

FOLDERS = ("figures", "tables")  # beside the page


def publish_page(
    output: str, labels: Mapping[str, str], sections: Sequence[str], skipped: Sequence[str]
) -> None:
    """A hidden list beside the page holds the checksum of each file that was written with it.

    So a user's own file stays, and so does one that a user has edited.
    """
    page = Path(output)
    listing = page.with_name(f".{page.name}.files.json")
    earlier: dict[str, int] = {}
    with suppress(OSError, ValueError):
        earlier = dict(json.loads(listing.read_text(encoding="utf-8")))
    build_page(output, labels, sections, skipped)

    written: dict[str, int] = {}
    for path in sections:
        with ZipFile(path) as archive:
            written |= {member.filename: member.CRC for member in archive.infolist()}
    for file in (file for folder in FOLDERS for file in page.parent.glob(f"{folder}/*")):
        name = file.relative_to(page.parent).as_posix()
        outdated = name in earlier and name not in written
        if outdated and zlib.crc32(file.read_bytes()) == earlier[name]:
            file.unlink()
    with write_atomically(listing) as scratch:
        scratch.write_text(json.dumps(written), encoding="utf-8")
