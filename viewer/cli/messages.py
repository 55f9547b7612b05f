"""What the command tells a person on standard error."""

import contextlib
import sys
from collections.abc import Iterable, Iterator

from viewer.core.text import printable
from viewer.core.workers import telling_progress

_PATIENCE = 1  # seconds


def say(message: str) -> None:
    """Print one line, whatever the file names in it hold."""
    print(f"ddtview: {printable(message)}", file=sys.stderr)


def say_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"warning: {warning}")


@contextlib.contextmanager
def progress_bar(name: str) -> Iterator[None]:
    """On a terminal, show the progress of the block's work once that has taken a second."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    from tqdm import tqdm

    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    with (
        tqdm(desc=printable(name), total=1000, bar_format=layout, delay=_PATIENCE, leave=False) as bar,
        telling_progress(lambda share: bar.update(max(0, int(1000 * share) - bar.n))),
    ):
        yield
