"""Random streams that depend on the seed and a name, never on the order of work."""

import hashlib

import numpy as np


def generator(seed: int, *labels: str) -> np.random.Generator:
    """An independent generator for this seed and these labels."""
    digest = hashlib.sha256("\0".join([str(seed), *labels]).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest))
