"""Hot loops, compiled by Numba for exactly the types that their annotations name.

A kernel compiles when its module is imported, which set-up does once. A call with other types
raises TypeError, so nothing can start a compilation while the robot moves. A kernel may call only
kernels defined above it in the same file: Numba's cache does not see changes in other files.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Annotated, TypeVar, cast, get_type_hints

import numba
import numpy as np
from numba.extending import typeof_impl
from numpy.typing import NDArray

# Arrays are C-contiguous and writable; the digit is the number of dimensions.
Floats1 = Annotated[NDArray[np.float64], numba.float64[::1]]
Floats2 = Annotated[NDArray[np.float64], numba.float64[:, ::1]]
Floats3 = Annotated[NDArray[np.float64], numba.float64[:, :, ::1]]
Singles1 = Annotated[NDArray[np.float32], numba.float32[::1]]
Singles2 = Annotated[NDArray[np.float32], numba.float32[:, ::1]]
Singles3 = Annotated[NDArray[np.float32], numba.float32[:, :, ::1]]
Ints1 = Annotated[NDArray[np.int64], numba.int64[::1]]
Ints2 = Annotated[NDArray[np.int64], numba.int64[:, ::1]]
Halves1 = Annotated[NDArray[np.int32], numba.int32[::1]]  # half the memory, for a large map
Bytes2 = Annotated[NDArray[np.uint8], numba.uint8[:, ::1]]
Cells2 = Annotated[NDArray[np.int8], numba.int8[:, ::1]]
Bools1 = Annotated[NDArray[np.bool_], numba.boolean[::1]]
Bools2 = Annotated[NDArray[np.bool_], numba.boolean[:, ::1]]
Triple = Annotated[tuple[float, float, float], numba.types.UniTuple(numba.float64, 3)]

_SCALARS = {float: numba.float64, int: numba.int64, bool: numba.boolean}

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile `function` now. Its `py_func` attribute is the plain Python original."""
    return _compiled(function, cache=True)


def inner(function: Function) -> Function:
    """A kernel that only kernels can call. Their cached code holds it, so no start loads it."""
    return cast(Function, _Inner(function))


def inlined(function: Function) -> Function:
    """An inner kernel that becomes part of those that call it, where a call would cost too much."""
    return cast(Function, _Inner(function, forceinline=True))


class _Inner:
    """Compiles when Numba meets it in a kernel that it is compiling."""

    def __init__(self, function: Callable[..., object], **options: bool) -> None:
        self.compiled = cache(partial(_compiled, function, no_cpython_wrapper=True, **options))


typeof_impl.register(_Inner, lambda value, _: numba.typeof(value.compiled()))


def _compiled(function: Function, **options: bool) -> Function:
    hints = get_type_hints(function, include_extras=True)
    hints.pop("return", None)
    signature = tuple(_SCALARS.get(hint) or hint.__metadata__[0] for hint in hints.values())
    compiler = numba.njit(signature, nogil=True, error_model="numpy", **options)
    return cast(Function, compiler(function))
