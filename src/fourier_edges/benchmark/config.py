"""The keys of the benchmark's configuration, and the values that each may take."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    JsonValue,
    StringConstraints,
    computed_field,
    model_validator,
)

from fourier_edges.problems.testbed import PARTS

T = TypeVar("T")
FOLLOWING_GRID = r"(\d+(?:\.\d+)?)?M(?:/([1-9]\d*))?"  # such as M, 2M or M/2
FORMER_NAMES = {  # of sections and of what a sweep keeps, in earlier releases
    "doubts": "warnings",
    **dict.fromkeys(["paper-exact", "paper-noisy", "resolution"], "replication"),
}
# The keys of an entry that do not say what it is.
SETTINGS = {"options", "sweeps", "conda", "edges", "train", "sources", "folder"}


def update_name(name: str) -> str:
    """Today's word for one that a configuration or a result of an earlier release may hold."""
    return FORMER_NAMES.get(name, name)


def _parse_number(value: Any) -> Any:
    """YAML reads 1e-3 as text, and the command line reads everything in a mapping so."""
    if isinstance(value, list):
        return list(map(_parse_number, value))
    if isinstance(value, str):
        for parse in int, float, {"true": True, "false": False}.__getitem__:
            try:
                return parse(value.lower())
            except (ValueError, KeyError):
                continue
    return value


def _refuse_repeats(values: list[T]) -> list[T]:
    if any(value in values[:index] for index, value in enumerate(values)):
        raise ValueError("a value is repeated")
    return values


Name = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$")]
Value = Annotated[JsonValue, BeforeValidator(_parse_number)]
Size = Annotated[int, Field(ge=8, le=1_000_000)]
Count = Annotated[int, Field(gt=0)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Level = Annotated[float, Field(ge=0, allow_inf_nan=False), AfterValidator(abs)]
Axis = Annotated[
    list[T],
    Field(min_length=1),
    BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
    AfterValidator(_refuse_repeats),
]
Trajectory = Literal["radial", "spiral", "jittered"]
Pixels = Annotated[int, Field(ge=32, le=1024)]
Undersampling = Annotated[float, Field(ge=1, le=64)]
Line = Annotated[
    str,
    StringConstraints(
        pattern=r"^(end|splice|rough|connector|taper|spikes|pair-(0\.\d*[1-9]|[1-9]\d?(\.\d*[1-9])?))$"
    ),
]
ReportSection = Annotated[
    Literal[
        "leaderboard", "paper-exact", "paper-noisy", "resolution", "calibration", "separation",
        "families", "transition", "plots", "warnings", "held-out", "doubts", "replication", "factors",
    ],
    AfterValidator(update_name),
]  # fmt: skip
Detail = Annotated[
    Literal["edges", "curves", "bounds", "truth", "warnings", "doubts", "posterior"],
    AfterValidator(update_name),
]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Entry(Section):
    """Something that sweeps can name. A plug-in joins `sweeps`, or every sweep if that is None."""

    options: dict[str, Value] = {}
    sweeps: list[Name] | None = None

    @property
    def is_plugin(self) -> bool:
        return not (getattr(self, "method", None) or getattr(self, "family", None))

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        keys = [key for key in type(self).model_fields if key not in SETTINGS]
        if sum(bool(getattr(self, key)) for key in keys) != 1:
            raise ValueError(f"give exactly one of: {', '.join(keys)}")
        return self


class Training(Section):
    """The function that trains a detector, and the problems of which it gets examples."""

    function: str
    options: dict[str, Value] = {}
    signal: Axis[Name] = ["random"]
    sampling: Axis[Name] = ["jittered"]
    M: Axis[Size] = [128]
    noise_model: Axis[Name] = ["white"]
    noise: Axis[Level] = [0.002, 0.02]
    trials: Annotated[int, Field(gt=0, le=1_000_000)] = 100


class Solver(Entry):
    """A built-in method, a user's function or command, or a release of this package."""

    method: str | None = None
    solver: str | None = None
    detector: str | None = None
    image_detector: str | None = None
    line_detector: str | None = None
    reconstructor: str | None = None
    image_reconstructor: str | None = None
    command: str | None = None
    release: Annotated[str, BeforeValidator(str)] | None = None
    conda: str | None = None
    edges: Name | None = None
    train: Training | None = None
    sources: list[str] = []
    folder: Path | None = None

    @model_validator(mode="after")
    def _has_only_its_own_settings(self) -> Self:
        suits = {
            "conda": ("a solver of your own", not (self.method or self.release)),
            "edges": (
                "a reconstruction",
                self.method or self.reconstructor or self.image_reconstructor,
            ),
            "train": ("a detector", self.detector),
            "sources": ("a command", self.command),
            "folder": ("a command", self.command),
        }
        for key, (owner, is_one) in suits.items():
            if getattr(self, key) and not is_one:
                raise ValueError(f"only {owner} can have the key {key}")
        return self


class Source(Entry):
    """A built-in family of signals, patterns or noise, or the import path of a user's function."""

    family: str | None = None
    function: str | None = None


class Factor(Source):
    """A concentration factor: built in, a user's σ(λ), or a user's template for Algorithm 1."""

    template: str | None = None


class Phantom(Entry):
    """The import path of a user's function that draws polygons."""

    function: str | None = None


class Sweep(Section):
    """Every combination of its axes."""

    signal: Axis[Name]
    sampling: Axis[Name]
    solver: Axis[Name]
    J: Axis[Size] = [128]
    J_per_M: Annotated[Positive, Field(le=100)] | None = None
    noise: Axis[Level] = [0.0]
    noise_model: Axis[Name] = ["white"]
    M: Axis[Size] = [128]
    trials: Count = 1
    pairs: dict[Name, Name] = {}
    redraw: bool = False
    tuned: bool = False
    options: dict[Name, Axis[Value]] = {}
    reconstruct: list[Annotated[int, Field(ge=1, le=8)]] = []
    reconstruction: Literal["mended", "printed"] = "mended"
    keep: list[Detail] = []
    sections: list[ReportSection] | None = None

    @model_validator(mode="before")
    @classmethod
    def _read_grid_that_follows(cls, keys: Any) -> Any:
        """`J: 2M` is short for `J_per_M: 2`."""
        given = keys.get("J") if isinstance(keys, dict) else None
        if not (found := re.fullmatch(FOLLOWING_GRID, str(given))):
            return keys
        ratio = float(found[1] or 1) / int(found[2] or 1)
        return {key: value for key, value in keys.items() if key != "J"} | {"J_per_M": ratio}


class ReconstructionSweep(Section):
    """Every combination of its axes."""

    signal: Axis[Name]
    sampling: Axis[Name]
    M: Axis[Annotated[int, Field(ge=8, le=2048)]] = [128]
    noise_model: Axis[Name] = ["white"]
    noise: Axis[Level] = [0.0]
    solver: Axis[Name] = ["gridless", "sbl", "frame", "tv", "gsbl"]
    trials: Count = 1
    tuned: bool = False


class DataFile(Section):
    """A file of samples, with its true edges if they are known."""

    path: Path
    domain: tuple[float, float] | None = None
    convention: Literal["paper", "cycles", "radians"] | None = None
    derivative: bool | None = None
    columns: list[Annotated[str, BeforeValidator(str)]] | None = None
    parameter: str | None = None
    form: str | None = None
    decimal: str | None = None
    trajectory: Path | None = None
    frequency_unit: str | None = None
    pairs: str | list[tuple[int, int]] | None = None
    renormalise: bool | None = None
    subset: Count | None = None
    edges: list[tuple[float, float]] | None = None


class ImageSweep(Section):
    """Every combination of its axes."""

    phantom: Axis[Name]
    trajectory: Axis[Trajectory]
    size: Axis[Pixels]
    undersampling: Axis[Undersampling]
    noise: Axis[Level]
    coils: Axis[Annotated[int, Field(ge=1, le=32)]] = [1]
    solver: Axis[Name] = ["sbl-image", "ls-canny", "tv-canny"]
    trials: Count = 1
    tuned: bool = False
    keep: list[Annotated[Literal["warnings", "doubts"], AfterValidator(update_name)]] = []


class ImageReconstructionSweep(Section):
    """Every combination of its axes."""

    phantom: Axis[Name]
    trajectory: Axis[Trajectory]
    size: Axis[Pixels]
    undersampling: Axis[Undersampling]
    noise: Axis[Level]
    solver: Axis[Name] = ["sbl-image", "adaptive-image", "ls-image", "tv-image"]
    trials: Count = 1
    tuned: bool = False


class LineSweep(Section):
    """Every combination of its axes."""

    line: Axis[Line]
    points: Axis[Annotated[int, Field(ge=16, le=100_001)]] = [1001]
    loss: Axis[Annotated[Level, Field(le=100)]] = [10.0]
    noise: Axis[Level] = [1e-3]
    solver: Axis[Name] = ["gridless", "peeled", "windowed", "windowed-sharp"]
    trials: Count = 1
    tuned: bool = False


class TestbedSweep(Section):
    """The first draws of the test bed: of the kinds that are open for design, or of the others."""

    solver: Axis[Name]
    trials: Count
    set_aside: bool = False
    external: bool = False
    tuned: bool = False
    sections: list[Literal["leaderboard"]] = []

    @computed_field  # type: ignore[prop-decorator]
    @property
    def part(self) -> list[str]:
        """The one value of the axis in its path."""
        return [name for name, part in PARTS.items() if part == (self.set_aside, self.external)]


class Tuning(Section):
    """The draws on which solvers are tuned, and the values that each option may take.

    A sweep is tuned on its own problems, unless one of the four keys that name problems is given.
    """

    budget: Count
    signal: Axis[Name] = ["random", "waves", "narrow-bumps", "crowded", "phantom-line"]
    sampling: Axis[Name] = ["jittered", "logarithmic"]
    phantom: Axis[Name] = ["ellipses", "shepp-logan"]
    line: Axis[Line] = ["end", "splice", "pair-1"]
    trials: Count
    testbed_trials: Count
    tolerance: Positive
    spaces: dict[Name, dict[Name, Axis[Value]]] = {}


class Speed(Section):
    """The sizes at which methods are timed."""

    columns: Axis[Annotated[int, Field(ge=65, le=10_000)]]
    samples: Axis[Annotated[int, Field(ge=65, le=1_000_000)]]
    grid: Axis[Annotated[int, Field(ge=65, le=1_000_000)]]
    trials: Count
    time_limit: Positive


class Config(Section):
    """The configuration of the fourier-edges benchmark. config/README.md explains each key."""

    preset: Name
    seed: Annotated[int, Field(ge=0)]
    tolerance: Positive
    batch: Count
    time_limit: Positive
    measured: Path | None = None
    solvers: dict[Name, Solver] = {}
    signals: dict[Name, Source] = {}
    samplings: dict[Name, Source] = {}
    noise_models: dict[Name, Source] = {}
    metrics: dict[Name, Source] = {}
    factors: dict[Name, Factor] = {}
    phantoms: dict[Name, Phantom] = {}
    data: dict[Name, DataFile] = {}
    data_solvers: Axis[Name]
    sweeps: dict[Name, Sweep] = {}
    images: dict[Name, ImageSweep] = {}
    lines: dict[Name, LineSweep] = {}
    testbed: dict[Name, TestbedSweep] = {}
    reconstructions: dict[Name, ReconstructionSweep] = {}
    image_reconstructions: dict[Name, ImageReconstructionSweep] = {}
    tuning: Tuning
    scan: bool = False
    speed: Speed | None = None
