"""What the window remembers from one run to the next, in a small JSON file in the system's state folder."""

import contextlib
import json
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_state_path

from viewer.core.errors import ViewerError
from viewer.core.files import written_whole
from viewer.core.pixels import Size
from viewer.window.settings.values import LARGEST_WINDOW, Settings

_VERSION = 1
_LONGEST_FILE = 4096  # bytes
_FARTHEST = 1 << 20  # that a window can be from the desktop's origin


class Remembered(NamedTuple):
    size: Size | None = None  # in pixels, when neither maximised nor full screen; None to suit the picture
    place: tuple[int, int] | None = None  # of its top left corner on the desktop
    maximised: bool = False
    fullscreen: bool = False
    inspector: bool = False

    def under(self, settings: Settings) -> "Remembered":
        """What is remembered, less what flags and settings overrule. A size asks for a plain window."""
        kept = self._replace(size=None, maximised=False, fullscreen=False) if settings.size else self
        return kept if settings.fullscreen is None else kept._replace(fullscreen=False)


def usual_path() -> Path:
    return user_state_path("ddtview", appauthor=False) / "window.json"


def recall(path: Path) -> Remembered:
    """What the file holds. One that is missing, damaged or of an unknown version holds nothing."""
    with contextlib.suppress(OSError, ValueError, TypeError, KeyError, RecursionError):
        table = (
            json.loads(path.read_bytes()) if path.is_file() and path.stat().st_size < _LONGEST_FILE else {}
        )
        switches = [table[name] for name in ("maximised", "fullscreen", "inspector")]
        if table["version"] == _VERSION and all(isinstance(switch, bool) for switch in switches):
            size, place = (
                _pair(table["size"], 1, LARGEST_WINDOW),
                _pair(table["place"], -_FARTHEST, _FARTHEST),
            )
            return Remembered(size, place, *switches)
    return Remembered()


def remember(path: Path, remembered: Remembered) -> None:
    """Write the file whole, if that can be done. Forgetting is no reason to trouble anyone."""
    with contextlib.suppress(OSError, ViewerError):
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        with written_whole(path) as draft:
            draft.write_text(json.dumps({"version": _VERSION, **remembered._asdict()}) + "\n", "utf-8")


def _pair(value: list[int] | None, least: int, most: int) -> tuple[int, int] | None:
    """Raises ValueError or TypeError unless the value is None, or two whole numbers in the range."""
    if value is None:
        return None
    first, second = value
    if not all(type(each) is int and least <= each <= most for each in value):
        raise ValueError(value)
    return first, second
