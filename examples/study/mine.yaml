preset: none
factors:
  tapered: { function: "my_factor:tapered" }
solvers:
  greedy: { solver: "my_method:greedy" }
sweeps:
  sweep:
    signal: random
    sampling: jittered
    M: [32, 64, 128]
    J: M
    noise: 0.004
    solver: [sbl-fast, greedy, omp]
    options: { factor: [s2, tapered] }
    trials: 12
