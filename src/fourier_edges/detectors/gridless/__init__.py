"""The default detector. docs/detector.md states its model, its objective and its search.

The model:      basis (the smooth part), atoms (their interface), knots, features, trains, onsets,
                size, model
The objective:  posterior
The search:     search, local_search, pulses, follow_up, rebuild, polish; and their steps: scan,
                moves, selection, refinement, variances, noise
The answer:     summary, pooling, predictions, diagnostics
The whole:      detector, after reduce
"""
