import numpy as np
import pytest

from oloid.analysis.statics.eigenproblem import find_modes


def semidefinite(random, size, rank):
    factor = random.normal(size=(size, rank))
    return factor @ factor.T


@pytest.mark.parametrize("gyroscopic", [False, True])
def test_modes_of_random_matrices_solve_their_equation(gyroscopic):
    random = np.random.default_rng(0)
    for _ in range(150):
        size = random.integers(1, 7)
        springs, dampers = random.integers(0, size + 1, 2)
        mass, stiffness = semidefinite(random, size, size + 2), semidefinite(random, size, springs)
        damping = semidefinite(random, size, dampers) * 10 ** random.uniform(-2, 2)
        skew = random.normal(size=(size, size)) * gyroscopic
        damping += skew - skew.T
        modes = find_modes(
            mass, *((a, np.full_like(a, 1e-13 * np.abs(a).max())) for a in (damping, stiffness))
        )
        kinds = [mode.kind for mode in modes]
        assert len(modes) == size
        assert "unstable" not in kinds
        assert gyroscopic or kinds.count("neutral") == size - springs
        decay = -sum((mode.root + mode.partner).real for mode in modes)
        assert decay == pytest.approx(np.trace(np.linalg.solve(mass, damping)), abs=1e-8)
        for root, _, shape in modes:
            assert (
                np.abs((root**2 * mass + root * damping + stiffness) @ shape).max()
                < 1e-8 * np.abs(shape).max()
            )
