"""A solver of the paper's model Θg ≈ y, which adds columns until the next explains too little."""

import numpy as np


def greedy(matrix, y, least=0.03):
    """Return g with its standard deviations. A column must explain the share `least` of ‖y‖²."""
    norms, chosen = np.linalg.norm(matrix, axis=0), []
    mean, std, residual = np.zeros(norms.size), np.zeros(norms.size), y
    while (gains := (matrix.T @ residual / norms) ** 2).max() > least * (y @ y):
        chosen.append(gains.argmax())
        inverse = np.linalg.pinv(matrix[:, chosen])
        mean[chosen] = inverse @ y
        residual = y - matrix @ mean
        std[chosen] = residual.std() * np.linalg.norm(inverse, axis=1)
    return {"mean": mean, "std": std}
