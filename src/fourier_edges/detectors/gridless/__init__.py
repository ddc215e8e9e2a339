"""The default detector. docs/detector.md states its model, its objective and its search.

The model:      basis (the smooth part), wavelets (the rough part), shape (the interface), atoms, size, model
The shapes:     knots, features, trains, transients, onsets, chirps
The objective:  posterior
The search:     search, local_search, starts, pulses, escape, polish
Its steps:      residual, scan, wave_scan, moves, selection, refinement, variances, roughness, noise
The answer:     summary, pooling, predictions, diagnostics
The whole:      detector, after reduce
"""
