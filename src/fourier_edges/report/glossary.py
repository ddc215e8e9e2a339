"""What the report's terms, methods and signals are, for a reader who has not seen the docs."""

import xarray as xr

from fourier_edges.report.section import Section

TERMS = {
    "edge": "A jump of the signal, with a location and a height. A found edge matches a true one if it "
    "lies within the run's tolerance, by default 0.03 on a domain from -1 to 1.",
    "draw, trial": "One signal with its frequencies and its noise. A trial is one of several draws of "
    "the same setting.",
    "case": "One method on one draw.",
    "sweep": "A set of problems: every combination of some signals, sampling patterns and levels of noise.",
    "edge error": "The relative error of the heights, where missed and false edges count in full.",
    "loss": "The edge error, capped at 1. A failed case has a loss of 1, and so has any edge on a signal "
    "without one. Within the tolerance, it does not count an error in location.",
    "flat error": "The least cost of turning the found edges into the true ones, over the sum of the true "
    "heights and capped at 1. Making or removing a height costs its size, and so does moving it by the "
    "tolerance. So it counts location. It flatters a method on a grid if a jump lies on that grid.",
    "cluster": "The draws of one signal in one trial, at several patterns or levels of noise. They are not "
    "independent, so intervals and tests count them together. Another trial of a fixed signal has new "
    "noise, and is another cluster.",
    "tuned": "The method's options were chosen on other draws of the same problems. Every tuned method "
    "has the same budget of settings.",
    "F1": "Twice the matched edges, over the found and the true edges together. It is 1 if all are found "
    "and none is false.",
    "coverage": "The share of 95% intervals that hold the truth. Honest intervals have 0.95.",
    "σ": "The standard deviation of each sample's noise. Most signals have jumps of about 1.",
    "mode, M": "A mode is a sampled frequency, in cycles over the domain. There are 2M + 1, up to M.",
    "J": "Some methods look for jumps on a grid, which has 2J + 1 points.",
    "oracle": "A method that is told part of the truth. It shows a limit, and cannot be used in practice.",
}
METHODS = {
    "gridless": "The default detector of fourier-edges: a Bayesian fit, with edges at any location.",
    "gridless-all": "The same, listing its unlikely edges too.",
    "sbl": "The paper's sparse Bayesian learning (SBL), with all the departures that this page lists.",
    "sbl-printed": "SBL as the paper prints it, changed only where it cannot be run.",
    "sbl-printed-agree": "The same, keeping the jumps on whose sign two concentration factors agree.",
    "sbl-printed-free": "SBL as printed, with a concentration factor that is free at every frequency.",
    "sbl-printed-exact": "SBL as printed, by its equations for data without noise.",
    "sbl-nearest": "SBL as printed, in the reading that is nearest to the published numbers.",
    "sbl-nearest-agree": "The same, keeping the jumps on whose sign two concentration factors agree.",
    "l1-printed": "The paper's ℓ1 regularisation as printed, changed only where it cannot be run.",
    "l1-nearest": "The same, in the reading that is nearest to the published numbers.",
    "sbl-plain": "The mended SBL without its refit of the heights. It keeps the floor under its noise.",
    "sbl-fast": "SBL by a faster algorithm.",
    "sbl-whitened": "SBL after the noise is made white.",
    "sbl-agree": "SBL that keeps only the jumps on whose sign two concentration factors agree.",
    "sbl-narrow": "SBL on the low frequencies alone.",
    "type2-l1": "SBL with exponential priors on the variances.",
    "l1": "The paper's ℓ1 regularisation, on the mended model.",
    "l1-fast": "The mended ℓ1 regularisation, by a faster algorithm.",
    "l1-refit": "ℓ1 with its heights refitted.",
    "l1-squared": "ℓ1 with a squared misfit: the lasso.",
    "l1-narrow": "ℓ1 on the low frequencies alone.",
    "reweighted-l1": "Iteratively reweighted lassos.",
    "reweighted-l2": "Iteratively reweighted ridge regressions.",
    "concentration": "The classical concentration sum, which peaks at each jump.",
    "frame": "The concentration sum of a frame approximation.",
    "least-squares": "The steepest slopes of a least-squares reconstruction.",
    "changepoint": "A least-squares reconstruction, segmented by the changepoint library ruptures.",
    "omp": "Orthogonal matching pursuit: steps are added one at a time.",
    "blasso": "The Beurling lasso: ℓ1 without a grid.",
    "esprit": "The subspace method ESPRIT.",
    "fri": "Finite rate of innovation: Cadzow's denoising inside a gradient descent.",
    "ias": "Hierarchical Bayes, by the iterative alternating sequential algorithm.",
    "tv": "The jumps of a total-variation reconstruction.",
    "tgv": "The jumps of a reconstruction by total generalised variation.",
    "gsbl": "The jumps of a reconstruction by generalised SBL.",
    "sbl-image": "The detector of fourier-edges for images, which fits contours to the samples.",
    "tv-subpixel": "A total-variation image, with edges placed between its pixels.",
    "ls-canny": "Canny's detector on a least-squares image, at an oracle's settings.",
    "tv-canny": "Canny's detector on a total-variation image, at an oracle's settings.",
    "adaptive-gridless": "The paper's Algorithm 4, on the edges of gridless.",
    "adaptive-image": "Algorithm 4 in two dimensions, on the contours of sbl-image.",
    "tv-image": "A total-variation image.",
    "ls-image": "A least-squares image with a ridge.",
    "peeled": "An inverse transform with loss correction and layer peeling. It is told the loss.",
    "windowed": "The peaks of a windowed inverse transform, as a network analyser shows them.",
    "windowed-sharp": "The same with a sharper window.",
    "ard": "ARDRegression, the sparse Bayesian regression of scikit-learn.",
    "fastrvm": "A compiled relevance vector machine, as an oracle that is told the noise.",
    "omp-oracle": "Matching pursuit that is told the number of spikes.",
    "lasso-oracle": "A lasso that is told the level of noise.",
}
SIGNALS = {
    **dict.fromkeys(("f1", "f2", "f3"), "One of the paper's three signals."),
    "random": "One to five jumps on slow waves.",
    "smooth": "No jumps, so every edge found is false.",
    "kinks": "Corners, but no jumps.",
    "pieces": "Unrelated waves between the jumps.",
    "crowded": "15 to 25 jumps.",
    "texture": "Jumps beside fine ripples.",
    "blurred": "Steps that rise gradually.",
    "waves": "Jumps on waves of 3 to 60 cycles.",
    "chirp": "Jumps on a wave that speeds up.",
    "narrow-bumps": "Jumps among narrow, smooth bumps.",
    "blocks": "Donoho and Johnstone's piecewise constant signal.",
    "bumps": "Donoho and Johnstone's sharp peaks, without a jump.",
    "heavisine": "Donoho and Johnstone's sine with two jumps.",
    "doppler": "Donoho and Johnstone's wave that slows down, without a jump.",
    "piece-regular": "Mallat's piecewise smooth signal.",
    "piece-polynomial": "Mallat's piecewise polynomial signal.",
    "phantom-line": "A random line through the Shepp-Logan phantom.",
}
SAMPLINGS = {
    "uniform": "Whole frequencies.",
    "jittered": "Whole frequencies, each moved by up to a quarter.",
    "quadratic": "Dense near zero, and sparser with the square.",
    "logarithmic": "Evenly spaced in the logarithm, so with wide gaps at high frequencies.",
    "random": "Independent and uniform.",
    "gapped": "Jittered, with a band missing.",
    "one-sided": "Positive frequencies alone.",
}
NOISE_MODELS = {
    "white": "The same level on every sample.",
    "growing": "The level rises with the frequency.",
    "outliers": "A few samples are far noisier than the others.",
    "mode-errors": "Each sample is taken slightly off its stated frequency.",
}


def draw_glossary(section: Section, results: dict[str, xr.Dataset]) -> None:
    """The terms, and those of the built-in names that this run uses."""
    section.heading("Glossary")
    section.definitions(TERMS)
    for title, axis, meanings in (
        ("Methods", "solver", METHODS),
        ("Signals", "signal", SIGNALS),
        ("Sampling patterns", "sampling", SAMPLINGS),
        ("Kinds of noise", "noise_model", NOISE_MODELS),
    ):
        used = {
            name for each in results.values() if axis in each for name in each[axis].values.flat
        }
        if shown := {name: meaning for name, meaning in meanings.items() if name in used}:
            section.subheading(title)
            section.definitions(shown)
