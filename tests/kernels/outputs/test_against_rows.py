"""Measures of random machines, taken with one row, against 200,000 rows of the same runs."""

import numpy as np
import pytest

import oloid
from specimens.machines import running_machine

ROWS = 200_000
CURVES = ("motor.effort", "O.force", "ram.ax")


@pytest.mark.filterwarnings("ignore:.*loads no bearing")
@pytest.mark.parametrize("seed", range(10))
def test_measures_agree_with_many_rows(seed):
    model = running_machine(seed)
    coarse, fine = (oloid.simulate(model, steps=steps) for steps in (1, ROWS))
    for name, rows in fine.columns(CURVES).items():
        size = np.abs(rows).max()
        # Between two rows a curve gains no more than it does over the rows beside them.
        for function, sign in (("max", 1), ("min", -1)):
            top = np.argmax(sign * rows)
            beside = np.ptp(rows[max(top - 2, 0) : top + 3])
            excess = sign * (coarse.measure(f"{function}({name})") - rows[top])
            assert -1e-9 * size <= excess <= beside + 1e-9 * size
        # The trapezoids' own error is told by those of every other row, and by the largest step in the curve.
        for measure, curve in ((f"mean({name})", rows), (f"rms({name})^2", rows**2)):
            mean, rough = (np.trapezoid(curve[::skip]) * skip / ROWS for skip in (1, 2))
            doubt = (
                3 * abs(mean - rough) + np.abs(np.diff(curve, 2)).max() / ROWS + 1e-9 * np.abs(curve).max()
            )
            assert coarse.measure(measure) == pytest.approx(mean, abs=doubt)
        assert fine.measure(f"max({name})") >= rows.max()
