"""Build the manual into dist/site with Zensical, and fail on anything that is amiss.

Usage: python scripts/build_site.py

The two README files become pages of the site. Formulas are written in LaTeX between dollar signs,
which GitHub shows as mathematics. Here they become MathML, so the site needs no script or network.
"""

import html
import re
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert

ROOT = Path(__file__).resolve().parents[1]
READMES = {"index.md": "README.md", "configuration.md": "config/README.md"}
# Links as they work in the repository, and as they must read on the site.
LINKS = {
    "](../docs/": "](",
    "](docs/": "](",
    "](../config/README.md": "](configuration.md",
    "](config/README.md": "](configuration.md",
    "](../README.md": "](index.md",
}
# How the Markdown extension arithmatex leaves a formula: a span in a line, or a div of its own.
# The punctuation after it moves inside, so that no line breaks between the two.
FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>([.,;:]?)', re.DOTALL)
# Browsers space these as operators between two terms, which TeX does not: the signs |, ‖ and /, and a
# minus after (, [, = or a comma. The converter writes each sign as its code point.
BAR_OR_SLASH = re.compile(r'<mo(?: stretchy="false")?>(?=&#x(?:0007C|02016|0002F);)')
LEADING_MINUS = re.compile(r"((?:&#x00028;|\[|&#x0003D;|&#x0002C;)</mo>)<mo>(?=&#x02212;)")
# They also leave out the thin space between a function's name, such as ln, and a letter.
FUNCTION_NAME = re.compile(r"<mi>[a-z]{2,}</mi>(?=<mi>)")
UNSPACED = '<mo lspace="0" rspace="0" stretchy="false">'


def gather_pages(folder: Path) -> None:
    """Copy docs/ and the README files to `folder`, with their links adapted."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(ROOT / "docs", folder)
    for name, source in READMES.items():
        shutil.copy(ROOT / source, folder / name)
    for page in folder.glob("*.md"):
        text = page.read_text("utf-8")
        for in_repository, on_site in LINKS.items():
            text = text.replace(in_repository, on_site)
        page.write_text(text, "utf-8")


def list_navigation(entries: list[Any]) -> Iterator[str]:
    """Yield the pages in the navigation, whose sections are tables of further entries."""
    for entry in entries:
        if isinstance(entry, str):
            yield entry
        else:
            for section in entry.values():
                yield from list_navigation(section)


def render_formulas(page: str) -> str:
    """Replace each formula in a page's HTML by MathML."""

    def render(match: re.Match[str]) -> str:
        tag, latex = match[1], html.unescape(match[2])
        mathml = convert(latex, display="block" if tag == "div" else "inline")
        if unknown := re.search(r"\\[A-Za-z]+", mathml):  # the converter passes these on as text
            raise ValueError(f"unknown command {unknown[0]} in the formula {latex}")
        mathml = FUNCTION_NAME.sub(r'\g<0><mspace width="0.167em"/>', mathml)
        mathml = BAR_OR_SLASH.sub(UNSPACED, mathml)
        mathml = LEADING_MINUS.sub(rf"\1{UNSPACED}", mathml)
        return f'<{tag} class="arithmatex">{mathml}{match[3]}</{tag}>'

    rendered = FORMULA.sub(render, page)
    prose = re.sub(r"<(code|script)\b.*?</\1>", "", rendered, flags=re.DOTALL)
    if stray := re.search(r"\$.{0,60}", prose):
        raise ValueError(f"a dollar sign opens no formula: {stray[0]}")
    return rendered


def main() -> None:
    project = tomllib.loads((ROOT / "zensical.toml").read_text("utf-8"))["project"]
    pages, site = ROOT / project["docs_dir"], ROOT / project["site_dir"]
    gather_pages(pages)
    present = {page.name for page in pages.glob("*.md")}
    if unmatched := present ^ set(list_navigation(project["nav"])):
        sys.exit(f"docs/ and the navigation in zensical.toml differ in {sorted(unmatched)}")
    command = [sys.executable, "-m", "zensical", "build", "--strict", "--clean"]
    if subprocess.run(command, cwd=ROOT).returncode:
        sys.exit("the site has the faults that are listed above")
    for page in sorted(site.glob("*.html")):
        try:
            page.write_text(render_formulas(page.read_text("utf-8")), "utf-8")
        except ValueError as error:
            sys.exit(f"{page.stem}.md: {error}")


if __name__ == "__main__":
    main()
