# What each part of gridless buys and costs, on kinds that are open: see docs/results.md.
solvers:
  whole: { detector: &without "fourier_edges.benchmark.ablation:detect_without", options: { part: nothing } }
  no-soft-edge: { detector: *without, options: { part: soft edge } }
  no-kink: { detector: *without, options: { part: kink } }
  no-cusp: { detector: *without, options: { part: cusp } }
  no-bump: { detector: *without, options: { part: bump } }
  no-layer: { detector: *without, options: { part: layer } }
  no-burst: { detector: *without, options: { part: burst } }
  no-wave: { detector: *without, options: { part: wave } }
  no-staircase: { detector: *without, options: { part: staircase } }
  no-square-wave: { detector: *without, options: { part: square wave } }
  no-transient: { detector: *without, options: { part: transient } }
  no-onset: { detector: *without, options: { part: onset } }
  no-chirp: { detector: *without, options: { part: chirp } }
  no-start-plain-atoms: { detector: *without, options: { part: start_with_plain_atoms } }
  no-start-smooth-part: { detector: *without, options: { part: start_with_smooth_part } }
  no-start-all-atoms: { detector: *without, options: { part: start_with_all_atoms } }
  no-start-pulses: { detector: *without, options: { part: start_with_pulses } }
  no-start-chirp: { detector: *without, options: { part: start_with_chirp } }
  no-start-edges: { detector: *without, options: { part: start_with_edges } }
  no-start-both: { detector: *without, options: { part: start_with_both } }
  no-start-roughness: { detector: *without, options: { part: start_with_roughness } }
  no-force-moves: { detector: *without, options: { part: force_moves } }
  no-replace-background: { detector: *without, options: { part: replace_background } }
  no-rebuild-clusters: { detector: *without, options: { part: rebuild_clusters } }
  no-floor: { detector: *without, options: { part: floor } }
  no-fallback: { detector: *without, options: { part: fallback } }
  no-tolerance: { detector: *without, options: { part: tolerance } }
  no-widening: { detector: *without, options: { part: widening } }

signals:
  carrier: { function: "fourier_edges.problems.families:carrier" }
  decays: { function: "fourier_edges.problems.families:decays" }

testbed:
  testbed: { solver: whole, trials: 40, sections: [leaderboard] }
  external: { solver: whole, trials: 10, external: true, sections: [leaderboard] }

sweeps:
  families:
    signal: [crowded, narrow-bumps, chirp, blurred, kinks, pair-0.004, carrier, decays]
    sampling: quadratic
    noise: [0.002, 0.02]
    solver: whole
    trials: 2
