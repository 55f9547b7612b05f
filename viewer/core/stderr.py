"""Catching what C libraries print on standard error, where their Python bindings offer no way to."""

import contextlib
import os
import re
import tempfile
import threading
from collections.abc import Iterator

_STDERR = 2
_LOCK = threading.RLock()  # The descriptor belongs to the whole process.


@contextlib.contextmanager
def intercepted(pattern: bytes) -> Iterator[list[bytes]]:
    """Hold back standard error during the block. Afterwards the list has the lines that start with `pattern`.

    All other lines are passed on, since other threads may have written them.
    """
    caught: list[bytes] = []
    with _LOCK, contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # With no standard error or no temporary folder, do without.
            real = stack.enter_context(open(os.dup(_STDERR), "wb"))
            held = stack.enter_context(tempfile.TemporaryFile())

            def release() -> None:
                os.dup2(real.fileno(), _STDERR)
                held.seek(0)
                for line in held:
                    (caught.append if re.match(pattern, line) else real.write)(line)

            stack.callback(release)
            os.dup2(held.fileno(), _STDERR)
        yield caught
