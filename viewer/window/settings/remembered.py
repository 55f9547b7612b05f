"""What the window remembers from one run to the next, in a small JSON file in the system's state folder."""

import contextlib
from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct
from msgspec.structs import replace
from platformdirs import user_state_path

from viewer.core.errors import ViewerError
from viewer.core.files import written_whole
from viewer.window.settings.toml import LARGEST_WINDOW
from viewer.window.settings.values import Settings

_LONGEST_FILE = 4096  # bytes
_Side = Annotated[int, Meta(ge=1, le=LARGEST_WINDOW)]
_Offset = Annotated[int, Meta(ge=-(1 << 20), le=1 << 20)]


class Remembered(Struct, frozen=True):
    # The window's size when it is neither maximised nor full screen; None to suit the picture.
    size: tuple[_Side, _Side] | None = None
    place: tuple[_Offset, _Offset] | None = None  # of its client area's top left corner on the desktop
    maximised: bool = False
    fullscreen: bool = False
    inspector: bool = False
    version: Literal[1] = 1

    def under(self, settings: Settings) -> "Remembered":
        """What is remembered, less what flags and settings overrule. A size asks for a plain window."""
        kept = replace(self, size=None, maximised=False, fullscreen=False) if settings.size else self
        return kept if settings.fullscreen is None else replace(kept, fullscreen=False)


def usual_path() -> Path:
    return user_state_path("ddtview", appauthor=False) / "window.json"


def recall(path: Path) -> Remembered:
    """What the file holds. One that is missing, damaged or of an unknown version holds nothing."""
    with contextlib.suppress(OSError, ValueError, RecursionError, msgspec.DecodeError):
        if path.is_file() and path.stat().st_size < _LONGEST_FILE:
            return msgspec.json.decode(path.read_bytes(), type=Remembered)
    return Remembered()


def remember(path: Path, remembered: Remembered) -> None:
    """Write the file whole, if that can be done. Forgetting is no reason to trouble anyone."""
    with contextlib.suppress(OSError, ViewerError):
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        with written_whole(path) as draft:
            draft.write_bytes(msgspec.json.encode(remembered) + b"\n")
