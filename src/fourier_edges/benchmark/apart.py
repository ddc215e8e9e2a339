"""Run one stage from the command line, for the rules of a solver that has its own environment."""

import json
import sys

from fourier_edges.benchmark.plugins import Solver
from fourier_edges.benchmark.worker import run_job

if __name__ == "__main__":
    log, time_limit, described = sys.argv[1:]
    arguments = json.loads(described)
    if "solver" in arguments:  # a training has neither
        arguments |= {"solver": Solver(*arguments["solver"]), "time_limit": float(time_limit)}
    sys.exit(run_job(arguments.pop("stage"), log, arguments))
