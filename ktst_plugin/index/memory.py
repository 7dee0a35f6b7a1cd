"""Large blocks of zeros for the core to fill."""

import mmap
from contextlib import suppress


def zeros(size: int) -> mmap.mmap:
    """In huge pages where the kernel has them, since the core writes all over the block."""
    block = mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE)
    with suppress(AttributeError, OSError):
        block.madvise(mmap.MADV_HUGEPAGE)
    return block
