"""Score one solver's answers to an experiment against the truth."""

from collections.abc import Iterator, Sequence

from fourier_edges.benchmark.experiments import NO_GRID, Grid
from fourier_edges.benchmark.notes import Notes
from fourier_edges.benchmark.plugins import load_plugin
from fourier_edges.benchmark.records import Answer, Draw
from fourier_edges.benchmark.tables import Case
from fourier_edges.core.datasets import write_result
from fourier_edges.core.records import Labels, list_trials, load_records
from fourier_edges.core.storage import FORMAT_VERSION


def score_cases(
    output: str,
    labels: Labels,
    samples: Sequence[str],
    solutions: Sequence[str],
    grid: Grid,
    scorer: str,
) -> None:
    """`scorer` is the path of the function that scores this kind of problem."""
    notes = Notes(cells=len(set(samples)))
    scores = load_plugin(scorer)(grid, _read_cases(grid, samples, solutions, notes))
    scores.attrs |= notes.describe()
    title = "One solver's scores on the cases of a sweep."
    write_result(output, scores.assign_attrs(labels, title=title, format_version=FORMAT_VERSION))


def _read_cases(
    grid: Grid, samples: Sequence[str], solutions: Sequence[str], notes: Notes
) -> Iterator[Case]:
    """Each answer with its draw and its position in the grid, one file at a time.

    An answer that does not depend on J is a case at each J. Each block is added to `notes`.
    """
    for path, answers in zip(samples, solutions, strict=True):
        labels, found = load_records(answers, Answer)
        trials, draws = list_trials(labels), load_records(path, Draw)[1]
        notes.add(path, labels, trials, draws)
        has_grid = labels.get("J") != NO_GRID and not grid.J_per_M
        cell = {
            axis: grid.spell_axis(axis).index(labels[axis])
            for axis in grid.axes
            if axis != "trial" and (axis != "J" or has_grid)
        }
        grids = [cell["J"]] if "J" in cell else range(len(grid.axes.get("J", [0])))
        for trial, draw, answer in zip(trials, draws, found, strict=True):
            yield from (Case(cell | {"trial": trial, "J": J}, draw, answer) for J in grids)
