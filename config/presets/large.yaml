# Enough trials to pin the figures of docs/results.md down: about two core-hours.
sweeps:
  calibration:
    signal: random
    sampling: &patterns [jittered, quadratic, logarithmic]
    noise: [0.002, 0.02]
    solver: [gridless, omp]
    trials: 60
    keep: [edges, bounds]
  exact: { signal: [random, blocks, waves], sampling: *patterns, solver: gridless, trials: 5 }
  table1:
    signal: &paper [f1, f2, f3]
    sampling: *patterns
    solver:
      [gridless, l1-printed, sbl-printed, sbl-printed-free, sbl-printed-exact,
      ladder-mirror, ladder-grid, ladder-background, ladder-rows, ladder-units, ladder-floor, ladder-refit,
      l1, sbl]
    keep: [edges, curves]
  ladder: # our departures, on signals that they were not chosen on
    signal: [random, pieces]
    sampling: *patterns
    noise: [0, 0.002]
    solver:
      [sbl-printed, ladder-mirror, ladder-grid, ladder-background, ladder-rows, ladder-units, ladder-floor, ladder-refit, sbl]
    trials: 20
    sections: [replication]
  noisy: &noisy # the paper's noisy figures as mended, also with 16 times less noise
    signal: *paper
    sampling: *patterns
    pairs: { f1: logarithmic, f2: quadratic, f3: jittered }
    noise: [0.00125, 0.005, 0.02, 0.08]
    solver: [l1-fast, sbl, sbl-agree]
    trials: 20
    reconstruct: [1, 2, 3]
    keep: [edges, curves, bounds]
    sections: [replication]
  noisy-printed:
    <<: *noisy
    noise: [0.02, 0.08]
    solver: [l1-printed, sbl-printed, sbl-printed-agree]
    reconstruction: printed
  resolution:
    signal: f3
    sampling: jittered
    J: [32, 64, 128, 256]
    noise: [0.00125, 0.02]
    solver: [sbl-printed, sbl]
    trials: 20
    keep: [bounds]
  nearest-exact: &nearest # the reading that is nearest to the published numbers
    signal: *paper
    sampling: [jittered, quadratic, logarithmic-v0.1]
    M: 64
    J: 64
    solver: [l1-nearest, sbl-nearest]
    sections: [replication]
  nearest-noisy:
    <<: *nearest
    pairs: { f1: logarithmic-v0.1, f2: quadratic, f3: jittered }
    noise: [0.005, 0.02] # a quarter of the printed levels
    solver: [l1-nearest, sbl-nearest, sbl-nearest-agree]
    trials: 20
    reconstruct: [1, 2, 3]
    reconstruction: printed
    keep: [curves, bounds]
  nearest-resolution:
    { <<: *nearest, signal: f3, sampling: jittered, J: [32, 64, 128], noise: 0.005, solver: sbl-nearest, trials: 20, keep: [bounds] }
  # What the paper leaves open. The noise is as printed, and 4, 16 and 64 times smaller.
  readings-exact: &readings
    signal: [f1, f2, f3]
    sampling: [jittered, quadratic, logarithmic, logarithmic-v0.1, logarithmic-v3]
    M: [32, 64, 128]
    J: [64, 128]
    solver: [l1-printed, sbl-printed]
    options: { factor: [s1, s2], condition: [100, 1e4], beta: [0, 1e3, 1e4], max_iterations: [10, 200] }
    sections: [replication]
  readings-f1: &noisy-readings
    <<: *readings
    signal: f1
    sampling: [logarithmic, logarithmic-v0.1, logarithmic-v3]
    noise: [0.08, 0.02, 0.005, 0.00125, 0.0003125]
    trials: 3
    reconstruct: [2]
    reconstruction: printed
  readings-f2: { <<: *noisy-readings, signal: f2, sampling: quadratic, noise: &scales [0.02, 0.005, 0.00125, 0.0003125], reconstruct: [3] }
  readings-f3: { <<: *noisy-readings, signal: f3, sampling: jittered, J: [32, 64, 128], noise: *scales, reconstruct: [1] }
  families: &families
    signal: [smooth, kinks, pieces, crowded, texture, blurred, blocks, waves, narrow-bumps, chirp]
    sampling: jittered
    noise: [0.002, 0.02]
    solver: &ranked
      [gridless, blasso, esprit, fri, tv, tgv, gsbl, ias, omp, least-squares, changepoint, sbl, sbl-whitened, l1-fast, concentration]
    trials: 10
    tuned: true
    keep: [edges, truth, warnings]
    sections: [leaderboard, families, warnings]
  held-out:
    <<: *families
    signal: [bumps, heavisine, doppler, piece-regular, piece-polynomial, phantom-line]
    sections: [leaderboard, warnings, held-out]
  noise-models:
    <<: *families
    signal: random
    noise_model: [growing, outliers, mode-errors]
    sections: [leaderboard, warnings]
  factors: # the paper's two designs and its regularised factor, at several N
    signal: random
    sampling: [jittered, quadratic, logarithmic]
    noise: [0, 0.002, 0.02]
    solver: sbl-fast
    options: { factor: [s1, s2, regularised], N: [0, 24] }
    trials: 20
    sections: [factors]

reconstructions:
  rebuilt-signals:
    signal: [random, blocks, piece-regular, f2]
    sampling: [jittered, logarithmic]
    noise: [0.002, 0.02]
    solver: [gridless, adaptive-gridless, sbl, frame, tv, gsbl]
    trials: 4
    tuned: true
image_reconstructions:
  rebuilt-images:
    { phantom: [shepp-logan, ellipses, shaded, textured], trajectory: radial, size: 128, undersampling: 4, noise: [2e-4, 1e-3], trials: 3, tuned: true }

testbed:
  testbed: &bed { solver: *ranked, trials: 140, tuned: true, sections: [leaderboard] }
  set-aside: { <<: *bed, trials: 70, set_aside: true }
  external: { <<: *bed, trials: 50, external: true }
  external-set-aside: { <<: *bed, trials: 50, external: true, set_aside: true }

images:
  images:
    phantom: [shepp-logan, ellipses, shaded, boxes, textured, soft, off-resonant]
    trajectory: radial
    size: [64, 128]
    undersampling: 4
    coils: [1, 8]
    noise: 3e-4
    solver: &imagers [sbl-image, tv-subpixel]
    trials: 3
    tuned: true
  spokes: # 32 golden-angle spokes of 512 samples
    { phantom: [shepp-logan, ellipses], trajectory: radial, size: 256, undersampling: 8, noise: 3e-4, solver: *imagers, trials: 3, tuned: true }
  high-noise:
    { phantom: ellipses, trajectory: radial, size: 64, undersampling: 2, noise: [0.01, 0.04], solver: *imagers, trials: 3, tuned: true }
scan: true

lines:
  cables: { line: [end, splice, rough, connector, taper, spikes], points: [1001, 200], loss: [2, 10, 20], trials: 10, tuned: true }
  dense-sweeps: { line: [end, rough], points: [1001, 10001], noise: 1e-4, solver: [gridless, peeled], trials: 5 }
  close-faults: { line: [pair-0.25, pair-0.33, pair-0.5, pair-0.75, pair-1, pair-1.5, pair-2], trials: 10, tuned: true }

speed:
  columns: [257, 1025]
  samples: [257, 2561, 25601, 100001, 1000000]
  grid: [257, 4097, 65537]
  trials: 20
  time_limit: 10
