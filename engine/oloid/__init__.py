"""Oloid: a multibody simulator for people who design and teach mechanisms."""

import lazy_loader

from oloid.version import __version__ as __version__

# The names of __init__.pyi, each imported on first use, so that `oloid --help` does not wait for numpy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
