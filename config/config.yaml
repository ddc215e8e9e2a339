# Defaults. A preset is merged over them, and your own keys over that: see docs/configuration.md.

preset: default # a file in presets/: quick, default, full or none
seed: 0 # every random draw follows from it and from the draw's identity
tolerance: 0.03 # a found edge matches a true one within this distance, on [-1, 1]
batch: 2000 # cases per job; results do not depend on it
time_limit: 600 # wall-clock seconds per case
measured: null # a folder with the files of measured.yaml, to run them too

# Built-in methods with options, under a name that sweeps can use.
solvers:
  sbl-plain: { method: sbl, options: { refit: false } } # the posterior mean, as in the paper
  sbl-agree: { method: sbl, options: { factor: both } } # sign agreement between s1 and s2
  l1-refit: { method: l1-fast, options: { refit: true } }
  l1-squared: { method: l1-fast, options: { squared: true, penalty: 0.02 } }
  # The paper's two methods at their best in noise, as the `tuning` sweeps show.
  sbl-narrow: { method: sbl, options: { band: 32, floor: 0.3 } }
  l1-narrow: { method: l1-fast, options: { band: 32, penalty: 0.05 } }

# Files of samples, and the solvers that run on them.
data: {}
data_solvers: [sbl, l1-fast, concentration]
