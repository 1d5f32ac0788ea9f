"""The version, apart from the top-level package so that nothing has to import that."""

__version__ = "0.1.0"
