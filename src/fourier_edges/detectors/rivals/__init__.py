"""Published and customary methods that the benchmark compares with the paper's and with ours.

A rival that is tuned against the true answer is an oracle. Only the benchmark knows that answer, so
the oracles are in `benchmark/oracles.py`.
"""
