"""Stage 4: run one solver on a block of cases. A failure costs only its own case."""

import hashlib
import multiprocessing
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import fields
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from pebble import ProcessExpired, ProcessPool

from fourier_edges.benchmark.design import preload_models
from fourier_edges.benchmark.generate import POINTS
from fourier_edges.benchmark.records import Record, load_records, save_records
from fourier_edges.detectors.grid import grid
from fourier_edges.detectors.methods import METHODS
from fourier_edges.detectors.types import Data, Edges
from fourier_edges.model.setup import Shared

CASE = ("draw", "J", "noise")  # what places a result in its block
STORED = [f.name for f in fields(Edges) if f.name not in ("noise", "residual", "signal")]
RETRIED = ("timeout", "crashed")  # these may be the machine's fault, so they are never reused

_detector: Callable[[Data, int], Edges]  # set before the worker is forked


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
    global _detector
    method = METHODS[solver["method"]]
    _detector = method.bind(solver["method"], solver["options"])
    preload_models(inputs[draws:])
    results: dict[str, Record | Future[Record]] = {**_earlier(Path(output))}
    cases: list[Record] = []
    block = [draw for path in inputs[:draws] for draw in load_records(path)]
    with ProcessPool(1, context=multiprocessing.get_context("fork")) as pool:  # type: ignore[arg-type]
        for (index, draw), noise, J in product(enumerate(block), levels, grids):
            samples = draw["samples"] + noise * draw.get("unit_noise", 0)
            data = Data(draw["modes"], samples, derivative=bool(draw.get("derivative")))
            size = J or (data.modes.size - 1) // 2
            identity = repr((size if method.gridded else 0, data.derivative)).encode()
            key = hashlib.sha256(identity + data.modes.tobytes() + samples.tobytes()).hexdigest()
            if key not in results:
                results[key] = pool.schedule(_solve, [data, size, orders], timeout=time_limit)
            cases.append({"key": key, "draw": index, "J": size, "noise": noise})
        records = [_outcome(results[case["key"]], time_limit) | case for case in cases]
    save_records(output, records)


def _earlier(output: Path) -> dict[str, Record]:
    """The results in this solver's folder whose trials overlap those of `output`."""

    def trials(path: Path) -> list[int]:
        return [int(part) for part in path.name.split("-")[:2]]

    first, stop = trials(output)
    return {
        record["key"]: record
        for path in sorted(output.parent.glob("*.nc"))
        if path != output and trials(path)[0] < stop and first < trials(path)[1]
        for record in load_records(path)
        if record["status"] not in RETRIED
    }


def _outcome(result: Record | Future[Record], time_limit: float) -> Record:
    try:
        return result if isinstance(result, dict) else result.result()
    except TimeoutError:
        return _failure("timeout", f"ran past the time limit of {time_limit:g} s")
    except ProcessExpired as error:
        return _failure("crashed", f"the process ended with exit code {error.exitcode}")


def _failure(status: str, reason: str) -> Record:
    return {"status": status, "reason": reason[:200], "cpu_time": np.nan, "converged": False}


def _solve(data: Data, J: int, orders: list[int]) -> Record:
    try:
        with warnings.catch_warnings(action="ignore"):
            start = time.process_time() - Shared.seconds
            edges = _detector(data, J)
            seconds = time.process_time() - Shared.seconds - start
            record = {name: getattr(edges, name) for name in STORED}
            estimates = edges.location, edges.height, edges.jump
            if not all(np.isfinite(values).all() for values in estimates if values is not None):
                return _failure("invalid", "returned NaN or infinite values")
            if orders:
                record["reconstruction"] = _reconstruct(data, edges, J, orders)
    except Exception as error:
        return _failure("error", f"{type(error).__name__}: {error}")
    return record | {"status": "ok", "reason": "", "cpu_time": seconds}


def _reconstruct(data: Data, edges: Edges, J: int, orders: list[int]) -> np.ndarray:
    from fourier_edges.reconstruction import edge_adaptive

    if edges.signal:
        return np.tile(edges.signal(POINTS)[0][:, 0].real, (len(orders), 1))
    signals = [edge_adaptive(data, edges, J, order)[:, 0].real for order in orders]
    return np.array([np.interp(POINTS, grid(J), signal) for signal in signals])
