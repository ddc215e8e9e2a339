"""Stages 2 and 3, once per set of modes: the concentration factors, and the factors of Θ."""

from fourier_edges.benchmark.records import Record, load_records, save_records
from fourier_edges.errors import InputError
from fourier_edges.model.concentration import MU, design_factor
from fourier_edges.model.frame import Frame, admissible_frame
from fourier_edges.model.waveform import Waveform, assemble, waveform_model


def design_factors(inputs: list[str], output: str) -> None:
    """Modes that allow no design get none here; each of their cases then fails with the reason."""
    modes = load_records(inputs[0])[0]["modes"]
    try:
        designs = [
            {"template": template, "modes": modes, "factor": design_factor(modes, template, MU)}
            for template in ("s1", "s2")
        ]
    except InputError:
        designs = []
    save_records(output, designs)


def assemble_model(inputs: list[str], output: str) -> None:
    """Θ is stored as its kernel and background, from which its columns follow for any J."""
    models: list[Record] = []
    for design in load_records(inputs[0]):
        model = assemble(design["modes"], design["factor"])
        frame = vars(model.frame) if isinstance(model.frame, Frame) else {}
        models.append(design | frame | {"kernel": model.kernel, "background": model.background})
    save_records(output, models)


def preload_models(paths: list[str]) -> None:
    """Make the detectors find the stored models."""
    for stored in (record for path in paths for record in load_records(path)):
        dense = "even" in stored
        frame = Frame(stored["even"], stored["odd"]) if dense else admissible_frame(stored["modes"])
        model = Waveform(frame, stored["factor"], stored["kernel"], stored["background"])
        admissible_frame.preload(frame, stored["modes"])
        waveform_model.preload(model, stored["modes"], stored["template"], MU)
