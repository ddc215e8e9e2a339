# Defaults. A preset is merged over them, and your own keys over that: see README.md.

preset: default # a file in presets/: quick, default, large, full or none
seed: 0 # every random draw follows from it and from the draw's identity
tolerance: 0.03 # a found edge matches a true one within this distance, on [-1, 1]
batch: 2000 # cases per job; results do not depend on it
time_limit: 600 # wall-clock seconds per case
measured: null # a folder with the files of measured.yaml, to run them too
scan: false # with `measured`, also run its MRI image

# Built-in methods with options, under a name that sweeps can use.
solvers:
  gridless-all: { method: gridless, options: { probability: 0.05 } } # unlikely edges too
  sbl-plain: { method: sbl, options: { refit: false } } # the posterior mean, as in the paper
  sbl-agree: { method: sbl, options: { factor: both } } # sign agreement between s1 and s2
  l1-refit: { method: l1-fast, options: { refit: true } }
  l1-squared: { method: l1-fast, options: { squared: true, penalty: 0.02 } }
  # The paper's two methods at their best for σ = 0.02.
  sbl-narrow: { method: sbl, options: { band: 24, floor: 0.3 } }
  l1-narrow: { method: l1-fast, options: { band: 24, penalty: 0.05 } }

# Built-in families of signals with options, likewise.
signals:
  pair-0.004: { family: pair, options: { separation: 0.004 } }
  pair-0.008: { family: pair, options: { separation: 0.008 } }
  pair-0.016: { family: pair, options: { separation: 0.016 } }
  pair-0.032: { family: pair, options: { separation: 0.032 } }
  pair-0.064: { family: pair, options: { separation: 0.064 } }
  steps-2: { family: steps, options: { count: 2 } }
  steps-4: { family: steps, options: { count: 4 } }
  steps-8: { family: steps, options: { count: 8 } }
  steps-16: { family: steps, options: { count: 16 } }
samplings:
  scattered: { family: random, options: { band: 64 } }

# Files of samples, and the solvers that run on them.
data: {}
data_solvers: [gridless, sbl, l1-fast, least-squares]

# For sweeps with `tuned: true`. Each solver gets `budget` settings at each level of noise: its
# defaults, and then each value below in turn. The draws are apart from those that are scored.
tuning:
  budget: 8
  signal: [random, waves, narrow-bumps, crowded, phantom-line]
  sampling: [jittered, logarithmic]
  phantom: [ellipses, shepp-logan]
  line: [end, splice, pair-1]
  trials: 1
  testbed_trials: 12
  tolerance: 0.03
  spaces:
    gridless: { probability: [0.1, 0.2, 0.3, 0.4, 0.6, 0.75, 0.9] }
    sbl: &sbl { band: [24, 48], floor: [0.03, 0.2, 0.35], threshold: [0.07, 0.3] }
    sbl-fast: *sbl
    type2-l1: *sbl
    sbl-whitened: { whitening: [1e-4, 1e-3, 0.1], floor: [0.05, 0.2], threshold: [0.07, 0.3] }
    l1-fast: { band: [24, 48], penalty: [0.003, 0.03, 0.1], threshold: [0.07, 0.3] }
    reweighted-l1: &weighted { band: [24, 48], penalty: [0.03, 0.2, 0.35], threshold: [0.07, 0.3] }
    reweighted-l2: *weighted
    concentration: { factor: [polynomial, exponential], threshold: [0.1, 0.2, 0.45, 0.6, 0.8] }
    frame: { factor: [polynomial, exponential, s2], threshold: [0.15, 0.45, 0.6, 0.8] }
    least-squares: { smoothing: [0.002, 0.004, 0.016], threshold: [0.15, 0.25, 0.55, 0.7] }
    changepoint: { penalty: [0.001, 0.005, 0.04], degree: [6, 48], threshold: [0.07, 0.3] }
    omp: { degree: [6, 48, 128], floor: [0.001, 0.01], threshold: [0.05, 0.3] }
    blasso: { degree: [6, 48, 128], penalty: [0.03, 0.3], threshold: [0.05, 0.3] }
    esprit: { band: [30, 60], lowest: [2, 12], rank: [0.05, 0.35], degree: [64] }
    tv: { degree: [4, 48, 128], penalty: [0.005, 0.15], threshold: [0.07, 0.3] }
    tgv: { degree: [4, 64], penalty: [0.005, 0.15], bend: [0.008], threshold: [0.07, 0.3] }
    gsbl: { rate: [1e-5, 1e-3, 1e-2], differences: [2], threshold: [0.07, 0.3, 0.5] }
    peeled: { beta: [2, 3, 4, 6], least: [0.01, 0.02, 0.05] }
    windowed: { beta: [1, 2, 3, 4, 5, 8, 12] }
    tv-subpixel: { weight: [0.003, 0.01, 0.1, 0.3], threshold: [0.035, 0.1], blur: [0.9] }
