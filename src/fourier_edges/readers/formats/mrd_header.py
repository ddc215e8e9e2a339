"""What the XML header of ISMRMRD and fastMRI files says about an encoding."""

from xml.etree import ElementTree

import numpy as np

from fourier_edges.readers.variable import Variable, wrap_array


class Encoding:
    def __init__(self, xml: object, index: int = 0) -> None:
        header = ElementTree.fromstring(np.ravel(np.asarray(xml))[0])
        self._element = header.findall("{*}encoding")[index]
        self.trajectory = self.text("trajectory")
        self.matrix = self.triple("encodedSpace/matrixSize")

    def text(self, path: str) -> str:
        return self._element.findtext("/".join("{*}" + p for p in path.split("/")), "").strip()

    def triple(self, path: str) -> np.ndarray:
        return np.array([float(self.text(f"{path}/{axis}") or "nan") for axis in "xyz"])

    def fields_of_view(self) -> list[Variable]:
        """In mm: that of the samples, and that of the image which the scanner would make."""
        encoded, shown = (self.triple(f"{s}Space/fieldOfView_mm")[:2] for s in ("encoded", "recon"))
        sizes = {"field_of_view": encoded, "recon_field_of_view": shown}
        return [wrap_array(name, size) for name, size in sizes.items() if np.all(size > 0)]
