"""Solvers by the name that they have in a path.

A variant is a solver together with the options that a sweep gives it. Its name is the solver's, then
any swept options, and then `+tuned` if it has options to tune, as in `l1@penalty=0.1+tuned`.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import quote

from fourier_edges.benchmark import registry
from fourier_edges.benchmark.catalogue import name_key_in_errors
from fourier_edges.benchmark.config import Config
from fourier_edges.benchmark.experiments import TUNED
from fourier_edges.benchmark.identity import digest_values
from fourier_edges.benchmark.kinds import Kind
from fourier_edges.benchmark.plugins import Solver

MAX_SPELLING = 100  # characters of options in a folder's name, which may have 255 in all


def resolve_variant(
    config: Config, kind: Kind, name: str, swept: Mapping[str, Any], tuned: bool
) -> tuple[str, Solver]:
    """The variant's name, and the solver with those of the `swept` options that it takes."""
    accepted = registry.list_options(config, kind, name)
    options = {option: value for option, value in swept.items() if option in accepted}
    solver = registry.resolve_solver(config, kind, name, options)
    variant = f"{name}@{_spell_options(options)}" if options else name

    space = registry.find_tuning_space(config, kind, name) if tuned else {}
    space = {option: values for option, values in space.items() if option not in options}
    if not space:
        return variant, solver
    tried = [solver, *_list_tuning_settings(config, kind, name, options, space)]
    designs = tuple(sorted({design for each in tried for design in each.designs}))
    factors = {key: factor for each in tried for key, factor in each.factors.items()}
    return variant + TUNED, solver._replace(space=space, designs=designs, factors=factors)


def _spell_options(options: Mapping[str, Any]) -> str:
    """Such as `band=24,penalty=0.1`, or a digest of that if it is too long."""
    values = [quote(json.dumps(value).strip('"'), safe="") for value in options.values()]
    spelling = ",".join(map("{}={}".format, options, values))
    return spelling if len(spelling) < MAX_SPELLING else digest_values(spelling)


def _list_tuning_settings(
    config: Config,
    kind: Kind,
    name: str,
    options: Mapping[str, Any],
    space: Mapping[str, Sequence[Any]],
) -> list[Solver]:
    """The solver with each value that a tuning will try, which checks that value."""
    tried = []
    for option, values in space.items():
        with name_key_in_errors(f"tuning.spaces.{name}.{option}"):
            tried += [
                registry.resolve_solver(config, kind, name, {**options, option: value})
                for value in values
            ]
    return tried
