"""The examples of the docs run, page by page, in an empty folder."""

import re
import shlex
import sys
from importlib import import_module
from pathlib import Path

import pytest
from cases import box, modes_of

from fourier_edges import cli
from fourier_edges.core.types import Data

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


def test_the_table_of_the_papers_algorithms_names_code_that_exists():
    places = re.findall(r"`([\w/]+)\.py`: `(\w+)`", (ROOT / "docs/paper.md").read_text("utf-8"))
    assert len(places) >= 4
    for file, function in places:
        assert hasattr(import_module("fourier_edges." + file.replace("/", ".")), function)


def test_the_method_of_the_first_contribution_finds_a_box():
    [code] = re.findall(
        r"(?ms)^```py\n(.*?)^```", (ROOT / "docs/contributing.md").read_text("utf-8")
    )
    exec(code, names := {})
    modes = modes_of(m=48)
    edges = names["detect_by_hann"](Data(modes, box(modes, -0.25, 0.5)[:, None]), 48)
    assert edges.location == pytest.approx([-0.25, 0.5], abs=0.01)
    assert edges.height[:, 0] == pytest.approx([1, -1], abs=0.15)
