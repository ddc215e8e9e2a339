"""The default detector. docs/detector.md states its model, its objective and its search.

The model:      basis (the smooth part), shape (the interface), atoms, size, model
The shapes:     knots, features, trains, transients, onsets, chirps
The objective:  posterior
The search:     search, local_search, pulses, follow_up, rebuild, polish
Its steps:      residual, scan, wave_scan, moves, selection, refinement, variances, noise
The answer:     summary, pooling, predictions, diagnostics
The whole:      detector, after reduce
"""
