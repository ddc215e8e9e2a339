# Every method and every section of the report, in about ten minutes on two cores.
# To fit, the leaderboard ranks one form of each method, and its variants run on the paper's examples.
tuning: { budget: 5, trials: 1, testbed_trials: 6 } # `large` searches further

sweeps:
  sweep: # the paper's signals and our random ones
    signal: [f1, f2, f3, random]
    sampling: &patterns [jittered, quadratic, logarithmic]
    J: [32, 64, 128]
    noise: [0, 0.002, 0.02]
    trials: 2
    solver: &everyone
      - gridless
      - blasso
      - esprit
      - fri
      - tv
      - tgv
      - gsbl
      - ias
      - omp
      - least-squares
      - changepoint
      - sbl
      - l1-fast
      - concentration
    tuned: true
    keep: [edges, truth]
  foreign: &second # signals, noise and sampling beyond the paper's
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
  table1: # the paper's Table 1 and its figures for exact data, with every rung of the ladder
    signal: &paper [f1, f2, f3]
    sampling: *patterns
    solver:
      [gridless, l1-printed, sbl-printed,
      ladder-mirror, ladder-grid, ladder-background, ladder-rows, ladder-units, ladder-floor, ladder-refit,
      l1, l1-refit, l1-squared, sbl, sbl-plain, sbl-fast, type2-l1, reweighted-l1, reweighted-l2, frame]
    keep: [edges, curves]
  ladder: # the same rungs on signals that they were not chosen on
    signal: random
    sampling: *patterns
    noise: [0, 0.002]
    solver:
      [sbl-printed, ladder-mirror, ladder-grid, ladder-background, ladder-rows, ladder-units, ladder-floor, ladder-refit, sbl]
    trials: 4
    sections: [replication]
  noisy: &noisy # the paper's figures for noisy data and its reconstructions, as mended
    signal: *paper
    sampling: *patterns
    pairs: { f1: logarithmic, f2: quadratic, f3: jittered } # as in the paper
    noise: 0.02
    solver: [l1-fast, sbl, sbl-agree]
    trials: 20
    reconstruct: [1, 2, 3]
    keep: [edges, curves, bounds]
    sections: [replication]
  noisy-printed: # the same, as printed
    <<: *noisy
    solver: [l1-printed, sbl-printed, sbl-printed-agree]
    reconstruction: printed
  noisier: # the paper's one case with more noise
    signal: f1
    sampling: logarithmic
    noise: 0.08
    solver: [l1-printed, sbl-printed, sbl-printed-agree, l1-fast, sbl, sbl-agree]
    trials: 20
    keep: [edges, curves, bounds]
    sections: [replication]
  resolution: # the paper's error against J
    signal: f3
    sampling: jittered
    J: [32, 64, 128]
    noise: 0.02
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
  factors: # the paper's two designs, and its regularised factor
    signal: random
    sampling: [jittered, logarithmic]
    noise: [0, 0.02]
    solver: sbl-fast
    options: { factor: [s1, s2, regularised] }
    trials: 6
    sections: [factors]
  convergence: { signal: random, sampling: jittered, M: [32, 64, 128], J: M, noise: [0, 0.002], solver: [sbl-fast, omp, tv], trials: 4 }

reconstructions:
  rebuilt-signals:
    signal: [random, blocks, piece-regular]
    sampling: jittered
    noise: [0.002, 0.02]
    solver: [gridless, sbl-fast, frame, tv, gsbl]
    trials: 2
    tuned: true
image_reconstructions:
  rebuilt-images: { phantom: [shepp-logan, ellipses, textured], trajectory: radial, size: 64, undersampling: 4, noise: 3e-4, tuned: true }

testbed:
  testbed: &bed { solver: *everyone, trials: 32, tuned: true, sections: [leaderboard] }
  external: { <<: *bed, trials: 10, external: true } # recordings and conservation laws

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
  cables: { line: [end, splice, rough, connector, taper, spikes], points: [1001, 200], loss: 10, trials: 1, tuned: true }
  close-faults: { line: [pair-0.33, pair-0.5, pair-1, pair-2], trials: 3, tuned: true }

speed:
  columns: [257, 513]
  samples: [257, 1025]
  grid: [257, 1025]
  trials: 3
  time_limit: 6
