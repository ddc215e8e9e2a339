"""The page from folders of stored results, without the workflow."""

import re
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from fourier_edges.benchmark.config import update_name
from fourier_edges.benchmark.experiments import DEFAULT_SECTIONS
from fourier_edges.core.datasets import open_result, open_results, write_result
from fourier_edges.core.errors import InputError
from fourier_edges.report.compare import compare_runs
from fourier_edges.report.merging import merge_runs
from fourier_edges.report.publish import publish_page
from fourier_edges.report.regressions import check_solver
from fourier_edges.report.section import draw_section, write_section
from fourier_edges.report.sections import SECTIONS

MERGED = "merged"  # the preset of joined results


def report_runs(folders: Sequence[Path], page: Path, notes: Sequence[str] = ()) -> list[str]:
    """Report the last folder, beside the first if there are two. Returns what changed."""
    runs = [_list_results(folder) for folder in folders]
    feeds = _list_feeds(runs[-1])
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
        publish_page(str(page), {}, archives, notes)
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


def merge_folders(folders: Sequence[Path], target: Path) -> list[str]:
    """Write the joined results of some runs, and their report, as a run in `target`. Returns notes."""
    paths = [_list_results(folder) for folder in folders]
    results = target / "data/results"
    for earlier in results.glob("*.nc"):
        with open_result(earlier) as stored:
            if stored.attrs.get("preset") != MERGED:
                raise InputError(
                    f"{target} holds a run of its own, which would be lost: choose another --out"
                )
    runs = {}
    for index, (folder, files) in enumerate(zip(folders, paths, strict=True), 1):
        name = re.sub(r"[^\w-]", "-", folder.resolve().name, flags=re.ASCII)
        with open_results(files) as opened:
            runs[f"{name}-{index}" if name in runs else name] = {
                file.stem: opened[file.stem].load().assign_attrs(sections=" ".join(sections))
                for file, sections in _list_feeds(files).items()
            }
    merged, notes = merge_runs(runs)
    for order, (name, result) in enumerate(merged.items()):
        write_result(str(results / f"{name}.nc"), result.assign_attrs(order=order, preset=MERGED))
    for outdated in (path for path in results.glob("*.nc") if path.stem not in merged):
        outdated.unlink()
    report_runs([target], target / "reports/index.html", notes)
    return notes


def _list_feeds(paths: Sequence[Path]) -> dict[Path, list[str]]:
    """The sections of each result. If none feeds the leaderboard, the first sweep does."""
    feeds = {path: _list_sections(path) for path in paths}
    if not any("leaderboard" in names for names in feeds.values()):
        first_sweep = next((names for names in feeds.values() if "plots" in names), [])
        first_sweep.append("leaderboard")
    return feeds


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
