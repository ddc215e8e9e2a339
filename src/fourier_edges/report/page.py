"""Join the sections into one page that needs no other file."""

import json
from base64 import b64encode
from collections.abc import Mapping, Sequence
from pathlib import Path
from zipfile import ZipFile

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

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
    page = Path(output)
    for name, content in files.items():  # one by one, since the folders may hold a user's files
        with atomic(page.parent / name) as scratch:
            scratch.write_bytes(content)
    loader = PackageLoader("fourier_edges", "report")
    template = Environment(loader=loader, autoescape=True, undefined=StrictUndefined).get_template(
        "page.html"
    )
    html = template.render(
        blocks=blocks,
        skipped=skipped,
        scripts=[get_plotlyjs(), Path(__file__).with_suffix(".js").read_text(encoding="utf-8")],
        image=lambda name: b64encode(files[f"figures/{name}.png"]).decode(),
    )
    with atomic(output) as scratch:
        scratch.write_text(html, encoding="utf-8")
