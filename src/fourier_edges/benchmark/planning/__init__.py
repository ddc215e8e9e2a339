"""The jobs that a configuration asks for."""

from fourier_edges.benchmark.config import Config
from fourier_edges.benchmark.planning.others import add_images, add_scan, add_speed
from fourier_edges.benchmark.planning.plan import FILES, SCAN, SPEED, Plan
from fourier_edges.benchmark.planning.signals import add_files, add_sweep, check_entries
from fourier_edges.errors import InputError


def make_plan(config: Config) -> Plan:
    taken = {FILES, SCAN, SPEED}
    for key, names in ("sweeps", config.sweeps), ("images", config.images):
        for name in names:
            if name.lower() in taken:  # some file systems ignore case
                raise InputError(f"{key}.{name}: another result has this name")
            taken.add(name.lower())
    plan = Plan(config)
    check_entries(config)
    for name, sweep in config.sweeps.items():
        add_sweep(plan, name, sweep)
    for name, images in config.images.items():
        add_images(plan, name, images)
    if config.data:
        add_files(plan)
    if config.scan and config.measured:
        add_scan(plan, config.measured)
    if config.speed:
        add_speed(plan, config.speed)
    if not plan.results:
        raise InputError("sweeps: there is nothing to run")
    return plan
