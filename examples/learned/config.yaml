# In this folder: fourier-edges bench --cores 2 --configfile config.yaml
preset: none
solvers:
  learned:
    detector: "learned:detect"
    train: { function: "learned:train", signal: random, sampling: jittered, M: 64, noise: [0.002, 0.01], trials: 60 }
sweeps:
  sweep: { signal: random, sampling: jittered, M: 64, J: M, noise: 0.01, solver: [concentration, omp], trials: 20 }
