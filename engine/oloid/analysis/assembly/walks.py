"""Walks through the postures of a linkage whose loops need only nearly close."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from oloid.analysis.assembly.posture import DOUBTFUL_PIVOT, Posture
from oloid.analysis.system.system import System
from oloid.kernels.data.tables import BALL_X

# Lengths and gaps are in sizes or radians.
STRIDES = 0.15, 0.35  # between the postures of a walk
SIZES_PER_GAP = 10.0  # a smaller singular value may belong to a motion
_LARGEST_NULL = 0.08  # but none that is larger than this
_SHORTEST_SHARE, _LONGEST_SHARE = 0.3, 4.0  # of the stride that was meant
_LEAST_GAIN = 1e-3  # of the squared gap: closing has then done what it can
_MOST_MISSTEPS = 8  # in a row
_BRANCH_TRIES, _MOST_BRANCHES = 12, 4
_SAME_BRANCH = 0.1  # of a stride
_WAYWARD = 0.5  # the random part of a heading


class Place(NamedTuple):
    q: np.ndarray
    gap: float


def gap_at(posture: Posture, q: np.ndarray) -> float:
    return float(np.abs(posture.place(q)).max())


def free_ways(posture: Posture, q: np.ndarray, gap: float) -> tuple[np.ndarray, np.ndarray]:
    """The changes that the joints nearly allow, and how far they resist each."""
    posture.place(q)
    _, sizes, right = np.linalg.svd(posture.dense_jacobian()[:, 1:])
    sizes = np.pad(sizes, (0, len(right) - len(sizes)))
    ways = np.pad(right, ((0, 0), (1, 0))) * (posture.m.column_uses > 0)
    free = sizes < min(max(SIZES_PER_GAP * gap, DOUBTFUL_PIVOT), _LARGEST_NULL)
    free &= (np.abs(ways).max(axis=1) > DOUBTFUL_PIVOT) & (posture.bad_law is None)
    return ways[free], sizes[free]


def stride(posture: Posture, q: np.ndarray, change: np.ndarray) -> np.ndarray | None:
    """The least open posture about that far away, unless it is too open."""
    guess = posture.moved(q, change)
    link = int(np.argmax(np.abs(change) * (posture.m.links["kind"] < BALL_X)))
    there = posture.close(guess, {link: guess[link]} if link else {}, least_gain=_LEAST_GAIN)[0]
    there, closed = posture.close(there, {}, least_gain=_LEAST_GAIN)
    share = np.abs(posture.difference(there, q)).max() / np.abs(change).max()
    return there if closed and _SHORTEST_SHARE < share < _LONGEST_SHARE else None


def walk(system: System, q: np.ndarray, gap: float, seed: int) -> Iterator[Place]:
    """Postures far and wide that are open by no more than `gap`: on each branch that the drives can take."""
    posture, random = Posture(system.allowing(gap * system.size)), np.random.default_rng(seed)
    branches = _driven_branches(posture, q, gap, random)
    walks = [_follow(posture, each, posture.difference(each, q), gap, random) for each in branches or [q]]
    for turn in zip_longest(*walks):
        yield from (Place(there, gap_at(posture, there)) for there in turn if there is not None)


def _driven_branches(
    posture: Posture, q: np.ndarray, gap: float, random: np.random.Generator
) -> list[np.ndarray]:
    """From a singular start, a posture on each."""
    ways, length = free_ways(posture, q, gap)[0], STRIDES[1]
    found: list[np.ndarray] = []
    if len(ways) > posture.topology.drive_count and (pins := posture.drives_moved(q, length)):
        for _ in range(_BRANCH_TRIES):
            guess = posture.moved(q, random.normal(size=len(ways)) @ ways * length)
            there, closed = posture.close(guess, pins, least_gain=_LEAST_GAIN)
            far, *apart = (np.abs(posture.difference(there, each)).max() for each in (q, *found))
            if (
                closed
                and far < _LONGEST_SHARE * length
                and min(apart, default=length) > _SAME_BRANCH * length
            ):
                found.append(there)
    return sorted(found, key=lambda each: gap_at(posture, each))[:_MOST_BRANCHES]


def _follow(
    posture: Posture, q: np.ndarray, heading: np.ndarray, gap: float, random: np.random.Generator
) -> Iterator[np.ndarray]:
    """It keeps roughly to its heading, and turns back where it cannot go on."""
    missteps = 0
    if heading.any():
        yield q
    while missteps < _MOST_MISSTEPS and len(ways := free_ways(posture, q, gap)[0]):
        heading = heading / (np.linalg.norm(heading) or 1.0)
        change = (random.normal(size=len(ways)) * _WAYWARD / math.sqrt(len(ways)) + ways @ heading) @ ways
        there = stride(posture, q, change * random.uniform(*STRIDES) / np.abs(change).max())
        if there is None:
            heading, missteps = heading * (1, -1, 0)[min(missteps, 2)], missteps + 1
        else:
            heading, missteps, q = posture.difference(there, q), 0, there
            yield q
