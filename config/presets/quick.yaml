# Every part of the report from a few trials: about a minute on two cores.
sweeps:
  sweep:
    signal: [f1, random]
    sampling: &patterns [jittered, quadratic, logarithmic]
    noise: [0, 0.002, 0.02]
    solver: [sbl, sbl-narrow, l1-fast, l1-narrow, concentration]
    trials: 2
  table1:
    signal: &paper [f1, f2, f3]
    sampling: *patterns
    solver: [l1, sbl, sbl-plain]
    keep: [edges, curves]
  noisy:
    signal: *paper
    sampling: *patterns
    noise: [0.02, 0.08]
    solver: [l1-fast, sbl]
    trials: 2
    reconstruct: [1, 2, 3]
    keep: [edges, curves]
  resolution:
    signal: f3
    sampling: jittered
    J: [32, 64, 128]
    noise: 0.02
    solver: sbl
    trials: 2
