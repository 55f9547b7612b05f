"""Which pictures are one shot: a raw file, and the JPEG or HEIF that the camera made with it."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from viewer.images.readers.identify import RAW_SUFFIXES

_DEVELOPED = {".jpg": "JPEG", ".jpeg": "JPEG", ".heic": "HEIF", ".heif": "HEIF", ".hif": "HEIF"}
# Google's phones tell the halves apart in their names: X.RAW-01.MP.COVER.jpg and X.RAW-02.ORIGINAL.dng.
_PIXEL_MARK = re.compile(r"\.RAW-\d\d(?:\.(?:MP|COVER|ORIGINAL))*(?=\.)")


def is_raw(path: Path) -> bool:
    return path.suffix.lower() in RAW_SUFFIXES


def is_developed(path: Path) -> bool:
    return path.suffix.lower() in _DEVELOPED


def unmarked(name: str) -> str:
    """A file's name without the part by which a phone tells the halves of a pair apart."""
    return _PIXEL_MARK.sub("", name)


def shot_name(name: str) -> str:
    """What the names of a pair's two files have in common."""
    return os.path.splitext(unmarked(name))[0]


def pairs_among(paths: Iterable[Path]) -> dict[Path, Path]:
    """The raw file of each JPEG that has one. A shot with two raws or two JPEGs has no pair."""
    paths = list(paths)
    raws = _by_shot(filter(is_raw, paths))
    jpegs = _by_shot(filter(is_developed, paths)) if raws else {}
    return {
        min(found): min(raws[shot]) for shot, found in jpegs.items() if len(found) == 1 == len(raws[shot])
    }


def pair_label(*names: str) -> str:
    """The mark of a pair, such as "RAW+JPEG", from the names of its files."""
    return "RAW+" + "".join(_DEVELOPED.get(os.path.splitext(name)[1].lower(), "") for name in names)


def _by_shot(paths: Iterable[Path]) -> dict[tuple[Path, str], set[Path]]:
    shots = defaultdict(set)
    for path in paths:
        shots[path.parent, shot_name(path.name)].add(path)
    return shots
