"""Keeping numpy's linear algebra on one thread.

Our matrices are small. BLAS's further threads gain little on them, and spin while they wait for the next.
"""

import contextlib
import threading
from collections.abc import Iterator

_lock = threading.Lock()
_limit = contextlib.ExitStack()
_users = 0


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit the whole process to one BLAS thread, until the last of any overlapping blocks has ended."""
    from threadpoolctl import threadpool_limits

    global _users
    with _lock:
        if not _users:
            _limit.enter_context(threadpool_limits(1, "blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.close()
