"""What can be set, with the defaults."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path

from viewer.core.pixels import Size
from viewer.window.settings.chords import Chord

LARGEST_WINDOW = 16384


class Order(Enum):
    NAME = "name"
    TAKEN = "taken"
    CHANGED = "changed"
    SIZE = "size"
    RANDOM = "random"


@dataclass(frozen=True)
class Settings:
    method: str = "best"
    renderer: str = "auto"
    background: str | None = None
    keep_view: bool = False
    lens_radius: float = 150
    lens_power: float = 3
    slideshow_seconds: float = 4
    memory_mb: float = 1024
    save_folder: Path = Path()
    keys: Mapping[str, tuple[Chord, ...]] = field(default_factory=dict)  # only the actions that were named
    copy_to: Mapping[Chord, Path] = field(default_factory=dict)
    move_to: Mapping[Chord, Path] = field(default_factory=dict)
    sort: Order | None = None  # None: as named, and each folder by name
    recursive: bool = False
    pairs: bool = True  # A raw file, its JPEG and their sidecars are one entry.
    size: Size | None = None
    fullscreen: bool | None = None  # None: as it was last time
    enlarge: float = 2  # the largest zoom at which a picture opens
    hint: bool = True
    toolbar: bool = True
    map: bool = True
    thumbnail_cache_mb: float = 256
    monitor_profile: bytes | None = None  # the ICC profile itself; empty for sRGB, None for the system's
    restore: float = 1  # the strength for `best`
    models_folder: Path | None = None  # in addition to `models`, beside the settings file
    models: tuple[Path, ...] = ()  # the files in both
