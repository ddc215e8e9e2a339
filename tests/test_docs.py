"""The examples of the docs run, page by page, in an empty folder."""

import re
import shlex
import sys
from pathlib import Path

import pytest

from fourier_edges import cli

ROOT = Path(__file__).parents[1]
COMMANDS = ("fourier-edges example", "fourier-edges detect")


def examples(page):
    for kind, block in re.findall(r"(?ms)^```(python|sh)\n(.*?)^```", page.read_text("utf-8")):
        lines = [line for line in block.splitlines() if line.startswith(COMMANDS)]
        yield from [block] if kind == "python" else (shlex.split(line, True) for line in lines)


PAGES = [
    page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if any(examples(page))
]


@pytest.mark.slow
@pytest.mark.filterwarnings("error::fourier_edges.FitWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in examples(page):
        if isinstance(example, str):
            exec(example, names)
            continue
        monkeypatch.setattr(sys, "argv", example)
        with pytest.raises(SystemExit) as ended:
            cli.main()
        assert ended.value.code == 0
