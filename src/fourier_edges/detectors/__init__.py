"""Samples in, edges out. Every detector works on [-1, 1] in the paper's convention."""
