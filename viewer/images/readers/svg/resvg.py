"""Drawing by resvg, in a child process: its binding holds the interpreter, and would freeze a window.

The child imports this module, which therefore imports little.
"""

import sys
from typing import Any

from viewer.core.children.executor import ChildError, ChildExecutor
from viewer.core.errors import ViewerError

_PATIENCE = 60  # seconds


def drawn_by_resvg(options: dict[str, Any], most_bytes: int) -> bytes:
    """A PNG. The child ends if its job is cancelled, and on Linux if it takes over `most_bytes` of memory."""
    child = ChildExecutor()
    try:
        return child.call(_draw, options, most_bytes, seconds=_PATIENCE)
    except RuntimeError as error:
        raise ViewerError(f"resvg cannot draw it: {error}") from error
    except ChildError as error:
        # Rust aborts when memory runs out, which looks like any other crash.
        cause = f"crashed, or needed over {most_bytes >> 30} GB" if str(error) == "crashed" else error
        raise ViewerError(f"resvg cannot draw it: it {cause}") from error
    finally:
        child.end()


def _draw(options: dict[str, Any], most_bytes: int) -> bytes:
    import resvg_py

    if sys.platform == "linux":
        import resource

        for kind, wanted in ((resource.RLIMIT_DATA, most_bytes), (resource.RLIMIT_CORE, 0)):
            soft, hard = resource.getrlimit(kind)
            resource.setrlimit(kind, (wanted if soft == resource.RLIM_INFINITY else min(soft, wanted), hard))
    return resvg_py.svg_to_bytes(dpi=96, **options)
