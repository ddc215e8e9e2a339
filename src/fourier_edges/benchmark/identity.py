"""Digests of values, and the random numbers that follow from a draw's identity."""

import hashlib
import json

import numpy as np


def digest_values(*parts: object) -> str:
    """A short hash of values that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def digest_arrays(*arrays: np.ndarray) -> str:
    """A short hash of the shapes, types and values of arrays."""
    return digest_values(
        [(a.shape, a.dtype.str, hashlib.sha256(a.tobytes()).hexdigest()) for a in arrays]
    )


def seed_generator(*identity: object) -> np.random.Generator:
    """Random numbers that follow from what a draw is, and not from its place in a sweep."""
    return np.random.default_rng(int(digest_values(*identity), 16))
