"""Test problems: signals with exact transforms and true jumps, sampling patterns, noise."""
