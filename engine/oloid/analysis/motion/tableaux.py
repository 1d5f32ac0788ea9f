"""The numbers of the integration methods, by the names that their structs give them."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from oloid.analysis.motion import dormand_prince
from oloid.kernels.integration import dop853, radau


@cache
def explicit_tableau() -> dict[str, np.ndarray]:
    weights = np.zeros((dop853.FIT_STAGES, dop853.FIT_STAGES))
    for stage, row in enumerate(dormand_prince.STAGE_WEIGHTS, 1):
        weights[stage, :stage] = row
    return {
        "nodes": np.array([round(math.fsum(row), 15) for row in weights]),
        "weights": weights,
        "error_weights": np.array(dormand_prince.ERROR_WEIGHTS),
        "fit_weights": np.array(dormand_prince.FIT_WEIGHTS),
    }


@cache
def implicit_tableau() -> dict[str, np.ndarray]:
    """Radau IIA, worked out from its nodes. `weights` turn the stages' changes into h times their slopes."""
    from numpy.polynomial import Legendre, Polynomial

    count = radau.STAGES
    # These roots are real, but NumPy 2.5 gives them as complex numbers.
    nodes = np.sort((Legendre.basis(count, [0, 1]) - Legendre.basis(count - 1, [0, 1])).roots().real)
    nodes[-1] = 1.0
    theta, basis = Polynomial([0, 1]), [Polynomial([0, 1])]
    for j in range(1, count):  # that of kernels/integration/segments.py
        basis.append(basis[-1] * (1 - theta if j % 2 else theta))
    fit = np.linalg.inv(np.transpose([each(nodes) for each in basis]))
    slopes = np.transpose([each.deriv()(np.append(0.0, nodes)) for each in basis]) @ fit
    eigenvalues, vectors = np.linalg.eig(slopes[1:])
    kept = np.argsort(eigenvalues.imag)[count // 2 :]
    return {
        "nodes": nodes,
        "weights": slopes[1:],
        "error_weights": slopes[0],
        "fit_weights": fit,
        "eigenvalues": eigenvalues[kept],
        "into_modes": np.linalg.inv(vectors)[kept],
        "from_modes": vectors[:, kept] * np.where(eigenvalues[kept].imag > 1e-9, 2.0, 1.0),
    }


@cache
def lobatto_rule(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights from 0 to 1."""
    from numpy.polynomial import Legendre

    last = Legendre.basis(count - 1)
    nodes = np.concatenate([[-1.0], np.sort(last.deriv().roots().real), [1.0]])
    return (nodes + 1) / 2, 1 / (count * (count - 1) * last(nodes) ** 2)
