# Every method and every section of the report, within ten minutes on two cores.
# To fit, the leaderboard ranks one form of each method, and its variants run on the paper's examples.
tuning: # fewer draws than `large`
  signal: [random, waves]
  testbed_trials: 3

sweeps:
  sweep: # the first half of the leaderboard: the paper's problems and ours
    signal: [f1, f2, f3, random]
    sampling: &patterns [jittered, quadratic, logarithmic]
    J: [32, 64, 128]
    noise: [0, 0.002, 0.02]
    trials: 2
    solver: &everyone
      - gridless
      - blasso
      - esprit
      - tv
      - tgv
      - gsbl
      - omp
      - least-squares
      - changepoint
      - sbl
      - l1-fast
      - concentration
    tuned: true
    keep: [edges, truth]
  foreign: &second # the second half: signals, noise and sampling beyond the paper's
    signal: [blocks, waves, narrow-bumps, chirp]
    trials: 2
    sampling: jittered
    noise: [0.002, 0.02]
    solver: *everyone
    tuned: true
    keep: [edges, truth, warnings]
    sections: [leaderboard, warnings]
  held-out: # classic test signals
    <<: *second
    signal: [bumps, heavisine, doppler, piece-regular, piece-polynomial, phantom-line]
    sections: [leaderboard, warnings, held-out]
  noise-models:
    <<: *second
    signal: random
    noise_model: [growing, outliers, mode-errors]
  samplings:
    <<: *second
    signal: random
    sampling: [random, gapped, one-sided]
  transition: # exact samples at random frequencies up to 64 cycles
    signal: [steps-2, steps-4, steps-8]
    sampling: scattered
    M: [8, 16, 32]
    solver: [gridless, blasso, tv, omp]
    trials: 2
    redraw: true
    keep: [edges]
    sections: [transition]
  table1: # the paper's Table 1 and its figures for exact data
    signal: &paper [f1, f2, f3]
    sampling: *patterns
    solver:
      [gridless, l1, l1-refit, l1-squared, sbl, sbl-plain, sbl-fast, type2-l1, reweighted-l1, reweighted-l2, frame]
    keep: [edges, curves]
  noisy: # the paper's figures for noisy data, and its reconstructions
    signal: *paper
    sampling: *patterns
    pairs: { f1: logarithmic, f2: quadratic, f3: jittered } # as in the paper
    noise: [0.00125, 0.005, 0.02, 0.08] # 16 times smaller, and as printed
    solver: [gridless, l1-fast, sbl, sbl-whitened, sbl-agree]
    reconstruct: [1, 2, 3]
    keep: [edges, curves]
  resolution: # the paper's error against J
    signal: f3
    sampling: jittered
    J: [32, 64, 128, 192]
    noise: 0.02
    solver: [sbl, sbl-narrow]
    trials: 3
  calibration: # error bars, and errors beside the Cramér-Rao bound
    signal: random
    sampling: *patterns
    noise: [0.002, 0.02]
    solver: [gridless, omp]
    trials: 3
    tuned: true # so that it shares the main sweep's solves
    keep: [edges, bounds]
  separation: # two edges, from half a pixel apart
    <<: *second
    signal: [pair-0.004, pair-0.008, pair-0.016, pair-0.032, pair-0.064]
    noise: 0.002
    trials: 4
    sections: [leaderboard, separation]
  families: # signals without edges, and signals that are more than steps on a smooth part
    <<: *second
    signal: [smooth, kinks, pieces, crowded, texture, blurred]
    sections: [leaderboard, families, warnings]

testbed:
  testbed: { solver: *everyone, trials: 32, tuned: true, sections: [leaderboard] }

images:
  images:
    phantom: [shepp-logan, ellipses, shaded, boxes, textured]
    trajectory: radial
    size: 64
    undersampling: 4
    noise: 3e-4
    solver: [sbl-image, tv-subpixel]
    tuned: true
  canny: # the oracles search their settings for each case, which is slow
    { phantom: [shepp-logan, ellipses], trajectory: radial, size: 64, undersampling: 4, noise: 3e-4 }
  spirals:
    { phantom: [shepp-logan, ellipses], trajectory: spiral, size: 64, undersampling: 4, noise: 3e-4, solver: [sbl-image, tv-subpixel], tuned: true }
  coils: # 16 spokes seen by eight coils, with unequal and correlated noise
    phantom: [shepp-logan, ellipses, textured]
    trajectory: radial
    size: 64
    undersampling: 4
    coils: 8
    noise: 1e-3
    solver: [sbl-image, tv-subpixel]
    tuned: true
  soft-borders:
    { phantom: [soft, off-resonant], trajectory: spiral, size: 64, undersampling: 2, noise: 3e-4, solver: [sbl-image, tv-subpixel] }
scan: true

lines:
  cables: { line: [end, splice, rough, connector, taper, spikes], points: [1001, 200], loss: 10, trials: 1 }
  close-faults: { line: [pair-0.33, pair-0.5, pair-1, pair-2], trials: 3 }

speed:
  columns: [257, 513]
  samples: [257, 1025]
  grid: [257, 1025]
  trials: 3
  time_limit: 6
