"""The pattern that names the files of an exported selection."""

import re
from datetime import datetime
from pathlib import PureWindowsPath

from viewer.core.errors import UsageError, check_choice

USUAL_PATTERN = "{name}-edited"
HINT = "{name} is the picture's own, {number} counts from 1, and {date} is the day it was taken"

_FIELDS = ("name", "number", "date")
_FIELD = re.compile(r"\{([^{}]*)\}")
_FORBIDDEN = r'[\0-\x1f/\\:*?"<>|]'  # in a name on Windows, and on most memory cards
_LONGEST_NAME = 50  # characters of a picture's own name, which leaves room for the rest


def checked_pattern(typed: str) -> str:
    """The pattern that was typed. Raises UsageError if it could not name a file."""
    pattern = typed.strip()
    for field in _FIELD.findall(pattern):
        check_choice("part of a name", field, _FIELDS)
    if wrong := re.search(rf"{_FORBIDDEN}|[{{}}]|^\.", _FIELD.sub("x", pattern)):
        raise UsageError(f"a name cannot have {wrong[0]!r} there")
    return pattern


def stem_for(pattern: str, name: str, number: int, count: int, taken: datetime | None) -> str:
    """The name of the file for picture `number` of `count`, without its suffix.

    `name` is the picture's own. In an archive it may have folders, with either kind of slash, or be anything.
    """
    values = {
        "name": re.sub(_FORBIDDEN, "_", PureWindowsPath(name.replace(":", "_")).stem)[:_LONGEST_NAME],
        "number": f"{number:0{len(str(count))}}",
        "date": f"{taken:%Y-%m-%d}" if taken else "undated",
    }
    return _FIELD.sub(lambda field: values[field[1]], pattern)
