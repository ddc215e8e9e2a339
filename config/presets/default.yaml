# The published results: under ten minutes on two cores.
sweeps:
  sweep: # the leaderboard
    signal: [f1, f2, f3, random]
    sampling: &patterns [jittered, quadratic, logarithmic]
    J: [64, 128, 192]
    noise: [0, 0.002, 0.02]
    solver:
      - sbl
      - sbl-narrow
      - type2-l1
      - l1-fast
      - l1-narrow
      - reweighted-l1
      - reweighted-l2
      - concentration
      - frame
    trials: 4
  table1: # the paper's Table 1 and its figures for exact data
    signal: &paper [f1, f2, f3]
    sampling: *patterns
    solver: [l1, l1-refit, l1-squared, sbl, sbl-plain]
    keep: [edges, curves]
  noisy: # the paper's figures for noisy data, and its reconstructions
    signal: *paper
    sampling: *patterns
    noise: [0.02, 0.08]
    solver: [l1-fast, l1-narrow, sbl, sbl-narrow, sbl-agree]
    trials: 10
    reconstruct: [1, 2, 3]
    keep: [edges, curves]
  resolution: # the paper's error against J
    signal: f3
    sampling: jittered
    J: [32, 64, 96, 128, 192, 256]
    noise: 0.02
    solver: [sbl, sbl-narrow]
    trials: 10
  modes:
    signal: random
    sampling: [uniform, jittered, quadratic, logarithmic]
    M: [32, 64, 128, 256]
    noise: 0.002
    solver: [sbl, l1-fast, concentration]
    trials: 8
  tuning-l1:
    signal: random
    sampling: *patterns
    noise: [0.002, 0.02]
    solver: l1-fast
    options: { band: [24, 32, 128], penalty: [0.01, 0.05, 0.1] }
    trials: 8
  tuning-sbl:
    signal: random
    sampling: *patterns
    noise: [0.002, 0.02]
    solver: sbl
    options: { band: [24, 32, 128], floor: [0.1, 0.3] }
    trials: 8
