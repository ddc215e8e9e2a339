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
  sbl-plain: { method: sbl, options: { refit: false } } # the posterior mean, as in the paper
  sbl-agree: { method: sbl, options: { factor: both } } # sign agreement between s1 and s2
  l1-refit: { method: l1-fast, options: { refit: true } }
  l1-squared: { method: l1-fast, options: { squared: true, penalty: 0.02 } }
  # The paper's two methods at their best for σ = 0.02, as the `tuning` sweeps show.
  sbl-narrow: { method: sbl, options: { band: 24, floor: 0.3 } }
  l1-narrow: { method: l1-fast, options: { band: 24, penalty: 0.05 } }

# Built-in families of signals with options, likewise.
signals:
  pair-0.004: { family: pair, options: { separation: 0.004 } }
  pair-0.008: { family: pair, options: { separation: 0.008 } }
  pair-0.016: { family: pair, options: { separation: 0.016 } }
  pair-0.032: { family: pair, options: { separation: 0.032 } }
  pair-0.064: { family: pair, options: { separation: 0.064 } }

# Files of samples, and the solvers that run on them.
data: {}
data_solvers: [gridless, sbl, l1-fast, least-squares]
