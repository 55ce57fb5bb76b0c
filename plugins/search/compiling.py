"""How the searches are compiled."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

# The kernels allocate nothing, so they can do without reference counts, which would cost an
# atomic operation for every array in every call.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "fastmath": {"contract"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def inlined(function: Function) -> Function:
    """Compile a part of a kernel. It can be called only from compiled code."""
    options: dict[str, Any] = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk."""
    # numba checks only the function's own file for changes, but names the cache after the
    # function. This name makes a change to an inlined part count too.
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    function.__qualname__ += "_" + hashlib.sha256(sources).hexdigest()[:8]
    return cast(Function, njit(cache=True, **_OPTIONS)(function))
