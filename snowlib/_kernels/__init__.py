"""Compiled inner loops of the fast method. Latent arrays here have one column a vertex."""

from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from typing import Any

import numba

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_VERSION = sha256(_SOURCES).hexdigest()[:10]


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, cache on disk, and release the GIL."""
    # numba's cache misses edits to a callee in another file, so the name carries them all.
    function.__qualname__ += f"_{_VERSION}"
    return numba.njit(cache=True, nogil=True, error_model="numpy")(function)
