"""The command line that the benchmarks of docs/sensors.md share."""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path

from viewer.core.text import markdown

Rows = Iterator[list[str]]


def print_chosen_table(description: str | None, *tables: Callable[[Path], Rows]) -> None:
    by_name = {table.__name__: table for table in tables}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("table", choices=by_name)
    parser.add_argument("folder", type=Path)
    args = parser.parse_args()
    print(markdown(list(by_name[args.table](args.folder))))
