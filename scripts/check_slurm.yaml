# One of each kind of job. On SLURM each costs seconds to start, so a whole preset is slow.
preset: none
tuning: { budget: 2, signal: [random], sampling: [jittered], line: [end] }
sweeps:
  sweep: { signal: [f1, random], sampling: jittered, noise: 0.002, solver: [gridless, sbl], trials: 4, tuned: true }
images:
  images: { phantom: ellipses, trajectory: radial, size: 64, undersampling: 4, noise: 3e-4, solver: sbl-image }
lines:
  cables: { line: end, points: 200, solver: [gridless, windowed], tuned: true }
reconstructions:
  rebuilt: { signal: random, sampling: jittered, noise: 0.002, solver: [frame, omp] }
testbed:
  testbed: { solver: omp, trials: 2 }
