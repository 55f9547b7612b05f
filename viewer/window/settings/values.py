"""What can be set, with the limits and the defaults. docs/settings.md describes each."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path
from typing import Annotated

from msgspec import Meta

from viewer.core.pixels import Size
from viewer.window.settings.chords import Chord


class SortOrder(Enum):
    NAME = "name"
    TAKEN = "taken"
    CHANGED = "changed"
    SIZE = "size"
    RANDOM = "random"

    @property
    def words(self) -> str:
        longer = {"taken": "by date taken", "changed": "by date changed", "random": "at random"}
        return longer.get(self.value, f"by {self.value}")


class LayoutName(Enum):
    SINGLE = "single"
    SIDE = "side"
    SPREAD = "spread"
    STRIP = "strip"


@dataclass(frozen=True)
class Settings:
    method: str = "best"
    renderer: str = "auto"
    background: str | None = None
    keep_view: bool = False
    lens_radius: Annotated[float, Meta(ge=16, le=10_000)] = 150
    lens_power: Annotated[float, Meta(ge=1, le=64)] = 3
    slideshow_seconds: Annotated[float, Meta(ge=0.05, le=86_400)] = 4
    memory_mb: Annotated[float, Meta(ge=0, le=1e7)] = 1024
    save_folder: Path = Path()
    keys: Mapping[str, tuple[Chord, ...]] = field(default_factory=dict)  # only the actions that were named
    copy_to: Mapping[Chord, Path] = field(default_factory=dict)
    move_to: Mapping[Chord, Path] = field(default_factory=dict)
    run: Mapping[Chord, tuple[str, ...]] = field(default_factory=dict)  # each command's words
    sort: SortOrder | None = None  # None: as named, and each folder by name
    recursive: bool = False
    pairs: bool = True  # A raw file, its JPEG and their companions are one entry.
    bookmarks: bool = True  # A book reopens where it was left, in a later run too.
    size: Size | None = None
    fullscreen: bool | None = None  # None: as it was last time
    enlarge: Annotated[float, Meta(ge=1, le=4096)] = 2  # the largest zoom at which a picture opens
    ui_scale: Annotated[float, Meta(ge=0.5, le=8)] = 1  # of the panels, on top of the desktop's own
    layout: LayoutName = LayoutName.SINGLE
    right_to_left: bool = False
    hint: bool = True
    toolbar: bool = True
    map: bool = True
    thumbnail_cache_mb: Annotated[float, Meta(ge=0, le=1e6)] = 256
    monitor_profile: bytes | None = None  # the ICC profile itself; empty for sRGB, None for the system's
    restore: Annotated[float, Meta(ge=0, le=1)] = 1  # the strength for `best`
    models_folder: Path | None = None  # in addition to `models`, beside the settings file

    # These two are found, and not set.
    models: tuple[Path, ...] = ()  # the files in both folders
    file: Path | None = field(default=None, compare=False)  # the file that the settings came from

    @property
    def chosen_keys(self) -> dict[str, tuple[Chord, ...]]:
        """Every key that the settings give, by its action's name. That of a folder's key is like "move 6"."""
        tables = {"copy": self.copy_to, "move": self.move_to, "run": self.run}
        return {**self.keys, **{f"{verb} {chord}": (chord,) for verb in tables for chord in tables[verb]}}
