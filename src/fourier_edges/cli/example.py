"""`fourier-edges example`: a file to try `detect` on."""

import io
from pathlib import Path
from typing import Annotated

import typer

from fourier_edges.core.errors import InputError
from fourier_edges.core.storage import write_atomically

NOISE = 0.002  # σ of a sample of the signal and of the cable
IMAGE_NOISE = 3e-4


def example(
    file: Annotated[
        Path, typer.Argument(help="A .csv (a signal), .s1p (a cable) or .npz (an image).")
    ],
) -> None:
    """Write simulated samples to try `detect` on.

    \b
    Examples:
      fourier-edges example samples.csv   257 noisy jittered samples of the paper's f2
      fourier-edges example cable.s1p     a lossy cable with a 75 ohm splice and an open end
      fourier-edges example radial.npz    32 spokes of the Shepp-Logan phantom
    """
    makers = {".csv": _simulate_signal, ".s1p": _simulate_line, ".npz": _simulate_image}
    if file.suffix.lower() not in makers:
        raise InputError(f"{file}: the example must be named .csv, .s1p or .npz")
    content, truth = makers[file.suffix.lower()]()
    if file.exists() and file.read_bytes() != content:
        raise InputError(f"{file} exists and holds something else: choose another name")
    with write_atomically(file) as scratch:
        scratch.write_bytes(content)
    print(f"Wrote {file}: {truth}.")


def _simulate_signal() -> tuple[bytes, str]:
    import numpy as np

    from fourier_edges.problems.noise import add_noise
    from fourier_edges.problems.paper import f2
    from fourier_edges.problems.sampling import jittered

    rng, text = np.random.default_rng(0), io.BytesIO()
    modes = jittered(rng, 128)
    samples = add_noise(f2().transform(modes), NOISE, rng)
    table = np.column_stack([modes, samples.real, samples.imag])
    np.savetxt(text, table, "%.10g", ",", header="frequency,real,imag", comments="")
    jumps = ", ".join(f"{h:+.3f} at {x:g}" for x, h in zip(*f2().edges(), strict=True))
    return text.getvalue(), f"the true jumps are {jumps}"


def _simulate_line() -> tuple[bytes, str]:
    import numpy as np

    from fourier_edges.problems.cables import HERTZ, Cable
    from fourier_edges.problems.noise import add_noise

    cable, text = Cable(np.array([4.2, 5.3, 9.1]), np.array([75, 50, np.inf])), io.BytesIO()
    s11 = add_noise(cable.s11(HERTZ[::2], 8), NOISE, np.random.default_rng(0))
    np.savetxt(
        text, np.column_stack([HERTZ[::2], s11.real, s11.imag]), "%.10g", header="Hz S RI R 50"
    )
    return (
        text.getvalue(),
        "75 ohms from 4.2 to 5.3 m and an open end at 9.1 m, at permittivity 2.25",
    )


def _simulate_image() -> tuple[bytes, str]:
    import numpy as np

    from fourier_edges.problems.noise import add_noise
    from fourier_edges.problems.phantoms import make_phantom
    from fourier_edges.problems.trajectories import make_trajectory

    rng, archive = np.random.default_rng(0), io.BytesIO()
    frequencies = make_trajectory("radial", 256, 8, rng)
    samples = add_noise(make_phantom("shepp-logan", rng).transform(frequencies), IMAGE_NOISE, rng)
    np.savez(archive, frequencies=frequencies, samples=samples, shape=(256, 256))
    return archive.getvalue(), "32 golden-angle spokes of the Shepp-Logan phantom"
