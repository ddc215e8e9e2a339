# Enough trials to pin the figures of docs/results.md down, and images at full size.
sweeps:
  calibration:
    signal: random
    sampling: &patterns [jittered, quadratic, logarithmic]
    noise: [0.002, 0.006, 0.02]
    solver: [gridless, omp]
    trials: 150
    keep: [edges, bounds]
  families:
    signal: [smooth, kinks, pieces, crowded, texture, blurred]
    sampling: *patterns
    noise: [0.002, 0.02]
    solver: [gridless, sbl-narrow, l1-fast, least-squares, omp]
    trials: 6
  exact: { signal: random, sampling: *patterns, solver: gridless, trials: 20 }
  no-jumps:
    { signal: [smooth, kinks], sampling: *patterns, noise: 0.02, solver: gridless, trials: 50 }
  modes:
    signal: random
    sampling: [uniform, jittered, quadratic, logarithmic]
    M: [32, 64, 128, 256]
    noise: 0.002
    solver: [gridless, sbl, l1-fast, concentration]
    trials: 3

images:
  images:
    phantom: [shepp-logan, ellipses, shaded]
    trajectory: [radial, spiral, jittered]
    size: 256
    undersampling: 8
    noise: 3e-4
  spokes: # 32 golden-angle spokes of 512 samples
    { phantom: ellipses, trajectory: radial, size: 256, undersampling: 8, noise: 3e-4, trials: 10 }
  growth:
    phantom: ellipses
    trajectory: radial
    size: [256, 512]
    undersampling: 8
    noise: 3e-4
    solver: sbl-image
    trials: 3
scan: true

speed:
  columns: [257, 1025]
  samples: [257, 2561, 25601]
  grid: [257, 4097, 65537]
  trials: 20
  time_limit: 30
