"""The kinds of problem. Each is one record in one module, and the workflow makes its rules."""

from fourier_edges.benchmark.kinds.boards import BOARDS
from fourier_edges.benchmark.kinds.files import FILES
from fourier_edges.benchmark.kinds.images import IMAGES
from fourier_edges.benchmark.kinds.kind import Kind
from fourier_edges.benchmark.kinds.lines import LINES
from fourier_edges.benchmark.kinds.people import PEOPLE
from fourier_edges.benchmark.kinds.reconstructions import IMAGE_RECONSTRUCTIONS, RECONSTRUCTIONS
from fourier_edges.benchmark.kinds.scan import SCAN
from fourier_edges.benchmark.kinds.signals import SIGNALS
from fourier_edges.benchmark.kinds.speed import SPEED
from fourier_edges.benchmark.kinds.testbed import TESTBED

KINDS: dict[str, Kind] = {
    kind.name: kind
    for kind in (
        SIGNALS,
        TESTBED,
        IMAGES,
        LINES,
        RECONSTRUCTIONS,
        IMAGE_RECONSTRUCTIONS,
        BOARDS,
        FILES,
        SCAN,
        PEOPLE,
        SPEED,
    )
}
