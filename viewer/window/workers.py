"""Workers has moved to core."""

from viewer.core.workers import Job, Workers

__all__ = ["Job", "Workers"]
