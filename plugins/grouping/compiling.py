"""How the grouping kernels are compiled."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_PART_OPTIONS: dict[str, Any] = {**_OPTIONS, "_nrt": False, "no_cpython_wrapper": True}


def part(function: Function) -> Function:
    """Compile a function that only kernels call. It must not allocate: it counts no references."""
    return cast(Function, njit(**_PART_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """Compile a function that may allocate and that Python may call, and cache it on disk."""
    # numba would miss a change to a part in another file, so the cache is named after them all.
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.glob("*.py")):
        if b".compiling import" in (source := path.read_bytes()):
            digest.update(source)
    function.__qualname__ += f"_{digest.hexdigest()[:8]}"
    return cast(Function, njit(cache=True, **_OPTIONS)(function))
