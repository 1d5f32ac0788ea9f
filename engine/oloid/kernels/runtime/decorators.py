"""The decorators that mark a function as compiled: `inline`, `kernel` and `optional_kernel`."""

from __future__ import annotations

import ctypes
import typing
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

from numpy import ndarray

from oloid.kernels.runtime.kernel import INLINED, Kernel
from oloid.kernels.runtime.structs import Struct, address_of

Function = TypeVar("Function", bound=Callable[..., Any])


def inline(function: Function) -> Function:
    INLINED.append(function)
    return function


class _CallableKernel(Kernel):
    """Python can call it too. The first call loads it."""

    @cached_property
    def _entry(self) -> Any:
        link(self)
        arguments, returned = self.annotations
        scalars: dict[Any, Any] = {int: ctypes.c_int64, float: ctypes.c_double, type(None): None}
        prototype = ctypes.CFUNCTYPE(
            scalars[returned], *(scalars.get(hint, ctypes.c_void_p) for hint in arguments)
        )
        return prototype(self.slot.value or 0)

    def __call__(self, *arguments: Any) -> Any:
        return self._entry(
            *[
                each.address
                if isinstance(each, Struct)
                else address_of(each)
                if isinstance(each, ndarray)
                else each
                for each in arguments
            ]
        )


def kernel(function: Function) -> Function:
    return typing.cast(Function, _CallableKernel(function, optional=False))


def optional_kernel(function: Function) -> Function:
    """A kernel that its callers do not load: `link` it before running a model that reaches the call."""
    return typing.cast(Function, _CallableKernel(function, optional=True))


def link(*kernels: Any) -> None:
    """Make kernels ready to run, compiling those that the cache lacks."""
    for each in kernels:
        if not each.linked:
            from oloid.kernels.runtime.loader import load

            load(kernels)
