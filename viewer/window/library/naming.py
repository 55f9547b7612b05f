"""Names that tell entries apart."""

import os
from collections import defaultdict
from collections.abc import Iterable
from itertools import takewhile
from pathlib import Path

from viewer.window.library.entries import Entry


def distinct_names(entries: Iterable[Entry]) -> dict[Entry, str]:
    """Each entry's name. Files that share one get their paths too, from the first folder that differs."""
    names = {entry: entry.name for entry in entries}
    sharing: dict[str, dict[Entry, Path]] = defaultdict(dict)
    for entry, name in names.items():
        if entry.source.path:
            sharing[name][entry] = entry.source.path
    for paths in sharing.values():
        if len(paths) > 1:
            parts = {entry: Path(os.path.abspath(path)).parts for entry, path in paths.items()}
            levels = zip(*(each[:-1] for each in parts.values()), strict=False)
            common = len(list(takewhile(lambda folders: len(set(folders)) == 1, levels)))
            names |= {entry: os.path.join(*each[common:]) for entry, each in parts.items()}
    return names
