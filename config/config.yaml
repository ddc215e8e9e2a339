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
  sbl-plain: { method: sbl, options: { refit: false } } # the posterior mean, with our noise floor
  sbl-agree: { method: sbl, options: { factor: both } } # sign agreement between s1 and s2
  l1-refit: { method: l1-fast, options: { refit: true } }
  l1-squared: { method: l1-fast, options: { squared: true, penalty: 0.02 } }
  # The paper's two methods at their best for σ = 0.02.
  sbl-narrow: { method: sbl, options: { band: 24, floor: 0.3 } }
  l1-narrow: { method: l1-fast, options: { band: 24, penalty: 0.05 } }
  # The ladder from `sbl-printed` to `sbl`. Each rung adds one of our departures.
  ladder-mirror: { method: sbl-printed, options: { departures: 1 } }
  ladder-grid: { method: sbl-printed, options: { departures: 2 } }
  ladder-background: { method: sbl-printed, options: { departures: 3 } }
  ladder-rows: { method: sbl-printed, options: { departures: 4 } }
  ladder-units: { method: sbl, options: { floor: 0, refit: false, significance: 0 } }
  ladder-floor: { method: sbl, options: { refit: false, significance: 0 } }
  ladder-refit: { method: sbl, options: { significance: 0 } }
  # Other readings of the printed page.
  sbl-printed-agree: { method: sbl-printed, options: { factor: both } }
  l1-nearest: { method: l1-printed } # the nearest that `large` finds; its sweeps hold the rest of it
  sbl-nearest: { method: sbl-printed, options: &nearest { beta: 1e4, max_iterations: 10 } }
  sbl-nearest-agree: { method: sbl-printed, options: { <<: *nearest, factor: both } }
  sbl-printed-free: { method: sbl-printed, options: { peak: free } }
  sbl-printed-exact: { method: sbl-printed, options: { noise_free: true, max_iterations: 30 } }
  # The paper's Algorithm 4 on our edges. For any other detector, its own name stands for that.
  adaptive-gridless: { method: edge-adaptive, edges: gridless }
  adaptive-image: { method: edge-adaptive, edges: sbl-image }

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
  logarithmic-v0.1: { family: logarithmic, options: { v: 0.1 } }
  logarithmic-v3: { family: logarithmic, options: { v: 3 } }

# Files of samples, and the solvers that run on them.
data: {}
data_solvers: [gridless, sbl, l1-fast, least-squares]

# For sweeps with `tuned: true`. Each solver gets `budget` settings for each sweep and level of noise:
# its defaults, then the first value of each option below, then the second, and so on. The draws are
# further trials of that sweep. `gridless` has no entry, so it is ranked as users get it.
tuning:
  budget: 10
  trials: 2
  testbed_trials: 15
  tolerance: 0.03
  spaces:
    sbl: &sbl { polish: true, band: [24, 48], significance: [6, 3], floor: [0.03, 0.2], threshold: [0.3, 0.07] }
    sbl-fast: *sbl
    type2-l1: *sbl
    sbl-whitened: { polish: true, whitening: [1e-3, 0.1], significance: [6, 3], floor: [0.05, 0.2], threshold: [0.3, 0.07] }
    l1-fast: { polish: true, band: [24, 48], significance: [6, 3], penalty: [0.003, 0.03], threshold: [0.3, 0.07] }
    reweighted-l1: &weighted { polish: true, band: [24, 48], significance: [6, 3], penalty: [0.03, 0.2], threshold: [0.3, 0.07] }
    reweighted-l2: *weighted
    concentration: { polish: true, threshold: [0.15, 0.45, 0.6], significance: [6, 3, 9], factor: [polynomial, exponential] }
    frame: { polish: true, threshold: [0.15, 0.45, 0.6], significance: [6, 3], factor: [polynomial, exponential, s2], N: [32, 16, 64] }
    least-squares: { polish: true, threshold: [0.25, 0.1, 0.55], significance: [6, 3, 9], smoothing: [0.004, 0.016] }
    changepoint: { polish: true, penalty: [0.001, 0.005], significance: [6, 3], degree: [48, 6], threshold: [0.07, 0.3] }
    omp: { polish: true, degree: [48, 6, 128], significance: [6, 3], floor: [0.005], threshold: [0.3, 0.05] }
    blasso: { polish: true, penalty: [0.3, 0.03], significance: [6, 3], degree: [48, 6, 128], threshold: [0.05] }
    esprit: { polish: true, rank: [0.05, 0.35], significance: [6, 3], band: [60, 30], lowest: [2, 12] }
    fri: { polish: true, damping: [1, 0.1], significance: [6, 3], floor: [0.005], degree: [48], band: [48], threshold: [0.3] }
    tv: &tv { polish: true, penalty: [0.15, 0.005], significance: [6, 3], degree: [48, 4, 128], threshold: [0.07] }
    tgv: { <<: *tv, degree: [48, 4], bend: [0.008] }
    gsbl: { polish: true, rate: [1e-2, 1e-3, 1e-5], significance: [6, 3], threshold: [0.05, 0.3], differences: [2], fineness: [4] }
    ias: { polish: true, shape: [3], significance: [6, 3], floor: [0.005], degree: [48], scale: [6e-4, 1e-2], threshold: [0.3] }
    peeled: { beta: [3, 2, 4, 6], least: [0.02, 0.01, 0.05] }
    windowed: { beta: [3, 4, 2, 5, 8, 1, 12] }
    tv-subpixel: { weight: [0.01, 0.1, 0.003, 0.3], threshold: [0.035, 0.1], blur: [0.9] }
    edge-adaptive: { weight: [1, 10, 0.3], reach: [0.6, 1.2], order: [1, 2, 3] }
    tv-image: { weight: [0.01, 0.1, 0.003, 0.3] }
    ls-image: { weight: [0.003, 0.3, 0.1, 1] }
