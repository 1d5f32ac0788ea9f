"""Starts in singular positions: each loop runs, or a separate solution shows why it cannot."""

import os

import pytest

import oloid
from specimens.lattice_loops import lattice_loop, verdict

pytestmark = pytest.mark.filterwarnings("ignore:.*(the start is singular|equally near|within rounding)")

LOOPS, BATCH = int(os.environ.get("LATTICE_LOOPS", "100")), 25  # docs/validation.md gives the outcome of 500


@pytest.mark.parametrize("first", range(0, LOOPS, BATCH))
def test_a_loop_is_refused_only_if_it_cannot_start(first):
    wrong = []
    for seed in range(first, first + BATCH):
        document = lattice_loop(seed)
        try:
            result = oloid.simulate(oloid.Model.from_dict(document), 0.002, steps=2)
        except oloid.JamError as error:
            if error.time < 1e-4 and verdict(document) == "moves":
                wrong.append((seed, error.cause))
            continue
        assert result.at([0.001, 0.002])["residual"].max() < 1e-10
        assert result.at([0.002])["J0.velocity"] == pytest.approx(1)
        if result.diagnosis.singular_start and verdict(document) != "moves":
            wrong.append((seed, "runs"))
    assert not wrong
