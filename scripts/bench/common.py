"""What the benchmark scripts share: a stopwatch, a command's peak memory, and a choice of tables to print."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple, TypeVar

from scripts.arguments import parser_of
from viewer.core.text import markdown

Rows = Iterator[list[str]]  # of a table, the headings first
Subject = TypeVar("Subject")


class Cost(NamedTuple):
    seconds: float
    peak_bytes: int


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_seconds(work: Callable[[], object], runs: int = 3) -> float:
    return statistics.median(seconds(work) for _ in range(runs))


def peak_bytes(status: str) -> int:
    """From the text of Linux's /proc/PID/status. getrusage would give the parent's peak if that is higher."""
    return 1024 * int(status.partition("VmHWM:")[2].split()[0])


def cost_of_ddtview(*words: str | Path) -> Cost:
    """Run the command in a new process, whose start counts too. Linux only."""
    program = (
        "import sys; from viewer.cli.main import main; status = main(sys.argv[1:]);"
        "print(open('/proc/self/status').read()); sys.exit(status)"
    )
    start = time.perf_counter()
    status = subprocess.check_output([sys.executable, "-c", program, *words], text=True)
    return Cost(time.perf_counter() - start, peak_bytes(status))


def print_chosen_table(description: str | None, *tables: Callable[[Path], Rows]) -> None:
    """The command line `TABLE FOLDER`."""
    table, (folder,) = _choice(description, tables, "FOLDER", 1)
    print(markdown(list(table(folder))))


def print_chosen_table_of_pictures(
    description: str | None, read: Callable[[list[Path]], Subject], *tables: Callable[[Subject], Rows]
) -> None:
    """The command line `TABLE PICTURE...`. The table is given what `read` makes of the files."""
    table, paths = _choice(description, tables, "PICTURE", "+")
    print(markdown(list(table(read(paths)))))


def _choice(
    description: str | None, tables: tuple[Callable[[Subject], Rows], ...], name: str, count: int | str
) -> tuple[Callable[[Subject], Rows], list[Path]]:
    by_name = {table.__name__: table for table in tables}
    parser = parser_of(description)
    parser.add_argument("table", choices=by_name)
    parser.add_argument("paths", metavar=name, nargs=count, type=Path)
    args = parser.parse_args()
    return by_name[args.table], args.paths
