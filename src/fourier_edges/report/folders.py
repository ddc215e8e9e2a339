"""The page from folders of stored results, without the workflow."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from fourier_edges.benchmark.config import update_name
from fourier_edges.benchmark.experiments import DEFAULT_SECTIONS
from fourier_edges.core.datasets import open_result, open_results
from fourier_edges.core.errors import InputError
from fourier_edges.report.compare import compare_runs
from fourier_edges.report.publish import publish_page
from fourier_edges.report.regressions import check_solver
from fourier_edges.report.section import draw_section, write_section
from fourier_edges.report.sections import SECTIONS


def report_runs(folders: Sequence[Path], page: Path) -> list[str]:
    """Report the last folder, beside the first if there are two. Returns what changed."""
    runs = [_list_results(folder) for folder in folders]
    feeds = {path: _list_sections(path) for path in runs[-1]}
    if not any("leaderboard" in names for names in feeds.values()):
        first_sweep = next((names for names in feeds.values() if "plots" in names), [])
        first_sweep.append("leaderboard")
    with TemporaryDirectory() as scratch:
        archives, lines = [], []
        for name in SECTIONS:
            if paths := [str(p) for p, names in feeds.items() if name in (*names, "provenance")]:
                archives.append(f"{scratch}/{name}.zip")
                draw_section(archives[-1], {"section": name}, paths)
        if len(runs) == 2:
            archives.insert(0, f"{scratch}/changes.zip")
            with (
                write_section(archives[0]) as section,
                open_results(runs[0]) as before,
                open_results(runs[1]) as after,
            ):
                lines = compare_runs(section, before, after)
        publish_page(str(page), {}, archives, [])
    return lines


def report_regressions(
    folder: Path, solver: str, baselines: Sequence[str], page: Path
) -> tuple[list[str], bool]:
    """Report one solver beside others of the same run. Returns the findings, and if none is worse."""
    paths = _list_results(folder)
    with TemporaryDirectory() as scratch:
        archives = [f"{scratch}/changes.zip", f"{scratch}/provenance.zip"]
        with write_section(archives[0]) as section, open_results(paths) as results:
            verdict = check_solver(section, results, solver, baselines)
        draw_section(archives[1], {"section": "provenance"}, list(map(str, paths)))
        publish_page(str(page), {}, archives, [])
    return verdict


def _list_results(folder: Path) -> list[Path]:
    """In the order of their configuration, where they record it."""
    for place in folder / "data/results", folder / "results", folder:
        if paths := sorted(place.glob("[!.]*.nc"), key=lambda path: (path.stem != "sweep", path)):
            with open_results(paths) as results:
                return sorted(paths, key=lambda path: results[path.stem].attrs.get("order", 0))
    raise InputError(f"{folder} holds no results: give the folder in which the benchmark ran")


def _list_sections(path: Path) -> list[str]:
    """The sections that a result feeds. The first release did not store them, and went by names."""
    with open_result(path) as result:
        attributes, has_signals = result.attrs, "signal" in result.dims
    if "sections" in attributes:
        return [update_name(name) for name in attributes["sections"].split()]
    if "seed" not in attributes:
        raise InputError(f"{path} is no result of the benchmark")
    if path.stem in ("files", "speed"):
        return [path.stem]
    return [*DEFAULT_SECTIONS.get(path.stem, ["plots"])] if has_signals else ["images"]
