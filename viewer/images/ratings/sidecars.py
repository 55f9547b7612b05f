"""Which XMP files belong to a picture, and what a new one is called.

darktable and digiKam add to the whole name, as in a.cr2.xmp. Lightroom replaces the suffix, as in a.xmp.
"""

import os
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from viewer.images.readers.identify import PICTURE_SUFFIXES, RAW_SUFFIXES

Shot = Sequence[Path]  # one picture, or a JPEG and its raw file, in one folder


class Sidecars:
    """Finds sidecars, and lists each folder only once. So make a new one for each job."""

    def __init__(self) -> None:
        self._folders: dict[Path, dict[str, list[str]]] = {}  # each one's names, by their folded stems

    def of(self, shot: Shot) -> list[Path]:
        """The sidecars that exist."""
        stems = [picture.name for picture in shot]
        if self._owns_its_stem(shot):
            stems += [picture.stem for picture in shot]
        folder = shot[0].parent
        names = (name for stem in stems for name in self._named(folder, stem))
        return [folder / name for name in dict.fromkeys(names) if name.lower().endswith(".xmp")]

    def new_for(self, shot: Shot) -> Path:
        """Lightroom's name for a raw file, which darktable reads too. For DNG or JPEG, darktable's."""
        picture = next(filter(_is_raw, shot), shot[0])
        if _is_raw(picture) and picture.suffix.lower() != ".dng" and self._owns_its_stem(shot):
            return picture.with_suffix(".xmp")
        return picture.with_name(f"{picture.name}.xmp")

    def add(self, sidecar: Path) -> None:
        """Note one that has just been written."""
        self._named(sidecar.parent, sidecar.stem).append(sidecar.name)

    def _owns_its_stem(self, shot: Shot) -> bool:
        """Whether no other picture has as good a claim to a.xmp. A raw file's claim beats any other's."""
        rivals = RAW_SUFFIXES if any(map(_is_raw, shot)) else PICTURE_SUFFIXES
        own = {picture.name for picture in shot}
        return not any(
            name not in own and os.path.splitext(name)[1].lower() in rivals
            for picture in shot
            for name in self._named(picture.parent, picture.stem)
        ) and not any(map(self._is_named_after_another, shot))

    def _is_named_after_another(self, picture: Path) -> bool:
        """Whether its stem is another picture's whole name: a.cr2.xmp is not the sidecar of a.cr2.jpg."""
        stem, suffix = os.path.splitext(picture.stem)
        return suffix.lower() in PICTURE_SUFFIXES and picture.stem in self._named(picture.parent, stem)

    def _named(self, folder: Path, stem: str) -> list[str]:
        if folder not in self._folders:
            names = defaultdict(list)
            for name in os.listdir(folder) if os.access(folder, os.R_OK) else ():
                names[os.path.splitext(name)[0].casefold()].append(name)
            self._folders[folder] = names
        return self._folders[folder][stem.casefold()]


def _is_raw(picture: Path) -> bool:
    return picture.suffix.lower() in RAW_SUFFIXES
