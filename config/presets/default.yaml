# Every method and every section of the report, within ten minutes on two cores.
# The published results: under ten minutes on two cores.
sweeps:
  sweep: # the leaderboard
    signal: [f1, f2, f3, random]
    sampling: &patterns [jittered, quadratic, logarithmic]
    J: [32, 64, 128]
    noise: [0, 0.002, 0.02]
    solver:
      - gridless
      - sbl
      - sbl-fast
      - sbl-narrow
      - type2-l1
      - l1-fast
      - l1-narrow
      - reweighted-l1
      - reweighted-l2
      - concentration
      - frame
      - least-squares
      - omp
    trials: 3
  table1: # the paper's Table 1 and its figures for exact data
    signal: &paper [f1, f2, f3]
    sampling: *patterns
    solver: [gridless, l1, l1-refit, l1-squared, sbl, sbl-plain]
    keep: [edges, curves]
  noisy: # the paper's figures for noisy data, and its reconstructions
    signal: *paper
    sampling: *patterns
    noise: [0.02, 0.08]
    solver: [gridless, l1-fast, l1-narrow, sbl, sbl-narrow, sbl-agree]
    trials: 3
    reconstruct: [1, 2, 3]
    keep: [edges, curves]
  resolution: # the paper's error against J
    signal: f3
    sampling: jittered
    J: [32, 64, 128, 192]
    noise: 0.02
    solver: [sbl, sbl-narrow]
    trials: 5
  calibration: # error bars, and errors beside the Cramér-Rao bound
    signal: random
    sampling: *patterns
    noise: [0.002, 0.006, 0.02]
    solver: [gridless, omp]
    trials: 25
    keep: [edges, bounds]
  separation: # two edges, from half a pixel apart
    signal: [pair-0.004, pair-0.008, pair-0.016, pair-0.032, pair-0.064]
    sampling: jittered
    noise: [0.0002, 0.002]
    solver: [gridless, sbl, l1-fast, least-squares, omp]
    trials: 4
    keep: [edges]
  families: # signals without edges, and signals that do not suit the prior of gridless
    signal: [smooth, kinks, pieces, crowded, texture, blurred]
    sampling: *patterns
    noise: [0.002, 0.02]
    solver: [gridless, sbl-narrow, l1-fast, least-squares, omp]
    trials: 2
  tuning-l1:
    signal: random
    sampling: *patterns
    noise: [0.002, 0.02]
    solver: l1-fast
    options: { band: [24, 128], penalty: [0.01, 0.05, 0.1] }
    trials: 3
  tuning-sbl:
    signal: random
    sampling: *patterns
    noise: [0.002, 0.02]
    solver: sbl
    options: { band: [24, 128], floor: [0.1, 0.3] }
    trials: 3

images:
  images:
    phantom: [shepp-logan, ellipses, shaded]
    trajectory: [radial, spiral, jittered]
    size: 64
    undersampling: 4
    noise: 3e-4
  images-harder:
    { phantom: ellipses, trajectory: radial, size: 64, undersampling: [4, 8], noise: [3e-4, 1e-3] }
  spokes: # 32 golden-angle spokes of 512 samples
    { phantom: ellipses, trajectory: radial, size: 256, undersampling: 8, noise: 3e-4 }
scan: true

speed:
  columns: [257, 1025]
  samples: [257, 2561, 25601]
  grid: [257, 4097, 65537]
  trials: 8
  time_limit: 6
