"""What the command tells a person on standard error."""

import sys
from collections.abc import Iterable

from viewer.core.text import printable


def say(message: str) -> None:
    """Print one line, whatever the file names in it hold."""
    print(f"ddtview: {printable(message)}", file=sys.stderr)


def say_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"warning: {warning}")
