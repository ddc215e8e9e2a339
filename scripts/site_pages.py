"""A MkDocs hook: the two README files become pages of the site, and links follow them."""

from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]
PAGES = {"index.md": "README.md", "configuration.md": "config/README.md"}
LINKS = {
    "](../docs/": "](",
    "](docs/": "](",
    "](../config/README.md": "](configuration.md",
    "](config/README.md": "](configuration.md",
}


def on_files(files: Files, config: Any) -> Files:
    for page, source in PAGES.items():
        files.append(File.generated(config, page, content=(ROOT / source).read_text("utf-8")))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    for old, new in LINKS.items():
        markdown = markdown.replace(old, new)
    return markdown
