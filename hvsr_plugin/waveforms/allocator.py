"""Keeping the allocator from handing our working arrays back to the system after every step."""

from __future__ import annotations

from functools import cache

import numpy as np

_JUST_UNDER_GLIBCS_LIMIT = 31 << 20


@cache
def reuse_freed_memory() -> None:
    """Free one large, untouched block.

    glibc maps each large array afresh, at a page fault every 4 kB, until it has seen a larger one freed. That
    costs a third of a site's time. Other allocators ignore this.
    """
    np.empty(_JUST_UNDER_GLIBCS_LIMIT, dtype=np.uint8)
