"""Join the sections into one page that needs no other file."""

import json
from base64 import b64encode
from collections.abc import Mapping, Sequence
from pathlib import Path
from zipfile import ZipFile

from jinja2 import Environment, PackageLoader, StrictUndefined

from fourier_edges.core.storage import atomic


def build_page(
    output: str, labels: Mapping[str, str], sections: Sequence[str], skipped: Sequence[str]
) -> None:
    """Write the page, and beside it the folders `figures` and `tables`."""
    blocks, files = [], dict[str, bytes]()
    for path in sections:
        with ZipFile(path) as archive:
            files |= {name: archive.read(name) for name in archive.namelist()}
        blocks += json.loads(files.pop("blocks.json"))
    for folder in "figures", "tables":
        with atomic(Path(output).with_name(folder)) as scratch:
            scratch.mkdir()
            for name, content in files.items():
                if name.startswith(folder):
                    (scratch / Path(name).name).write_bytes(content)
    loader = PackageLoader("fourier_edges", "report")
    template = Environment(loader=loader, autoescape=True, undefined=StrictUndefined).get_template(
        "page.html"
    )
    html = template.render(
        blocks=blocks,
        skipped=skipped,
        image=lambda name: b64encode(files[f"figures/{name}.png"]).decode(),
    )
    with atomic(output) as scratch:
        scratch.write_text(html, encoding="utf-8")
