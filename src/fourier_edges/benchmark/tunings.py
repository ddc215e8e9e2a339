"""The draws on which a solver is tuned.

By default each sweep has its own tunings, on further trials of the very problems on which it ranks.
They lie under data/tuning/{solver}/sweeps/{sweep}. If the configuration's `tuning` names the problems
instead, all sweeps share the tunings directly under data/tuning/{solver}. A tuning's `scope` is the
part of its path that tells the two apart.
"""

from collections.abc import Mapping

from fourier_edges.benchmark.experiments import REDRAWN
from fourier_edges.benchmark.kinds import Kind
from fourier_edges.benchmark.plan import Plan
from fourier_edges.core.naming import check_name

SCOPE = r"(?:sweeps/[^/]+/)?"
FIRST_TRIAL = 10**8  # beyond the trials of any sweep, so that no scored draw is tuned on


def choose_scope(plan: Plan, kind: Kind, cell: Mapping[str, str]) -> str:
    """The scope for the cell that a solver is to solve: that of the first sweep that has both."""
    if plan.config.tuning.model_fields_set & set(kind.axes):
        return ""
    for name, (grid, _, _, solvers, _) in plan.experiments.items():
        if grid.kind == kind.name and cell["solver"] in solvers:
            axes = _list_values(plan, kind, name)
            if all(cell[axis].removesuffix(REDRAWN) in values for axis, values in axes.items()):
                return f"sweeps/{name}/"
    return ""


def list_tuning_axes(plan: Plan, kind: Kind, labels: Mapping[str, str]) -> dict[str, list[str]]:
    """The values of each wildcard in the paths of a tuning's samples, and the grid's size J."""
    assert kind.tuning
    tuning = plan.config.tuning.model_dump()
    if labels["scope"]:
        name = labels["scope"].split("/")[1]
        check_name("sweep", name, plan.experiments)
        axes = _list_values(plan, kind, name)
        grid = plan.experiments[name].grid
        J = grid.follow_grid(int(labels["M"])) if grid.J_per_M else max(grid.axes.get("J", [""]))
    else:
        named = {**kind.defaults, "part": "open"}
        axes = {axis: tuning.get(axis) or [named.get(axis)] for axis in kind.axes}
        J = labels.get("M", "")
    axes |= {axis: [labels[axis]] for axis in kind.axes if axis in labels}
    if "M" in axes and not float(labels["noise"]):
        # Without noise, every trial of a fixed signal has the samples that are scored.
        axes["M"] = [str(int(labels["M"]) + 1)]
    last = FIRST_TRIAL + tuning[kind.tuning.trials] - 1
    return axes | {"trials": [f"{FIRST_TRIAL}-{last}"], "J": [str(J)]}


def _list_values(plan: Plan, kind: Kind, name: str) -> dict[str, list[str]]:
    """A sweep's values along each axis of its kind's path. Tuning's trials share their modes."""
    grid = plan.experiments[name].grid._replace(redraw=False)
    return {
        axis: grid.spell_axis(axis) if axis in grid.axes else [kind.defaults[axis]]
        for axis in kind.axes
    }
