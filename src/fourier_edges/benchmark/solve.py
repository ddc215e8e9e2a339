"""Stage 4: run one solver on a block of cases. A failure costs only its own case."""

import hashlib
import random
import time
from dataclasses import fields
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from fourier_edges.benchmark.adapters import Detector, NotFinite, bind_detector
from fourier_edges.benchmark.design import preload_models
from fourier_edges.benchmark.generate import POINTS
from fourier_edges.benchmark.isolation import UNLUCKY, failure, run_isolated
from fourier_edges.benchmark.records import Record, load_records, save_records
from fourier_edges.detectors.grid import grid
from fourier_edges.detectors.types import Data, Edges
from fourier_edges.model.setup import Shared

STORED = [f.name for f in fields(Edges) if f.name not in ("noise", "residual", "signal")]
FAILED = {"cpu_time": np.nan, "converged": False}


def solve_cases(
    inputs: list[str],
    output: str,
    draws: int,
    solver: dict[str, Any],
    grids: list[int],
    levels: list[float],
    orders: list[int],
    time_limit: float,
) -> None:
    """Cases are named by their data, so one that an earlier job solved is copied, not solved."""
    preload_models(inputs[draws:])
    cases: list[Record] = []
    todo: dict[str, tuple[Data, int]] = {}
    block = [draw for path in inputs[:draws] for draw in load_records(path)]
    for (index, draw), noise, J in product(enumerate(block), levels, grids):
        samples = draw["samples"] + noise * draw.get("unit_noise", 0)
        data = Data(draw["modes"], samples, draw.get("stated_noise"), bool(draw.get("derivative")))
        size = J or data.default_grid
        identity = repr((size if solver["gridded"] or orders else 0, data.derivative)).encode()
        arrays = [a.tobytes() for a in (data.modes, samples, data.noise) if a is not None]
        key = hashlib.sha256(b"".join([identity, *arrays])).hexdigest()
        todo[key] = data, size
        cases.append({"key": key, "draw": index, "J": size, "noise": noise})

    results = _earlier(Path(output), set(todo), time_limit)
    new = [key for key in todo if key not in results]
    run = partial(_solve, bind_detector(solver), orders, todo)
    results |= zip(new, run_isolated(run, zip(new), time_limit), strict=True)
    common = FAILED | {"time_limit": time_limit}
    save_records(output, [common | results[case["key"]] | case for case in cases])


def _earlier(output: Path, keys: set[str], time_limit: float) -> dict[str, Record]:
    """Results for `keys` in this solver's folder, from files whose trials overlap `output`'s.

    A case that ran out of time or crashed gets another try once the time limit is raised.
    """

    def trials(path: Path) -> list[int]:
        return [int(part) for part in path.name.split("-")[:2]]

    first, stop = trials(output)
    return {
        record["key"]: record
        for path in sorted(output.parent.glob("*.nc"))
        if path != output and trials(path)[0] < stop and first < trials(path)[1]
        for record in load_records(path)
        if record["key"] in keys
        and (record["status"] not in UNLUCKY or record["time_limit"] >= time_limit)
    }


def _solve(
    detector: Detector, orders: list[int], cases: dict[str, tuple[Data, int]], key: str
) -> Record:
    data, J = cases[key]
    np.random.seed(int(key[:8], 16))  # noqa: NPY002 (for plug-ins that draw from global state)
    random.seed(key)
    try:
        start = time.process_time() - Shared.seconds
        edges = detector(data, J)
        seconds = time.process_time() - Shared.seconds - start
        estimates = edges.location, edges.height, edges.jump
        if not all(np.isfinite(values).all() for values in estimates if values is not None):
            raise NotFinite
    except NotFinite:
        return failure("invalid", "returned NaN or infinite values")
    record = {name: getattr(edges, name) for name in STORED} | {"cpu_time": seconds}
    return record | ({"reconstruction": _reconstruct(data, edges, J, orders)} if orders else {})


def _reconstruct(data: Data, edges: Edges, J: int, orders: list[int]) -> np.ndarray:
    from fourier_edges.reconstruction import edge_adaptive

    if edges.signal:
        return np.tile(edges.signal(POINTS)[0][:, 0].real, (len(orders), 1))
    signals = [edge_adaptive(data, edges, J, order)[:, 0].real for order in orders]
    return np.array([np.interp(POINTS, grid(J), signal) for signal in signals])
