import math

import numpy as np
import pytest

from oloid.kernels.data.spatial_algebra import sine_and_cosine


def test_the_inline_sine_and_cosine_are_right_to_rounding():
    random = np.random.default_rng(0)
    for angle in (random.uniform(-1, 1, 3000) * 10 ** random.uniform(-3, 3, 3000)).tolist():
        assert sine_and_cosine(angle) == pytest.approx((math.sin(angle), math.cos(angle)), abs=3e-16)
