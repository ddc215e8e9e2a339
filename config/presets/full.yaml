# For a cluster: see docs/cluster.md.
tuning: { trials: 10, testbed_trials: 200 }

sweeps:
  sweep:
    signal: [f1, f2, f3, random]
    sampling: [uniform, jittered, quadratic, logarithmic]
    J: [64, 128, 256, 512]
    noise: [0, 0.0002, 0.002, 0.006, 0.02, 0.08]
    solver: &everyone
      - gridless
      - sbl
      - blasso
      - esprit
      - fri
      - tv
      - tgv
      - gsbl
      - ias
      - sbl-whitened
      - sbl-fast
      - type2-l1
      - l1-fast
      - reweighted-l1
      - reweighted-l2
      - concentration
      - frame
      - least-squares
      - changepoint
      - omp
    trials: 200
    tuned: true
  foreign: &second
    signal: [blocks, waves, narrow-bumps, chirp]
    sampling: [jittered, random, gapped, one-sided]
    noise: [0.002, 0.02]
    noise_model: [white, growing, outliers, mode-errors]
    solver: *everyone
    trials: 200
    tuned: true
    keep: [warnings]
    sections: [leaderboard, warnings]
  held-out:
    <<: *second
    signal: [bumps, heavisine, doppler, piece-regular, piece-polynomial, phantom-line]
    sections: [leaderboard, warnings, held-out]
  table1:
    signal: &paper [f1, f2, f3]
    sampling: &patterns [jittered, quadratic, logarithmic]
    solver: [gridless, l1-printed, sbl-printed, l1, l1-refit, l1-squared, sbl, sbl-plain]
    keep: [edges, curves]
  noisy: &noisy
    signal: *paper
    sampling: *patterns
    noise: [0.02, 0.08]
    solver: [gridless, l1-fast, l1-narrow, sbl, sbl-narrow, sbl-agree]
    trials: 100
    reconstruct: [1, 2, 3]
    keep: [edges, curves, bounds]
    sections: [replication]
  noisy-printed: { <<: *noisy, solver: [l1-printed, sbl-printed, sbl-printed-agree], reconstruction: printed }
  resolution:
    signal: f3
    sampling: jittered
    J: [32, 64, 128, 256, 512, 1024]
    noise: 0.02
    solver: [sbl-printed, sbl, sbl-narrow]
    trials: 200
  calibration: # error bars, and errors beside the Cramér-Rao bound
    signal: random
    sampling: *patterns
    noise: [0.002, 0.006, 0.02]
    solver: [gridless, omp]
    trials: 2000
    keep: [edges, bounds]
  separation: # two edges, from half a pixel apart
    signal: [pair-0.004, pair-0.008, pair-0.016, pair-0.032, pair-0.064]
    sampling: jittered
    noise: [0.0002, 0.002]
    solver: [gridless, sbl, l1-fast, least-squares, omp]
    trials: 500
    keep: [edges]
  families: # signals without edges, and signals that are more than steps on a smooth part
    signal: [smooth, kinks, pieces, crowded, texture, blurred]
    sampling: *patterns
    noise: [0.002, 0.02]
    solver: [gridless, sbl-narrow, l1-fast, least-squares, omp]
    trials: 500
  modes:
    signal: random
    sampling: [uniform, jittered, quadratic, logarithmic]
    M: [32, 64, 128, 256, 512]
    noise: [0.002, 0.02]
    solver: [gridless, sbl, l1-fast, concentration]
    trials: 200
  tuning-l1:
    signal: random
    sampling: *patterns
    noise: [0.002, 0.02]
    solver: l1-fast
    options: { band: [24, 32, 48, 128], penalty: [0.01, 0.02, 0.05, 0.1] }
    trials: 200
  tuning-sbl:
    signal: random
    sampling: *patterns
    noise: [0.002, 0.02]
    solver: sbl
    options: { band: [24, 32, 48, 128], floor: [0.1, 0.2, 0.3] }
    trials: 200
  factors: # the paper's two designs and its regularised factor, at several N
    signal: random
    sampling: [jittered, quadratic, logarithmic]
    noise: [0, 0.002, 0.02]
    solver: sbl-fast
    options: { factor: [s1, s2, regularised], N: [0, 24] }
    trials: 200
    sections: [factors]

reconstructions:
  rebuilt-signals:
    signal: [random, blocks, piece-regular, f2]
    sampling: [jittered, logarithmic]
    noise: [0.002, 0.02]
    solver: [gridless, adaptive-gridless, sbl, frame, tv, gsbl]
    trials: 200
    tuned: true
image_reconstructions:
  rebuilt-images:
    { phantom: [shepp-logan, ellipses, shaded, textured], trajectory: radial, size: 128, undersampling: 4, noise: [2e-4, 1e-3], trials: 20, tuned: true }

testbed:
  testbed: &bed { solver: *everyone, trials: 5000, tuned: true, sections: [leaderboard] }
  set-aside: { <<: *bed, trials: 2000, set_aside: true }
  external: { <<: *bed, trials: 1000, external: true }
  external-set-aside: { <<: *bed, trials: 1000, external: true, set_aside: true }

images:
  images:
    phantom: [shepp-logan, ellipses, shaded, boxes, textured, soft, off-resonant]
    trajectory: [radial, spiral, jittered]
    size: [64, 128, 256]
    undersampling: [4, 8, 16]
    coils: [1, 8]
    noise: [1e-4, 3e-4, 1e-3]
    solver: [sbl-image, tv-subpixel]
    trials: 20
    tuned: true
scan: true

lines:
  cables: { line: [end, splice, rough, connector, taper, spikes], points: [1001, 200], loss: [0, 2, 10, 20, 40], noise: [1e-4, 1e-3, 1e-2], trials: 200 }
  dense-sweeps: { line: [end, rough], points: [1001, 10001], noise: 1e-4, solver: [gridless, peeled], trials: 50 }
  close-faults: { line: [pair-0.25, pair-0.33, pair-0.5, pair-0.75, pair-1, pair-1.5, pair-2], trials: 200 }

speed:
  columns: [257, 513, 1025, 2049]
  samples: [257, 2561, 25601, 256001]
  grid: [257, 4097, 65537, 262145]
  trials: 50
  time_limit: 300
