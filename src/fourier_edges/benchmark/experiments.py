"""A stored result as the configuration describes it: a grid of cases, and the solvers on it."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from fourier_edges.benchmark.plugins import Function, Solver

FILES, SCAN, SPEED = "files", "scan", "speed"  # results that are no named sweep
BOARDS, PEOPLE = "measured-boards", "scans-of-people"  # the same
REDRAWN = "+redrawn"  # after a pattern's name, in a path
TUNED = "+tuned"  # after a solver's name, in a path
NO_GRID = "any"  # J, in the path of a solver whose answer does not depend on it
OWN_GRID = 0  # J, in a result whose grid follows the number of samples
DEFAULT_SECTIONS = {  # of the report, which a sweep of this name feeds unless it says otherwise
    "sweep": ["leaderboard", "plots"],
    **{name: ["replication"] for name in ("table1", "noisy", "resolution")},
    **{name: [name] for name in ("calibration", "separation", "families")},
}


class Grid(NamedTuple):
    """The cases, and how they are scored. Another solver does not change it."""

    kind: str  # its name in `kinds`
    axes: Mapping[str, Sequence[Any]]  # the values along each, the solvers apart
    redraw: bool = False  # whether each trial draws its own frequencies
    tolerance: float = 0.0  # within which a found edge matches a true one, on [-1, 1]
    keep: Sequence[str] = ()  # what is stored besides the metrics
    orders: Sequence[int] = ()  # of the reconstructions by the paper's Algorithm 4
    printed: bool = False  # whether that algorithm runs as printed, and not as mended
    metrics: Mapping[str, Function] = {}  # the user's own
    pairs: Mapping[str, str] = {}  # the one sampling pattern on which each of these signals is run
    J_per_M: float = 0.0  # if J follows M. The axis J then has the one value OWN_GRID

    def follow_grid(self, M: int) -> int:
        """J for this M, where it follows."""
        return max(round(self.J_per_M * M), 2)

    def is_run(self, cell: Mapping[str, str]) -> bool:
        """A paired signal skips the patterns of the other pairs, and every other cell runs."""
        pattern = cell.get("sampling", "").removesuffix(REDRAWN)
        own = self.pairs.get(cell.get("signal", ""), pattern)
        return pattern == own or pattern not in self.pairs.values()

    def spell_axis(self, axis: str) -> list[str]:
        """An axis's values as wildcards."""
        suffix = REDRAWN if self.redraw and axis == "sampling" else ""
        return [spell_value(value) + suffix for value in self.axes[axis]]


class Experiment(NamedTuple):
    """What one stored result holds."""

    grid: Grid
    solver_axes: Mapping[str, Sequence[Any]]  # `solver`, and then each swept option
    variants: Sequence[str]  # the `solver` wildcard at each of their combinations
    solvers: Mapping[str, Solver]  # by that wildcard
    sections: Sequence[str]  # of the report


def spell_value(value: object) -> str:
    """The one spelling of a value in a path: 0.002, never 2e-3."""
    return f"{Decimal(repr(value)).normalize():f}" if isinstance(value, float) else str(value)
