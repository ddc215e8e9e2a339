# In this folder: fourier-edges bench --cores 2 --configfile config.yaml
preset: none
solvers:
  octave: { command: "octave-cli edges.m {input} {output} {threshold}", options: { threshold: 0.3 } }
sweeps:
  sweep: { signal: random, sampling: jittered, noise: 0.001, solver: concentration, trials: 10, keep: [edges, truth] }
