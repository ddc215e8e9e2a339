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
  noisy: # the paper's noisy figures
    signal: [f1, f2, f3]
    sampling: *patterns
    noise: [0.00125, 0.005, 0.02, 0.08]
    solver: [l1-fast, sbl, sbl-agree]
    trials: 10
    keep: [edges, curves]
  families: &families
    signal: [smooth, kinks, pieces, crowded, texture, blurred, blocks, waves, narrow-bumps, chirp]
    sampling: jittered
    noise: [0.002, 0.02]
    solver: &ranked [gridless, blasso, esprit, tv, tgv, l1-fast, sbl-whitened, omp, changepoint]
    trials: 10
    tuned: true
    keep: [edges, warnings]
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

testbed:
  testbed: &bed { solver: *ranked, trials: 140, tuned: true, sections: [leaderboard] }
  set-aside: { <<: *bed, trials: 70, set_aside: true }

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
  cables: { line: [end, splice, rough, connector, taper, spikes], points: [1001, 200], loss: [2, 10, 20], trials: 10 }
  dense-sweeps: { line: [end, rough], points: [1001, 10001], noise: 1e-4, solver: [gridless, peeled], trials: 5 }
  close-faults: { line: [pair-0.25, pair-0.33, pair-0.5, pair-0.75, pair-1, pair-1.5, pair-2], trials: 10 }

speed:
  columns: [257, 1025]
  samples: [257, 2561, 25601, 100001, 1000000]
  grid: [257, 4097, 65537]
  trials: 20
  time_limit: 10
