"""The jobs of the image sweeps, the measured scan and the speed benchmark."""

from importlib.metadata import PackageNotFoundError, version
from itertools import product
from pathlib import Path

from fourier_edges.benchmark.config import ImageSweep, Speed
from fourier_edges.benchmark.identity import file_digest, own_code
from fourier_edges.benchmark.planning.plan import SCAN, SPEED, Plan
from fourier_edges.detectors.methods import METHODS
from fourier_edges.extras import missing

OURS = "sbl-image"  # the other image methods need scikit-image
PIXELS = 1_500_000  # in the images of one job, unless a single trial has more


def add_images(plan: Plan, name: str, sweep: ImageSweep) -> None:
    config = plan.config
    solvers: list[str] = list(sweep.solver)
    if solvers != [OURS] and (advice := missing("skimage")):
        plan.skipped.append(f"The image sweep '{name}' runs without its baselines: Canny {advice}")
        solvers = [OURS]
    per_trial = len(sweep.trajectory) * len(sweep.undersampling) * len(sweep.noise)
    solved = []
    for method, size, phantom in product(solvers, sweep.size, sweep.phantom):
        step = max(PIXELS // (per_trial * size**2), 1)
        for first in range(0, sweep.trials, step):
            trials = [first, min(first + step, sweep.trials)]
            solved.append(
                plan.add(
                    "solve_images",
                    [],
                    (per_trial * (trials[1] - first), size),
                    depends=method != OURS and _version("scikit-image"),
                    method=method,
                    size=size,
                    phantom=phantom,
                    trajectories=sweep.trajectory,
                    undersampling=sweep.undersampling,
                    noise=sweep.noise,
                    trials=trials,
                    seed=config.seed,
                    time_limit=config.time_limit,
                )
            )
    axes = sweep.model_dump(exclude={"trials"}) | {"solver": solvers}
    axes["trial"] = list(range(sweep.trials))
    settings = {"preset": config.preset, "seed": config.seed, "axes": axes}
    plan.add("aggregate_images", solved, (len(solved), 10_000), result=name, settings=settings)


def add_scan(plan: Plan, measured: Path) -> None:
    if (path := measured / "mri" / "gre_image.npz").is_file():
        arguments = {"path": str(path), "seed": plan.config.seed}
        plan.add("solve_scan", [], (2, 256), depends=file_digest(path), result=SCAN, **arguments)  # type: ignore[arg-type]


def add_speed(plan: Plan, speed: Speed) -> None:
    if advice := missing("sklearn") or missing("fastrvm"):
        plan.skipped.append(f"The speed benchmark runs without its peers: the comparison {advice}")
    methods = [METHODS[name] for name in ("gridless", "sbl-fast", "sbl")]
    code = [own_code(path) for each in methods for path in (each.detector, each.solver) if path]
    plan.add(
        "measure_speed",
        [],
        (speed.trials, 2 * max(speed.columns)),
        depends=[code, _version("scikit-learn"), _version("fastrvm")],
        result=SPEED,
        settings=speed.model_dump() | {"preset": plan.config.preset, "seed": plan.config.seed},
    )


def _version(library: str) -> str | None:
    try:
        return version(library)
    except PackageNotFoundError:
        return None
