"""Arrays as text for the page's scripts, and getting them from a run."""

from __future__ import annotations

import base64
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from oloid.analysis.results.result import Result


def packed(values: ArrayLike, kind: str = "<f4") -> str:
    with np.errstate(over="ignore"):
        return base64.b64encode(np.ascontiguousarray(values, dtype=kind).tobytes()).decode("ascii")


def compute_together(result: Result, names: Iterable[str]) -> None:
    """A result goes over the whole mechanism for each request, so many outputs are best asked for at once."""
    result.to_pandas(list(names))
