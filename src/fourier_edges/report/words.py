"""Plain words for the page: counts, lists, and titles for the names that the datasets use."""

from collections.abc import Iterable

SWEEP_TITLES = {  # of the presets' sweeps, whose own names mean nothing to a reader
    "sweep": "Main sweep",
    "foreign": "Signals of other families",
    "held-out": "Classic test signals",
    "noise-models": "Other kinds of noise",
    "samplings": "Other sampling patterns",
    "families": "Hard signals",
    "exact": "Exact data",
    "table1": "The paper's exact data",
    "noisy": "The paper's noisy data",
    "noisy-printed": "The paper's noisy data, as printed",
    "noisier": "The paper's noisiest data",
    "nearest-exact": "The nearest reading's exact data",
    "nearest-noisy": "The nearest reading's noisy data",
    "nearest-resolution": "The nearest reading's finer grids",
    "ladder": "Our departures from the paper",
    "readings-exact": "Readings of the paper's exact data",
    **{f"readings-f{n}": f"Readings of the paper's noisy f{n}" for n in (1, 2, 3)},
    "resolution": "Finer grids",
    "calibration": "Error bars",
    "separation": "Close edges",
    "transition": "Phase transition",
    "testbed": "Test bed",
    "set-aside": "Test bed, set aside",
    "external": "External problems",
    "external-set-aside": "External problems, set aside",
    "images": "Main image sweep",
    "canny": "Beside Canny's detector",
    "spirals": "Spiral scans",
    "spokes": "Scans with few spokes",
    "high-noise": "Scans in strong noise",
    "modes": "Numbers of samples",
    "tuning-l1": "Options of ℓ1",
    "tuning-sbl": "Options of SBL",
    "coils": "Scans with several coils",
    "scan": "A measured scan",
    "measured-boards": "Measured boards",
    "dense-sweeps": "Dense sweeps",
    "scans-of-people": "Scans of people",
    "soft-borders": "Soft borders",
    "cables": "Main cable sweep",
    "close-faults": "Close faults",
    "files": "Data files",
    "speed": "Speed",
    "factors": "Concentration factors",
    "convergence": "More samples",
    "rebuilt-signals": "Rebuilt signals",
    "rebuilt-images": "Rebuilt images",
}
LABELS = {  # of axes and columns. The CSV files keep the names on the left
    "solver": "method",
    "sweep": "set of problems",
    "noise": "noise σ",
    "σ": "noise σ",
    "noise_model": "kind of noise",
    "J": "grid size J",
    "M": "highest frequency M",
    "snr": "signal-to-noise ratio (dB)",
    "low": "95% from",
    "high": "to",
    "seconds": "CPU seconds",
    "CPU (s)": "CPU seconds",
    "MB": "memory (MB)",
    "location_std": "its standard deviation",
    "height_std": "its standard deviation",
    "height in 95%": "coverage of heights",
    "location in 95%": "coverage of locations",
    "distance in 95%": "coverage of distances",
    "impedance in 95%": "coverage of impedances",
    "95% coverage": "coverage",
    "share below": "share below paper",
}


def name_sweep(name: str) -> str:
    """A sweep's title. One that a user configured goes by the name they gave it."""
    return SWEEP_TITLES.get(name, f"Sweep “{name}”")


def name_column(name: object) -> str:
    return LABELS.get(str(name), str(name))


def format_count(number: float, noun: str) -> str:
    """Such as "1 trial" or "1,200 trials"."""
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def join_words(words: Iterable[object]) -> str:
    """Such as "a, b and c"."""
    *first, last = [str(word) for word in words] or ["none"]
    return f"{', '.join(first)} and {last}" if first else last
