"""Models on which an earlier release printed wrong numbers."""

from pathlib import Path

import oloid


def path_of(name):
    return Path(__file__).with_name(f"{name}.yaml")


def load(name, **parameters):
    return oloid.load(path_of(name), **parameters)
