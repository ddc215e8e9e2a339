"""What a kind of problem is: its path, how a case is drawn, what a solver takes, and its scores."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from string import Formatter
from typing import Any

import numpy as np
import xarray as xr

from fourier_edges.benchmark.experiments import Grid
from fourier_edges.benchmark.plugins import Solver
from fourier_edges.benchmark.records import Answer, Draw
from fourier_edges.benchmark.tables import Case
from fourier_edges.core.records import Labels

Adapter = Callable[[Solver, Labels], Callable[[Draw], Answer]]


@dataclass(frozen=True)
class Tuning:
    """How a kind's solvers are tuned."""

    rule: str
    place: str  # the end of its path: there is one tuning for each value of these wildcards
    loss: Callable[[Draw, Answer, float], float]  # of one case, at a tolerance
    trials: str = "trials"  # the key of the configuration's `tuning` that counts its draws


@dataclass(frozen=True, kw_only=True)
class Kind:
    """A kind without `generate_rule` or `solve_rule` has a rule of its own for that step."""

    name: str
    place: str  # of a case's files, under data/samples and data/solutions/{solver}
    defaults: Mapping[str, str] = field(default_factory=dict)  # of axes that a result may lack
    in_blocks: bool = True  # whether it has trials, which are stored in blocks
    batch: int | None = None  # the trials in a short sweep's block, if it would be one long job
    draw: Callable[..., Draw] | None = (
        None  # from the wildcards, seed, trial and any user's phantom
    )
    takes: str  # the data that its solvers take, under which the registry lists them
    adapters: Mapping[str, Adapter]  # by the key that names a solver in the configuration
    takes_commands: bool = False  # whether `commands.py` can write its draws
    score: Callable[[Grid, Iterable[Case]], xr.Dataset]
    base: "Kind | None" = None  # whose samples it shares, and whose solvers give it edges
    # A draw's `true_values`, from the wildcards, the seed, the trial and the signal or phantom.
    truth: Callable[[Labels, int, int, Any], np.ndarray] | None = None
    generate_rule: str = ""
    solve_rule: str = ""
    tuning: Tuning | None = None
    pool: str = ""  # of worker processes of its own, if its solvers' memory is measured

    @property
    def axes(self) -> list[str]:
        return [name for _, name, _, _ in Formatter().parse(self.place) if name]
