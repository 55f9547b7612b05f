"""Checks on what callers pass to the public functions."""

import math
from numbers import Integral, Real

from viewer.core.errors import UsageError, ViewerError


class UnsuitableError(ViewerError):
    """A picture that will not do. `argument`, its keyword or place in a list, lets a command name it."""

    def __init__(self, argument: str | int, message: str) -> None:
        super().__init__(argument, message)
        self.argument = argument

    def __str__(self) -> str:
        return str(self.args[1])


def check_whole(name: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise UsageError(f"{name} must be a whole number of {least} or more, not {value!r}")


def check_between(name: str, value: object, least: float, most: float) -> None:
    if not isinstance(value, Real) or not math.isfinite(value) or not least <= float(value) <= most:
        raise UsageError(f"{name} must be a number from {least:g} to {most:g}, not {value!r}")
