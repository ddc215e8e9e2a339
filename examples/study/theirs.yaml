# Another author's run on the same problems, with one baseline in common.
preset: none
sweeps:
  sweep: { signal: random, sampling: jittered, M: [32, 64, 128], J: M, noise: 0.004, solver: [omp, tv], trials: 12 }
