"""Samples in, edges out. Every detector works on [-1, 1] in the paper's convention.

`paper/` holds the paper's methods and `rivals/` those of others. Ours are `gridless/`, for signals,
and `image/`. The table in `methods.py` gives each method for signals its name.
"""
