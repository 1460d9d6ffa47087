"""Two hints to Linux's allocator. Elsewhere they do nothing."""

import ctypes
import sys

import numpy as np

_LARGEST_REUSED_BYTES = 30 << 20


def reuse_freed_memory() -> None:
    """Once it has been given back so much at once, it keeps each chunk's memory for the next."""
    np.empty(_LARGEST_REUSED_BYTES, dtype=np.uint8)


def release_freed_memory() -> None:
    """What one stage's threads have freed is of no use to the next stage, yet would stay with the process."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
