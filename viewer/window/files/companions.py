"""The unlisted files that go wherever a picture does: sidecars, and a Live Photo's film."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from viewer.images.readers.identify import PICTURE_SUFFIXES
from viewer.window.library.pairs import is_developed, is_raw, shot_name

# Those of Adobe's programs, darktable and digiKam; RawTherapee; ART; DxO; ON1; and Apple's Photos.
_SIDECARS = {".xmp", ".acr", ".pp3", ".arp", ".dop", ".on1", ".aae"}
_DUPLICATE = re.compile(r"(.+)_\d{2,}(\.\w+)\.xmp", re.IGNORECASE)  # darktable's a_01.dng.xmp, for a.dng
_LIVE_MARK = b"com.apple.quicktime.content.identifier"  # A film without it is a work of its own.
_LARGEST_LIVE_FILM = 64 << 20  # bytes; one lasts three seconds


def is_sidecar(path: Path) -> bool:
    return path.suffix.lower() in _SIDECARS


def is_companion(path: Path) -> bool:
    return is_sidecar(path) or path.suffix.lower() == ".mov"


class Companions:
    """Finds companions on the disk. It lists each folder once, so make a new one for each action."""

    def __init__(self) -> None:
        # For each folder: its files, by their names without the last suffix.
        self._folders: dict[Path, dict[str, list[Path]]] = {}

    def of(self, pictures: Sequence[Path]) -> list[Path]:
        """The companions of one entry's pictures, which share a folder.

        `a.jpg.xmp` is plainly `a.jpg`'s. `a.xmp` stays if a picture outside the entry has as good a claim to
        it; a raw file's claim beats any other's. So `a.cr2.xmp` stays with `a.cr2` when `a.cr2.jpg` goes.
        """
        files = self._listed(pictures[0].parent)
        found = [path for picture in pictures for path in files[shot_name(f"{picture.name}.xmp")]]
        found = [path for path in found if is_sidecar(path) and not _has_own_picture(path, pictures)]
        if not self._has_rival(pictures):
            namesakes = files[shot_name(pictures[0].name)]
            found += filter(is_sidecar, namesakes)
            found += filter(_is_live_film, namesakes) if any(map(is_developed, pictures)) else ()
        return [path for path in dict.fromkeys(found) if path.is_file()]

    def stranger(self, pictures: Sequence[Path], own: Sequence[Path]) -> Path | None:
        """A file, other than `own`, that would count as the entry's if its pictures had these paths."""
        namesakes = self._listed(pictures[0].parent)[shot_name(pictures[0].name)]
        halves = [
            other
            for other in namesakes
            for picture in pictures
            if (is_raw(other) and is_developed(picture)) or (is_developed(other) and is_raw(picture))
        ]
        ours = {os.path.abspath(path) for path in own}
        others = (path for path in (*halves, *self.of(pictures)) if os.path.abspath(path) not in ours)
        return next((path for path in others if path.is_file()), None)

    def add(self, path: Path) -> None:
        """Note a file that has just been put somewhere."""
        self._listed(path.parent)[shot_name(path.name)].append(path)

    def _has_rival(self, pictures: Sequence[Path]) -> bool:
        """Whether another picture has as good a claim to the files that share the entry's stem."""
        own_names = {picture.name.casefold() for picture in pictures}
        namesakes = self._listed(pictures[0].parent)[shot_name(pictures[0].name)]
        if any(map(is_raw, pictures)):
            namesakes = list(filter(is_raw, namesakes))
        return any(
            path.suffix.lower() in PICTURE_SUFFIXES
            and path.name.casefold() not in own_names
            and path.is_file()
            for path in (*namesakes, pictures[0].with_suffix(""))
        )

    def _listed(self, folder: Path) -> dict[str, list[Path]]:
        if folder not in self._folders:
            files = self._folders[folder] = defaultdict(list)
            for name in (
                sorted(os.listdir(folder)) if os.path.isdir(folder) and os.access(folder, os.R_OK) else ()
            ):
                files[shot_name(name)].append(folder / name)
                if duplicate := _DUPLICATE.fullmatch(name):
                    files[shot_name(f"{duplicate[1]}{duplicate[2]}.xmp")].append(folder / name)
        return self._folders[folder]


def _has_own_picture(sidecar: Path, pictures: Sequence[Path]) -> bool:
    """Whether a sidecar is named after another picture that exists, as `a_01.dng.xmp` may be."""
    named = sidecar.with_suffix("")
    return named.name not in (picture.name for picture in pictures) and named.is_file()


def _is_live_film(path: Path) -> bool:
    if path.suffix.lower() != ".mov" or not path.is_file():
        return False
    return path.stat().st_size <= _LARGEST_LIVE_FILM and _LIVE_MARK in path.read_bytes()
