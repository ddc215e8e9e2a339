# Sweeps that a preset had in an earlier release. A configuration that changes one of them, or has a
# solver or signal join one, gets it back as it was.
default:
  sweeps:
    tuning-l1:
      signal: random
      sampling: &patterns [jittered, quadratic, logarithmic]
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
    images-harder:
      { phantom: ellipses, trajectory: radial, size: 64, undersampling: [4, 8], noise: [3e-4, 1e-3] }
    spokes: { phantom: ellipses, trajectory: radial, size: 256, undersampling: 8, noise: 3e-4 }

large:
  sweeps:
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
    growth:
      phantom: ellipses
      trajectory: radial
      size: [256, 512]
      undersampling: 8
      noise: 3e-4
      solver: sbl-image
      trials: 3
