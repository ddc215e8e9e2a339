"""Run a sweep of a million solves with a trivial detector, and print what each step costs.

Usage: python scripts/check_scale.py FOLDER [TRIALS]
"""

import os
import subprocess
import sys
import time
from pathlib import Path

import yaml

folder, trials = Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 1000
folder.mkdir(exist_ok=True)
(folder / "trivial.py").write_text("def find(frequencies, samples):\n    return [0.5], [1.0]\n")
sweep = {
    "signal": ["f1", "f2", "f3", "random"],
    "sampling": ["jittered", "quadratic"],
    "M": 8,
    "J": [8, 16, 32, 64, 128],
    "noise": [level / 1000 for level in range(25)],
    "solver": "trivial",
    "trials": trials,
}
solvers = {"trivial": {"detector": "trivial:find"}}
config = {"preset": "none", "solvers": solvers, "sweeps": {"sweep": sweep}}
(folder / "config.yaml").write_text(yaml.safe_dump(config))

large = ["--config", "batch=20000"]  # or starting the jobs would outweigh this detector
steps = {
    "plan at the default batch": ["--dry-run"],
    "solve and score": [*large, "--until", "score_cases"],
    "aggregate and report": large,
}
bench = [sys.executable, "-m", "fourier_edges", "bench", "--cores", "all"]
for step, arguments in steps.items():
    with (folder / f"{step}.log").open("w") as log:
        start = time.monotonic()
        command = [*bench, "--configfile", "config.yaml", *arguments]
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"Error: see {log.name}")
    seconds, megabytes = time.monotonic() - start, usage.ru_maxrss / 1000
    print(f"{1000 * trials:,} solves, {step}: {seconds:.0f} s, largest process {megabytes:.0f} MB")
