"""Which files belong together: a raw file, the JPEG that the camera made with it, and their sidecars."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from viewer.images.readers.identify import PICTURE_SUFFIXES, RAW_SUFFIXES

_DEVELOPED = {".jpg": "JPEG", ".jpeg": "JPEG", ".heic": "HEIF", ".heif": "HEIF", ".hif": "HEIF"}
# Those of Adobe's programs, darktable and digiKam; RawTherapee; ART; DxO; ON1; and Apple's Photos.
_SIDECARS = {".xmp", ".acr", ".pp3", ".arp", ".dop", ".on1", ".aae"}


def is_raw(path: Path) -> bool:
    return path.suffix.lower() in RAW_SUFFIXES


def is_sidecar(path: Path) -> bool:
    return path.suffix.lower() in _SIDECARS


def pairs_among(paths: Iterable[Path]) -> dict[Path, Path]:
    """The raw file of each JPEG that has one. A name with two raws or two JPEGs has no pair."""
    raws: dict[Path, set[Path]] = defaultdict(set)
    developed = []
    for path in paths:
        if (suffix := path.suffix.lower()) in RAW_SUFFIXES:
            raws[path.with_suffix("")].add(path)
        elif suffix in _DEVELOPED:
            developed.append(path)
    jpegs: dict[Path, set[Path]] = defaultdict(set)
    for path in developed if raws else ():
        jpegs[path.with_suffix("")].add(path)
    return {
        min(found): min(raws[name]) for name, found in jpegs.items() if len(found) == 1 == len(raws[name])
    }


def pair_label(*names: str) -> str:
    """The mark of a pair, such as "RAW+JPEG", from the names of its files."""
    return "RAW+" + "".join(_DEVELOPED.get(os.path.splitext(name)[1].lower(), "") for name in names)


class Sidecars:
    """Finds sidecars on the disk. It lists each folder once, so make a new one for each action."""

    def __init__(self) -> None:
        self._folders: dict[Path, dict[str, list[Path]]] = {}  # each one's files, by their stems

    def of(self, pictures: Sequence[Path]) -> list[Path]:
        """The sidecars of one entry's pictures, which share a folder and a stem.

        `a.jpg.xmp` is plainly `a.jpg`'s. `a.xmp` stays if a picture outside the entry has as good a claim to
        it; a raw file's claim beats any other's. So `a.cr2.xmp` stays with `a.cr2` when `a.cr2.jpg` goes.
        """
        by_stem = self._listed(pictures[0].parent)
        namesakes = by_stem.get(pictures[0].stem, [])
        rivals = [
            path
            for path in (*namesakes, pictures[0].with_suffix(""))
            if path.suffix.lower() in PICTURE_SUFFIXES
            and path.name.casefold() not in (picture.name.casefold() for picture in pictures)
            and (is_raw(path) or path not in namesakes or not any(map(is_raw, pictures)))
            and path.is_file()
        ]
        found = [path for picture in pictures for path in by_stem.get(picture.name, [])]
        found += [] if rivals else namesakes
        return [path for path in dict.fromkeys(found) if is_sidecar(path) and path.is_file()]

    def _listed(self, folder: Path) -> dict[str, list[Path]]:
        if folder not in self._folders:
            by_stem = self._folders[folder] = {}
            for name in sorted(os.listdir(folder)) if os.access(folder, os.R_OK) else ():
                by_stem.setdefault(os.path.splitext(name)[0], []).append(folder / name)
        return self._folders[folder]
